"""A back-end. It sees only variables and rows, and so solves any kind that has a linear form."""

from __future__ import annotations

from typing import TYPE_CHECKING

from railspec.plugin import Backend

if TYPE_CHECKING:
    from railspec.forms import Budget, LinearForm, Solution

_OPTIMAL, _INFEASIBLE = 0, 2
_SLACK = 1e-7  # by which a later goal may spoil an earlier one, so that rounding does not bar the optimum


class ScipyMilp(Backend):
    """Solves the linear form with scipy.optimize.milp, one goal after another."""

    forms = ("linear",)

    def decline(self, form: LinearForm) -> str | None:
        return None if len(form.lower) else "it has no variables"

    def solve(self, form: LinearForm, budget: Budget) -> Solution:
        # Imported here, so that listing or choosing back-ends stays quick.
        import numpy as np
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import csr_array

        from railspec.forms import Solution

        count = len(form.lower)
        rows = csr_array((form.weights, form.columns, form.starts), shape=(len(form.row_lower), count))
        chosen = [variable for group in form.groups for variable in group.variables]
        starts = np.cumsum([0, *(len(group.variables) for group in form.groups)])
        groups = csr_array((np.ones(len(chosen)), chosen, starts), shape=(len(form.groups), count))
        constraints = [LinearConstraint(rows, form.row_lower, form.row_upper), LinearConstraint(groups, 1, 1)]

        values = None
        for goal in form.goals if len(form.goals) else [np.zeros(count)]:
            options = {"time_limit": min(budget.remaining, 1e9), "mip_rel_gap": 0}
            bounds = Bounds(form.lower, form.upper)
            found = milp(goal, constraints=constraints, integrality=1, bounds=bounds, options=options)
            if found.x is not None:
                values = np.rint(found.x).astype(np.int64)
            if values is None:
                return Solution("infeasible" if found.status == _INFEASIBLE else "unknown")
            if found.status != _OPTIMAL:
                return Solution("feasible", values, form.evaluate(values))
            constraints.append(LinearConstraint(goal, ub=goal @ values + _SLACK))
        assert values is not None
        return Solution("optimal", values, form.evaluate(values))
