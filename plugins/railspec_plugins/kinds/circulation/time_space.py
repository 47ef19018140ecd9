"""The time-space network: cars flow along trains, and wait at stations between them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, Protocol

import numpy as np
from attrs import define, field
from numpy.typing import ArrayLike

from railspec.forms import Floats, Ints, LinearBuilder, LinearForm, LinkForm, SideRow
from railspec.plugin import Problem


class Run(Protocol):
    """All that the network needs to know of a train."""

    @property
    def origin(self) -> str: ...
    @property
    def destination(self) -> str: ...
    @property
    def departure(self) -> int: ...
    @property
    def ready(self) -> int: ...


def rank_runs(runs: Sequence[Run]) -> tuple[Ints, Ints]:
    """Each run's rank in order of departure, and the least rank of a run that its cars can work next.

    Ranks, unlike times, keep trains that take no time from working each other in a ring with no cars.
    """
    departures = np.array([run.departure for run in runs], np.int64)
    ready = np.array([run.ready for run in runs], np.int64)
    ranks = np.argsort(np.lexsort((ready, departures)))
    return ranks, np.maximum(np.searchsorted(np.sort(departures), ready), ranks + 1)


@define
class TimeSpace:
    """A network under construction. Nodes and arcs are numbered as they are added; flows are cars.

    No arc carries more than `most_cars`. Cars are counted on the `fleet_arcs`, as they begin the day.
    """

    most_cars: int
    nodes: int = 0
    arcs: int = 0
    fleet_arcs: list[int] = field(factory=list)
    _batches: list[tuple[Ints, ...]] = field(factory=list)
    _supplies: list[tuple[Ints, ...]] = field(factory=list)

    def add_nodes(self, count: int) -> Ints:
        self.nodes += count
        return np.arange(self.nodes - count, self.nodes)

    def add_arcs(self, tails: ArrayLike, heads: ArrayLike, most: ArrayLike | None = None) -> Ints:
        """Arcs from each tail to its head. A single node or limit stands for all."""
        self._batches.append(_aligned(tails, heads, self.most_cars if most is None else most))
        first, self.arcs = self.arcs, self.arcs + len(self._batches[-1][0])
        return np.arange(first, self.arcs)

    def add_cars(self, nodes: ArrayLike, cars: ArrayLike) -> None:
        """Have cars appear at nodes or, where negative, be called for."""
        self._supplies.append(_aligned(nodes, cars))

    def add_queue(self, cars: Ints) -> Ints:
        """A node for each of `cars`, in order of time, with arcs to wait from each to the next."""
        nodes = self.add_nodes(len(cars))
        self.add_cars(nodes, cars)
        self.add_arcs(nodes[:-1], nodes[1:])
        return nodes

    def add_depot(self) -> tuple[int, int]:
        """The node that cars begin the day from, and the one that they end it at."""
        morning, evening = self.add_nodes(2).tolist()
        self.fleet_arcs += self.add_arcs(evening, morning).tolist()
        return morning, evening

    def add_stations(self, runs: Sequence[Run]) -> tuple[Ints, Ints]:
        """A line of nodes through the day at each station. Gives those that each run leaves and reaches.

        Arrivals share a node with the departures that follow them, up to the next arrival.
        """
        names = [*(run.destination for run in runs), *(run.origin for run in runs)]
        numbers: dict[str, int] = {}
        stations = np.array([numbers.setdefault(name, len(numbers)) for name in names], np.int64)
        ranks, next_ranks = rank_runs(runs)
        order = np.lexsort((np.concatenate([next_ranks, ranks]), stations))
        leaves = order >= len(runs)
        opens_station = np.diff(stations[order], prepend=-1) != 0
        opens_node = opens_station | (np.roll(leaves, 1) & ~leaves)
        nodes, first = self.add_nodes(int(opens_node.sum())), opens_station[opens_node]
        morning, evening = self.add_depot()
        self.add_arcs(morning, nodes[first])
        self.add_arcs(nodes, np.where(np.roll(first, -1), evening, nodes + 1))
        node_of = np.empty_like(order)
        node_of[order] = nodes[np.cumsum(opens_node) - 1]
        return node_of[len(runs) :], node_of[: len(runs)]

    def as_links(self, goals: Floats, constants: Floats, unit: int = 1) -> LinkForm:
        """The network with these costs for each car on each arc, and flows in sets of `unit` cars."""
        tails, heads, most = map(np.concatenate, zip(*self._batches, strict=True))
        supply = np.zeros(self.nodes, np.int64)
        for nodes, cars in self._supplies:
            np.add.at(supply, nodes, cars)
        return LinkForm(
            supply=supply // unit,
            tails=tails,
            heads=heads,
            lower=np.zeros_like(most),
            upper=most // unit,
            costs=goals * unit,
            constants=constants,
        )

    def as_rows(self) -> LinearBuilder:
        """A linear form begun with a variable for the cars on each arc, and a row to balance each node."""
        links, builder = self.as_links(np.empty((0, self.arcs)), np.empty(0)), LinearBuilder()
        balances: list[list[tuple[int, float]]] = [[] for _ in range(self.nodes)]
        for tail, head, most in np.column_stack([links.tails, links.heads, links.upper]).tolist():
            arc = builder.variable(f"cars_{tail}_{head}_{len(balances[tail])}", upper=most)
            balances[tail].append((arc, 1))
            balances[head].append((arc, -1))
        for node, (terms, supply) in enumerate(zip(balances, links.supply.tolist(), strict=True)):
            builder.row(f"balance_{node}", terms, supply, supply)
        return builder


def side_rows(problem: Problem[Any], costs: Floats, constants: Floats) -> tuple[SideRow, ...]:
    """The problem's limits, from a row of costs and a constant for each. Idle ones are left out."""
    rows = (
        SideRow(limit.name, weights, limit.upper - constant)
        for limit, weights, constant in zip(problem.limits, costs, constants.tolist(), strict=True)
    )
    return tuple(row for row in rows if row.upper < 0 or (row.weights > 0).any())


def finish_rows(
    builder: LinearBuilder, goals: Floats, constants: Floats, rows: Iterable[SideRow]
) -> LinearForm:
    """The linear form with these goals and bounds, each a weight for the variables from the first on."""
    for weights, constant in zip(goals.tolist(), constants.tolist(), strict=True):
        builder.goal(enumerate(weights), constant)
    for row in rows:
        builder.row(row.name, enumerate(row.weights.tolist()), upper=row.upper)
    return builder.build()


def _aligned(*columns: ArrayLike) -> tuple[Ints, ...]:
    return tuple(np.broadcast_arrays(*(np.atleast_1d(np.asarray(column, np.int64)) for column in columns)))
