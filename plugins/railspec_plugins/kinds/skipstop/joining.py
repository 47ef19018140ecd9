"""Puts the trains of each segment in order, which also joins them to those of the other segments.

The order changes no pair's connection within a segment. It is chosen to fit the cycle time, then for the
fewest passengers who must change trains, the fewest of those who wait for the next cycle, and even spacing.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import chain, permutations, product
from typing import Any

import numpy as np

from railspec.forms import Budget, Ints, MoveForm, Score
from railspec.plugin import Problem
from railspec_plugins.kinds.skipstop.bits import Schedule, spacing
from railspec_plugins.kinds.skipstop.service import Service

_ORDERS_TO_LIST = 6_000
_STEPS_OF_A_SEARCH = 4_000
_LEAST_SECONDS = 1


def arranged(schedule: Schedule, service: Service, problem: Problem[Any], *, keep_spacing: bool) -> Schedule:
    """The patterns in the best order found. To `keep_spacing`, a cycle is only rotated or reversed."""
    trains, everything = len(schedule[0]), range(len(schedule))
    orders = 2 * trains if keep_spacing else math.factorial(trains)
    if orders ** len(schedule) <= _ORDERS_TO_LIST:
        rounds = [(everything, everything)]
    else:
        # Each segment is joined to those before it, and then all but the last may yet suit those after.
        rounds = [(range(index, index + 1), range(index + 1)) for index in everything]
        rounds += [
            (range(index, index + 1), everything)
            for index in everything[:-1]
            if service.crossing or service.timing.pressed
        ]
    # Each round is short, and worth making even if choosing the patterns took all the time.
    budget = Budget(max(problem.budget.remaining, _LEAST_SECONDS), interrupted=problem.budget.interrupted)
    for moving, counted in rounds:
        orders_of = _Orders(schedule, service, moving, counted, keep_spacing)
        solution = problem.services.solve(orders_of.form(orders ** len(moving)), budget)
        schedule = schedule if solution.values is None else orders_of.schedule(solution.values)
    return schedule


class _Orders:
    """The orders of the `moving` segments, judged by the segments that are `counted`.

    A candidate lists, for each moving segment in turn, the places that its patterns come from.
    """

    def __init__(
        self, schedule: Schedule, service: Service, moving: range, counted: range, keep_spacing: bool
    ) -> None:
        self._schedule, self._service, self._moving, self._keep_spacing = (
            schedule,
            service,
            moving,
            keep_spacing,
        )
        self._trains = len(schedule[0])
        self._columns = service.columns(schedule)
        small = [service.segments[index].small for index in counted]
        positions = set(chain.from_iterable(small))
        self._trips = [
            (*pair, riders) for pair, riders in service.trips.items() if positions.issuperset(pair)
        ]
        self._stops = [
            [service.segments[index].positions(pattern) for pattern in schedule[index]] for index in moving
        ]
        self._moved = [position for index in moving for position in service.segments[index].small]
        # With no passengers to suit, any train may as well be the first.
        self._rooted = not (self._trips or keep_spacing or service.timing.pressed)

    def form(self, orders: int) -> MoveForm:
        start = np.tile(np.arange(self._trains), len(self._moving))
        count = orders // self._trains ** (len(self._moving) * self._rooted)
        listed = self._candidates if count <= _ORDERS_TO_LIST else None
        return MoveForm(
            start,
            self._score,
            self._neighbour,
            listed,
            listed and count,
            effort=100,
            steps=_STEPS_OF_A_SEARCH,
        )

    def schedule(self, values: Ints) -> Schedule:
        orders = dict(zip(self._moving, values.reshape(-1, self._trains).tolist(), strict=True))
        unmoved = range(self._trains)
        return tuple(
            tuple(old[at] for at in orders.get(index, unmoved)) for index, old in enumerate(self._schedule)
        )

    def _orders(self) -> Iterator[Sequence[int]]:
        places = range(self._trains)
        if self._keep_spacing:
            return (
                [(first + way * at) % self._trains for at in places] for way in (1, -1) for first in places
            )
        return ((0, *rest) for rest in permutations(places[1:])) if self._rooted else permutations(places)

    def _candidates(self) -> Iterator[Ints]:
        return (np.array(orders).ravel() for orders in product(self._orders(), repeat=len(self._moving)))

    def _neighbour(self, values: Ints, random: np.random.Generator) -> Ints:
        orders = values.reshape(-1, self._trains).copy()
        order, (one, other) = orders[random.integers(len(orders))], random.integers(self._trains, size=2)
        if self._keep_spacing:
            order[:] = np.roll(order[::-1] if other % 2 else order, one)
        else:
            order[[one, other]] = order[[other, one]]
        return orders.ravel()

    def _score(self, values: Ints) -> Score:
        columns = self._columns | dict.fromkeys(self._moved, 0)
        for stops, order in zip(self._stops, values.reshape(-1, self._trains).tolist(), strict=True):
            for place, source in enumerate(order):
                for position in stops[source]:
                    columns[position] |= 1 << place
        changing = waiting = 0.0
        for origin, destination, riders in self._trips:
            first, second = columns[origin], columns[destination]
            if not first & second:
                changing += riders
                waiting += riders * (first & -first > second)
        overrun = self._service.timing.overrun(self.schedule(values)) if self._service.timing.pressed else 0
        uneven = sum(spacing(columns[at], self._trains) for at in self._moved)
        return Score(0, (overrun, changing, waiting, uneven))
