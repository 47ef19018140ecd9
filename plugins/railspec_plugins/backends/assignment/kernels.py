"""The two inner loops, written so that they run on lists as they stand and on arrays once compiled.

A graph is in compressed rows: the arcs out of node `v` are those from `starts[v]` up to `starts[v + 1]`.
Each arc has a `twin` that runs the other way, and `room` for more flow.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from heapq import heappop, heappush
from typing import Any

import numpy as np
from attrs import define
from numpy.typing import NDArray

# About as many arcs as the interpreter gets through in the time that numba takes to load.
_ARCS_TO_REPAY_COMPILING = 600_000


def find_distances(starts: Any, heads: Any, lengths: Any, distance: Any) -> None:
    """Dijkstra's method, from all nodes whose `distance` is 0. The others come in as infinite."""
    heap = [(0.0, 0)][:0]
    level = [node for node in range(len(distance)) if distance[node] == 0]
    while level or heap:
        # Most arcs have no length, and their heads need not pass through the heap.
        if level:
            node = level.pop()
        else:
            queued_at, node = heappop(heap)
            if queued_at > distance[node]:
                continue
        here = distance[node]
        for arc in range(starts[node], starts[node + 1]):
            head, there = heads[arc], here + lengths[arc]
            if there < distance[head]:
                distance[head] = there
                if there == here:
                    level.append(head)
                else:
                    heappush(heap, (there, head))


def push_excess(starts: Any, heads: Any, twin: Any, room: Any, excess: Any) -> None:
    """Move all the `excess` that can reach a node that is short, by pushing and relabelling.

    Each sweep labels the nodes by their steps from a shortage, and then empties them, farthest first, so
    that excess gathers as it goes. What can reach no shortage stays where it is.
    """
    nodes = len(excess)
    while True:
        steps = [nodes] * nodes
        reached = [node for node in range(nodes) if excess[node] < 0]
        for node in reached:
            steps[node] = 0
        index = 0
        while index < len(reached):
            node = reached[index]
            index += 1
            for arc in range(starts[node], starts[node + 1]):
                if steps[heads[arc]] == nodes and room[twin[arc]] > 0:
                    steps[heads[arc]] = steps[node] + 1
                    reached.append(heads[arc])
        active = [node for node in reached if excess[node] > 0]
        if not active:
            return
        effort = len(heads) // 4 + 1
        while active and effort > 0:
            node = active.pop()
            lowest = nodes
            for arc in range(starts[node], starts[node + 1]):
                head = heads[arc]
                if room[arc] > 0 and steps[head] < steps[node]:
                    amount = min(excess[node], room[arc])
                    room[arc] -= amount
                    room[twin[arc]] += amount
                    excess[node] -= amount
                    excess[head] += amount
                    if 0 < excess[head] <= amount:
                        active.append(head)
                    if excess[node] == 0:
                        break
                elif room[arc] > 0:
                    lowest = min(lowest, steps[head])
            if excess[node] > 0 and lowest + 1 < nodes:
                steps[node] = lowest + 1
                effort -= starts[node + 1] - starts[node]
                active.append(node)


@define
class Runner:
    """Runs the loops in the interpreter until the work has grown enough to repay compiling them.

    Both ways run the same code, so they give the same flow.
    """

    arcs_run: int = 0

    def run(self, kernel: Callable[..., None], *arrays: NDArray[Any], changing: int) -> None:
        """Call a kernel, which writes to the last `changing` of its arrays. The second has the arcs."""
        self.arcs_run += len(arrays[1])
        if self.arcs_run > _ARCS_TO_REPAY_COMPILING:
            _compiled(kernel)(*map(np.ascontiguousarray, arrays))
            return
        lists = [array.tolist() for array in arrays]
        kernel(*lists)
        for array, values in zip(arrays[-changing:], lists[-changing:], strict=True):
            array[:] = values


@cache
def _compiled(kernel: Callable[..., None]) -> Any:
    import numba

    try:
        return numba.njit(cache=True)(kernel)
    except RuntimeError:  # There is no folder that the cache may be written to.
        return numba.njit(kernel)
