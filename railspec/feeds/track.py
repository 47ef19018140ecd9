"""Infers the track from where trains call: which hops are sections, and which pass stations."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise
from math import inf

from attrs import define, field

from railspec.feeds.ways import Pattern, Stations, shortest_path
from railspec.ir import Train
from railspec.units import MINUTE

Ends = tuple[str, str]

# An express may follow track this much longer than its own distance, in this share of the stopping time.
_LONGEST_DETOUR = 1.8
_LEAST_SHARE_OF_TIME = 0.3
_MOST_SAVED_BY_SKIPPING = 4 * MINUTE


def ends(near: str, far: str) -> Ends:
    """The one key of a pair of stations, whichever way it is travelled."""
    return (near, far) if near < far else (far, near)


def sections_of(path: Sequence[str]) -> list[Ends]:
    return [ends(near, far) for near, far in pairwise(path)]


def whole_path(stations: Stations, traced: Mapping[Ends, Stations]) -> Stations:
    """The stations of some calls, and those passed between them."""
    path = [stations[0]]
    for near, far in pairwise(stations):
        if near != far:
            way = traced[ends(near, far)]
            path += way[1:] if way[0] == near else way[-2::-1]
    return tuple(path)


@define
class Hop:
    """Two stations at which trains call in succession. `beyond` holds those that all these trains call at."""

    km: float
    beyond: set[str]
    routes: set[str] = field(factory=set)
    total_seconds: int = 0
    trains: int = 0

    @property
    def seconds(self) -> float:
        return self.total_seconds / self.trains


def find_hops(patterns: Mapping[Pattern, Sequence[Train]]) -> dict[Ends, Hop]:
    """The hops of trains that are grouped by route and stations."""
    hops: dict[Ends, Hop] = {}
    for (route, stations), trains in patterns.items():
        for index, (before, call) in enumerate(pairwise(trains[0].calls)):
            if before.station != call.station:
                hop = hops.setdefault(
                    ends(before.station, call.station), Hop(call.km - before.km, set(stations))
                )
                hop.beyond.intersection_update(stations)
                hop.routes.add(route)
                hop.trains += len(trains)
                hop.total_seconds += sum(
                    t.calls[index + 1].departure - t.calls[index].departure for t in trains
                )
    return hops


def trace_hops(hops: Mapping[Ends, Hop]) -> dict[Ends, Stations]:
    """The stations along each hop, ends included.

    This is a greedy spanner. Shorter hops are laid first, and a hop becomes a section of its own only if
    those laid give it no plausible way. So no train need stop everywhere for the order to be found.
    """
    measured = 2 * sum(hop.km > 0 for hop in hops.values()) > len(hops)
    lengths = {pair: hop.km if measured else hop.seconds for pair, hop in hops.items()}
    track, paths = _Track(hops, lengths), {}
    for pair in sorted(hops, key=lambda pair: (lengths[pair], pair)):
        path = track.way_for(pair, lengths[pair] * _LONGEST_DETOUR if measured else inf)
        if not path or not track.is_plausible(pair, path):
            path = list(pair)
        track.lay(path, hops[pair].routes)
        paths[pair] = tuple(path)
    return paths


class _Track:
    """The sections laid so far, with the routes that use each."""

    def __init__(self, hops: Mapping[Ends, Hop], lengths: Mapping[Ends, float]) -> None:
        self._hops, self._lengths = hops, lengths
        self._users: defaultdict[str, dict[str, set[str]]] = defaultdict(dict)
        self._served: defaultdict[str, set[str]] = defaultdict(set)
        self._sharing: defaultdict[str, set[str]] = defaultdict(set)
        for pair, hop in hops.items():
            for route in hop.routes:
                self._served[route].update(pair)
                self._sharing[route].update(hop.routes)
        self._kin = cache(self._find_kin)

    def lay(self, path: list[str], routes: set[str]) -> None:
        for near, far in pairwise(path):
            self._users[far][near] = self._users[near].setdefault(far, set())
            self._users[far][near].update(routes)

    def way_for(self, pair: Ends, longest: float) -> list[str] | None:
        """A way over the track of kindred routes, that passes no station where the trains call elsewhere."""
        hop = self._hops[pair]
        kin = set().union(*map(self._kin, hop.routes))

        def neighbours(near: str) -> Iterator[tuple[str, float]]:
            for far, routes in self._users[near].items():
                if (far in pair or far not in hop.beyond) and not kin.isdisjoint(routes):
                    yield far, self._lengths[ends(near, far)]

        return shortest_path(*pair, neighbours, longest)

    def is_plausible(self, pair: Ends, path: list[str]) -> bool:
        """Whether the times allow it, and it is not the long way round a triangle of track.

        That is suspected where the hop's routes never call at the stations passed. It must then be a way
        that some route takes through them, and save no more than their stops would cost.
        """
        hop = self._hops[pair]
        stopping = sum(self._hops[section].seconds for section in sections_of(path))
        if hop.seconds + MINUTE < _LEAST_SHARE_OF_TIME * stopping:
            return False
        if any(not self._served[route].isdisjoint(path[1:-1]) for route in hop.routes):
            return True
        users = [self._users[near][far] for near, far in pairwise(path)]
        through = all(before & after for before, after in pairwise(users))
        return through and stopping - hop.seconds <= _MOST_SAVED_BY_SKIPPING * (len(path) - 2)

    def _find_kin(self, route: str) -> set[str]:
        """Routes that share a hop or most of its stations. Any that merely cross it have other track."""
        own = self._served[route]
        alike = {other for other, served in self._served.items() if 2 * len(own & served) > len(own)}
        return self._sharing[route] | alike
