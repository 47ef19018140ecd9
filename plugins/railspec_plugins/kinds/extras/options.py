"""The trains that a plan may add, and the ways in which it may change a given one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise, permutations
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from attrs import evolve, frozen

from railspec import limits
from railspec.diagnostics import error
from railspec.forms import Ints
from railspec.ir import Line, Range, Timetable, Train
from railspec.planning import make_train
from railspec.plugin import Problem
from railspec.units import duration
from railspec_plugins.kinds.circulation.day import Day
from railspec_plugins.kinds.circulation.hauls import occupy

if TYPE_CHECKING:
    from railspec_plugins.kinds.extras import Settings

Direction = tuple[str, str]
"""A section, as the station that a train leaves and the one that it comes to."""


@frozen(slots=False, eq=False)
class Pattern:
    """Options that differ only in time: `train`, later by each of `shifts`.

    It is an added train, or else it runs in place of the given train that it `replaces`. From its call of
    index `new_from` on, it takes up track that no given train does.
    """

    train: Train
    shifts: Ints
    replaces: Train | None = None
    new_from: int = 0

    @cached_property
    def passages(self) -> dict[Direction, list[tuple[int, int]]]:
        """When the unshifted train enters and leaves each section, each time that it does."""
        passages: dict[Direction, list[tuple[int, int]]] = {}
        for near, far in pairwise(self.train.calls):
            passages.setdefault((near.station, far.station), []).append((near.departure, far.arrival))
        return passages

    @property
    def entries(self) -> Iterator[tuple[Direction, int]]:
        """When the unshifted train enters each section that it newly takes up."""
        calls = self.train.calls[self.new_from :]
        return (((near.station, far.station), near.departure) for near, far in pairwise(calls))


class Option(NamedTuple):
    pattern: Pattern
    shift: int

    @property
    def train(self) -> Train:
        return self.pattern.train.shifted(self.shift) if self.shift else self.pattern.train

    @property
    def origin(self) -> str:
        return self.pattern.train.origin

    @property
    def destination(self) -> str:
        return self.pattern.train.destination

    @property
    def departure(self) -> int:
        return self.pattern.train.departure + self.shift

    @property
    def ready(self) -> int:
        return self.pattern.train.ready + self.shift


def number_options(patterns: Sequence[Pattern]) -> Iterator[tuple[Pattern, Ints]]:
    """Each pattern with the indices of its options, which are numbered in turn."""
    first = 0
    for pattern in patterns:
        yield pattern, np.arange(first, first + len(pattern.shifts))
        first += len(pattern.shifts)


def find_patterns(problem: Problem[Settings], day: Day) -> list[Pattern]:
    """Every option that is clear of the given trains, and far enough from them."""
    settings, timetable = problem.settings, day.timetable
    departures = [train.departure for train in timetable.trains]
    during = settings.during or Range(min(departures, default=0), max(departures, default=-1))
    lines = settings.lines or tuple(timetable.network.lines.values())
    grid = np.arange(during.first, during.last + 1, settings.step)
    patterns = [Pattern(train, grid) for train in _added(timetable, lines, _length(settings, timetable))]
    if (count := len(patterns) * len(grid)) > limits.EXTRA_TRAINS:
        message = (
            f"{len(patterns):,} runs between turnbacks, one every {duration(settings.step)}, "
            f"make {count:,} trains to choose from, and the limit is {limits.EXTRA_TRAINS:,}"
        )
        raise error(
            "too-large", problem.plan.span_of("step"), message, "use a longer step, or name fewer lines"
        )
    tied = {name for link in day.ties for name in link}
    for train in (train for train in timetable.trains if train.name not in tied):
        if train.empty:
            patterns += _opened(train, timetable)
        elif during.first <= train.arrival <= during.last:
            patterns += _extended(train, timetable, lines)
    return [pattern for pattern in _cleared(patterns, timetable, settings.spacing) if len(pattern.shifts)]


def _length(settings: Settings, timetable: Timetable) -> int:
    cars, stock = settings.cars or min((train.cars for train in timetable.trains), default=1), timetable.stock
    return max(stock.min_cars, min(cars, stock.max_cars or cars)) if stock else cars


def _turnbacks(line: Line, timetable: Timetable) -> list[int]:
    return [position for position, name in enumerate(line.names) if timetable.network.is_turnback(name)]


def _added(timetable: Timetable, lines: Sequence[Line], cars: int) -> list[Train]:
    """A stopping train each way between each two turnbacks of a line. Lines with a trunk share its trains."""
    trains: dict[tuple[str, ...], Train] = {}
    for line in lines:
        for start, end in permutations(_turnbacks(line, timetable), 2):
            train = make_train("", line, start, end, 0, within=timetable, cars=cars)
            trains.setdefault(tuple(call.station for call in train.calls), train)
    return list(trains.values())


def _extended(train: Train, timetable: Timetable, lines: Sequence[Line]) -> list[Pattern]:
    """The train run on, stopping everywhere, to each farther turnback of each line that it ends on."""
    last, stations = train.calls[-1], {call.station for call in train.calls}
    longer: dict[tuple[str, ...], Train] = {}
    for line in sorted(lines, key=lambda line: line.name != train.line):
        for start, end in _onward(line, train, timetable):
            leaves = max(last.departure, last.arrival + line.stations[start].stop_time)
            rest = make_train("", line, start, end, leaves).calls[1:]
            calls = (
                *train.calls[:-1],
                last._replace(departure=leaves, pick_up=True),
                *(call._replace(km=last.km + call.km) for call in rest),
            )
            name = line.name if stations.issubset(line.names) else train.line
            turn_time = timetable.turn_time_at(rest[-1].station, name)
            extended = evolve(train, line=name, calls=calls, turn_time=turn_time)
            longer.setdefault(tuple(call.station for call in rest), extended)
    return [
        Pattern(extended, np.zeros(1, np.int64), train, len(train.calls) - 1) for extended in longer.values()
    ]


def _onward(line: Line, train: Train, timetable: Timetable) -> Iterator[tuple[int, int]]:
    """The position at which a train ends on a line, with each turnback that lies ahead of it."""
    came_from = train.calls[-2].station
    for start in (position for position, name in enumerate(line.names) if name == train.destination):
        for end in _turnbacks(line, timetable):
            behind = start - 1 if end > start else start + 1
            if end != start and 0 <= behind < len(line.names) and line.names[behind] == came_from:
                yield start, end


def _opened(train: Train, timetable: Timetable) -> Iterator[Pattern]:
    """An empty run with passengers: as it runs now or, if there is a demand to gain by it, stopping."""
    now = np.zeros(1, np.int64)
    yield Pattern(evolve(train, empty=False), now, train, len(train.calls) - 1)
    line = timetable.network.lines.get(train.line)
    if line and timetable.demand and {train.origin, train.destination}.issubset(line.names):
        start, end = line.position(train.origin), line.position(train.destination)
        if abs(end - start) == len(train.calls) - 1 > 1:
            calls = make_train("", line, start, end, train.departure).calls
            yield Pattern(evolve(train, empty=False, calls=calls), now, train)


def _cleared(patterns: list[Pattern], timetable: Timetable, spacing: int) -> Iterator[Pattern]:
    """The patterns without the options that come too near a given train."""
    entered = defaultdict(list)
    for train in timetable.trains if spacing else ():
        for near, far in pairwise(train.calls):
            entered[near.station, far.station].append(near.departure)
    given = {direction: np.sort(times) for direction, times in entered.items()}
    track, has_headways = occupy(timetable), timetable.network.has_headways
    for pattern in patterns:
        shifts, replaced = pattern.shifts, pattern.replaces
        for direction, time in () if replaced and replaced.empty else pattern.entries:
            if (times := given.get(direction)) is not None:
                well_before = np.searchsorted(times, shifts + time - spacing, "right")
                shifts = shifts[well_before == np.searchsorted(times, shifts + time + spacing)]
        if has_headways and any(pattern.entries):
            if replaced:
                track.remove(replaced.name)
            shifts = shifts[[track.fits(pattern.train, shift) for shift in shifts.tolist()]]
            if replaced:
                track.add(replaced)
        yield evolve(pattern, shifts=shifts)
