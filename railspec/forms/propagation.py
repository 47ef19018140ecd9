"""Narrows the variables of a linear form that are in no group, for many partial solutions at once."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from railspec.forms.base import Floats
from railspec.forms.linear import LinearForm

FAR = 1e18
"""Stands for no bound, since infinity times a weight of zero is no number."""


class Propagation:
    """What rows of the shape `sum <= room` imply for the free variables.

    `weights` has each free variable's weight in those rows and then in the goals, and so do all `sums`.
    """

    def __init__(self, form: LinearForm, weights: Floats, room: Floats) -> None:
        free = form.free
        self._weights, self._room = weights, room
        self._lower = np.ceil(np.maximum(form.lower[free], -FAR))
        self._upper = np.floor(np.minimum(form.upper[free], FAR))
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
        return np.asarray((highest >= -negative_lowest).all(axis=1)), sums - caps @ self._relief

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
            return -1 if self._lower[index] > -FAR or (in_rows < 0).any() else 1
        return -1 if (at_stake >= 0).all() else 1 if (at_stake <= 0).all() else 0
