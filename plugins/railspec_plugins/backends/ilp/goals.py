"""Minimises goals in order of priority: each is held at its best while the next is solved."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from railspec.forms import Budget, Floats, Ints, LinearForm, Solution, better, close
from railspec_plugins.backends.ilp.highs import IntegerProgram, Relaxation
from railspec_plugins.backends.ilp.relaxations import least_value, priced_out, settled
from railspec_plugins.backends.ilp.slack import tightened

# A goal that cannot be proven leaves the rest of the time to those after it.
_SHARE_OF_A_GOAL = 0.7
# With more variables than this, HiGHS is slow to find a good solution unaided.
_LARGE = 3_000


def solve_in_order(form: LinearForm, budget: Budget) -> Solution:
    """The best solution that the budget allows, with a bound on each goal."""
    if not len(form.lower):
        nothing = np.zeros(0, np.int64)
        return Solution("infeasible") if form.fault(nothing) else Solution.proven(form, nothing)
    search = _Search(form, budget)
    bounds: list[float | None] = []
    for rank in range(max(1, len(form.goals))):
        try:
            bounds.append(search.minimise(rank))
        except TimeoutError:
            bounds.append(None)
        if search.best is None:
            return Solution("infeasible" if search.impossible else "unknown")
    assert search.best is not None
    objective = form.evaluate(search.best)
    if all(
        bound is not None and close(value, bound) for value, bound in zip(objective, bounds, strict=False)
    ):
        return Solution.proven(form, search.best)
    return Solution("feasible", search.best, objective, tuple(bounds))


class _Search:
    """The `best` solution so far, or with none, whether that is proven to be `impossible`."""

    def __init__(self, form: LinearForm, budget: Budget) -> None:
        self._form, self._budget = form, budget
        self.best: Ints | None = None
        self.impossible = False
        self._offer(form.hint)

    @cached_property
    def _program(self) -> IntegerProgram:
        """Slow to build for a large form, and not needed if the time is already up."""
        return IntegerProgram(self._form, self._budget)

    def minimise(self, rank: int) -> float | None:
        """Improve one goal, hold it there, and give its bound. With no goals, find any solution."""
        form, budget = self._form, self._budget
        if budget.expired:
            return None
        weights = form.goals[rank] if len(form.goals) else np.zeros(len(form.lower))
        constant = float(form.constants[rank]) if len(form.goals) else 0
        last, large = rank + 1 >= len(form.goals), len(form.lower) > _LARGE
        share = budget.share(1 if last else _SHARE_OF_A_GOAL)
        relaxation = self._program.relax(weights, share) if weights.any() and (large or not last) else None
        bounds = [] if weights.any() else [0.0]
        if relaxation:
            bounds.append(least_value(relaxation, weights))
            self._offer(np.rint(relaxation.values).astype(np.int64))
            if large and not self._meets(weights, bounds):
                self._dive(relaxation, weights, share, guided=rank > 0)

        def show(*values: float | None) -> None:
            if len(form.goals):
                budget.progress(rank, *(None if value is None else value + constant for value in values))

        if not self._meets(weights, bounds):
            outcome = self._program.minimise(weights, self.best, budget, share, show)
            self._offer(outcome.values)
            self.impossible = outcome.proven and outcome.values is None
            bounds += [] if outcome.bound is None else [outcome.bound]
        if self.best is None:
            return None
        value = float(weights @ self.best)
        if not last:
            self._program.hold(weights, value, priced_out(form, relaxation, value) if relaxation else {})
        return min(value, max(bounds)) + constant if bounds else None

    def _dive(self, relaxation: Relaxation, weights: Floats, budget: Budget, *, guided: bool) -> None:
        """Decide only what the relaxation left open.

        Earlier goals leave little room for rounding, so a `guided` dive keeps the best solution in reach.
        """
        start = self.best if guided else None
        self._offer(self._program.dive(weights, start, settled(self._form, relaxation, start), budget))

    def _meets(self, weights: Floats, bounds: list[float]) -> bool:
        return self.best is not None and any(close(float(weights @ self.best), bound) for bound in bounds)

    def _offer(self, values: Ints | None) -> None:
        """Take values that are a solution, unless the best is better."""
        if values is None or self._form.fault(values):
            return
        values = tightened(self._form, values)
        if self.best is None or not better(self._form.evaluate(self.best), self._form.evaluate(values)):
            self.best = values
