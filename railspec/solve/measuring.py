"""Takes the metrics, and the value of any cost, from a finished timetable."""

from __future__ import annotations

import math

from attrs import evolve

from railspec import limits
from railspec.ir import Timetable
from railspec.measures import measure_operations, measure_passengers
from railspec.plugin import Cost, CostTerm, Draft


def metrics_of(timetable: Timetable) -> dict[str, float]:
    """The operating metrics and, if there is a demand, the passenger metrics."""
    passengers = measure_passengers(timetable).metrics if timetable.demand and timetable.demand.timed else {}
    return {**measure_operations(timetable), **passengers}


def value_of(cost: Cost, draft: Draft) -> float:
    return math.fsum(term.weight * term_value(term, draft) for term in cost.terms)


def term_value(term: CostTerm, draft: Draft) -> float:
    """One objective's value, unweighted."""
    timetable = draft.timetable
    if term.objective is None:
        return draft.metrics[term.name]
    if term.sort == "train":
        return math.fsum(map(term.of, timetable.trains))
    if term.sort == "delay":
        return measure_passengers(timetable).delay_cost(term.objective.part, term.mean_over)
    return term.of(timetable)


def with_cars(timetable: Timetable, sized: frozenset[str]) -> Timetable:
    """Give each train and its return the fewest cars that hold their loads, as far as the stock allows.

    Trains named in `sized` keep their length.
    """
    stock = timetable.stock
    if stock is None:
        return timetable
    loads = measure_passengers(timetable).loads
    needs = {train.name: stock.cars_for(max(loads[train.name])) for train in timetable.trains}
    for train in timetable.trains:
        if train.follows:
            needs[train.name] = needs[train.follows] = max(needs[train.name], needs[train.follows])
    return timetable.with_trains(
        [
            train
            if train.name in sized
            else evolve(train, cars=min(needs[train.name], stock.max_cars or limits.CARS_IN_TRAIN))
            for train in timetable.trains
        ]
    )
