"""The timing of one pattern, as a shortest path."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from attrs import evolve, frozen

from railspec.forms import Budget, Form, Ints, SideRow, Solution, StageForm, exceeds
from railspec.ir import Range
from railspec.plugin import Cost, Limit
from railspec_plugins.kinds.costs import PEAKS, most_within
from railspec_plugins.kinds.departures.costs import Sum, price
from railspec_plugins.kinds.departures.grid import Grid

_LENGTHS_TO_TRY = 12
# Without one shortest path there is no answer at all, so it has this long whatever the time limit.
_LEAST_SECONDS = 3
Solve = Callable[[Form, Budget], Solution]


class Bound(NamedTuple):
    """A requirement on a grid."""

    name: str
    sum: Sum
    upper: float


@frozen(eq=False)
class Timing:
    """A grid with its goals and its bounds. A *path* is the arcs of its trains, in order."""

    grid: Grid
    goals: tuple[Sum, ...]
    bounds: tuple[Bound, ...]

    @classmethod
    def priced(cls, grid: Grid, goals: Sequence[Cost], limits: Sequence[Limit]) -> Timing:
        bounds = (Bound(limit.name, price(grid, limit.cost), limit.upper) for limit in limits)
        return cls(grid, tuple(price(grid, goal) for goal in goals), tuple(bounds))

    @property
    def peaks(self) -> list[str]:
        """The peaks that a goal or a bound names."""
        sums = [*self.goals, *(bound.sum for bound in self.bounds)]
        return [name for name in PEAKS if any(name in found.peaks for found in sums)]

    def cap(self, name: str) -> float:
        """The most that a peak may be, by the bounds on it alone."""
        caps = (
            most_within(upper - total.constant, total.peaks[name])
            for _, total, upper in self.bounds
            if list(total.peaks) == [name] and total.peaks[name] > 0 and not total.arcs.any()
        )
        return min(caps, default=math.inf)

    def keeps(self, path: Ints) -> bool:
        """Whether a path is within every bound."""
        return not any(exceeds(total.value(self.grid, path), upper) for _, total, upper in self.bounds)

    def values(self, path: Ints) -> tuple[float, ...]:
        return tuple(goal.value(self.grid, path) for goal in self.goals)

    def only(self, arcs: Ints) -> Timing:
        """The same problem on these arcs alone."""
        goals = tuple(goal._replace(arcs=goal.arcs[arcs]) for goal in self.goals)
        bounds = tuple(b._replace(sum=b.sum._replace(arcs=b.sum.arcs[arcs])) for b in self.bounds)
        return Timing(self.grid.only(arcs), goals, bounds)

    def stages(self) -> StageForm:
        """The problem without its peaks, and without the bounds that name one."""
        grid = self.grid
        costs = np.array([goal.along_path(grid) for goal in self.goals]).reshape(
            len(self.goals), len(grid.tails)
        )
        rows = (
            SideRow(name, grid.padded(total.along_path(grid)), upper)
            for name, total, upper in self.bounds
            if not total.peaks
        )
        return evolve(grid.stages(costs), side_rows=tuple(rows))

    def shortest_path(self, solve: Solve, budget: Budget) -> Ints | None:
        """The best path that is found for `stages`."""
        form = self.stages()
        ample = Budget(max(budget.remaining, _LEAST_SECONDS), budget.progress, budget.interrupted)
        values = solve(form, ample).values
        return None if values is None else self.grid.path(values)

    def spaced_paths(self, solve: Solve, budget: Budget) -> Iterator[Ints]:
        """Paths with low peaks, from trains that are short and far apart. One is enough once time is up."""
        for trains, cars in self._spacings():
            if 0 < trains <= self.grid.round_trip and (arcs := self._spaced(trains, cars)).size:
                path = self.only(arcs).shortest_path(solve, budget)
                if path is not None:
                    yield arcs[path]
                    if budget.expired:
                        return

    def _spacings(self) -> Iterator[tuple[float, int]]:
        """Trains in a round trip, and their cars: the most within the caps, and the fewest for a goal.

        Of many lengths only a few are tried for the fewest, since each takes several passes of the grid.
        """
        lengths, fleet, crews = np.unique(self.grid.cars), self.cap("fleet"), self.cap("crews")
        yield from {
            min(crews, fleet // cars if fleet < math.inf else fleet): cars for cars in lengths.tolist()
        }.items()
        if any(goal.peaks for goal in self.goals):
            if len(lengths) > _LENGTHS_TO_TRY:
                lengths = lengths[
                    np.unique(np.geomspace(1, len(lengths), _LENGTHS_TO_TRY).round().astype(int)) - 1
                ]
            yield from ((self._sparsest(cars), cars) for cars in lengths[::-1].tolist())

    def _spaced(self, trains: float, cars: int) -> Ints:
        """The arcs of trains of at most so many cars, so far apart that a round trip has only so many."""
        grid = self.grid
        apart = ((grid.heads - grid.tails) * trains >= grid.round_trip) | (grid.tails == 0)
        return np.flatnonzero(apart & (grid.cars <= cars))

    def _sparsest(self, cars: int) -> float:
        """The fewest trains in a round trip with which `_spaced` leaves a path."""

        def will_do(trains: int) -> bool:
            fewest, most = self.grid.only(self._spaced(trains, cars)).trains_to_go()
            allowed = self.grid.settings.trains or Range(1, len(most))
            return bool(fewest[0] <= allowed.last and most[0] >= allowed.first)

        return bisect_left(range(self.grid.round_trip + 1), True, lo=1, key=will_do)
