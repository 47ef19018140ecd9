"""The walker for a form that brings none of its own."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from railspec.forms import Budget, Floats, Ints, MoveForm, Score, Trace

_REMEMBERED_VALUES = 2_000_000


class PlainWalker:
    """Walks by the form's `neighbour` and `score`, and scores no recent candidate twice."""

    def __init__(self, form: MoveForm, budget: Budget) -> None:
        self._form, self._budget = form, budget
        self._score = lru_cache(_REMEMBERED_VALUES // (len(form.start) + 50))(
            lambda key: form.score(np.frombuffer(key, np.int64).copy())
        )
        self.best = (self._scored(form.start), form.start)
        self.place(form.start)

    def place(self, values: Ints) -> None:
        score = self._scored(values)
        self.values, self.levels = values, _levels(score)
        if score < self.best[0]:
            self.best = (score, values)

    def walk(self, weights: Floats, floors: Floats, allowances: Floats, seed: int, focus: range) -> Trace:
        random = np.random.default_rng(seed)
        stood, tried = [], []
        for allowance in allowances:
            values = self._form.neighbour(self.values.copy(), random)
            levels = _levels(self._scored(values))
            stood.append(self.levels)
            tried.append(levels)
            if weights @ (np.maximum(levels, floors) - np.maximum(self.levels, floors)) <= allowance:
                self.place(values)
            if self._budget.expired:
                break
        return Trace(np.array(stood), np.array(tried))

    def _scored(self, values: Ints) -> Score:
        return self._score(values.astype(np.int64, copy=False).tobytes())


def _levels(score: Score) -> Floats:
    """A score as levels. A hopeless candidate may score infinity, which cannot be priced."""
    levels = np.array([score.violation, *score.goals], float)
    return levels if np.isfinite(levels).all() else np.nan_to_num(levels, nan=1e30, posinf=1e30, neginf=-1e30)
