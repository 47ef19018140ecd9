"""The kernel, as the walker of a moves form."""

from __future__ import annotations

from collections.abc import Callable
from copy import deepcopy

import numpy as np

from railspec.forms import Floats, Ints, Score, Trace
from railspec_plugins.kinds.improve.kernel.moves import MODULUS
from railspec_plugins.kinds.improve.kernel.tables import State

Kernel = Callable[[State, Floats, Floats, Floats, Floats, Floats, Ints], object]


class TimetableWalker:
    """Works on a copy of a state, whose times, cars and metrics are those of the candidate last `place`d."""

    def __init__(self, state: State, kernel: Kernel) -> None:
        # Demand is never written to, and is the largest part.
        self.state, self._kernel = deepcopy(state, {id(state.riders): state.riders}), kernel
        levels = len(state.costs.exact)
        self._scores = np.full((2, 1 + levels - state.costs.rules), np.inf)
        self._best = self.values
        self._decisions = state.service.trains.values[state.choices.movable]
        self.levels: Floats = np.zeros(levels)
        self.place(self.values)

    @property
    def values(self) -> Ints:
        return self.state.service.values.copy()

    @property
    def score(self) -> Score:
        return _score(self._scores[1])

    @property
    def best(self) -> tuple[Score, Ints]:
        return _score(self._scores[0]), self._best.copy()

    def place(self, values: Ints) -> None:
        self.state.service.values[:] = values
        self.walk(np.zeros_like(self.levels), np.zeros_like(self.levels), np.zeros(0), 0)

    def walk(
        self, weights: Floats, floors: Floats, allowances: Floats, seed: int, focus: range | None = None
    ) -> Trace:
        trace = np.empty((2, len(allowances) + 1, len(self.levels)))
        self.state.choices.random[0] = 1 + seed % (MODULUS - 1)
        state = self._within(focus) if focus else self.state
        self._kernel(state, weights, floors, allowances, trace, self._scores, self._best)
        self.levels = trace[0, -1].copy()
        return Trace(trace[0, :-1], trace[1, :-1])

    def _within(self, focus: range) -> State:
        """The state with only those trains movable whose decisions are in focus, if there are any."""
        choices, count = self.state.choices, len(self.state.service.values)
        inside = (self._decisions - focus.start) % count < len(focus)
        return (
            self.state._replace(choices=choices._replace(movable=choices.movable[inside]))
            if inside.any()
            else self.state
        )


def _score(row: Floats) -> Score:
    violation, *goals = row.tolist()
    return Score(violation, tuple(goals))
