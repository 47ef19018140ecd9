"""The way that a train takes from each call to the next, and the stations that it passes there."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from heapq import heappop, heappush
from itertools import pairwise
from math import inf
from typing import NamedTuple

from railspec.ir import Call, Line, Train


class Step(NamedTuple):
    """One section of a way, with the station at its far end."""

    station: str
    run: int
    km: float


Way = tuple[Step, ...]
Stations = tuple[str, ...]
Pattern = tuple[str, Stations]


def route_of(train: Train) -> str:
    """A written train may have neither a line nor a service, and its route is then blank."""
    return train.line or train.service or ""


def pattern_of(train: Train) -> Pattern:
    return route_of(train), tuple(call.station for call in train.calls)


def fit_to_line(calls: Sequence[Call], line: Line) -> tuple[Call, ...] | None:
    """The calls with the line's distances and the stations passed, or None if one is not on the line.

    Passing times are interpolated by run time. The train may reverse, and may join or leave a loop anywhere.
    """
    ways = ways_on_line(calls, line)
    return None if ways is None else follow(calls, ways)


def ways_on_line(calls: Sequence[Call], line: Line) -> list[Way] | None:
    """The way between each call and the next. On a loop, the times tell which way round the train goes."""
    if not {call.station for call in calls}.issubset(line.names):
        return None
    hops = list(pairwise(line.position(call.station) for call in calls))
    if not line.is_loop:
        return [_along(line, start, end) for start, end in hops]
    onward = [_round_loop(line, start, end) for start, end in hops]
    backward = [_round_loop(line, start, end, backward=True) for start, end in hops]
    shortest = [
        min(one, other, key=run_time) if start != end else ()
        for one, other, (start, end) in zip(onward, backward, hops, strict=True)
    ]
    return min(onward, backward, shortest, key=lambda ways: _misfit(calls, ways))


def follow(calls: Sequence[Call], ways: Iterable[Way | None]) -> tuple[Call, ...]:
    """The calls with the passed stations between them. Where a way is None, the calls' own distance holds."""
    followed, km = [calls[0]], 0.0
    for (before, call), way in zip(pairwise(calls), ways, strict=True):
        if way is None:
            km += call.km - before.km
        elif way:
            run, whole, seconds = 0, run_time(way), call.arrival - before.departure
            for step in way[:-1]:
                run, km = run + step.run, km + step.km
                time = before.departure + (round(seconds * run / whole) if whole else 0)
                followed.append(Call(step.station, time, time, km, stops=False, timed=False))
            km += way[-1].km
        followed.append(Call(call.station, call.arrival, call.departure, km, *call[4:]))
    return tuple(followed)


def reversals(path: Sequence[str]) -> list[str]:
    """The stations at which a path turns back on itself."""
    return [here for before, here, after in zip(path, path[1:], path[2:], strict=False) if before == after]


def run_time(way: Way) -> int:
    return sum(step.run for step in way)


def shortest_path(
    start: str, end: str, neighbours: Callable[[str], Iterable[tuple[str, float]]], longest: float = inf
) -> list[str] | None:
    """Dijkstra's, for `check` must not wait for networkx to load. None if no path is within `longest`."""
    came_from: dict[str, str] = {}
    frontier = [(0.0, start, start)]
    while frontier and end not in came_from:
        length, station, previous = heappop(frontier)
        if station not in came_from:
            came_from[station] = previous
            for following, more in neighbours(station):
                if following not in came_from and length + more <= longest:
                    heappush(frontier, (length + more, following, station))
    if end not in came_from:
        return None
    path = [end]
    while path[-1] != start:
        path.append(came_from[path[-1]])
    return path[::-1]


def _along(line: Line, start: int, end: int) -> Way:
    sections = list(pairwise(line.stations[min(start, end) : max(start, end) + 1]))
    if start < end:
        return tuple(Step(far.name, far.run, far.km - near.km) for near, far in sections)
    return tuple(Step(near.name, far.run, far.km - near.km) for near, far in reversed(sections))


def _round_loop(line: Line, start: int, end: int, *, backward: bool = False) -> Way:
    last = len(line.stations) - 1
    if start > end if backward else start < end:
        return _along(line, start, end)
    leaves, enters = (0, last) if backward else (last, 0)
    return _along(line, start, leaves) + _along(line, enters, end)


def _misfit(calls: Sequence[Call], ways: list[Way]) -> int:
    """Seconds by which the ways differ from the calls. To be late is likelier than to be too fast."""
    spare = (
        call.arrival - before.departure - run_time(way)
        for (before, call), way in zip(pairwise(calls), ways, strict=True)
    )
    return sum(max(seconds, -3 * seconds) for seconds in spare)
