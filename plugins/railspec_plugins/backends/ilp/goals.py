"""Minimises goals in order of priority: each is held at its best while the next is solved."""

from __future__ import annotations

from functools import partial

import numpy as np

from railspec.forms import Budget, Ints, LinearForm, Solution, close
from railspec_plugins.backends.ilp.highs import IntegerProgram
from railspec_plugins.backends.ilp.slack import tightened

# A goal that cannot be proven leaves the rest of the time to those after it.
_SHARE_OF_A_GOAL = 0.7


def solve_in_order(form: LinearForm, budget: Budget) -> Solution:
    """The best solution that the budget allows, with a bound on each goal."""
    if not len(form.lower):
        nothing = np.zeros(0, np.int64)
        return Solution("infeasible") if form.fault(nothing) else Solution.proven(form, nothing)
    best = form.hint if form.hint is not None and not form.fault(form.hint) else None
    program = IntegerProgram(form)
    goals = list(zip(form.goals, form.constants.tolist(), strict=True)) or [(np.zeros(len(form.lower)), 0.0)]
    bounds: list[float | None] = []
    for rank, (weights, constant) in enumerate(goals):
        show = partial(budget.progress, rank) if len(form.goals) else lambda best, bound: None
        last = rank == len(goals) - 1
        outcome = program.minimise(
            weights, constant, best, budget, 1 if last else _SHARE_OF_A_GOAL, progress=show
        )
        if outcome.values is not None:
            best = outcome.values
        if best is None:
            return Solution("infeasible" if outcome.proven else "unknown")
        best = tightened(form, best)
        bounds.append(outcome.bound)
        program.hold(weights, float(weights @ best))
    assert best is not None
    return _judged(form, best, bounds[: len(form.goals)])


def _judged(form: LinearForm, values: Ints, bounds: list[float | None]) -> Solution:
    objective = form.evaluate(values)
    pairs = zip(objective, bounds, strict=True)
    if all(bound is not None and close(value, bound) for value, bound in pairs):
        return Solution.proven(form, values)
    return Solution("feasible", values, objective, tuple(bounds))
