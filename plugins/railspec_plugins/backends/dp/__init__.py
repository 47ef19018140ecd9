"""Dynamic programming."""

from __future__ import annotations

from typing import TYPE_CHECKING

from railspec import limits
from railspec.plugin import Backend

if TYPE_CHECKING:
    from railspec.forms import Budget, Solution, StageForm


class Dp(Backend):
    """Dynamic programming: exact and quick, for plans that are a shortest path."""

    forms = ("stages",)
    rank = 10

    def decline(self, form: StageForm) -> str | None:
        if form.nodes * form.layers * max(1, len(form.costs)) > limits.DP_STATES:
            return f"it has {form.nodes * form.layers:,} states, too many to hold"
        if form.side_rows and len(form.tails) * form.layers > limits.DP_ARCS_WITH_SIDE_ROWS:
            return f"it has {form.size}, too many to keep track of {form.side_rows[0].name} along each path"
        return None

    def solve(self, form: StageForm, budget: Budget) -> Solution:
        from railspec.forms import Solution
        from railspec_plugins.backends.dp.labels import cheapest_within_side_rows
        from railspec_plugins.backends.dp.table import CostToGo

        try:
            to_go = CostToGo(form, form.costs, budget)
            path = to_go.cheapest()
            if path is not None and form.side_rows and form.fault(path):
                path = cheapest_within_side_rows(form, to_go, budget)
        except TimeoutError:
            return Solution("unknown")
        return Solution("infeasible") if path is None else Solution.proven(form, path)
