"""Counts, lists and varies the paths of a stages form."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np

from railspec import limits
from railspec.forms.base import Floats, Ints
from railspec.forms.stages import StageForm

# Counts stop here, which keeps them finite.
_COUNTLESS = 1e300
_TRIES_FOR_A_FIRST = 10_000


class Paths:
    """The solutions of a stages form. `count` takes no account of side rows, so may be too high.

    Raises OverflowError, with the reason as a clause, if the form is too large to count its paths.
    """

    def __init__(self, form: StageForm) -> None:
        if form.nodes * form.layers > limits.DP_STATES:
            raise OverflowError(f"it has {form.nodes * form.layers:,} states")
        self._form = form
        order = np.argsort(form.tails, kind="stable")
        self._leaving = np.split(order, np.searchsorted(form.tails[order], np.arange(1, form.nodes)))
        self._ways = self._ways_to(0, form.nodes - 1, form.binding_steps)
        self.count = int(self._ways[0, 0])

    def __iter__(self) -> Iterator[Ints]:
        return (path for path in self._all() if not self._form.side_rows or not self._form.fault(path))

    def first(self) -> Ints | None:
        """A solution, unless there is none or the side rows make one hard to find."""
        return next(
            (path for path in islice(self._all(), _TRIES_FOR_A_FIRST) if not self._form.fault(path)), None
        )

    def rerouted(self, path: Ints, random: np.random.Generator) -> Ints:
        """The path with a stretch of it, most often a short one, drawn again. It may break a side row."""
        if not len(path):
            return path
        length = min(len(path), int(random.geometric(0.4)))
        first = int(random.integers(len(path) - length + 1))
        start, end = int(self._form.tails[path[first]]), int(self._form.heads[path[first + length - 1]])
        steps, kept = self._form.binding_steps, len(path) - length
        if steps:
            steps = (max(0, steps[0] - kept), min(length + 1, steps[1] - kept))
        ways, node = self._ways_to(start, end, steps), start
        stretch: list[int] = []
        while node != end:
            arcs = self._leaving[node][self._form.heads[self._leaving[node]] <= end]
            arcs = arcs[ways[self._form.heads[arcs] - start, len(stretch) + 1 if steps else 0] > 0]
            stretch.append(random.choice(arcs))
            node = self._form.heads[stretch[-1]]
        return np.concatenate((path[:first], stretch, path[first + length :]))

    def _ways_to(self, start: int, end: int, steps: tuple[int, int] | None) -> Floats:
        """The paths to `end` from each node from `start` on, by the arcs taken so far if those count."""
        least, most = steps or (0, 0)
        ways = np.zeros((end - start + 1, most + 1))
        ways[-1, least:] = 1
        shift = 1 if steps else 0
        for node in range(end - 1, start - 1, -1):
            heads = self._form.heads[self._leaving[node]]
            onward = ways[heads[heads <= end] - start, shift:].sum(axis=0)
            ways[node - start, : len(onward)] = np.minimum(onward, _COUNTLESS)
        return ways

    def _all(self) -> Iterator[Ints]:
        """Every path, whatever the side rows."""
        heads, counted = self._form.heads, bool(self._form.binding_steps)
        waiting: list[tuple[int, list[int]]] = [(0, [])] if self.count else []
        while waiting:
            node, path = waiting.pop()
            if node == self._form.nodes - 1:
                yield np.array(path, np.int64)
                continue
            arcs = self._leaving[node][::-1]
            arcs = arcs[self._ways[heads[arcs], len(path) + 1 if counted else 0] > 0]
            waiting += [
                (head, [*path, arc]) for arc, head in zip(arcs.tolist(), heads[arcs].tolist(), strict=True)
            ]
