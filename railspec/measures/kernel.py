"""The profile scan, compiled by numba. Importing this module takes most of a second."""

from __future__ import annotations

import inspect
from collections.abc import Sequence
from typing import Any

import numpy as np
from numba import njit
from numba.extending import overload, register_jitable

from railspec.measures import scan as plain
from railspec.measures.scan import Calls, Flows, Tally

_ON_ARRAYS: dict[Any, Any] = {
    plain.filled: lambda size, value: np.full(size, value),
    plain.packed: lambda values: np.array(values),
    plain.ranked: lambda values: np.argsort(values, kind="mergesort"),
}


def _compile(function: Any) -> Any:
    try:
        return njit(cache=True)(function)
    except RuntimeError:  # numba found no folder that it may write its cache to
        return njit(function)


for _, _helper in inspect.getmembers(plain, inspect.isfunction):
    if _helper in _ON_ARRAYS:
        overload(_helper, strict=False)(lambda *types, body=_ON_ARRAYS[_helper]: body)
    elif _helper.__module__ == plain.__name__:
        register_jitable(_helper)

_scan, add_up = _compile(plain.scan), _compile(plain.add_up)


def scan(calls: Calls, flows: Flows, mirrored: bool) -> Tally:
    """As the plain scan, except that `groups` and `sizes` are arrays."""
    integer, flag = np.int64, np.bool_
    calls = Calls(*_arrays(calls, [integer] * 3 + [flag] * 4 + [integer] * 3))
    flows = Flows(*_arrays(flows, [integer, integer, np.float64, integer, integer]))
    groups, sizes, *by_call = _scan(calls, flows, mirrored)
    return Tally(groups, sizes, *(column.tolist() for column in by_call))


def _arrays(columns: Sequence[Sequence[float]], types: Sequence[type]) -> list[Any]:
    return [np.fromiter(column, kind, len(column)) for column, kind in zip(columns, types, strict=True)]
