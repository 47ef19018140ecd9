"""What all forms have in common: how they are solved, and what comes back."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Sequence
from typing import ClassVar, Literal, Protocol

import numpy as np
from attrs import field, frozen
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
TOLERANCE = 1e-6


def close(first: float, second: float) -> bool:
    """Whether two values of a goal are the same but for rounding."""
    return math.isclose(first, second, rel_tol=TOLERANCE / 100, abs_tol=TOLERANCE)


def exceeds(value: float, upper: float) -> bool:
    """Whether a value is above its limit by more than rounding."""
    return value > upper and not close(value, upper)


def ties(values: Floats, least: Floats | float) -> NDArray[np.bool_]:
    """Which of the values are `close` to `least`."""
    slack = np.maximum(TOLERANCE, np.abs(np.where(np.isfinite(least), least, 0)) * (TOLERANCE / 100))
    return np.asarray((values <= least + slack) & (values >= least - slack))


def better(first: Sequence[float], second: Sequence[float]) -> bool:
    """Whether the first goals are less than the second, in order of priority and by more than rounding."""
    return next(
        (one < other for one, other in zip(first, second, strict=True) if not close(one, other)), False
    )


class Form(Protocol):
    """A problem whose solution is an array of integers."""

    name: ClassVar[str]

    @property
    def size(self) -> str:
        """Its size in words: `20 variables, 13 rows`."""

    def evaluate(self, values: Ints) -> tuple[float, ...]:
        """The value of each goal."""

    def fault(self, values: Ints) -> str | None:
        """Why `values` is no solution, or None if it is one."""


@frozen(eq=False)
class SideRow:
    """A bound on a sum over a network's arcs: `weights`, times the use of each arc, is at most `upper`."""

    name: str
    weights: Floats
    upper: float


@frozen(eq=False)
class Solution:
    """A back-end's answer.

    `optimal` and `infeasible` are proofs; `unknown` means that time ran out with nothing found. `bound` is
    the least that each goal can be, given the goals before it at their best, or None where none is proven.
    """

    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    values: Ints | None = None
    objective: tuple[float, ...] = ()
    bound: tuple[float | None, ...] | None = None

    @classmethod
    def proven(cls, form: Form, values: Ints) -> Solution:
        """The answer for values that are known to be the best."""
        objective = form.evaluate(values)
        return cls("optimal", values, objective, objective)


@frozen
class Budget:
    """The time that a back-end has. It should return the best it has found once the budget has `expired`.

    `progress(goal, best, bound)` shows how the goal of that index stands; it is cheap to call often.
    """

    seconds: float = math.inf
    progress: Callable[[int, float | None, float | None], None] = lambda goal, best, bound: None
    interrupted: threading.Event = field(factory=threading.Event)
    started: float = field(factory=time.monotonic)

    @property
    def remaining(self) -> float:
        return 0 if self.interrupted.is_set() else max(0, self.started + self.seconds - time.monotonic())

    @property
    def expired(self) -> bool:
        return self.remaining <= 0

    def share(self, part: float) -> Budget:
        """A budget of a part of the time that remains."""
        return Budget(self.remaining * part, self.progress, self.interrupted)


def side_row_fault(rows: tuple[SideRow, ...], use: Ints) -> str | None:
    for row in rows:
        total = float(row.weights @ use)
        if exceeds(total, row.upper):
            return f"{row.name} is {total:g}, above {row.upper:g}"
    return None
