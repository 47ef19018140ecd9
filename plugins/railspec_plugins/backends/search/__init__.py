"""The search back-end: simulated annealing over a moves form."""

from __future__ import annotations

from typing import TYPE_CHECKING

from railspec.plugin import Backend

if TYPE_CHECKING:
    from railspec.forms import Budget, MoveForm, Solution


class Search(Backend):
    """Seeded simulated annealing, for any objective. It proves nothing."""

    forms = ("moves",)
    rank = 40
    exact = False

    def solve(self, form: MoveForm, budget: Budget) -> Solution:
        from railspec_plugins.backends.search.annealing import anneal

        return anneal(form, budget)
