"""Branch and bound over the tree of a linear form's solutions."""

from __future__ import annotations

import math
from collections import Counter

import numpy as np

from railspec import limits
from railspec.forms import Branches, Budget, Ints, LinearForm, Solution, SolutionTree, better, ties
from railspec_plugins.backends.enumeration.listing import too_many

_BEAM = 64
# No pruning has been seen to make up for more candidates than this, so they are not even sampled.
_HOPELESS = 10**40


def decline(form: LinearForm) -> str | None:
    count = _candidates(form)
    if count > _HOPELESS:
        return too_many(count)
    try:
        search = _Search(form)
        sums = search.tree.estimate(search.promising)
    except OverflowError as reason:
        return str(reason)
    if sums <= limits.ENUMERATION_SUMS:
        return None
    return too_many(count) if form.groups else f"it has {form.size}, with too many solutions to try"


def solve(form: LinearForm, budget: Budget) -> Solution:
    search = _Search(form)
    finished = search.run(budget)
    if search.best is None:
        return Solution("infeasible" if finished else "unknown")
    if finished:
        return Solution.proven(form, search.best)
    return Solution("feasible", search.best, search.least, search.bound)


def _candidates(form: LinearForm) -> int:
    """The ways to choose from the groups, with those of a family in any one order."""
    alone = (len(group.variables) for group in form.groups if group.family is None)
    families = Counter(
        (group.family, len(group.variables)) for group in form.groups if group.family is not None
    )
    together = (math.comb(options + groups - 1, groups) for (_, options), groups in families.items())
    return math.prod(alone) * math.prod(together)


class _Search:
    """The best solution so far, which at first is the better of the hint and a greedy guess."""

    def __init__(self, form: LinearForm) -> None:
        self.form, self.tree = form, SolutionTree(form)
        self.best: Ints | None = None
        self.least: tuple[float, ...] = ()
        root = self.tree.root()
        self.bound = tuple(root.bounds[0].tolist()) if root.size else None
        if form.hint is not None and not form.fault(form.hint):
            self._offer(form.hint)
        self._take(self.tree.descend(lambda branches: self.promising(branches).only(slice(_BEAM))))

    def run(self, budget: Budget) -> bool:
        """Search the tree, and say whether the whole of it was."""

        def in_time(branches: Branches) -> Branches:
            branches = self.promising(branches)
            if branches.size and budget.expired:
                raise TimeoutError
            return branches

        try:
            for leaves in self.tree.leaves(in_time):
                self._take(leaves)
                if self.least and self.bound:
                    budget.progress(0, self.least[0], self.bound[0])
        except (TimeoutError, OverflowError):
            return False
        return True

    def promising(self, branches: Branches) -> Branches:
        """The branches that may hold a better solution, with the lowest bounds first."""
        if self.best is not None:
            ahead, level = np.zeros(branches.size, bool), np.ones(branches.size, bool)
            for bounds, least in zip(branches.bounds.T, self.least, strict=True):
                tied = ties(bounds, least)
                ahead |= level & ~tied & (bounds < least)
                level &= tied
            branches = branches.only(ahead)
        return (
            branches.only(np.lexsort(branches.bounds.T[::-1].round(6))) if len(self.form.goals) else branches
        )

    def _take(self, leaves: Branches) -> None:
        while (leaves := self.promising(leaves)).size:
            self._offer(self.tree.values(leaves.choices[0]))
            leaves = leaves.only(slice(1, None))

    def _offer(self, values: Ints) -> None:
        goals = self.form.evaluate(values)
        if self.best is None or better(goals, self.least):
            self.best, self.least = values, goals
