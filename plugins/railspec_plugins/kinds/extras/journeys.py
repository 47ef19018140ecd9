"""The journeys that passengers have by the given trains, and the rides that the options would offer.

Those who want to arrive by some time are handled as those who set off, with time running backwards.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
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
    _profiles: dict[str, dict[str, list[tuple[int, int]]]] = field(factory=dict, init=False)

    def given(self, origin: str, destination: str) -> tuple[Ints, Ints]:
        """The departures and arrivals of the best journeys, changes included, and at last one at NEVER."""
        if destination not in self._profiles:
            self._profiles[destination] = self._scan(destination)
        journeys = [(-negated, arrival) for negated, arrival in reversed(self._profiles[destination][origin])]
        departures, arrivals = np.array([*journeys, (NEVER, NEVER)], np.int64).T
        return departures, arrivals

    def offered(self, origin: str, destination: str) -> Rides:
        """The rides without a change that the options would add."""
        rides = [np.empty((3, 0), np.int64)]
        for (pattern, options), stops in self._calling[origin]:
            shifts, given = -pattern.shifts if self.backwards else pattern.shifts, pattern.replaces
            for boards, alights in product(stops[origin], stops.get(destination, ())):
                ends = -boards.departure if self.backwards else alights.arrival
                is_new = not given or given.empty or ends > given.arrival
                if is_new and boards.pick_up and alights.set_down and boards.departure < alights.arrival:
                    rides.append(np.stack([boards.departure + shifts, alights.arrival + shifts, options]))
        found = np.hstack(rides)
        return Rides(*found[:, np.lexsort(found[::-1])])

    def _stops(self, train: Train) -> list[Call]:
        return [call for call in (mirrored(train, 0, 0) if self.backwards else train).calls if call.stops]

    @cached_property
    def _calling(self) -> defaultdict[str, list[tuple[tuple[Pattern, Ints], dict[str, list[Call]]]]]:
        """The patterns that stop at each station, each with its options and all its stops by station."""
        calling = defaultdict(list)
        for numbered in number_options(self.patterns):
            stops: dict[str, list[Call]] = {}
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


def runs_alike(trains: Iterable[Train]) -> bool:
    """Whether those in service all make the same stops, out or back, at the same pace, and none twice.

    Then no train passes another, and no change of train is ever of use.
    """
    paces = {
        tuple(
            (call.station, call.arrival - train.departure, call.departure - train.departure)
            if call.pick_up and call.set_down
            else ("", 0, 0)
            for call in train.calls
            if call.stops
        )
        for train in trains
        if not train.empty
    }
    routes = [tuple(station for station, _, _ in pace) for pace in paces]
    simple = all("" not in route and len(set(route)) == len(route) for route in routes)
    return simple and (len(routes) < 2 or (len(routes) == 2 and routes[0] == routes[1][::-1]))
