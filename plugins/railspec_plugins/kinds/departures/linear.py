"""The timing of one pattern in the linear form, which can bound what is in use at once."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from railspec.forms import Budget, Ints, LinearBuilder, LinearForm, to_linear
from railspec_plugins.kinds.costs import PEAKS
from railspec_plugins.kinds.departures.costs import Sum, in_use, most_in_use
from railspec_plugins.kinds.departures.grid import Grid
from railspec_plugins.kinds.departures.narrowing import arcs_like, promising_arcs
from railspec_plugins.kinds.departures.timing import Timing

# Building a program heeds no time limit. With more arcs than this, it would leave HiGHS little of the time.
_ARCS_A_SECOND = 5_000
_ARCS_AT_ANY_LIMIT = 20_000


class Lowered(NamedTuple):
    """A form, the way back from its solutions to a `path`, and whether it is sure to hold a best one."""

    form: LinearForm
    path: Callable[[Ints], Ints]
    complete: bool


def lower_with_peaks(
    timing: Timing, budget: Budget, known: Iterable[Ints] = (), clashes: Sequence[int] = ()
) -> Lowered:
    """The problem with no two trains `clashes` slots apart, or as much of it as there is time for.

    The best of the `known` paths that keeps the bounds starts the solver off. None may have such a clash.
    """
    paths = list(known)
    start = min(filter(timing.keeps, paths), key=timing.values, default=None)
    arcs = promising_arcs(timing, start)
    most = max(_ARCS_AT_ANY_LIMIT, _ARCS_A_SECOND * budget.remaining)
    if not (complete := len(arcs) <= most):
        arcs = arcs_like(
            timing.grid, arcs, next(reversed(paths), None) if start is None else start, int(most)
        )
    model = _Model(timing.only(arcs), clashes)
    first = len(timing.grid.closing)
    form = model.builder.build(None if start is None else model.values(np.searchsorted(arcs, start)))
    return Lowered(form, lambda values: arcs[np.flatnonzero(values[first : first + len(arcs)])], complete)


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
