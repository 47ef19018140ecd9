"""What a train adds to each goal and requirement."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from railspec.forms import Floats, Form, Ints
from railspec.plugin import Cost, CostTerm, Fidelity, Problem
from railspec.units import MINUTE
from railspec_plugins.kinds.costs import PASSENGER, PEAKS, PLAIN
from railspec_plugins.kinds.cycle_trains import Load
from railspec_plugins.kinds.one_cycle.corridor import Corridor, Figures


class Sharing(NamedTuple):
    """A form, and the way from its solutions to the trains' shares in order of departure."""

    form: Form
    shares: Callable[[Ints], list[int]]
    fidelity: Fidelity = Fidelity.EXACT


class Price(NamedTuple):
    """One cost as rates. Those for a train and for each of its cars depend on the station where it ends.

    `opaque` has the terms that have no rates, and can only be asked of each train in turn.
    """

    train: Floats
    car: Floats
    second_stopped: float
    passenger_stop: float
    passenger_second: float
    opaque: Cost

    def of(self, figures: Figures) -> Floats:
        """The cost of each share, but for the opaque terms and the time before its train leaves."""
        return (
            self.train[figures.ends]
            + self.car[figures.ends] * figures.cars
            + self.second_stopped * figures.stopped
            + self.passenger_stop * figures.passenger_stops
            + self.passenger_second * figures.riding
        )


def beyond_sums(problem: Problem[Any], corridor: Corridor) -> str | None:
    """Why the goals and requirements are no sums over the trains, or None if they are."""
    if any(map(problem.uses, PEAKS)) and not _all_out_at_once(corridor):
        return "a train may be back before the last one leaves, so cars and crews do not add up"
    return problem.beyond(*PASSENGER, *PEAKS)


def opaque_terms(cost: Cost) -> tuple[CostTerm, ...]:
    return tuple(term for term in cost.terms if term.sort == "train" and term.name not in PLAIN)


def price_of(cost: Cost, corridor: Corridor) -> Price:
    plain = Cost(tuple(term for term in cost.terms if term.name in PLAIN))
    one_car, two_cars = np.zeros((2, len(corridor.names)))
    for end in corridor.turnbacks if plain.terms else ():
        trains = corridor.makers[corridor.branch[end]].trains(
            Load(
                serves=(corridor.positions[end],),
                pick_ups=(),
                passengers=0,
                cars=1,
                fits=True,
                passenger_stops=0,
            )
        )
        one_car[end] = sum(map(plain.of_train, trains))
        two_cars[end] = sum(plain.of_train(evolve(train, cars=2)) for train in trains)
    return Price(
        train=2 * one_car - two_cars + cost.weight("crews"),
        car=two_cars - one_car + cost.weight("fleet"),
        second_stopped=cost.weight("driver_time") / MINUTE,
        passenger_stop=cost.weight("passenger_stops"),
        passenger_second=cost.weight("passenger_time") / MINUTE,
        opaque=Cost(opaque_terms(cost)),
    )


def _all_out_at_once(corridor: Corridor) -> bool:
    """Whether every train is still running when the last leaves.

    Each train that leaves after one serves a nearer station, and one that it does not stop at.
    """
    for end in corridor.turnbacks:
        cycle, position = corridor.cycles[corridor.branch[end]], corridor.positions[end]
        away = cycle.line.run_time(0, position)
        if cycle.returns != "none":
            away += cycle.line.stations[position].turn_time + away
        if away <= (min(corridor.trains.last, end) - 1) * corridor.headway:
            return False
    return True
