"""The journeys that passengers have by the given trains, and the rides that the options would offer.

Those who want to arrive by some time are handled as those who set off, with time running backwards.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from attrs import field, frozen

from railspec.forms import Ints
from railspec.ir import Call, Timetable, Train
from railspec.planning import mirrored
from railspec_plugins.kinds.circulation.day import NEVER
from railspec_plugins.kinds.extras.options import Pattern, number_options

Stops = dict[str, list[Call]]
Times = tuple[Ints, Ints]
_NO_JOURNEY = np.full((2, 1), NEVER)


class Rides(NamedTuple):
    """Ways from one station to another, in order of departure, with the option that gives each."""

    departures: Ints
    arrivals: Ints
    options: Ints


@frozen(slots=False, eq=False)
class Journeys:
    """If time runs `backwards`, times are negated, and each origin is a destination."""

    timetable: Timetable
    patterns: Sequence[Pattern]
    backwards: bool
    _profiles: dict[str, dict[str, Ints]] = field(factory=dict, init=False)

    def given(self, origin: str, destination: str) -> tuple[Ints, Ints]:
        """The departures and arrivals of the best journeys, changes included, and at last one at NEVER."""
        if destination not in self._profiles:
            self._profiles[destination] = {
                station: np.array([*((-negated, time) for negated, time in best[::-1]), (NEVER, NEVER)]).T
                for station, best in self._scan(destination).items()
            }
        departures, arrivals = self._profiles[destination].get(origin, _NO_JOURNEY)
        return departures, arrivals

    def offered(self, origin: str, destination: str) -> Rides:
        """The rides that the options would add: with no change or, if none has both stations, with some."""
        rides = list(self._direct(origin, destination)) or list(self._connecting(origin, destination))
        found = np.hstack([np.empty((3, 0), np.int64), *rides])
        return Rides(*found[:, np.lexsort(found[::-1])])

    def _direct(self, origin: str, destination: str) -> Iterator[Ints]:
        """For each pattern, a row of departures, one of arrivals and one of options."""
        for (pattern, options), stops in self._calling[origin]:
            shifts, given = self._shifts(pattern), pattern.replaces
            for boards, alights in product(stops[origin], stops.get(destination, ())):
                ends = -boards.departure if self.backwards else alights.arrival
                is_new = not given or given.empty or ends > given.arrival
                if is_new and boards.pick_up and alights.set_down and boards.departure < alights.arrival:
                    yield np.stack([boards.departure + shifts, alights.arrival + shifts, options])

    def _connecting(self, origin: str, destination: str) -> Iterator[Ints]:
        """The journeys that begin or end on an option, are else by given trains, and beat those alone."""
        leaves, arrives = self.given(origin, destination)
        for end, join in ((origin, self._then_given), (destination, self._after_given)):
            for (pattern, options), stops in self._calling[end]:
                if ways := list(join(origin, destination, stops, self._shifts(pattern))):
                    # One of the two times is the same by every junction, so the shortest is the best.
                    times = np.array(ways)
                    best = times[np.argmin(times[:, 1] - times[:, 0], axis=0), :, np.arange(len(options))].T
                    gains = (best[0] > -NEVER) & (best[1] < arrives[np.searchsorted(leaves, best[0])])
                    yield np.vstack([best, options])[:, gains]

    def _then_given(self, origin: str, destination: str, stops: Stops, shifts: Ints) -> Iterator[Times]:
        for boards, (alights, change) in product(stops[origin], self._changes(stops)):
            if boards.pick_up and alights.set_down and boards.departure < alights.arrival:
                leaves, arrives = self.given(alights.station, destination)
                yield (
                    boards.departure + shifts,
                    arrives[np.searchsorted(leaves, alights.arrival + change + shifts)],
                )

    def _after_given(self, origin: str, destination: str, stops: Stops, shifts: Ints) -> Iterator[Times]:
        for alights, (boards, change) in product(stops[destination], self._changes(stops)):
            if boards.pick_up and alights.set_down and boards.departure < alights.arrival:
                leaves, arrives = self.given(origin, boards.station)
                in_time = np.searchsorted(arrives, boards.departure - change + shifts, "right")
                yield np.append(-NEVER, leaves)[in_time], alights.arrival + shifts

    def _changes(self, stops: Stops) -> list[tuple[Call, int]]:
        """The calls at junctions, each with the time that a change takes there."""
        return [
            (call, self._junctions[name]) for name in stops if name in self._junctions for call in stops[name]
        ]

    @cached_property
    def _junctions(self) -> dict[str, int]:
        """The stations where lines part or trains may end, with their change times."""
        network = self.timetable.network
        branches = Counter(near for near, _ in network.sections)
        return {
            name: self.timetable.transfer_time_at(name)
            for name, count in branches.items()
            if count > 2 or network.is_turnback(name)
        }

    def _shifts(self, pattern: Pattern) -> Ints:
        return -pattern.shifts if self.backwards else pattern.shifts

    def _stops(self, train: Train) -> list[Call]:
        return [call for call in (mirrored(train, 0, 0) if self.backwards else train).calls if call.stops]

    @cached_property
    def _calling(self) -> defaultdict[str, list[tuple[tuple[Pattern, Ints], Stops]]]:
        """The patterns that stop at each station, each with its options and all its stops by station."""
        calling = defaultdict(list)
        for numbered in number_options(self.patterns):
            stops: Stops = {}
            for call in self._stops(numbered[0].train):
                stops.setdefault(call.station, []).append(call)
            for station in stops:
                calling[station].append((numbered, stops))
        return calling

    @cached_property
    def _hops(self) -> list[tuple[int, Call, Call, int]]:
        """Each train's runs from stop to stop, the latest first, with when a change at the end is done."""
        change = {station: self.timetable.transfer_time_at(station) for station in self.timetable.stations}
        hops = [
            (index, near, far, far.arrival + change[far.station])
            for index, train in enumerate(self.timetable.trains)
            if not train.empty
            for near, far in pairwise(self._stops(train))
        ]
        return sorted(hops, key=lambda hop: hop[1].departure)[::-1]

    def _scan(self, destination: str) -> dict[str, list[tuple[int, int]]]:
        """The best journeys from each station to one, latest first: a negated departure and an arrival."""
        profiles: dict[str, list[tuple[int, int]]] = defaultdict(list)
        aboard = [NEVER] * len(self.timetable.trains)
        for train, near, far, changed in self._hops:
            if far.set_down and far.station == destination:
                aboard[train] = far.arrival
            elif far.set_down and (onward := bisect_right(profiles[far.station], (-changed, NEVER))):
                aboard[train] = min(aboard[train], profiles[far.station][onward - 1][1])
            best = profiles[near.station]
            if near.pick_up and aboard[train] < (best[-1][1] if best else NEVER):
                if best and best[-1][0] == -near.departure:
                    best.pop()
                best.append((-near.departure, aboard[train]))
        return profiles
