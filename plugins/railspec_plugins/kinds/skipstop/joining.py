"""Rearranges the patterns of each segment, which also joins them to those of the other segments.

Trains may change places, and so may stations with as many stops, and a segment's unconnected pairs stay as
many. The arrangement is chosen to fit the cycle time, then for the fewest passengers who must change trains,
the fewest of those who wait for the next cycle, and even spacing.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice, permutations, product
from math import factorial, prod
from typing import Any, NamedTuple

import numpy as np

from railspec.forms import Budget, Ints, MoveForm, Score
from railspec.plugin import Problem
from railspec_plugins.kinds.skipstop.bits import Pair, Schedule, spacing, transposed
from railspec_plugins.kinds.skipstop.service import Service

_ORDERS_TO_LIST = 6_000
_STEPS_OF_A_SEARCH = 4_000
_LEAST_SECONDS = 1


class _Shuffle(NamedTuple):
    """Some trains or stations of one segment that may change `places`. An order lists their sources."""

    segment: int
    places: Sequence[int]
    stations: bool = False
    rigid: bool = False
    """The order is only rotated or reversed."""

    @property
    def orders(self) -> int:
        return 2 * len(self.places) if self.rigid else factorial(len(self.places))

    def listed(self) -> Iterator[Sequence[int]]:
        if not self.rigid:
            return permutations(self.places)
        return (np.roll(self.places[::way], by).tolist() for way in (1, -1) for by in range(len(self.places)))

    def change(self, order: Ints, random: np.random.Generator) -> None:
        one, other = random.integers(len(order), size=2)
        if self.rigid:
            order[:] = np.roll(order[::-1] if other % 2 else order, one)
        else:
            order[[one, other]] = order[[other, one]]

    def applied(self, patterns: Sequence[int], order: Sequence[int], size: int) -> tuple[int, ...]:
        old = transposed(patterns, size) if self.stations else patterns
        new = list(old)
        for place, source in zip(self.places, order, strict=True):
            new[place] = old[source]
        return transposed(new, len(patterns)) if self.stations else tuple(new)


def arranged(
    problem: Problem[Any], service: Service, schedule: Schedule, direct: Sequence[Pair], *, keep_spacing: bool
) -> Schedule:
    """The best arrangement found in which the `direct` pairs of positions keep a direct train."""
    # Each round is short, and worth making even if choosing the patterns took all the time.
    budget = Budget(max(problem.budget.remaining, _LEAST_SECONDS), interrupted=problem.budget.interrupted)
    # It is slow to ask the track, so that waits until an arrangement is seen not to fit the cycle time.
    for pressed in (False, True):
        judge = _Judge(service, direct, pressed=pressed)
        for shuffles in _rounds(service, schedule, joined=pressed or bool(judge.trips), rigid=keep_spacing):
            form, rearranged = _form(judge, schedule, shuffles)
            values = problem.services.solve(form, budget).values
            schedule = schedule if values is None else rearranged(values)
        if not service.timing.overrun(schedule):
            break
    return schedule


def _rounds(service: Service, schedule: Schedule, *, joined: bool, rigid: bool) -> list[list[_Shuffle]]:
    """The shuffles to decide together, round by round. Unless `joined`, only spacing is at stake."""
    # With nothing to suit but spacing, any train may as well be the first.
    places = range(0 if joined else 1, len(schedule[0]))
    if len(places) < 2 or (rigid and not joined):
        return []
    of_trains = [_Shuffle(segment, places, rigid=rigid) for segment in range(len(schedule))]
    in_turn = [[shuffle] for shuffle in of_trains]
    if not joined:
        return in_turn
    together = [*of_trains, *_of_stations(service, schedule)]
    return (
        [together]
        if prod(shuffle.orders for shuffle in together) <= _ORDERS_TO_LIST
        else [together, *in_turn]
    )


def _of_stations(service: Service, schedule: Schedule) -> Iterator[_Shuffle]:
    for index, (segment, patterns) in enumerate(zip(service.segments, schedule, strict=True)):
        stops = [column.bit_count() for column in transposed(patterns, len(segment.small))]
        for count in sorted(set(stops) - {len(patterns)}):
            if stops.count(count) > 1:
                yield _Shuffle(index, [at for at, made in enumerate(stops) if made == count], stations=True)


def _form(
    judge: _Judge, schedule: Schedule, shuffles: Sequence[_Shuffle]
) -> tuple[MoveForm, Callable[[Ints], Schedule]]:
    """The form whose candidates are an order for each shuffle, end to end, and the way back from them."""
    ends = np.cumsum([len(shuffle.places) for shuffle in shuffles])

    def rearranged(values: Ints) -> Schedule:
        segments, sources = list(schedule), iter(values.tolist())
        for shuffle in shuffles:
            order, size = list(islice(sources, len(shuffle.places))), judge.sizes[shuffle.segment]
            segments[shuffle.segment] = shuffle.applied(segments[shuffle.segment], order, size)
        return tuple(segments)

    def neighbour(values: Ints, random: np.random.Generator) -> Ints:
        changed, which = values.copy(), int(random.integers(len(shuffles)))
        shuffles[which].change(np.split(changed, ends)[which], random)
        return changed

    def candidates() -> Iterator[Ints]:
        return map(np.concatenate, product(*(shuffle.listed() for shuffle in shuffles)))

    count = prod(shuffle.orders for shuffle in shuffles)
    form = MoveForm(
        np.array(list(chain.from_iterable(shuffle.places for shuffle in shuffles))),
        lambda values: judge.score(rearranged(values)),
        neighbour,
        candidates if count <= _ORDERS_TO_LIST else None,
        count,
        steps=_STEPS_OF_A_SEARCH,
    )
    return form, rearranged


class _Judge:
    """Scores arrangements. `trips` are those between two small stations, since no others need a change."""

    def __init__(self, service: Service, direct: Sequence[Pair], *, pressed: bool) -> None:
        self._service, self._direct, self._pressed = service, direct, pressed
        self.sizes = [len(segment.small) for segment in service.segments]
        small = {position for segment in service.segments for position in segment.small}
        self.trips = [(*pair, riders) for pair, riders in service.trips.items() if small.issuperset(pair)]

    def score(self, schedule: Schedule) -> Score:
        columns, timing = self._service.columns(schedule), self._service.timing
        changing = waiting = 0.0
        for origin, destination, riders in self.trips:
            first, second = columns[origin], columns[destination]
            if not first & second:
                changing += riders
                waiting += riders * (first & -first > second)
        uneven = sum(spacing(column, len(schedule[0])) for column in columns.values())
        lost = sum(not columns[near] & columns[far] for near, far in self._direct)
        return Score(lost, (timing.overrun(schedule) if self._pressed else 0, changing, waiting, uneven))
