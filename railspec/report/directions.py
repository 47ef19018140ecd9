"""Arranges a line's trains as a printed timetable does: by direction, in rows, in order of time."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from attrs import frozen

from railspec.ir import Line, Train
from railspec.report.glossary import line_title


class Run(NamedTuple):
    """A train, with the row of each of its calls."""

    train: Train
    rows: tuple[int, ...]


@frozen
class Direction:
    """The trains that run one way on a line, from the left column to the right.

    `stations` names the rows. They are the line's, with more wherever a train leaves it or calls twice.
    """

    line: Line
    stations: tuple[str, ...]
    runs: tuple[Run, ...]

    @property
    def title(self) -> str:
        first = min(run.rows[0] for run in self.runs)
        last = max(run.rows[-1] for run in self.runs)
        way = f"{line_title(self.line)}: {self.stations[first]} to {self.stations[last]}"
        return (
            f"{way} by way of {self.stations[first + 1]}" if self.line.is_loop and last > first + 1 else way
        )


def split_by_direction(line: Line, trains: Sequence[Train]) -> list[Direction]:
    """The directions that have trains, the one away from the terminus first."""
    outward = {train.name for train in trains if runs_outward(train, line)}
    ways = (
        (line.names, [train for train in trains if train.name in outward]),
        (line.names[::-1], [train for train in trains if train.name not in outward]),
    )
    return [_direction(line, stations, way) for stations, way in ways if way]


def runs_outward(train: Train, line: Line) -> bool:
    """Whether its first move along the line is away from the terminus."""
    on_line = (call.station for call in train.calls if call.station in line.names)
    for here, there in pairwise(on_line):
        step = line.position(there) - line.position(here)
        if line.is_loop and step:
            around = len(line.names) - 1
            return step % around <= around / 2
        if step:
            return step > 0
    return True


def _direction(line: Line, stations: tuple[str, ...], trains: Sequence[Train]) -> Direction:
    paths = [tuple(call.station for call in train.calls) for train in trains]
    distinct = sorted(dict.fromkeys(paths), key=len, reverse=True)
    for path in distinct:
        if _rows_of(path, stations) is None:
            stations = tuple(_merged(stations, path))
    rows = {path: _rows_of(path, stations) or () for path in distinct}
    runs = [Run(train, rows[path]) for train, path in zip(trains, paths, strict=True)]
    return Direction(line, stations, _in_order(runs))


def _rows_of(path: Sequence[str], stations: Sequence[str]) -> tuple[int, ...] | None:
    """The closest run of rows that has the path's stations in order, if any has."""
    end = -1
    for station in path:
        if station not in stations[end + 1 :]:
            return None
        end = stations.index(station, end + 1)
    rows = []
    for station in reversed(path):
        while stations[end] != station:
            end -= 1
        rows.append(end)
        end -= 1
    return tuple(reversed(rows))


def _merged(stations: Sequence[str], path: Sequence[str]) -> Iterator[str]:
    """The shortest list that has both in order."""
    shared = [[0] * (len(path) + 1) for _ in range(len(stations) + 1)]
    for row in reversed(range(len(stations))):
        for call in reversed(range(len(path))):
            matched = shared[row + 1][call + 1] + 1 if stations[row] == path[call] else 0
            shared[row][call] = max(matched, shared[row + 1][call], shared[row][call + 1])
    row = call = 0
    while row < len(stations) and call < len(path):
        if stations[row] == path[call]:
            yield path[call]
            row, call = row + 1, call + 1
        elif shared[row + 1][call] >= shared[row][call + 1]:
            yield stations[row]
            row += 1
        else:
            yield path[call]
            call += 1
    yield from (*stations[row:], *path[call:])


def _in_order(runs: Sequence[Run]) -> tuple[Run, ...]:
    """By time at the busiest station; a train that misses it goes between its neighbours at another."""
    times: dict[int, list[tuple[int, int]]] = {}
    for index, run in enumerate(runs):
        for row, call in zip(run.rows, run.train.calls, strict=True):
            times.setdefault(row, []).append((call.departure, index))
    busiest = sorted(times, key=lambda row: (-len(times[row]), row))
    ranks: dict[int, float] = {}
    while unranked := [row for row in busiest if any(index not in ranks for _, index in times[row])]:
        row = next((row for row in unranked if any(index in ranks for _, index in times[row])), unranked[0])
        known = sorted((time, ranks[index]) for time, index in times[row] if index in ranks)
        ranks |= {index: _rank_among(time, known) for time, index in times[row] if index not in ranks}
    order = sorted(ranks, key=lambda index: (ranks[index], -runs[index].rows[-1], index))
    return tuple(runs[index] for index in order)


def _rank_among(time: int, known: Sequence[tuple[int, float]]) -> float:
    """A rank for a train at this time, from the times and ranks of others at the same station."""
    if not known:
        return time
    after = bisect_right(known, time, key=lambda other: other[0])
    if after in (0, len(known)):
        nearest, rank = known[max(0, after - 1)]
        return rank + time - nearest
    (early, low), (late, high) = known[after - 1], known[after]
    return low + (high - low) * (time - early) / (late - early)
