"""The trains that are on the track, and the room that they leave for another."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable
from typing import Literal

from attrs import evolve

from railspec.ir import Call, Network, Train
from railspec.planning.track import Route, Track
from railspec.result import Hold


class Occupancy:
    """Trains on a network, each known by its name. They may be in conflict with each other.

    A question about a train takes no notice of names, so remove a train before asking where else it fits.
    """

    def __init__(self, network: Network, trains: Iterable[Train] = ()) -> None:
        self._track = Track(network)
        self._placed: dict[str, tuple[Route, list[int]]] = {}
        for train in trains:
            self.add(train)

    def add(self, train: Train) -> None:
        """Put a train on the track as it is, in place of any of the same name."""
        name = train.name
        if name in self._placed:
            self.remove(name)
        route, times = self._placed[name] = self._track.route(train), _times(train)
        for lane, enter, leave, before, after in route.claims:
            lane.add((times[enter], times[leave], name, before, after))

    def remove(self, name: str) -> None:
        """Take a train off the track. Raises KeyError if it is not there."""
        route, times = self._placed.pop(name)
        for lane, enter, leave, before, after in route.claims:
            lane.remove((times[enter], times[leave], name, before, after))

    def fits(self, train: Train, later: int = 0) -> bool:
        """Whether the train, moved as a whole by `later` seconds, is clear of all those on the track."""
        times = _times(train)
        for lane, enter, leave, before, after in self._track.route(train).claims:
            if lane.obstacle(times[enter] + later, times[leave] + later, before, after):
                return False
        return True

    def earliest_start(self, train: Train, later: int = 0) -> int:
        """The first departure, at least `later` seconds after its own, at which the train as a whole fits."""
        claims, times = self._track.route(train).claims, _times(train)
        tried = later - 1
        while later > tried:
            tried = later
            for lane, enter, leave, before, after in claims:
                while obstacle := lane.obstacle(times[enter] + later, times[leave] + later, before, after):
                    later = max(obstacle.enter - times[enter], obstacle.leave - times[leave])
        return train.departure + later

    def earliest_path(self, train: Train, after: Train | None = None) -> tuple[Train, tuple[Hold, ...]]:
        """The train on its clear path that is earliest at every station, and the holds that put it there.

        No run or stop is shortened. A train that is clear already comes back as it is. With `after`, a train
        of the same stations and stops, it is nowhere earlier than that.
        """
        route, times = self._track.route(train), _times(train)
        delays, behind = [0] * len(times), {}
        if after:
            for event, earliest in enumerate(_times(after)):
                if _raise(delays, route.anchors[event], earliest - times[event]):
                    behind[route.anchors[event]] = after.name
        _clear(route, times, delays, behind)
        if not delays[-1]:
            return train, ()
        holds = tuple(
            Hold(train.name, train.calls[event // 2].station, seconds, _how(event), name)
            for event, name in sorted(behind.items())
            if (seconds := delays[event] - (delays[event - 1] if event else 0))
        )
        return delayed(train, delays), holds


def delayed(train: Train, delays: list[int]) -> Train:
    """The train with each of its arrivals and departures later by its own number of seconds."""
    calls = [
        Call(call[0], call[1] + come, call[2] + go, *call[3:])
        for call, come, go in zip(train.calls, delays[::2], delays[1::2], strict=True)
    ]
    return evolve(train, calls=tuple(calls))


def _times(train: Train) -> list[int]:
    return [time for call in train.calls for time in call[1:3]]


def _how(event: int) -> Literal["later start", "longer dwell", "slower running"]:
    return "later start" if event == 0 else "longer dwell" if event % 2 else "slower running"


def _raise(delays: list[int], event: int, delay: int) -> bool:
    """Make an event and all after it at least so late, and say whether they were not already."""
    end = bisect_left(delays, delay, event)
    delays[event:end] = [delay] * (end - event)
    return end > event


def _clear(route: Route, times: list[int], delays: list[int], behind: dict[int, str]) -> None:
    """Raise `delays` to the least that clear the train, and note in `behind` who forced each rise.

    The delays are always lower bounds on those of any clear path. So a train that this one is not ahead of
    now, it can never be ahead of, and it must go behind. No train is gone behind twice in one lane, so the
    search ends, and it ends on the earliest path.
    """
    claims, anchors = route
    index = 0
    while index < len(claims):
        lane, enter, leave, before, after = claims[index]
        obstacle = lane.obstacle(times[enter] + delays[enter], times[leave] + delays[leave], before, after)
        if obstacle is None:
            index += 1
            continue
        for event, earliest in ((enter, obstacle.enter), (leave, obstacle.leave)):
            anchor = anchors[event]
            if _raise(delays, anchor, earliest - times[event]):
                behind[anchor] = obstacle.train
                while index and claims[index - 1].leave >= anchor:
                    index -= 1
