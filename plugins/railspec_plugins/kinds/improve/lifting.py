"""From the kernel's times back to trains."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import Literal

import numpy as np
from attrs import evolve

from railspec.ir import Call, Timetable, Train
from railspec.plugin import Hold
from railspec_plugins.kinds.improve.kernel.tables import KEEPS_SLACK, NONE, SHIFT, State
from railspec_plugins.kinds.improve.layout import line_times
from railspec_plugins.kinds.improve.start import Start

_Uses = defaultdict[tuple[str, str], list[tuple[int, str]]]
"""For each section and direction, when trains enter it, or clear it from the other end."""


class Lifter:
    """Makes the timetable of a state. A train that is as it recently was is the same object."""

    def __init__(self, start: Start) -> None:
        self._start = start
        self._train = lru_cache(4 * len(start.timetable.trains) + 1000)(self._make_train)

    def timetable(self, state: State) -> Timetable:
        table, times, stops = state.service.trains, state.service.times, state.service.stops
        spans = zip(table.first.tolist(), (table.last + 1).tolist(), state.depot.cars.tolist(), strict=True)
        return self._start.timetable.with_trains(
            [
                self._train(number, times[2 * first : 2 * end].tobytes(), stops[first:end].tobytes(), cars)
                for number, (first, end, cars) in enumerate(spans)
            ]
        )

    def _make_train(self, number: int, times: bytes, stops: bytes, cars: int) -> Train:
        train = self._start.timetable.trains[number]
        if train.name in self._start.fixed:
            return train
        pairs = np.frombuffer(times, np.int64).reshape(-1, 2).tolist()
        calls = []
        for call, (arrival, departure), stop in zip(train.calls, pairs, map(bool, stops), strict=True):
            limits = (call.pick_up, call.set_down) if stop and call.stops else (True, True)
            calls.append(Call(call.station, arrival, departure, call.km, stop, *limits))
        return evolve(train, calls=tuple(calls), cars=cars)


def unheld(state: State) -> State:
    """The state with each train leaving when it was given to, and running as fast as its line allows."""
    service = state.service
    times = np.concatenate([[], *(line_times(service, number) for number in range(len(service.trains)))])
    return state._replace(service=service._replace(times=times.astype(np.int64)))


def find_holds(timetable: Timetable, state: State) -> tuple[Hold, ...]:
    """The time that trains lose to the track, each put down to the train that last used it."""
    uses: _Uses = defaultdict(list)
    for train in timetable.trains:
        for near, far in pairwise(train.calls):
            section = timetable.network.sections.get((near.station, far.station))
            uses[near.station, far.station].append((near.departure, train.name))
            if section and section.single:
                uses[far.station, near.station].append((far.arrival, train.name))
    for use in uses.values():
        use.sort()
    holds = []
    for number, train in enumerate(timetable.trains):
        for event, seconds in _delays(state, number):
            # Running slowly up to a station may be for the sake of the section beyond it.
            calls = train.calls[(event - 1) // 2 : event // 2 + 2]
            ahead = [use for near, far in pairwise(calls) for use in _ahead(uses, near, far, train.name)]
            if ahead:
                holds.append(
                    Hold(train.name, train.calls[event // 2].station, seconds, _how(event), max(ahead)[1])
                )
    return tuple(holds)


def _how(event: int) -> Literal["later start", "longer dwell", "slower running"]:
    return "slower running" if event % 2 == 0 else "later start" if event == 1 else "longer dwell"


def _ahead(uses: _Uses, near: Call, far: Call, name: str) -> list[tuple[int, str]]:
    """The use of a section, if any, that comes last before that of the train with this name."""
    own = uses[near.station, far.station]
    end = bisect_right(own, (near.departure + 1, ""))
    return [use for use in own[max(0, end - 2) : end] if use[1] != name][-1:]


def _delays(state: State, number: int) -> Iterator[tuple[int, int]]:
    """The events of a train that are later than its decisions and its earlier events make them."""
    service, train = state.service, state.service.trains[number]
    if train.fixed or state.track.margin == NONE:
        return
    events = slice(2 * train.first, 2 * train.last + 2)
    times, given = service.times[events], service.given[events]
    shift = service.values[train.values + SHIFT] * service.step
    if train.leader != NONE:
        arrives = 2 * service.trains[train.leader].last
        shift = service.times[arrives] - service.given[arrives]
    free = np.concatenate([[given[0] + shift] * 2, (times[:-1] + np.diff(line_times(service, number)))[1:]])
    if service.values[train.values + KEEPS_SLACK]:
        free = np.maximum(free, given + shift)
    yield from ((event, int(late)) for event, late in enumerate(times - free) if late > 0 and event)
