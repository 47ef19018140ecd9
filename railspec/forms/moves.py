"""The moves form: a start, a neighbourhood and a score."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import ClassVar, NamedTuple, Protocol

import numpy as np
from attrs import frozen

from railspec.forms.base import Floats, Ints


class Score(NamedTuple):
    """How good a candidate is. `violation` says how far it is from being allowed, and is 0 if it is."""

    violation: float
    goals: tuple[float, ...]


class Trace(NamedTuple):
    """A stretch of a walk. For each step, a row of the levels it `stood` at and a row of those it `tried`."""

    stood: Floats
    tried: Floats


class Walker(Protocol):
    """Stands on one candidate of a moves form, and tries moves from it faster than `score` could.

    Its *levels* are how far the candidate breaks each of the form's rules, and then its goals. A level may
    be smoothed to show the way across a plateau, if a rule's is 0 only where the rule is kept and a goal's
    is, for such a candidate, no more than the goal. A walker only guides: the form's `score` decides.
    """

    @property
    def values(self) -> Ints:
        """The candidate that it stands on."""

    @property
    def levels(self) -> Floats:
        """The levels of that candidate."""

    @property
    def best(self) -> tuple[Score, Ints]:
        """The best candidate that it has stood on."""

    def place(self, values: Ints) -> None:
        """Stand on a candidate, which may take each of its values from either of two others."""

    def walk(self, weights: Floats, floors: Floats, allowances: Floats, seed: int, focus: range) -> Trace:
        """Try a random move for each allowance, and take it unless it adds more than that to the energy.

        The energy is `weights @ maximum(levels, floors)`. Moves should mostly change the values at the places
        in `focus`, which wraps round the end: another walker has the rest, and the work of both is merged.
        So keep values that affect each other close together. Walkers run in threads, so release the GIL.
        """


@frozen(eq=False)
class MoveForm:
    """The best of a set of candidates, of which nothing is known but their scores.

    `neighbour` gives a new candidate near the one it is given, drawing only on the generator it is given.
    If the set can be listed, `candidates` yields all of it and `count` is at least their number. `effort` is
    a rough count of the steps in one score, where scoring one train's call is a step. `bound` holds any
    least values that are proven for the goals. With `steps`, a search makes that many moves whatever time
    they take, and so gives the same answer every time. `walker` makes a new `Walker` at the start, for a
    search to use in place of `neighbour`.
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
    walker: Callable[[], Walker] | None = None

    @property
    def size(self) -> str:
        listed = f", {self.count:,} candidates" if self.count is not None and self.count < 10**15 else ""
        return f"{len(self.start):,} decisions{listed}"

    def evaluate(self, values: Ints) -> tuple[float, ...]:
        return self.score(values).goals

    def fault(self, values: Ints) -> str | None:
        return "it is not an allowed candidate" if self.score(values).violation > 0 else None
