"""Finds how often a cycle must run for every passenger to have a journey."""

from __future__ import annotations

import math
from collections.abc import Sequence

from railspec.ir import Timetable, Train
from railspec.planning import mirrored


def cycles_needed(cycle: Sequence[Train], cycle_time: int, within: Timetable) -> tuple[int, int]:
    """The first and the last cycle that the timetable's demand needs, where 0 is the one given."""
    assert within.demand, "only passengers need more cycles"
    setting_off: dict[tuple[str, str], int] = {}
    arriving: dict[tuple[str, str], int] = {}
    first = last = 0
    for origin, destination, _, start, end, arrives in within.demand.flows:
        if arrives:
            arriving[destination, origin] = max(-start, arriving.get((destination, origin), -start))
            last = max(last, (end - cycle[0].arrival) // cycle_time)
        else:
            setting_off[origin, destination] = max(end, setting_off.get((origin, destination), end))
    for pair, time in setting_off.items():
        last = max(last, _last_cycle(cycle, cycle_time, within, *pair, time, 0))
    backwards = [mirrored(train, 0, 0) for train in cycle] if arriving else []
    for pair, time in arriving.items():
        first = min(first, -_last_cycle(backwards, cycle_time, within, *pair, time, -last))
    return first, last


def _last_cycle(
    cycle: Sequence[Train],
    cycle_time: int,
    within: Timetable,
    origin: str,
    destination: str,
    time: int,
    first: int,
) -> int:
    """The cycle in which someone who sets off at `time` arrives, if none runs before the `first`.

    Station by station, it keeps the earliest cycle in which they can be aboard each train.
    """
    aboard = [math.inf] * len(cycle)
    started = False
    arrived_in: float = first
    for calls in zip(*(train.calls for train in cycle), strict=True):
        station = calls[0].station
        stopping = [(train, call) for train, call in enumerate(calls) if call.stops]
        if started:
            arrival, arrived_in = min(
                (call.arrival + aboard[t] * cycle_time, aboard[t]) for t, call in stopping
            )
            if station == destination:
                return int(arrived_in)
            ready = arrival + within.transfer_time_at(station)
        else:
            started = station == origin
            ready = time if started else math.inf
        for train, call in stopping if ready < math.inf else ():
            aboard[train] = min(
                aboard[train], max(arrived_in, math.ceil((ready - call.departure) / cycle_time))
            )
    raise AssertionError("the trains pass every passenger's origin and then their destination")
