"""When the riders of a counted train came to the station."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from operator import attrgetter
from typing import NamedTuple

from railspec.ir import Timetable
from railspec.units import HOUR

LONGEST_WAIT = HOUR


class _Departure(NamedTuple):
    """A train picking up at one of its stops, with the last stop at which it sets down at each station."""

    time: int
    stop: int
    last_stops: dict[str, int]


class Departures:
    """The departures from each station of a timetable."""

    def __init__(self, timetable: Timetable) -> None:
        self._from: defaultdict[str, list[_Departure]] = defaultdict(list)
        for train in timetable.trains:
            stops = [] if train.empty else [call for call in train.calls if call.stops]
            last_stops = {call.station: index for index, call in enumerate(stops) if call.set_down}
            for index, call in enumerate(stops):
                if call.pick_up:
                    self._from[call.station].append(_Departure(call.departure, index, last_stops))
        for departures in self._from.values():
            departures.sort(key=attrgetter("time"))

    def last_before(self, origin: str, destination: str, time: int) -> int:
        """When the last train for a destination left before `time`, but at most `LONGEST_WAIT` before."""
        departures = self._from[origin]
        first, last = (
            bisect_left(departures, at, key=attrgetter("time")) for at in (time - LONGEST_WAIT, time)
        )
        for departure in reversed(departures[first:last]):
            if departure.last_stops.get(destination, -1) > departure.stop:
                return departure.time
        return time - LONGEST_WAIT
