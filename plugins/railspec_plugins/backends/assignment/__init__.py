"""The assignment back-end: flows of least cost, proven, with no linear program."""

from __future__ import annotations

from typing import TYPE_CHECKING

from railspec.plugin import Backend

if TYPE_CHECKING:
    from railspec.forms import Budget, LinkForm, Solution


class Assignment(Backend):
    """Solves assignments and flows of least cost exactly."""

    forms = ("links",)
    rank = 10

    def decline(self, form: LinkForm) -> str | None:
        if form.side_rows:
            return f"a flow cannot keep to the bound {form.side_rows[0].name!r}, which spans many arcs"
        return None

    def solve(self, form: LinkForm, budget: Budget) -> Solution:
        from railspec_plugins.backends.assignment.least_cost import solve_in_order

        return solve_in_order(form, budget)
