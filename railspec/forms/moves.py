"""The moves form: a start, a neighbourhood and a score."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import ClassVar, NamedTuple

import numpy as np
from attrs import frozen

from railspec.forms.base import Ints


class Score(NamedTuple):
    """How good a candidate is. `violation` says how far it is from being allowed, and is 0 if it is."""

    violation: float
    goals: tuple[float, ...]


@frozen(eq=False)
class MoveForm:
    """The best of a set of candidates, of which nothing is known but their scores.

    `neighbour` gives a new candidate near the one it is given, drawing only on the generator it is given.
    If the set can be listed, `candidates` yields all of it and `count` is at least their number. `effort` is
    a rough count of the steps in one score, where scoring one train's call is a step. `bound` holds any
    least values that are proven for the goals. With `steps`, a search makes that many moves whatever time
    they take, and so gives the same answer every time.
    """

    name: ClassVar[str] = "moves"

    start: Ints
    score: Callable[[Ints], Score]
    neighbour: Callable[[Ints, np.random.Generator], Ints]
    candidates: Callable[[], Iterator[Ints]] | None = None
    count: int | None = None
    effort: float = 1000
    bound: tuple[float | None, ...] | None = None
    seed: int = 0
    steps: int | None = None

    @property
    def size(self) -> str:
        listed = f", {self.count:,} candidates" if self.count is not None and self.count < 10**15 else ""
        return f"{len(self.start):,} decisions{listed}"

    def evaluate(self, values: Ints) -> tuple[float, ...]:
        return self.score(values).goals

    def fault(self, values: Ints) -> str | None:
        return "it is not an allowed candidate" if self.score(values).violation > 0 else None
