"""Tells when no passenger can gain by a change of train, so that rides without one are the whole truth."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from railspec.forms import Ints
from railspec.ir import Timetable
from railspec_plugins.kinds.extras.options import Pattern


def runs_in_order(timetable: Timetable, patterns: Sequence[Pattern], *, at_one_pace: bool) -> bool:
    """Whether the trains in service and the options all make the same stops, out or back, and none twice.

    None may pass another, or come so close behind it that a passenger could change to the one ahead.
    """
    given = [Pattern(train, np.zeros(1, np.int64)) for train in timetable.trains if not train.empty]
    by_route: defaultdict[tuple[str, ...], list[Pattern]] = defaultdict(list)
    for pattern in (*given, *patterns):
        stops = [call for call in pattern.train.calls if call.stops]
        if not all(call.pick_up and call.set_down for call in stops):
            return False
        by_route[tuple(call.station for call in stops)].append(pattern)
    if timetable.walks or len({min(route, route[::-1]) for route in by_route}) > 1:
        return False
    return all(
        len(set(route)) == len(route)
        and _in_order(alike, np.array([*map(timetable.transfer_time_at, route)]), at_one_pace)
        for route, alike in by_route.items()
    )


def _in_order(patterns: list[Pattern], changes: Ints, at_one_pace: bool) -> bool:
    paces = [np.array([call[1:3] for call in pattern.train.calls if call.stops]) for pattern in patterns]
    if at_one_pace and any(np.ptp(pace - paces[0]) for pace in paces):
        return False
    runs = [pace + pattern.shifts[:, None, None] for pace, pattern in zip(paces, patterns, strict=True)]
    times = np.unique(np.concatenate(runs), axis=0)  # by train in order, by stop, then arrival and departure
    caught = times[1:, :, 0] + changes <= times[:-1, :, 1]
    return bool((np.diff(times, axis=0) >= 0).all() and not caught[:, 1:-1].any())
