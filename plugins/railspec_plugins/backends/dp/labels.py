"""The cheapest path that holds the side rows, by best-first search over partial paths."""

from __future__ import annotations

from collections import defaultdict
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

import numpy as np

from railspec.forms import Budget, Floats, Ints, StageForm, ties
from railspec_plugins.backends.dp.table import CostToGo


class _Label(NamedTuple):
    """A partial path. `promise` is the least that its goals can come to, and `used` its side rows' sums."""

    promise: list[float]
    serial: int
    node: int
    arcs: tuple[int, ...]
    used: Floats


def cheapest_within_side_rows(form: StageForm, to_go: CostToGo, budget: Budget) -> Ints | None:
    """The best path, or None if there is none. Raises TimeoutError if the budget runs out.

    Labels are taken in order of promise, so one that reaches a state after another is no cheaper, and is
    of use only if it has more room in some side row.
    """
    weights = np.array([row.weights for row in form.side_rows])
    upper = np.array([[row.upper] for row in form.side_rows])
    needs = [CostToGo(form, row[None], budget) for row in weights]
    # Of labels with equal promise the newest goes first, which leads straight to the end.
    serials = count(0, -1)
    waiting = [_Label([], next(serials), 0, (), np.zeros(len(weights)))]
    reached: defaultdict[tuple[int, int], list[Floats]] = defaultdict(list)
    while waiting:
        _, _, node, path, used = heappop(waiting)
        taken = len(path) * to_go.step
        if node == form.nodes - 1:
            return None if form.fault(np.array(path, np.int64)) else np.array(path, np.int64)
        if budget.expired:
            raise TimeoutError
        if reached[node, taken] and (np.array(reached[node, taken]) <= used).all(axis=1).any():
            continue
        reached[node, taken].append(used)
        arcs, costs = to_go.onward(node, taken)
        least_use = used[:, None] + np.vstack([need.onward(node, taken)[1] for need in needs])
        fits = np.isfinite(costs[0]) & ((least_use <= upper) | ties(least_use, upper)).all(axis=0)
        promises = costs[: len(form.costs), fits] + form.costs[:, path].sum(axis=1, keepdims=True)
        for arc, promise in zip(arcs[fits].tolist(), promises.T.round(6).tolist(), strict=True):
            heappush(
                waiting, _Label(promise, next(serials), form.heads[arc], (*path, arc), used + weights[:, arc])
            )
    return None
