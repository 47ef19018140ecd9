"""Turns inner loops into machine code. Importing this module loads numba, which takes most of a second."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function, **options: Any) -> Function:
    """The function, to be compiled on its first call and loaded from numba's cache in later runs."""
    try:
        return cast(Function, njit(cache=True, **options)(function))
    except RuntimeError:  # There is no folder that the cache may be written to.
        return cast(Function, njit(**options)(function))
