"""Integer programming, by PuLP with HiGHS."""

from __future__ import annotations

from typing import TYPE_CHECKING

from railspec.plugin import Backend

if TYPE_CHECKING:
    from railspec.forms import Budget, LinearForm, Solution

# HiGHS refuses a row with such a weight, and a goal becomes a row once it is held.
_TOO_HEAVY = 1e15


class Ilp(Backend):
    """Integer programming by PuLP with HiGHS: exact, for any plan whose goals and requirements are linear."""

    forms = ("linear",)
    rank = 20

    def decline(self, form: LinearForm) -> str | None:
        heaviest = max(abs(weights).max(initial=0) for weights in (form.weights, form.goals))
        if heaviest >= _TOO_HEAVY:
            return f"it has a weight of {heaviest:.3g}, and HiGHS takes only those below {_TOO_HEAVY:g}"
        return None

    def solve(self, form: LinearForm, budget: Budget) -> Solution:
        from railspec_plugins.backends.ilp.goals import solve_in_order

        return solve_in_order(form, budget)
