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
_ARCS_TO_REPAY_COMPILING = 3_000_000
_TURNS = 2  # for each node in a sweep, on average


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


def sweep_excess(starts: Any, heads: Any, twin: Any, room: Any, excess: Any, sweeps: Any) -> None:
    """Move `excess` until none can reach a node that is short, or until `sweeps[0]` is counted down to 0.

    A sweep counts each node's steps to the nearest shortage, and rolls all excess downhill, gathering as it
    goes. What is blocked is then lifted and pushed on for a while. The next sweep does the same for
    shortages. So a long line of nodes takes a few sweeps, where pushing alone takes its length squared.
    """
    nodes, sign = len(excess), 1
    while sweeps[0]:
        steps = [0 if sign * excess[node] < 0 else nodes for node in range(nodes)]
        reached, index = [node for node in range(nodes) if steps[node] == 0], 0
        while index < len(reached):
            node = reached[index]
            index += 1
            for arc in range(starts[node], starts[node + 1]):
                if steps[heads[arc]] == nodes and room[twin[arc] if sign > 0 else arc] > 0:
                    steps[heads[arc]] = steps[node] + 1
                    reached.append(heads[arc])
        queue, index, stuck = reached[::-1], 0, True
        while index < min(len(queue), _TURNS * len(reached)):
            node, lowest = queue[index], nodes
            index += 1
            if sign * excess[node] <= 0:
                continue
            for arc in range(starts[node], starts[node + 1]):
                head, along = heads[arc], arc if sign > 0 else twin[arc]
                if room[along] > 0 and steps[head] >= steps[node]:
                    lowest = min(lowest, steps[head])
                elif room[along] > 0:
                    amount, stuck = min(sign * excess[node], room[along]), False
                    room[along] -= amount
                    room[twin[along]] += amount
                    excess[node] -= sign * amount
                    excess[head] += sign * amount
                    if index > len(reached) and 0 < sign * excess[head] <= amount:
                        queue.append(head)
                    if excess[node] == 0:
                        break
            if excess[node] != 0 and lowest + 1 < nodes:
                steps[node] = lowest + 1
                queue.append(node)
        if stuck:
            return
        sign = -sign
        sweeps[0] -= 1


@define
class Runner:
    """Runs the loops in the interpreter until the work has grown enough to repay compiling them.

    Both ways run the same code, so they give the same flow.
    """

    arcs_run: int = 0

    def run(self, kernel: Callable[..., None], *arrays: NDArray[Any], changing: int, passes: int = 1) -> None:
        """Call a kernel that makes some `passes` over the arcs, and writes to its last `changing` arrays."""
        self.arcs_run += passes * len(arrays[1])
        if self.arcs_run > _ARCS_TO_REPAY_COMPILING:
            _compiled(kernel)(*map(np.ascontiguousarray, arrays))
            return
        lists = [array.tolist() for array in arrays]
        kernel(*lists)
        for array, values in zip(arrays[-changing:], lists[-changing:], strict=True):
            array[:] = values


@cache
def _compiled(kernel: Callable[..., None]) -> Any:
    from railspec.machine_code import compiled

    return compiled(kernel)
