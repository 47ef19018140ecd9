"""The profile scan, compiled by numba. Importing this module takes most of a second."""

from __future__ import annotations

import inspect
from collections.abc import Sequence
from typing import Any

import numpy as np
from numba.extending import overload, register_jitable

from railspec.machine_code import compiled
from railspec.measures import scan as plain
from railspec.measures.memory import remembering
from railspec.measures.scan import Calls, Flows, Groups, Tally

_ON_ARRAYS: dict[Any, Any] = {
    plain.filled: lambda size, value: np.full(size, value),
    plain.packed: lambda values: np.array(values),
    plain.ranked: lambda values: np.argsort(values, kind="mergesort"),
}


for _, _helper in inspect.getmembers(plain, inspect.isfunction):
    if _helper in _ON_ARRAYS:
        overload(_helper, strict=False)(lambda *types, body=_ON_ARRAYS[_helper]: body)
    elif _helper.__module__ == plain.__name__:
        register_jitable(_helper)

_scan: Any = compiled(plain.scan)


def scan(calls: Calls, flows: Flows, mirrored: bool, listing: bool) -> tuple[Tally, Groups]:
    """As the plain scan, except that the groups are in arrays."""
    calls = Calls(*_arrays(calls, [np.int64] * 3 + [np.bool_] * 4 + [np.int64] * 3))
    tally, groups = _scan(calls, _flow_arrays(flows), mirrored, listing)
    return Tally(*(column.tolist() for column in tally)), groups


@remembering
def _flow_arrays(flows: Flows) -> Flows:
    return Flows(*_arrays(flows, [np.int64, np.int64, np.float64, np.int64, np.int64]))


def _arrays(columns: Sequence[Sequence[float]], types: Sequence[type]) -> list[Any]:
    return [np.fromiter(column, kind, len(column)) for column, kind in zip(columns, types, strict=True)]
