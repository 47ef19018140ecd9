"""The least cost from each node to the last, worked out backwards."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from railspec.forms import Budget, Floats, Ints, StageForm, ties

_CELLS_IN_A_BLOCK = 2**18
# Work that is over sooner than anyone could notice is finished even if the time is up.
_CELLS_ALWAYS_ALLOWED = 2**24


class CostToGo:
    """The table of least `costs`, in order of priority, by goal, node and the number of arcs taken so far.

    Where the number of arcs is free, it is not counted. Raises TimeoutError if the budget runs out.
    """

    def __init__(self, form: StageForm, costs: Floats, budget: Budget) -> None:
        self._form = form
        self._arcs = np.argsort(form.tails, kind="stable")
        self._heads = form.heads[self._arcs]
        self._costs = costs[:, self._arcs] if len(costs) else np.zeros((1, len(self._arcs)))
        self._first = np.searchsorted(form.tails[self._arcs], np.arange(form.nodes + 1))
        least, most = form.binding_steps or (0, 0)
        self.step = 1 if form.binding_steps else 0
        # One layer more than can be reached saves a test for the last.
        self._table = np.full((len(self._costs), form.nodes, most + 1 + self.step), np.inf)
        self._table[:, -1, least : most + 1] = 0
        for nodes in self._blocks():
            cells = (len(self._arcs) - self._first[nodes[0]]) * (most + 1)
            if cells > _CELLS_ALWAYS_ALLOWED and budget.expired:
                raise TimeoutError
            self._fill(nodes)

    def onward(self, node: int, taken: int) -> tuple[Ints, Floats]:
        """The arcs from a node, and the least costs to the end by each: infinite where there is no way."""
        part = slice(self._first[node], self._first[node + 1])
        return self._arcs[part], self._costs[:, part] + self._table[:, self._heads[part], taken + self.step]

    def cheapest(self) -> Ints | None:
        """The best path, whatever the side rows; of equal ones, that which takes the earliest arcs."""
        if np.isinf(self._table[0, 0, 0]):
            return None
        path: list[int] = []
        node = 0
        while node != self._form.nodes - 1:
            arcs, totals = self.onward(node, len(path) * self.step)
            best = np.isfinite(totals[0])
            for total in totals:
                best &= ties(total, total[best].min())
            path.append(arcs[best.argmax()])
            node = self._form.heads[path[-1]]
        return np.array(path, np.int64)

    def _blocks(self) -> Iterator[Ints]:
        """The nodes that have arcs, last first, in runs with no arc between two nodes of one run."""
        nodes = np.flatnonzero(np.diff(self._first))
        if not len(nodes):
            return
        firsts = self._first[nodes].tolist()
        nearest = np.minimum.reduceat(self._heads, firsts).tolist()
        room = _CELLS_IN_A_BLOCK // self._table.shape[2]
        top = len(nodes) - 1
        for index in range(top - 1, -1, -1):
            if nearest[index] <= nodes[top] or firsts[top] - firsts[index] > room:
                yield nodes[index + 1 : top + 1]
                top = index
        yield nodes[: top + 1]

    def _fill(self, nodes: Ints) -> None:
        part = slice(self._first[nodes[0]], self._first[nodes[-1] + 1])
        starts = self._first[nodes] - part.start
        beaten = None
        for rank, (table, costs) in enumerate(zip(self._table, self._costs, strict=True), 1):
            totals = table.take(self._heads[part], axis=0)
            totals += costs[part, None]
            if beaten is not None:
                totals[beaten] = np.inf
            # `reduceat` is several times slower than a plain minimum.
            least = np.minimum.reduceat(totals, starts) if len(nodes) > 1 else totals.min(axis=0)[None]
            table[nodes, : table.shape[1] - self.step] = least[:, self.step :]
            if rank < len(self._costs):
                counts = np.diff(starts, append=len(totals))
                beaten = ~ties(totals, least.repeat(counts, axis=0) if len(nodes) > 1 else least)
