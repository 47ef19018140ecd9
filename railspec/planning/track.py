"""Turns the rules of the track into the lanes that a train must claim."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from railspec.ir import Network, Train
from railspec.planning.lanes import Lane


class Claim(NamedTuple):
    """A lane that a train has from one of its events to another, and whether it stops at each end."""

    lane: Lane
    enter: int
    leave: int
    stops_before: bool = True
    stops_after: bool = True


class Route(NamedTuple):
    """A train without its times. Its `claims` are in the order in which it leaves them.

    `anchors` has, for each event, the first event that must move with it: a train cannot stand where it has
    no stop, nor at its ends.
    """

    claims: tuple[Claim, ...]
    anchors: tuple[int, ...]


class Track:
    """The lanes of a network, made as trains need them. Track with no `min_headway` has none."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._lanes: dict[tuple[str, ...], Lane] = {}
        self._layouts: dict[tuple[str, ...], list[Claim]] = {}
        self._routes: dict[tuple[tuple[str, ...], tuple[bool, ...]], Route] = {}
        self._claim = cache(Claim)
        self._single = _single_track(network)

    def route(self, train: Train) -> Route:
        """The same object for all trains with the same stations and stops."""
        names = tuple([call.station for call in train.calls])
        stops = tuple([call.stops for call in train.calls])
        if (route := self._routes.get((names, stops))) is None:
            claims = [
                self._claim(lane, enter, leave, stops[enter // 2], stops[leave // 2])
                for lane, enter, leave, _, _ in self._layout(names)
            ]
            anchors = []
            for index, stopping in enumerate(stops):
                anchors += [2 * index, 2 * index + (stopping and 0 < index < len(stops) - 1)]
            route = self._routes[names, stops] = Route(tuple(claims), tuple(anchors))
        return route

    def _layout(self, names: tuple[str, ...]) -> list[Claim]:
        """The claims of a train that stops at all these stations."""
        if names not in self._layouts:
            claims = [*self._sections(names), *self._stations(names), *self._single_runs(names)]
            self._layouts[names] = sorted(claims, key=lambda claim: claim.leave)
        return self._layouts[names]

    def _sections(self, names: tuple[str, ...]) -> Iterator[Claim]:
        for index, way in enumerate(pairwise(names)):
            section = self._network.sections.get(way)
            if section and section.min_headway is not None:
                if way not in self._lanes:
                    self._lanes[way] = Lane(section.min_headway, section.passing_headway or 0)
                yield Claim(self._lanes[way], 2 * index + 1, 2 * index + 2)

    def _stations(self, names: tuple[str, ...]) -> Iterator[Claim]:
        """Trains that come and go by the same two sections keep their order, unless they may pass."""
        for index in range(1, len(names) - 1):
            came, station, goes = way = names[index - 1 : index + 2]
            if way not in self._lanes:
                checked = (came, station) in self._lanes or (station, goes) in self._lanes
                if not checked or came == goes or self._network.is_passing(station):
                    continue
                self._lanes[way] = Lane()
            yield Claim(self._lanes[way], 2 * index, 2 * index + 1)

    def _single_runs(self, names: tuple[str, ...]) -> Iterator[Claim]:
        """A train has a run of single track from when it enters until it leaves, ends or reverses."""
        entered: dict[Lane, int] = {}
        for index, way in enumerate(pairwise((*names, "")) if self._single else ()):
            lanes = self._single.get(way, {})
            for lane in [lane for lane in entered if lane not in lanes or lanes[lane]]:
                yield Claim(lane, entered.pop(lane), 2 * index)
            for lane in lanes:
                entered.setdefault(lane, 2 * index + 1)


def _single_track(network: Network) -> dict[tuple[str, str], dict[Lane, bool]]:
    """The lanes over each single section in each direction, and whether the section is the lane's first."""
    lanes: defaultdict[tuple[str, str], dict[Lane, bool]] = defaultdict(dict)
    for run in dict.fromkeys(min(run, run[::-1]) for run in _runs(network)):
        out = Lane()
        out.opposing = back = Lane(opposing=out)
        for lane, stations in ((out, run), (back, run[::-1])):
            for index, way in enumerate(pairwise(stations)):
                lanes[way][lane] = index == 0
    return lanes


def _runs(network: Network) -> Iterator[tuple[str, ...]]:
    """The stations of each stretch of a line on which opposing trains have nowhere to cross."""
    for line in network.lines.values():
        run = [line.names[0]]
        for way in pairwise(line.names):
            section = network.sections[way]
            single = section.single and section.min_headway is not None
            if single:
                run.append(way[1])
            if not single or network.is_passing(way[1]):
                if len(run) > 1:
                    yield tuple(run)
                run = [way[1]]
        if len(run) > 1:
            yield tuple(run)
