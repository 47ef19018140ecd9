"""Every set of stations that a train might serve: exact for any sum over trains, on a short line."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from railspec import limits
from railspec.plugin import Declined, Problem
from railspec_plugins.kinds.one_cycle.corridor import Corridor, last_of
from railspec_plugins.kinds.one_cycle.prices import Sharing
from railspec_plugins.kinds.one_cycle.stages import stage_sharing


def subset_sharing(problem: Problem[Any], corridor: Corridor) -> Sharing | Declined:
    most, stations, turnbacks = corridor.trains.last, len(corridor.stations), set(corridor.turnbacks)
    if (1, 2**stations, 3 ** (stations - 1))[min(most, 3) - 1] > limits.SHARE_ARCS:
        return Declined("stages", f"{stations} stations have too many subsets to list")

    def choices(served: int, trains: int) -> Iterator[int]:
        left = corridor.everything ^ served
        shares = [left] if trains + 1 >= most else _with_nearest(left)
        return (share for share in shares if last_of(share) in turnbacks)

    return stage_sharing(problem, corridor, choices)


def _with_nearest(stations: int) -> Iterator[int]:
    """The subsets that have the nearest station, the smallest number first."""
    nearest = stations & -stations
    others, subset = stations ^ nearest, 0
    yield nearest
    while subset := (subset - others) & others:
        yield nearest | subset
