"""Links trains into rosters at single stations."""

from __future__ import annotations

from collections import defaultdict
from heapq import heappop, heappush

from attrs import evolve

from railspec.ir import Timetable


def link_trains(timetable: Timetable) -> Timetable:
    """The timetable with the fewest rosters that need no further empty run, linked first in, first out.

    A car is added only when a station has none ready, so the fleet is the sum of the stations' peak deficits.
    """
    rosters: list[list[str]] = []
    standing: defaultdict[str, list[tuple[int, int]]] = defaultdict(list)
    for train in sorted(timetable.trains, key=lambda train: (train.departure, train.ready)):
        here, departure = standing[train.origin], train.departure
        cars = []
        for _ in range(train.cars):
            if here and here[0][0] <= departure:
                cars.append(heappop(here)[1])
            else:
                cars.append(len(rosters))
                rosters.append([])
        for car in cars:
            rosters[car].append(train.name)
            heappush(standing[train.destination], (train.ready, car))
    return evolve(timetable, rosters=tuple(map(tuple, rosters)))
