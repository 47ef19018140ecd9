"""The decisions of a plan: what moves as one, and how far it may."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from statistics import median_low

import numpy as np
from attrs import frozen

from railspec.forms import Ints
from railspec.ir import Train
from railspec.units import HOUR
from railspec_plugins.kinds.connections.settings import Service, Settings, Working


@frozen(slots=False, eq=False)
class Mover:
    """Workings that are shifted together, by one of some numbers of `steps`."""

    workings: Sequence[Working]
    steps: range

    @cached_property
    def trains(self) -> list[Train]:
        return [train for working in self.workings for train in working]

    @property
    def departure(self) -> int:
        return self.workings[0][0].departure

    def nearest(self, target: int) -> list[int]:
        """Its steps, in order of their distance from one."""
        return sorted(self.steps, key=lambda steps: (abs(steps - target), -steps))


@frozen(slots=False, eq=False)
class Strand:
    """A service's moving workings that have the same stops, in order, and the index of each one's mover."""

    workings: Sequence[Working]
    movers: Sequence[int]

    @property
    def ends(self) -> tuple[str, str]:
        return self.workings[0][0].origin, self.workings[0][0].destination

    @cached_property
    def departures(self) -> Ints:
        return np.array([working[0].departure for working in self.workings])


@frozen(slots=False, eq=False)
class MoverGroup:
    """A service to move: the usual seconds between its trains, its strands, and the indices of its movers."""

    service: Service
    interval: int
    strands: Sequence[Strand]
    movers: range

    @property
    def as_whole(self) -> bool:
        return self.service.keyword == "retime"

    def sets(self, shifts: Ints, step: int) -> int:
        """The sets that the service needs on its own, with every mover shifted by so many steps."""
        stations, times, changes, movers = self._events
        order = np.lexsort((changes, times + np.append(shifts, 0)[movers] * step, stations))
        firsts = np.flatnonzero(np.diff(stations[order], prepend=-1))
        deficits = np.append(0, np.cumsum(changes[order]))
        return int(np.maximum(np.maximum.reduceat(deficits[1:], firsts) - deficits[firsts], 0).sum())

    @cached_property
    def _events(self) -> Ints:
        """Where and when a set leaves (1) or is ready (-1), and its mover, which is -1 if it has none."""
        owned = [pair for strand in self.strands for pair in zip(strand.workings, strand.movers, strict=True)]
        numbers: dict[str, int] = {}
        events = [
            (numbers.setdefault(station, len(numbers)), time, change, mover)
            for working, mover in [*owned, *((working, -1) for working in self.service.staying)]
            for train in working
            for station, time, change in (
                (train.origin, train.departure, 1),
                (train.destination, train.ready, -1),
            )
        ]
        return np.array(events).T


def make_movers(
    services: Sequence[Service], settings: Settings, intervals: Mapping[str, int]
) -> tuple[list[Mover], list[MoverGroup]]:
    """One mover for a service to `retime`, and one for each working of a service to `dispatch`."""
    movers: list[Mover] = []
    groups = []
    for service in services:
        first, alike = len(movers), _alike(service.moving)
        interval = intervals.get(service.name) or _usual_interval(alike)
        strands = []
        if service.keyword == "retime":
            departure = service.moving[0][0].departure
            movers.append(
                _mover(service.moving, departure - interval + 1, departure + interval - 1, settings.step)
            )
            strands = [Strand(workings, [first] * len(workings)) for workings in alike]
        for workings in alike if service.keyword == "dispatch" else ():
            opens, closes = workings[0][0].departure - interval + 1, workings[-1][0].departure + interval - 1
            strands.append(Strand(workings, range(len(movers), len(movers) + len(workings))))
            movers += [_mover([working], opens, closes, settings.step) for working in workings]
        groups.append(MoverGroup(service, interval, strands, range(first, len(movers))))
    return movers, groups


def _mover(workings: Sequence[Working], opens: int, closes: int, step: int) -> Mover:
    """Workings of which the first may leave between two times, and not before the day begins."""
    departure = workings[0][0].departure
    earliest = min(0, -((departure - max(opens, 0)) // step))
    return Mover(workings, range(earliest, (closes - departure) // step + 1))


def _alike(workings: Sequence[Working]) -> list[list[Working]]:
    strands = defaultdict(list)
    for working in workings:
        stops = tuple(call.station for train in working for call in train.calls if call.stops)
        strands[stops].append(working)
    return list(strands.values())


def _usual_interval(alike: Sequence[Sequence[Working]]) -> int:
    """The median time between like trains, or an hour if no two are alike."""
    gaps = [later[0].departure - one[0].departure for workings in alike for one, later in pairwise(workings)]
    return median_low([gap for gap in gaps if gap] or [HOUR])


def count_shifts(movers: Sequence[Mover], groups: Sequence[MoverGroup]) -> int:
    """At least as many as `list_shifts` gives."""
    count = 1
    for chain in _chains(groups):
        sizes = [len(movers[index].steps) for index in chain]
        count *= min(math.prod(sizes), math.comb(max(sizes) + len(chain), len(chain)))
    return count


def list_shifts(movers: Sequence[Mover], groups: Sequence[MoverGroup], step: int) -> Iterator[Ints]:
    """Every choice of steps that keeps like trains in order. Each mover's smaller shifts come first."""
    following = {index for chain in _chains(groups) for index in chain[1:]}
    choices, shifts = [mover.nearest(0) for mover in movers], np.zeros(len(movers), np.int64)

    def choose(index: int) -> Iterator[Ints]:
        if index == len(movers):
            yield shifts.copy()
            return
        gap = movers[index].departure - movers[index - 1].departure
        for steps in choices[index]:
            if index not in following or gap + (steps - shifts[index - 1]) * step >= min(gap, 1):
                shifts[index] = steps
                yield from choose(index + 1)

    return choose(0)


def _chains(groups: Sequence[MoverGroup]) -> list[Sequence[int]]:
    """Runs of movers that must stay in order."""
    return [
        chain
        for group in groups
        for chain in ([group.movers] if group.as_whole else [strand.movers for strand in group.strands])
    ]
