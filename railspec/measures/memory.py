"""Remembers results by the identity of their argument, which may be far too large to hash."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from functools import wraps
from typing import TypeVar

A = TypeVar("A")
R = TypeVar("R")
_REMEMBERED = 4


def remembering(function: Callable[[A], R]) -> Callable[[A], R]:
    """The function, keeping its results for the last few arguments. These must be immutable."""
    recent: deque[tuple[A, R]] = deque(maxlen=_REMEMBERED)

    @wraps(function)
    def recall(argument: A) -> R:
        for known, result in tuple(recent):
            if known is argument:
                return result
        result = function(argument)
        recent.appendleft((argument, result))
        return result

    return recall
