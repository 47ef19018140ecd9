"""The one place that speaks to PuLP and HiGHS, in the terms that PuLP 3.3 and 4 share.

PuLP 3.3 reports `Optimal` after a time limit and zeros where there is no solution, so status, values and
bound are all read from HiGHS itself.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import highspy
import numpy as np
import pulp

from railspec.forms import Budget, Floats, Ints, LinearForm

Progress = Callable[[float | None, float | None], None]
_Status = highspy.HighsModelStatus
_STOPPED = (_Status.kTimeLimit, _Status.kInterrupt)
_SLACK = 1e-7
# One thread and no gap: the same answer every time, and `optimal` is a proof.
_OPTIONS = {"msg": False, "threads": 1, "gapRel": 0}


class Outcome(NamedTuple):
    """The end of one run. If it is `proven`, `values` is optimal, or None where there is no solution."""

    values: Ints | None
    bound: float | None
    proven: bool


class IntegerProgram:
    """A linear form's variables and rows, to be minimised for one goal after another."""

    def __init__(self, form: LinearForm) -> None:
        self._problem = pulp.LpProblem("plan", pulp.LpMinimize)
        # PuLP 3.3 orders its columns by name.
        self._variables = [
            self._problem.add_variable(f"x{index:09}", _finite(lower), _finite(upper), pulp.LpInteger)
            for index, (lower, upper) in enumerate(zip(form.lower.tolist(), form.upper.tolist(), strict=True))
        ]
        for group in form.groups:
            self._add_row([(variable, 1) for variable in group.variables], 1, 1)
        for index, (lower, upper) in enumerate(zip(form.row_lower, form.row_upper, strict=True)):
            self._add_row(form.row(index), float(lower), float(upper))

    def hold(self, weights: Floats, most: float) -> None:
        """Keep a weighted sum at `most` or below, from now on."""
        terms = [(variable, weight) for variable, weight in enumerate(weights.tolist()) if weight]
        self._add_row(terms, -math.inf, most + _SLACK)

    def minimise(
        self,
        weights: Floats,
        constant: float,
        start: Ints | None,
        budget: Budget,
        share: float,
        progress: Progress,
    ) -> Outcome:
        """Search from `start`, if given. Once there is a solution, stop after `share` of the budget."""
        if budget.expired:
            return Outcome(None, None, proven=False)
        # Zero weights stay in, since PuLP 3.3 has no column for a variable that appears nowhere.
        self._problem.setObjective(self._sum(enumerate(weights.tolist())))
        self._problem.solve(_Highs(start, budget, budget.share(share), constant, progress))
        highs = self._problem.solverModel
        status, info = highs.getModelStatus(), highs.getInfo()
        if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible) and start is None:
            return Outcome(None, None, proven=True)
        if status != _Status.kOptimal and status not in _STOPPED:
            raise ArithmeticError(f"HiGHS ended with the status {highs.modelStatusToString(status)!r}")
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return Outcome(None, None, proven=False)
        values = np.rint(highs.getSolution().col_value).astype(np.int64)
        if status == _Status.kOptimal:
            return Outcome(values, float(weights @ values) + constant, proven=True)
        return Outcome(values, _finite(info.mip_dual_bound + constant), proven=False)

    def _add_row(self, terms: list[tuple[int, float]], lower: float, upper: float) -> None:
        total = self._sum(terms or [(0, 0)])
        if lower == upper:
            self._problem += total == lower
            return
        if lower > -math.inf:
            self._problem += total >= lower
        if upper < math.inf:
            self._problem += total <= upper

    def _sum(self, terms: Iterable[tuple[int, float]]) -> Any:
        return _expression([(self._variables[variable], weight) for variable, weight in terms])


_expression = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)


class _Highs(pulp.HiGHS):  # type: ignore[misc]
    """PuLP's solver, with a warm start, which PuLP 3.3 ignores, and with an eye on the budget."""

    def __init__(
        self, start: Ints | None, budget: Budget, share: Budget, constant: float, progress: Progress
    ) -> None:
        super().__init__(**_OPTIONS)
        self._start, self._budget, self._share = start, budget, share
        self._constant, self._progress = constant, progress

    def callSolver(self, lp: Any, **_: Any) -> None:
        highs = lp.solverModel
        # HiGHS will not run if another user in this process has chosen a different number of threads.
        highspy.Highs.resetGlobalScheduler(True)
        highs.setOptionValue(
            "time_limit", float((self._budget if self._start is None else self._share).remaining)
        )
        if self._start is not None:
            highs.setSolution(
                len(self._start), np.arange(len(self._start), dtype=np.int32), self._start.astype(float)
            )
        highs.cbMipInterrupt.subscribe(self._watch)
        highs.run()

    def _watch(self, event: Any) -> None:
        best = _finite(event.data_out.mip_primal_bound + self._constant)
        self._progress(best, _finite(event.data_out.mip_dual_bound + self._constant))
        if (self._budget if best is None else self._share).expired:
            event.interrupt()


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
