"""Integer programming, by PuLP with HiGHS."""

from __future__ import annotations

from typing import TYPE_CHECKING

from railspec.plugin import Backend

if TYPE_CHECKING:
    from railspec.forms import Budget, LinearForm, Solution


class Ilp(Backend):
    """Integer programming by PuLP with HiGHS: exact, for any plan whose goals and requirements are linear."""

    forms = ("linear",)
    rank = 20

    def solve(self, form: LinearForm, budget: Budget) -> Solution:
        from railspec_plugins.backends.ilp.goals import solve_in_order

        return solve_in_order(form, budget)
