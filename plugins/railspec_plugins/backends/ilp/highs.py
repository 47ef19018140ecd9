"""The one place that speaks to PuLP and HiGHS, in the terms that PuLP 3.3 and 4 share.

PuLP 3.3 reports `Optimal` after a time limit and zeros where there is no solution, so status, values and
bound are all read from HiGHS itself.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple, TypeVar

import highspy
import numpy as np
import pulp

from railspec.forms import Budget, Floats, Ints, LinearForm

Progress = Callable[[float | None, float | None], None]
_T = TypeVar("_T")
_Status = highspy.HighsModelStatus
_STOPPED = (_Status.kTimeLimit, _Status.kInterrupt)
_SLACK = 1e-7
_OPTIONS = {
    # One thread and no gap: the same answer every time, and `optimal` is a proof.
    "msg": False,
    "threads": 1,
    "gapRel": 0,
    # Rows over a whole peak give long cuts, and it takes longer to keep thousands of them than they save.
    "mip_pool_soft_limit": 1,
    # On choices among groups, these two heuristics also cost more than they save.
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
# Presolve's dual fixing takes time by the squares of the rows' lengths, and heeds no limit meanwhile.
_DUAL_FIXING = 1 << 17
_MOST_SQUARES_TO_FIX = 2e7
# PuLP 4 makes a sum from its terms by a method, and PuLP 3.3 by the constructor.
_expression = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)


class Outcome(NamedTuple):
    """The end of one search. If it is `proven`, `values` is optimal, or None where there is no solution."""

    values: Ints | None = None
    bound: float | None = None
    proven: bool = False


class Relaxation(NamedTuple):
    """The optimum if variables need not be whole. A step from it costs at least its `reduced` cost."""

    values: Floats
    bound: float
    reduced: Floats


class IntegerProgram:
    """A linear form's variables and rows, to be minimised for one sum after another.

    A large one takes seconds to build, which raises TimeoutError once the budget has expired.
    """

    def __init__(self, form: LinearForm, budget: Budget) -> None:
        self._problem = pulp.LpProblem("plan", pulp.LpMinimize)
        self._fixed: dict[int, float] = {}
        # To round a solution, HiGHS tightens every whole total after each variable that it fixes, which takes
        # quadratic time and heeds no limit. So they are not said to be whole, and presolve must not find out.
        totals = _totals(form)
        self._presolve = "off" if totals else "choose"
        long_rows = (np.diff(form.starts) ** 2).sum() > _MOST_SQUARES_TO_FIX
        self._rules_off = _DUAL_FIXING if long_rows else 0
        # PuLP 3.3 orders its columns by name.
        self._variables = [
            self._problem.add_variable(
                f"x{index:09}",
                _finite(lower),
                _finite(upper),
                pulp.LpContinuous if index in totals else pulp.LpInteger,
            )
            for index, (lower, upper) in _in_time(
                enumerate(zip(form.lower.tolist(), form.upper.tolist(), strict=True)), budget
            )
        ]
        for group in _in_time(form.groups, budget):
            self._add_row([(variable, 1) for variable in group.variables], 1, 1)
        for index, (lower, upper) in _in_time(
            enumerate(zip(form.row_lower, form.row_upper, strict=True)), budget
        ):
            self._add_row(form.row(index), float(lower), float(upper))

    def hold(self, weights: Floats, most: float, fixed: Mapping[int, float]) -> None:
        """From now on, keep a weighted sum at `most` or below, and some variables at `fixed` values."""
        terms = [(variable, weight) for variable, weight in enumerate(weights.tolist()) if weight]
        self._add_row(terms, -math.inf, most + _SLACK * max(1, abs(most) / 100))
        self._fixed.update(fixed)

    def relax(self, weights: Floats, budget: Budget) -> Relaxation | None:
        """None if there is no optimum, or no time to find it."""
        if budget.expired:
            return None
        highs = self._run(weights, _Highs(_Run(self._fixed, budget, budget), mip=False))
        if highs.getModelStatus() != _Status.kOptimal:
            return None
        solution = highs.getSolution()
        values = np.array(solution.col_value)
        return Relaxation(values, float(weights @ values), np.array(solution.col_dual))

    def dive(
        self, weights: Floats, start: Ints | None, fixed: Mapping[int, float], budget: Budget
    ) -> Ints | None:
        """A good solution with some variables `fixed` for the while, if one is found without branching."""
        run = _Run({**fixed, **self._fixed}, budget, budget, start, branching=False)
        return (
            None
            if budget.expired
            else _solution(self._run(weights, _Highs(run, presolve_rule_off=self._rules_off)))
        )

    def minimise(
        self, weights: Floats, start: Ints | None, budget: Budget, share: Budget, progress: Progress
    ) -> Outcome:
        """Search from `start`, if given. Once there is a solution, stop when the `share` runs out."""
        if (budget if start is None else share).expired:
            return Outcome()
        run = _Run(self._fixed, budget, share, start, progress)
        highs = self._run(weights, _Highs(run, presolve=self._presolve, presolve_rule_off=self._rules_off))
        status, values = highs.getModelStatus(), _solution(highs)
        if status == _Status.kOptimal and values is not None:
            return Outcome(values, float(weights @ values), proven=True)
        if status in _STOPPED:
            return Outcome(values, _finite(highs.getInfo().mip_dual_bound))
        if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
            # Beside a solution in hand, that can only be rounding, and proves nothing.
            return Outcome(proven=start is None)
        raise ArithmeticError(f"HiGHS ended with the status {highs.modelStatusToString(status)!r}")

    def _run(self, weights: Floats, solver: _Highs) -> Any:
        # Zero weights stay in, since PuLP 3.3 has no column for a variable that appears nowhere.
        self._problem.setObjective(self._sum(enumerate(weights.tolist())))
        self._problem.solve(solver)
        return self._problem.solverModel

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


class _Run(NamedTuple):
    """What one run needs that PuLP cannot pass on. With a solution, it has only its `share` of time."""

    fixed: Mapping[int, float]
    budget: Budget
    share: Budget
    start: Ints | None = None
    progress: Progress = lambda best, bound: None
    branching: bool = True


class _Highs(pulp.HiGHS):  # type: ignore[misc]
    """PuLP's solver, with a warm start, which PuLP 3.3 ignores, and with an eye on the budget."""

    def __init__(self, run: _Run, **options: Any) -> None:
        super().__init__(**_OPTIONS, **options)
        self._run = run

    def callSolver(self, lp: Any, **_: Any) -> None:
        highs, (fixed, budget, share, start) = lp.solverModel, self._run[:4]
        # HiGHS will not run if another user in this process has chosen a different number of threads.
        highspy.Highs.resetGlobalScheduler(True)
        highs.setOptionValue("time_limit", float((budget if start is None else share).remaining))
        values = np.array(list(fixed.values()), float)
        highs.changeColsBounds(len(fixed), np.array(list(fixed), np.int32), values, values)
        if start is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start.astype(float))
            # This heuristic only looks for a first solution.
            highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)
        if self.mip:
            highs.cbMipInterrupt.subscribe(self._watch)
        else:
            highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(budget.expired))
        highs.run()

    def _watch(self, event: Any) -> None:
        run, state = self._run, event.data_out
        best = _finite(state.mip_primal_bound)
        run.progress(best, _finite(state.mip_dual_bound))
        # HiGHS's own limit on nodes ends in a status that makes PuLP 3.3 raise KeyError.
        branched = not run.branching and state.mip_node_count > 0
        event.interrupt(branched or (run.budget if best is None else run.share).expired)


def _in_time(items: Iterable[_T], budget: Budget) -> Iterator[_T]:
    for item in items:
        if budget.expired:
            raise TimeoutError
        yield item


def _totals(form: LinearForm) -> set[int]:
    """The variables with no bounds that an equation makes whole if those before them are."""
    unbounded = np.isinf(form.lower) & np.isinf(form.upper)
    totals = set()
    for index in np.flatnonzero(form.row_lower == form.row_upper).tolist() if unbounded.any() else ():
        terms = form.row(index)
        last, own_weight = max(terms, default=(0, 0))
        numbers = [form.row_lower[index], *(weight for _, weight in terms)]
        if unbounded[last] and abs(own_weight) == 1 and all(number % 1 == 0 for number in numbers):
            totals.add(last)
    return totals


def _solution(highs: Any) -> Ints | None:
    if highs.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return None
    values: Floats = np.rint(highs.getSolution().col_value)
    return values.astype(np.int64)


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
