"""The timing of one pattern in the linear form, which can bound what is in use at once."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from railspec.forms import Floats, Ints, LinearBuilder, LinearForm, ties, to_linear
from railspec_plugins.kinds.costs import PEAKS
from railspec_plugins.kinds.departures.costs import Sum, in_use, most_in_use
from railspec_plugins.kinds.departures.grid import Grid
from railspec_plugins.kinds.departures.timing import Timing


def lower_with_peaks(
    timing: Timing, known: Iterable[Ints] = (), clashes: Sequence[int] = ()
) -> tuple[LinearForm, Callable[[Ints], Ints]]:
    """The whole problem, with no two trains `clashes` slots apart, and the way back to a path.

    The best of the `known` paths that keeps the bounds starts the solver off. None may have such a clash.
    """
    start = min(filter(timing.keeps, known), key=timing.values, default=None)
    arcs = _promising(timing, start)
    model = _Model(timing.only(arcs), clashes)
    first = len(timing.grid.closing)
    form = model.builder.build(None if start is None else model.values(np.searchsorted(arcs, start)))
    return form, lambda values: arcs[np.flatnonzero(values[first : first + len(arcs)])]


def _promising(timing: Timing, start: Ints | None) -> Ints:
    """The arcs within the caps, less those on which no path could be as good as a known one."""
    grid = timing.grid
    useful = np.all([in_use(grid, name) <= timing.cap(name) for name in PEAKS], axis=0)
    if start is not None and timing.goals:
        goal = timing.goals[0]
        known = goal.value(grid, start) - goal.constant
        least = _least_through(grid, goal.arcs)
        if trains := grid.settings.trains:
            # Any toll on each train, refunded for the most there may be, gives a bound. It is tightest
            # at the price that makes so many trains best, which for Newell is a train's share of the wait.
            toll = abs(known) / len(start)
            least = np.maximum(least, _least_through(grid, goal.arcs + toll) - toll * trains.last)
        useful &= (least <= known) | ties(least, known)
        useful[start] = True
    return np.flatnonzero(useful)


def _least_through(grid: Grid, costs: Floats) -> Floats:
    """For each arc, the least cost of a path that uses it."""
    before = np.where(np.arange(len(grid.queue.slots)) == 0, 0, np.inf)
    for slot, arcs in enumerate(grid.leaving):
        before[grid.heads[arcs]] = np.minimum(before[grid.heads[arcs]], before[slot] + costs[arcs])
    return np.asarray(before[grid.tails] + costs + grid.least_to_go(costs)[grid.heads])


class _Model:
    """The flow along a path, and for each peak: what is taken into use in each slot, and its greatest."""

    def __init__(self, timing: Timing, clashes: Sequence[int]) -> None:
        self.builder = builder = LinearBuilder()
        self._grid = grid = timing.grid
        flow, _ = to_linear(timing.stages())
        for name in flow.names:
            builder.variable(name)
        for row, name in enumerate(flow.row_names):
            builder.row(name, flow.row(row), flow.row_lower[row], flow.row_upper[row])
        counted = [name for name in PEAKS if name in timing.peaks or (clashes and name == "crews")]
        self._taken = {name: self._count(name) for name in counted}
        self._peaks = {name: self._bound(name, timing.cap(name)) for name in timing.peaks}
        for gap in clashes:
            trains = self._taken["crews"]
            for slot in range(1, len(trains) - gap):
                name = f"clear_{grid.slot_name(slot)}_{grid.slot_name(slot + gap)}"
                builder.row(name, [(trains[slot], 1), (trains[slot + gap], 1)], upper=1)
        for name, total, upper in timing.bounds:
            if total.peaks:
                builder.row(name, self._terms(total), upper=upper - total.constant)
        for goal in timing.goals:
            builder.goal(self._terms(goal), goal.constant)
        self._size = len(flow.names) + len(counted) * len(grid.queue.slots) + len(self._peaks)

    def values(self, path: Ints) -> Ints:
        """The solution that stands for a path."""
        grid, values = self._grid, np.zeros(self._size, np.int64)
        values[path + len(grid.closing)] = values[grid.heads[path[-1]] - grid.closing[0]] = 1
        for name, taken in self._taken.items():
            values[np.array(taken)[grid.heads[path]]] = in_use(grid, name)[path]
        for name, variable in self._peaks.items():
            values[variable] = most_in_use(grid, name, path)
        return values

    def _count(self, name: str) -> list[int]:
        """A variable for each slot, which keeps the rows of the round trips short."""
        grid, taken = self._grid, []
        weights = in_use(grid, name)
        for slot, arcs in enumerate(_arcs_into(grid)):
            label = f"{name}_{grid.slot_name(slot)}"
            taken.append(self.builder.variable(label, 0, int(weights[arcs].max(initial=0))))
            terms = zip((arcs + len(grid.closing)).tolist(), weights[arcs].tolist(), strict=True)
            self.builder.row(f"count_{label}", [*terms, (taken[-1], -1)], 0, 0)
        return taken

    def _bound(self, name: str, cap: float) -> int:
        """A variable that is at least what is in use in any round trip."""
        grid, taken = self._grid, self._taken[name]
        most = self.builder.variable(
            name, 0, max(0, min(cap, grid.round_trip * in_use(grid, name).max(initial=0)))
        )
        for slot in range(min(grid.round_trip, len(taken) - 1), len(taken)):
            out = [(variable, 1) for variable in taken[max(1, slot - grid.round_trip + 1) : slot + 1]]
            self.builder.row(f"{name}_out_{grid.slot_name(slot)}", [*out, (most, -1)], -math.inf, 0)
        return most

    def _terms(self, total: Sum) -> Iterator[tuple[int, float]]:
        yield from enumerate(total.arcs.tolist(), len(self._grid.closing))
        yield from ((self._peaks[name], weight) for name, weight in total.peaks.items())


def _arcs_into(grid: Grid) -> list[Ints]:
    counts = np.bincount(grid.heads, minlength=len(grid.queue.slots))
    return np.split(np.argsort(grid.heads, kind="stable"), np.cumsum(counts)[:-1])
