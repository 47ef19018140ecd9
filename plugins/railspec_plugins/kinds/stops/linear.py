"""The choice of a train for each station as an integer program, which sees turnbacks and train lengths.

Stops and cars are bounded only from below by the rows, so the form takes no cost that rewards them.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
from attrs import evolve

from railspec import limits
from railspec.plugin import Declined, Fidelity, NoSolution, Problem
from railspec_plugins.kinds.costs import goal_of
from railspec_plugins.kinds.one_cycle.corridor import Corridor
from railspec_plugins.kinds.one_cycle.prices import Price, Sharing, opaque_terms, price_of
from railspec_plugins.kinds.stops.assignment import Assignment, Terms, each
from railspec_plugins.kinds.stops.partitions import partition_sharing
from railspec_plugins.kinds.zones.model import zone_sharing


def linear_sharing(problem: Problem[Any], corridor: Corridor) -> Sharing | Declined:
    for term in (term for cost in problem.costs for term in opaque_terms(cost)):
        return Declined("linear", f"the objective {term.name!r} can only be asked of whole trains")
    prices = [price_of(cost, corridor) for cost in problem.costs]
    if any(min(p.car.min(), p.second_stopped, p.passenger_stop, p.passenger_second) < 0 for p in prices):
        return Declined("linear", "the integer program cannot reward more stops or more cars")
    trains = min(corridor.trains.last, len(corridor.turnbacks))
    if len(corridor.stations) ** 2 * trains > limits.STOPS_VARIABLES:
        return Declined("linear", f"the integer program would have over {limits.STOPS_VARIABLES:,} variables")
    assignment = Assignment(corridor, _first_schedule(problem, corridor, prices))
    sums = _Sums(assignment, corridor)
    for price in prices[: len(problem.goals)]:
        assignment.builder.goal(sums.cost(price), price.passenger_second * corridor.waiting)
    for price, limit in zip(prices[len(problem.goals) :], problem.limits, strict=True):
        upper = limit.upper - price.passenger_second * corridor.waiting
        assignment.builder.row(limit.name, sums.cost(price), upper=upper)
    return Sharing(assignment.build(), assignment.shares, Fidelity.BOUND)


def _first_schedule(problem: Problem[Any], corridor: Corridor, prices: list[Price]) -> list[int]:
    """The better of the best zones and the schedule of fewest passenger stops, if either is found."""
    sharings = []
    with suppress(NoSolution):
        sharings.append(zone_sharing(problem, corridor))
    if not problem.limits and not problem.plan.backend:
        sharings.append(partition_sharing(evolve(problem, goals=(goal_of("passenger_stops"),)), corridor))
    schedules = [
        sharing.shares(values)
        for sharing in sharings
        if isinstance(sharing, Sharing)
        and (values := problem.services.solve(sharing.form, problem.budget).values) is not None
    ]
    return min(
        schedules, key=lambda shares: [p.of(corridor.figures(shares)).sum() for p in prices], default=[]
    )


class _Sums:
    """The costs as sums. Each set of variables, with its rows, is added when a cost first needs it."""

    def __init__(self, assignment: Assignment, corridor: Corridor) -> None:
        self._assignment, self._corridor, self._row = assignment, corridor, assignment.builder.row
        self._stop_times = corridor.stop_times[0]

    def cost(self, price: Price) -> Terms:
        corridor, terms = self._corridor, []
        for (end, _), variable in self._assignment.ends.items():
            terms.append((variable, price.train[end] - price.second_stopped * self._stop_times[end]))
        if price.car.any():
            terms += [(variable, price.car[end]) for (end, _), variable in self._cars.items()]
        if price.second_stopped:
            terms += [
                (stop, price.second_stopped * self._stop_times[at]) for (at, _), stop in self._stops.items()
            ]
        for (station, rank), variable in self._assignment.serves.items():
            seconds = corridor.run_times[0, station] + rank * corridor.headway
            terms.append((variable, price.passenger_second * corridor.alighting[station] * seconds))
        if price.passenger_stop or price.passenger_second:
            terms += self._sitting_through(price)
        return terms

    def _sitting_through(self, price: Price) -> Iterator[tuple[int, float]]:
        """The cost of the stops that each station's train makes before it gets there."""
        corridor, stop_times = self._corridor, self._stop_times
        if not corridor.trips[1:].any() and (not price.passenger_second or len(set(stop_times[1:-1])) == 1):
            each_stop = price.passenger_stop + price.passenger_second * stop_times[1]
            for (station, made, _), variable in self._serves_after.items():
                yield variable, each_stop * made * corridor.alighting[station]
        else:
            aboard = np.cumsum(corridor.trips, axis=0)
            for (stop, station), variable in self._on_the_way.items():
                seconds = stop_times[stop] * corridor.alighting[station]
                yield (
                    variable,
                    price.passenger_stop * aboard[stop - 1, station] + price.passenger_second * seconds,
                )

    @cached_property
    def _stops(self) -> dict[tuple[int, int], int]:
        """Whether each train stops at each station, to serve it or to pick up."""
        assignment, corridor = self._assignment, self._corridor
        stops = dict(assignment.serves)
        for (station, rank), serves in assignment.serves.items():
            if farther := np.flatnonzero(corridor.trips[station]).tolist():
                causes = [serves, *(assignment.serves[other, rank] for other in farther)]
                stop = stops[station, rank] = assignment.variable(
                    f"stop_{station}_{rank}", max(map(assignment.at_first, causes))
                )
                for index, cause in enumerate(causes):
                    self._row(f"stop_{station}_{rank}_{index}", [(stop, 1), (cause, -1)], lower=0)
        return stops

    @cached_property
    def _on_the_way(self) -> dict[tuple[int, int], int]:
        """Whether the train of a station with passengers stops at each nearer one."""
        assignment, corridor, both = self._assignment, self._corridor, {}
        for station in np.flatnonzero(corridor.alighting).tolist():
            for stop in range(1, station):
                name = f"stop_{stop}_before_{station}"
                if corridor.trips[stop, station]:
                    both[stop, station] = assignment.variable(name, 1, lower=1)
                    continue
                pairs = [
                    (self._stops[stop, rank], assignment.serves[station, rank]) for rank in assignment.ranks
                ]
                both[stop, station] = assignment.variable(
                    name, any(all(map(assignment.at_first, p)) for p in pairs)
                )
                for rank, pair in enumerate(pairs):
                    self._row(f"{name}_{rank}", [*each(pair), (both[stop, station], -1)], upper=1)
        return both

    @cached_property
    def _serves_after(self) -> dict[tuple[int, int, int], int]:
        """Whether each train serves each station after so many stops.

        A train is a path through the grid of stations and stops made. That bounds the passenger stops far
        more tightly than `_on_the_way`, but cannot tell those who board along the line from the others.
        """
        assignment, after = self._assignment, {}
        for rank in assignment.ranks:
            running = [assignment.ends[end, rank] for end in self._corridor.turnbacks]
            coming: list[Terms] = [each(running)]
            stops_at_first, running_at_first = 0, any(map(assignment.at_first, running))
            for station in self._corridor.stations:
                serves, ends = assignment.serves[station, rank], assignment.ends.get((station, rank))
                stopping = assignment.at_first(serves)
                going: list[Terms] = [[] for _ in range(len(coming) + 1)]
                stops, endings = [], []
                for made, arrives in enumerate(coming):
                    name, here = f"{station}_after_{made}_{rank}", running_at_first and made == stops_at_first
                    stop = after[station, made, rank] = assignment.variable(
                        f"serve_{name}", here and stopping
                    )
                    passes = assignment.variable(f"pass_{name}", here and not stopping)
                    self._row(f"reach_{name}", [*arrives, *each((stop, passes), -1)], 0, 0)
                    going[made].append((passes, 1))
                    going[made + 1].append((stop, 1))
                    stops.append(stop)
                    if ends is not None:
                        endings.append(assignment.variable(f"end_{name}", here and assignment.at_first(ends)))
                        self._row(f"end_{name}", [(endings[-1], 1), (stop, -1)], upper=0)
                        going[made + 1].append((endings[-1], -1))
                self._row(f"served_{station}_{rank}", [*each(stops), (serves, -1)], 0, 0)
                if ends is not None:
                    self._row(f"ended_{station}_{rank}", [*each(endings), (ends, -1)], 0, 0)
                    running_at_first &= not assignment.at_first(ends)
                coming, stops_at_first = going, stops_at_first + stopping
        return after

    @cached_property
    def _cars(self) -> dict[tuple[int, int], int]:
        """The cars of each train, under the station where it ends."""
        assignment, corridor, stock = self._assignment, self._corridor, self._corridor.stock
        if not stock:
            return assignment.ends
        cars = {}
        for (end, rank), ends in assignment.ends.items():
            most = min(corridor.most_cars, corridor.load((2 << end) - 2)[1].cars)
            at_first = corridor.load(assignment.first[rank])[1].cars if assignment.at_first(ends) else 0
            cars[end, rank] = assignment.variable(f"cars_{end}_{rank}", at_first, upper=most)
            self._row(f"least_cars_{end}_{rank}", [(cars[end, rank], 1), (ends, -stock.min_cars)], lower=0)
            self._row(f"most_cars_{end}_{rank}", [(cars[end, rank], 1), (ends, -most)], upper=0)
        # Those aboard past a station need cars that go farther, so each turnback has rows of its own.
        for station in sorted({*assignment.origins, *corridor.turnbacks[:-1]}):
            for rank in assignment.ranks:
                beyond = (cars[end, rank] for end in corridor.turnbacks if end > station)
                self._row(
                    f"seats_{station}_{rank}",
                    [*assignment.carloads(station, rank), *each(beyond, -1)],
                    upper=0,
                )
        return cars
