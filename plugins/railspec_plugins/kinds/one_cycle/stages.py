"""Sharing out as a shortest path: a node is the set of stations served so far, and an arc is one more train.

Each arc takes the nearest station that is left, so a path lists the trains from the last to leave to the
first. Whatever a train costs is known on its arc, and so is the headway by which it delays those after it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from railspec import limits
from railspec.forms import Floats, Ints
from railspec.plugin import Declined, Problem
from railspec_plugins.kinds.costs import stage_form
from railspec_plugins.kinds.one_cycle.corridor import Corridor
from railspec_plugins.kinds.one_cycle.prices import Price, Sharing, price_of

Choices = Callable[[int, int], Iterable[int]]
"""From the stations served and the fewest trains that serve them, to the shares that the next may have."""


class _Graph(NamedTuple):
    """Arc `a` runs the train of `shares[picks[a]]`. `served` has each node's stations."""

    served: list[int]
    shares: list[int]
    tails: Ints
    heads: Ints
    picks: Ints


def stage_sharing(problem: Problem[Any], corridor: Corridor, choices: Choices) -> Sharing | Declined:
    """The stages form over the shares that `choices` offers, for costs that are sums over the trains."""
    graph = _explore(corridor, choices)
    if graph is None:
        return Declined("stages", f"the stations can be shared out in more than {limits.SHARE_ARCS:,} steps")
    figures = corridor.figures(graph.shares)
    fits = figures.cars[graph.picks] <= corridor.most_cars
    tails, heads, picks = (part[fits] for part in graph[2:])
    counts = _train_counts(len(graph.served), tails, heads)
    if not any(counts[0] >> count & 1 for count in range(corridor.trains.first, corridor.trains.last + 1)):
        fewest = (counts[0] & -counts[0]).bit_length() - 1
        more = f"run {fewest} trains, or allow longer ones"
        raise corridor.too_long(more) if fewest > corridor.trains.last else corridor.too_long()

    prices = [price_of(cost, corridor) for cost in problem.costs]
    # A train's arc is charged for the headway that it puts before each passenger of the trains behind it.
    waiting = np.zeros(len(graph.served))
    for tail, head, pick in zip(tails.tolist(), heads.tolist(), picks.tolist(), strict=True):
        waiting[head] = waiting[tail] + figures.passengers[pick]
    seconds = corridor.headway * waiting[tails] + corridor.waiting * (tails == 0)
    costs = np.array([price.of(figures)[picks] + price.passenger_second * seconds for price in prices])
    costs = costs.reshape(len(prices), len(tails))
    nodes, ranks = len(graph.served), np.zeros_like(tails)
    if any(price.opaque.terms for price in prices):
        if corridor.headway:
            nodes, arcs, tails, heads, ranks = _by_rank(tails, heads, counts, corridor.trains.last)
            picks, costs = picks[arcs], costs[:, arcs]
        opaque = _opaque_costs(problem, corridor, prices, [graph.shares[pick] for pick in picks], ranks)
        if opaque is None:
            return Declined(
                "stages", "it has too many different trains to ask an objective about each in time"
            )
        costs += opaque

    def name(arc: int) -> str:
        return f"train_{arc}_serving_" + "_".join(map(str, corridor.members(graph.shares[picks[arc]])))

    form = stage_form(problem, nodes, tails, heads, costs, name, corridor.trains)
    return Sharing(form, lambda path: [graph.shares[pick] for pick in picks[path[::-1]]])


def _explore(corridor: Corridor, choices: Choices) -> _Graph | None:
    """Every node that can be reached, in order of the number of stations served; None if it is too many."""
    fewest = {0: 0, corridor.everything: corridor.trains.last}
    by_size: list[list[int]] = [[0], *([] for _ in corridor.stations)]
    picks: dict[tuple[int, int, int], int] = {}
    arcs: list[tuple[int, int, int]] = []
    for served in (served for alike in by_size[:-1] for served in alike):
        trains = fewest[served]
        for share in choices(served, trains):
            after = served | share
            if after not in fewest:
                by_size[after.bit_count()].append(after)
            fewest[after] = min(trains + 1, fewest.get(after, trains + 1))
            # Runs of bits have few different hashes, so a share alone would be a slow key.
            key = share, share.bit_length(), share.bit_count()
            arcs.append((served, after, picks.setdefault(key, len(picks))))
        if len(arcs) > limits.SHARE_ARCS:
            return None
    order = [*(served for alike in by_size for served in alike), corridor.everything]
    nodes = {served: node for node, served in enumerate(order)}
    table = np.array([(nodes[served], nodes[after], pick) for served, after, pick in arcs], np.int64)
    return _Graph(order, [share for share, _, _ in picks], *table.T)


def _train_counts(nodes: int, tails: Ints, heads: Ints) -> list[int]:
    """For each node, the numbers of trains that can serve the stations left, as a bit set."""
    counts = [0] * (nodes - 1) + [1]
    for tail, head in zip(tails[::-1].tolist(), heads[::-1].tolist(), strict=True):
        counts[tail] |= counts[head] << 1
    return counts


def _by_rank(tails: Ints, heads: Ints, counts: list[int], most: int) -> tuple[int, Ints, Ints, Ints, Ints]:
    """The graph with a copy of each node for each number of trains to come, so that an arc knows its time.

    Gives the number of nodes and, for each new arc, its old arc, its tail, its head and its train's rank.
    """
    possible = np.array([[count >> rank & 1 for rank in range(most)] for count in counts], bool)
    arcs, ranks = np.nonzero(possible[heads])
    keep = (tails[arcs] == 0) | (ranks < most - 1)
    arcs, ranks = arcs[keep], ranks[keep]
    old_tails = np.where(tails[arcs] == 0, 0, tails[arcs] * most + ranks + 1)
    used, numbers = np.unique([old_tails, heads[arcs] * most + ranks], return_inverse=True)
    new_tails, new_heads = numbers.reshape(2, -1)
    return len(used), arcs, new_tails, new_heads, ranks


def _opaque_costs(
    problem: Problem[Any], corridor: Corridor, prices: list[Price], shares: list[int], ranks: Ints
) -> Floats | None:
    """What the objectives without rates make of each arc's trains; None if there is no time to ask."""
    cases = list(zip(shares, ranks.tolist(), strict=True))
    distinct = dict.fromkeys(cases)
    if len(distinct) * len(corridor.names) > limits.SHARE_CALLS:
        return None
    known = {}
    for case in distinct:
        if problem.budget.expired:
            return None
        trains = corridor.trains_of(*case)
        known[case] = [sum(map(price.opaque.of_train, trains)) for price in prices]
    return np.array([known[case] for case in cases]).T
