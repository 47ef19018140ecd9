"""The zones that a train may have."""

from __future__ import annotations

from typing import Any

from railspec.plugin import Declined, Problem
from railspec_plugins.kinds.one_cycle.corridor import Corridor, first_of
from railspec_plugins.kinds.one_cycle.prices import Sharing
from railspec_plugins.kinds.one_cycle.stages import stage_sharing


def zone_sharing(problem: Problem[Any], corridor: Corridor) -> Sharing | Declined:
    """A zone runs from the nearest station that has no train yet to a turnback, along any branch."""
    zones: dict[int, dict[int, None]] = {station: {} for station in corridor.stations}
    turnbacks = set(corridor.turnbacks)
    for route in corridor.routes:
        for first in range(1, len(route)):
            share = 0
            for station in route[first:]:
                share |= 1 << station
                if station in turnbacks:
                    zones[route[first]][share] = None
    return stage_sharing(problem, corridor, lambda served, _: zones[first_of(corridor.everything ^ served)])
