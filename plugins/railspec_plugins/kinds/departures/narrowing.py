"""Leaves arcs out of a timing, so that its integer program is small enough to solve."""

from __future__ import annotations

import numpy as np

from railspec.forms import Floats, Ints, ties
from railspec_plugins.kinds.costs import PEAKS
from railspec_plugins.kinds.departures.costs import Sum, in_use, most_in_use
from railspec_plugins.kinds.departures.grid import Grid
from railspec_plugins.kinds.departures.timing import Timing


def promising_arcs(timing: Timing, start: Ints | None) -> Ints:
    """The arcs within the caps, less those on which no path could be as good as a known one."""
    grid, goals = timing.grid, list(timing.goals)
    caps = {name: timing.cap(name) for name in PEAKS}
    while start is not None and goals and _at_its_floor(grid, goals[0], start):
        caps |= {name: most_in_use(grid, name, start) for name in goals.pop(0).peaks}
    useful = np.all([_least_in_use(grid, name) <= cap for name, cap in caps.items()], axis=0)
    if start is not None and goals:
        costs, known = (
            np.where(useful, goals[0].arcs, np.inf),
            goals[0].value(grid, start) - goals[0].constant,
        )
        least = _least_through(grid, costs)
        if trains := grid.settings.trains:
            # Any toll on each train, refunded for the most there may be, gives a bound. It is tightest
            # at the price that makes so many trains best, which for Newell is a train's share of the wait.
            toll = abs(known) / len(start)
            least = np.maximum(least, _least_through(grid, costs + toll) - toll * trains.last)
        useful &= (least <= known) | ties(least, known)
        useful[start] = True
    return np.flatnonzero(useful)


def arcs_like(grid: Grid, arcs: Ints, path: Ints | None, most: int) -> Ints:
    """A path, and so many of the arcs: those whose intervals are nearest to its own at their time of day.

    With no path, they are the shortest.
    """
    gaps = grid.heads - grid.tails
    if path is None:
        return np.sort(arcs[np.argsort(gaps[arcs], kind="stable")[:most]])
    beside = np.minimum(np.searchsorted(grid.heads[path], grid.heads[arcs]), len(path) - 1)
    unlike = abs(np.log(gaps[arcs] / gaps[path[beside]]))
    return np.union1d(arcs[np.argsort(unlike, kind="stable")[:most]], path)


def _at_its_floor(grid: Grid, goal: Sum, path: Ints) -> bool:
    """Whether a goal is only of peaks, and a path has each as low as one train alone would."""
    return not goal.arcs.any() and all(
        weight > 0 and most_in_use(grid, name, path) == in_use(grid, name).min()
        for name, weight in goal.peaks.items()
    )


def _least_in_use(grid: Grid, name: str) -> Ints:
    """For each arc, its train's part of a peak, with the least for the train before if that is still out."""
    own = in_use(grid, name)
    together = (grid.heads - grid.tails < grid.round_trip) & (grid.tails > 0)
    return own + np.where(together, int(own.min()), 0)


def _least_through(grid: Grid, costs: Floats) -> Floats:
    """For each arc, the least cost of a path that uses it."""
    before = np.where(np.arange(len(grid.queue.slots)) == 0, 0, np.inf)
    for slot, arcs in enumerate(grid.leaving):
        before[grid.heads[arcs]] = np.minimum(before[grid.heads[arcs]], before[slot] + costs[arcs])
    return np.asarray(before[grid.tails] + costs + grid.least_to_go(costs)[grid.heads])
