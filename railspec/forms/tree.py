"""The solutions of a linear form as the leaves of a tree, which is grown many branches at a time.

Each level decides one group or, once those are done, one *free* variable: one that is in no group.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from railspec import limits
from railspec.forms.base import TOLERANCE, Floats, Ints
from railspec.forms.linear import Group, LinearForm
from railspec.forms.propagation import FAR, Propagation

_CELLS_IN_A_BATCH = 2**19
_CELLS_IN_A_DESCENT = 2**22
_MOST_CELLS = 2**25
_MOST_VALUES = 1_000
_SAMPLE = 100


class Branches(NamedTuple):
    """Partial solutions of one depth, one to a row.

    `choices` has the place chosen in each group, and then the value of each free variable. `sums` has what
    those add to each row and goal. `bounds` has the least that each goal can come to.
    """

    choices: Ints
    sums: Floats
    bounds: Floats

    @property
    def depth(self) -> int:
        return int(self.choices.shape[1])

    @property
    def size(self) -> int:
        return len(self.choices)

    def only(self, chosen: NDArray[Any] | slice) -> Branches:
        return Branches(self.choices[chosen], self.sums[chosen], self.bounds[chosen])


Selection = Callable[[Branches], Branches]


class SolutionTree:
    """A tree without the branches that can be seen to break a row.

    Unless it is to hold `every` solution, it has interchangeable groups in one order only, and a free
    variable that has nothing to gain from any other value at the one that suits the goals.

    Raises OverflowError, with the reason as a clause, for a form that is too large and, as the tree is
    grown, for a variable with too many values.
    """

    def __init__(self, form: LinearForm, *, every: bool = False) -> None:
        self.depth = len(form.groups) + len(form.free)
        cells = len(form.lower) * len(form.row_lower)
        if cells > limits.ENUMERATION_CELLS or self.depth > limits.ENUMERATION_DECISIONS:
            raise OverflowError(f"it has {form.size}")
        self._form, self._every = form, every
        families = _families(form.groups, every)
        self._groups = [group for family in families for group in family]
        self._follows = [place > 0 for family in families for place in range(len(family))]
        self._free = form.free
        self._weights, self._room, self._plain = _upper_rows(form, self._free)
        self._rows = len(self._room)
        self._options = [self._weights[group.variables] for group in self._groups]
        self._least = _least_totals(self._options, self._follows)
        self._propagation = Propagation(form, self._weights[self._free], self._room)

    @property
    def effort(self) -> int:
        """How many sums it takes to grow one branch from the root to a leaf."""
        return sum(map(self._effort, range(self.depth)))

    def root(self) -> Branches:
        """The one branch with nothing decided, or none if a group is empty or a row can never hold."""
        sums = np.append(np.zeros(self._rows), self._form.constants)[None]
        root = Branches(np.zeros((1, 0), np.int64), sums, np.full((1, len(self._form.goals)), -np.inf))
        if not all(map(len, self._options)):
            return root.only(slice(0))
        return self._viable(root, sums + self._least[0].min(axis=0) if self._groups else sums)

    def leaves(self, select: Selection = lambda branches: branches) -> Iterator[Branches]:
        """Whole solutions, depth first. `select` may drop or reorder branches as they are taken up."""
        waiting = [self.root()]
        while waiting:
            branches = waiting.pop()
            batch = max(1, _CELLS_IN_A_BATCH // self._effort(branches.depth))
            if branches.size > batch:
                waiting.append(branches.only(slice(batch, None)))
            branches = select(branches.only(slice(batch)))
            if branches.size and branches.depth == self.depth:
                yield branches
            elif branches.size:
                waiting.append(self._grown(branches))

    def descend(self, select: Selection) -> Branches:
        """The solutions that are reached by growing the first of what `select` keeps of each level."""
        branches = select(self.root())
        while branches.size and branches.depth < self.depth:
            branches = select(self._grown(branches.only(slice(self._breadth(branches.depth)))))
        return branches

    def estimate(self, select: Selection = lambda branches: branches) -> float:
        """About how many sums `leaves` would work out, judged by a sample of each level (Knuth 1975)."""
        random, scale, total = np.random.default_rng(0), 1.0, 0.0

        def sampled(branches: Branches) -> Branches:
            nonlocal scale, total
            branches = select(branches)
            total += scale * branches.size * self._effort(branches.depth)
            kept = min(_SAMPLE, self._breadth(branches.depth))
            scale *= max(1, branches.size / kept)
            return branches.only(random.permutation(branches.size)[: kept if total < FAR else 0])

        self.descend(sampled)
        return total

    def count(self, most_sums: float) -> int | None:
        """The number of solutions, or None if it takes more sums than that to find them."""
        total = 0

        def afforded(branches: Branches) -> Branches:
            nonlocal total
            total += branches.size * self._effort(branches.depth)
            return branches if total <= most_sums else branches.only(slice(0))

        count = sum(leaves.size for leaves in self.leaves(afforded))
        return count if total <= most_sums else None

    def values(self, choices: Ints) -> Ints:
        """The solution that a leaf's choices stand for."""
        values = np.zeros(len(self._form.lower), np.int64)
        values[[group.variables[place] for group, place in zip(self._groups, choices, strict=False)]] = 1
        values[self._free] = choices[len(self._groups) :]
        return values

    def choices(self, values: Ints) -> Ints:
        """The choices that lead to a solution."""
        places = [values[group.variables].argmax() for group in self._groups]
        return np.append(places, values[self._free]).astype(np.int64)

    def _effort(self, depth: int) -> int:
        """How many sums it takes to grow one branch of that depth."""
        options = len(self._options[depth]) if depth < len(self._groups) else 2
        return max(1, options) * (self._rows + len(self._form.goals) + depth + 1)

    def _breadth(self, depth: int) -> int:
        """The most branches of that depth that a descent has the memory to grow."""
        return max(1, _CELLS_IN_A_DESCENT // self._effort(depth))

    def _grown(self, branches: Branches) -> Branches:
        return self._choose(branches) if branches.depth < len(self._groups) else self._assign(branches)

    def _choose(self, branches: Branches) -> Branches:
        """Branch on the next group."""
        level, plain = branches.depth, self._plain
        options, least = self._options[level], self._least[level]
        first = branches.choices[:, -1] if self._follows[level] else np.zeros(branches.size)
        parents, places = np.nonzero(np.arange(len(options)) >= first[:, None])
        # Most choices break a row without free variables, which is the cheapest kind to check.
        room = self._room[:plain] - least[:, :plain]
        fits = (branches.sums[parents, :plain] <= room[places]).all(axis=1)
        before, places = branches.only(parents[fits]), places[fits]
        grown = Branches(
            np.column_stack((before.choices, places)), before.sums + options[places], before.bounds
        )
        return self._viable(grown, before.sums + least[places])

    def _viable(self, branches: Branches, least: Floats) -> Branches:
        """Those that may yet hold every row, given the `least` that the groups can add, with their bounds."""
        possible, least = self._propagation.settle(least)
        possible &= (least[:, : self._rows] <= self._room).all(axis=1)
        return branches._replace(bounds=least[:, self._rows :]).only(possible)

    def _assign(self, branches: Branches) -> Branches:
        """Branch on the next free variable."""
        index = branches.depth - len(self._groups)
        variable = self._free[index]
        lowest, highest = self._propagation.interval(index, branches.sums)
        possible = lowest <= highest
        if direction := 0 if self._every else self._propagation.best_end(index):
            lowest = highest = highest if direction > 0 else lowest
        counts = np.where(possible, highest - lowest + 1, 0)
        endless = np.abs(lowest[possible]).max(initial=0) > FAR / _MOST_VALUES
        if (
            endless
            or counts.max() > _MOST_VALUES
            or counts.sum() * self._effort(branches.depth) > _MOST_CELLS
        ):
            raise OverflowError(f"the variable {self._form.names[variable]} has too many values to try")
        parents, steps = np.nonzero(np.arange(counts.max()) < counts[:, None])
        before, values = branches.only(parents), lowest[parents].astype(np.int64) + steps
        sums = before.sums + values[:, None] * self._weights[variable]
        bounds = (sums + self._propagation.least_after[index])[:, self._rows :]
        return Branches(np.column_stack((before.choices, values)), sums, np.maximum(before.bounds, bounds))


def _families(groups: tuple[Group, ...], apart: bool) -> list[list[Group]]:
    """The groups, with those of one family together unless all are to stand `apart`."""
    families: dict[str | int, list[Group]] = {}
    for index, group in enumerate(groups):
        families.setdefault(index if apart or group.family is None else group.family, []).append(group)
    return list(families.values())


def _upper_rows(form: LinearForm, free: Ints) -> tuple[Floats, Floats, int]:
    """Every row as `sum <= room`: each variable's weights, goals last; the room; how many rows are plain.

    Plain rows have no free variable, and come first.
    """
    weights = np.zeros((len(form.lower), len(form.row_lower)))
    np.add.at(weights, (form.columns, form.entry_rows), form.weights)
    weights, room = np.hstack((weights, -weights)), np.append(form.row_upper, -form.row_lower)
    bounded, has_free = np.isfinite(room), weights[free].any(axis=0)
    plain = np.flatnonzero(bounded & ~has_free)
    order = np.append(plain, np.flatnonzero(bounded & has_free))
    return np.hstack((weights[:, order], form.goals.T)), room[order] + TOLERANCE, len(plain)


def _least_totals(options: list[Floats], follows: list[bool]) -> list[Floats]:
    """For each option of each group, its own weights plus the least that the groups after it can add.

    A group that `follows` another of its family can choose no earlier place than that did.
    """
    totals: list[Floats] = []
    rest: Floats | float = 0.0
    for weights, ordered in zip(reversed(options), reversed(follows), strict=True):
        totals.append(weights + rest)
        if ordered:
            rest = np.minimum.accumulate(totals[-1][::-1])[::-1]
        else:
            rest = totals[-1].min(axis=0, initial=FAR)
    return totals[::-1]
