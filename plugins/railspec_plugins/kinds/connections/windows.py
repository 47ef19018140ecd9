"""The service windows of a finished plan, in the time of day."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from railspec.units import HOUR, MINUTE
from railspec_plugins.kinds.connections.clocks import Clocks
from railspec_plugins.kinds.connections.movers import MoverGroup


class Window(NamedTuple):
    """When a service should leave its first station for some passengers to connect, and when it does.

    Its passengers make one `trip` and, where windows are merged, some `others` that are less busy.
    """

    trip: str
    station: str
    opens: int
    closes: int
    passengers: float
    departure: int | None
    others: int = 0

    @property
    def minutes(self) -> tuple[float, float]:
        """Both ends, in minutes past the hour in which it opens."""
        return self.opens % HOUR / MINUTE, (self.opens % HOUR + self.closes - self.opens) / MINUTE

    @property
    def miss(self) -> float | None:
        """The minutes by which the passengers' train leaves outside it, if they have a train."""
        if self.departure is None:
            return None
        return max(self.opens - self.departure, self.departure - self.closes, 0) / MINUTE

    def is_met(self, step: int) -> bool:
        """Whether the train is within it, or so near that a step toward it would go past it."""
        if self.departure is None:
            return False
        return self.miss == 0 or max(self.closes - self.departure, self.departure - self.opens) < step


def find_windows(clocks: Clocks, group: MoverGroup, delays: Mapping[str, int]) -> Iterator[Window]:
    """A service's windows for each trip that changes trains, with every other service at its final times."""
    sign = clocks.sign
    for strand, crowd in clocks.crowds(group, (), delays):
        times = sorted(sign * (first.departure + delays.get(first.name, 0)) for first, *_ in strand.workings)
        for start, end, passengers, burst, index in zip(*(column.tolist() for column in crowd), strict=True):
            if not burst:
                continue
            trip = clocks.trips[index]
            # Those who begin on this service take its last train that is in time, and others the next.
            begins = trip.legs[0].service == group.service.name
            place = bisect_right(times, end) - 1 if begins else bisect_left(times, start)
            departure = sign * times[place] if 0 <= place < len(times) else None
            opens, closes = sorted((sign * start, sign * end))
            name = " to ".join((trip.origin, trip.destination)[::sign])
            if departure is not None or not group.service.staying:
                yield Window(name, strand.ends[0], opens, closes, passengers, departure)


def merged(windows: Iterable[Window]) -> list[Window]:
    """One window for all the trips that share it, named for the trip that has most passengers in all."""
    totals: defaultdict[str, float] = defaultdict(float)
    shared = defaultdict(list)
    for window in windows:
        totals[window.trip] += window.passengers
        shared[window.station, window.opens, window.closes, window.departure].append(window)
    return [
        max(alike, key=lambda window: totals[window.trip])._replace(
            passengers=sum(window.passengers for window in alike), others=len(alike) - 1
        )
        for alike in shared.values()
    ]
