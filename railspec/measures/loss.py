"""Sone's (1994) yardstick: the time lost against a non-stop train that leaves at once."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from railspec.ir import Timetable
from railspec.measures.memory import remembering
from railspec.measures.passengers import measure_passengers
from railspec.units import MINUTE

_Runs = Mapping[str, Mapping[str, int]]


class LossTime(NamedTuple):
    """Minutes lost by the passengers who are served."""

    mean: float
    greatest: float


@remembering
def measure_loss_time(timetable: Timetable) -> LossTime:
    """Each passenger's time, less that of a non-stop run by the quickest way."""
    runs = _run_times(timetable)
    quickest: dict[str, dict[str, int]] = {}
    served = total = greatest = 0.0
    for group in measure_passengers(timetable).groups():
        if group.journey:
            origin = group.flow.origin
            if origin not in quickest:
                quickest[origin] = _quickest_from(origin, runs)
            non_stop = quickest[origin][group.flow.destination]
            first, last = group.seconds(group.start) - non_stop, group.seconds(group.end) - non_stop
            served += group.passengers
            total += group.passengers * (first + last) / 2
            greatest = max(greatest, first, last)
    return LossTime(total / served / MINUTE if served else 0.0, greatest / MINUTE)


def _run_times(timetable: Timetable) -> _Runs:
    """Seconds between neighbours: by the track, or else by the quickest train; or by a quicker walk."""
    sections = timetable.network.sections
    runs: defaultdict[str, dict[str, int]] = defaultdict(dict)
    for (near, far), section in sections.items():
        runs[near][far] = section.run
    seen = (
        (near.station, far.station, far.arrival - near.departure)
        for train in timetable.trains
        for near, far in pairwise(train.calls)
    )
    for start, end, seconds in (*(run for run in seen if run[:2] not in sections), *timetable.walks):
        runs[start][end] = min(seconds, runs[start].get(end, seconds))
    return runs


def _quickest_from(origin: str, runs: _Runs) -> dict[str, int]:
    # Not networkx: search calls this for every candidate, and building its graph would cost more than this.
    settled: dict[str, int] = {}
    frontier = [(0, origin)]
    while frontier:
        seconds, station = heapq.heappop(frontier)
        if station not in settled:
            settled[station] = seconds
            for neighbour, run in runs[station].items():
                if neighbour not in settled:
                    heapq.heappush(frontier, (seconds + run, neighbour))
    return settled
