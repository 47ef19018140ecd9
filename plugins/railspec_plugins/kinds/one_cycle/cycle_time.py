"""How soon a cycle can run again."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from railspec.ir import Timetable
from railspec.planning import Occupancy, path_trains


def least_cycle_time(timetable: Timetable, names: Sequence[str], *, backwards: bool) -> int:
    """The fewest seconds in which the named trains can repeat for ever with no further hold.

    Their returns count only if there is single track; otherwise a return can wait without delaying them.
    It is 0 where the track is not checked.
    """
    named = [timetable.by_name[name] for name in names]
    ways = {(near.station, far.station) for train in named for near, far in pairwise(train.calls)}
    sections = [timetable.network.sections[way] for way in ways]
    if all(section.min_headway is None for section in sections):
        return 0
    widest = max(section.min_headway or 0 for section in sections)
    if not any(section.single for section in sections):
        timetable = timetable.with_trains(named)
    trains = path_trains(timetable, backwards=backwards)[0].trains
    occupancy = Occupancy(timetable.network, trains)
    span = max(train.arrival for train in trains) - min(train.departure for train in trains) + widest
    # Cycles do not mingle at the terminus, so one begins only when the one before is over there.
    terminus = [train.arrival if backwards else train.departure for train in trains if train.name in names]
    interval, tried = max(terminus) - min(terminus) + 1, 0
    while interval > tried:
        tried, ahead = interval, 1
        while ahead * interval < span:
            for train in trains:
                clear = occupancy.earliest_start(train, ahead * interval) - train.departure
                interval = -(-clear // ahead)
            ahead += 1
    return interval
