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

# Stands for no bound, since infinity times a weight of zero is no number.
_FAR = 1e18
_CELLS_IN_A_BATCH = 2**19
_MOST_VALUES = 1_000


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
        if len(form.lower) * len(form.row_lower) > limits.ENUMERATION_CELLS:
            raise OverflowError(f"it has {form.size}")
        self._form, self._every = form, every
        families = _families(form.groups, every)
        self._groups = [group for family in families for group in family]
        self._follows = [place > 0 for family in families for place in range(len(family))]
        self._free = form.free
        self.depth = len(self._groups) + len(self._free)
        self._weights, self._room, self._plain = _upper_rows(form, self._free)
        self._rows = len(self._room)
        self._options = [self._weights[group.variables] for group in self._groups]
        self._least = _least_totals(self._options, self._follows)
        self._propagation = _Propagation(form, self._free, self._weights[self._free], self._room)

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
            batch = max(1, _CELLS_IN_A_BATCH // self.effort(branches.depth))
            if branches.size > batch:
                waiting.append(branches.only(slice(batch, None)))
            branches = select(branches.only(slice(batch)))
            if branches.size and branches.depth == self.depth:
                yield branches
            elif branches.size:
                waiting.append(self._grown(branches))

    def descend(self, select: Selection) -> Branches:
        """The solutions that are reached by growing only what `select` keeps of each level."""
        branches = select(self.root())
        while branches.size and branches.depth < self.depth:
            branches = select(self._grown(branches))
        return branches

    def estimate(self, select: Selection = lambda branches: branches, sample: int = 100) -> float:
        """About how many sums `leaves` would work out, judged by a sample of each level (Knuth 1975)."""
        random, scale, total = np.random.default_rng(0), 1.0, 0.0

        def sampled(branches: Branches) -> Branches:
            nonlocal scale, total
            branches = select(branches)
            total += scale * branches.size * self.effort(branches.depth)
            scale *= max(1, branches.size / sample)
            return branches.only(random.permutation(branches.size)[: sample if total < _FAR else 0])

        self.descend(sampled)
        return total

    def effort(self, depth: int) -> int:
        """How many sums it takes to grow one branch of that depth."""
        options = len(self._options[depth]) if depth < len(self._groups) else 2
        return max(1, options) * (self._weights.shape[1] + depth + 1)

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
        if counts.max() > _MOST_VALUES or np.abs(lowest[possible]).max(initial=0) > _FAR / _MOST_VALUES:
            raise OverflowError(f"the variable {self._form.names[variable]} has too many values to try")
        parents, steps = np.nonzero(np.arange(counts.max()) < counts[:, None])
        before, values = branches.only(parents), lowest[parents].astype(np.int64) + steps
        sums = before.sums + values[:, None] * self._weights[variable]
        bounds = (sums + self._propagation.least_after[index])[:, self._rows :]
        return Branches(np.column_stack((before.choices, values)), sums, np.maximum(before.bounds, bounds))


class _Propagation:
    """What the rows imply for the free variables. `weights` has a row for each of them, goals last."""

    def __init__(self, form: LinearForm, free: Ints, weights: Floats, room: Floats) -> None:
        self._weights, self._room = weights, room
        self._lower = np.ceil(np.maximum(form.lower[free], -_FAR))
        self._upper = np.floor(np.minimum(form.upper[free], _FAR))
        least = np.minimum(weights * self._lower[:, None], weights * self._upper[:, None])
        self.least_after = np.zeros_like(least)
        self.least_after[:-1] = np.cumsum(least[:0:-1], axis=0)[::-1]
        in_rows = weights[:, : len(room)]
        self._last = (np.arange(len(free))[:, None] * (in_rows != 0)).max(axis=0, initial=0)
        # Each variable has two sides, itself and its negative. A row in which it stands alone caps one.
        sides = np.vstack((in_rows > 0, in_rows < 0)) & (np.count_nonzero(in_rows, axis=0) == 1)
        capped, self._capping = np.nonzero(sides)
        self._capped, self._first_cap = np.unique(capped, return_index=True)
        self._scale = np.abs(in_rows).sum(axis=0)[self._capping]
        self._relief = np.maximum(np.vstack((-weights, weights)), 0)

    def settle(self, sums: Floats) -> tuple[NDArray[np.bool_], Floats]:
        """Whether each free variable has a value left, and the sums with the least that they can all add."""
        caps = np.tile(np.append(self._upper, -self._lower), (len(sums), 1))
        if len(self._capping):
            slack = (self._room[self._capping] - sums[:, self._capping]) / self._scale
            tightest = np.floor(np.minimum.reduceat(slack, self._first_cap, axis=1))
            caps[:, self._capped] = np.minimum(caps[:, self._capped], tightest)
        highest, negative_lowest = np.hsplit(caps, 2)
        return (highest >= -negative_lowest).all(axis=1), sums - caps @ self._relief

    def interval(self, index: int, sums: Floats) -> tuple[Floats, Floats]:
        """The lowest and highest value of one variable, for each of the `sums` of what comes before it."""
        rows = np.flatnonzero(self._weights[index, : len(self._room)])
        weights = self._weights[index, rows]
        ends = (self._room[rows] - self.least_after[index, rows] - sums[:, rows]) / weights
        return (
            np.ceil(ends[:, weights < 0].max(axis=1, initial=self._lower[index])),
            np.floor(ends[:, weights > 0].min(axis=1, initial=self._upper[index])),
        )

    def best_end(self, index: int) -> int:
        """-1 if a variable's lowest value is as good as any, 1 if its highest is, and otherwise 0."""
        in_rows, in_goals = np.split(self._weights[index], [len(self._room)])
        at_stake = np.append(in_rows[self._last > index], in_goals[in_goals != 0][:1])
        if not at_stake.any():
            return -1 if self._lower[index] > -_FAR or (in_rows < 0).any() else 1
        return -1 if (at_stake >= 0).all() else 1 if (at_stake <= 0).all() else 0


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
            rest = totals[-1].min(axis=0, initial=_FAR)
    return totals[::-1]
