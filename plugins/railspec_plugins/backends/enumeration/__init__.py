"""Exhaustive search."""

from __future__ import annotations

from typing import TYPE_CHECKING

from railspec.plugin import Backend

if TYPE_CHECKING:
    from railspec.forms import Budget, LinearForm, MoveForm, Solution, StageForm


class Enumeration(Backend):
    """Tries every plan, less those that symmetry or a bound rules out: exact for any objective, if small."""

    forms = ("linear", "stages", "moves")
    rank = 30

    def decline(self, form: LinearForm | StageForm | MoveForm) -> str | None:
        from railspec.forms import LinearForm
        from railspec_plugins.backends.enumeration import branching, listing

        return branching.decline(form) if isinstance(form, LinearForm) else listing.decline(form)

    def solve(self, form: LinearForm | StageForm | MoveForm, budget: Budget) -> Solution:
        from railspec.forms import LinearForm
        from railspec_plugins.backends.enumeration import branching, listing

        return branching.solve(form, budget) if isinstance(form, LinearForm) else listing.solve(form, budget)
