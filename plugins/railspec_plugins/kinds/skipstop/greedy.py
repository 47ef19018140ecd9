"""A quick schedule for a solver to start from, since in a long segment it may find none of its own."""

from __future__ import annotations

from railspec_plugins.kinds.skipstop.bits import members
from railspec_plugins.kinds.skipstop.needs import Needs, possible_counts, share_out


def greedy_patterns(needs: Needs, trains: int) -> tuple[int, ...]:
    """Patterns that keep the quotas, each stop connecting the most new pairs; empty if none do.

    Pairs that need a direct train come first, but may not all get one.
    """
    if trains not in possible_counts([needs]):
        return ()
    quota = dict(needs.quotas)[trains]
    left = share_out(trains * needs.stops, [1] * needs.size, [least for least, _ in quota], trains)
    columns, patterns = [0] * needs.size, []

    def merit(station: int, pattern: int, to_come: int) -> tuple[int, ...]:
        new = [other for other in members(pattern) if not columns[other] & columns[station]]
        needed = sum((min(station, other), max(station, other)) in needs.direct for other in new)
        return left[station] == to_come, needed, len(new), left[station]

    for train in range(trains):
        pattern = 0
        for _ in range(needs.stops):
            free = (at for at in range(needs.size) if left[at] and not pattern >> at & 1)
            pattern |= 1 << max(free, key=lambda at: merit(at, pattern, trains - train))
        for station in members(pattern):
            columns[station] |= 1 << train
            left[station] -= 1
        patterns.append(pattern)
    return tuple(patterns)
