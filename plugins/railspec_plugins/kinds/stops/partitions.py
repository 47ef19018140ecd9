"""Salzborn's dynamic program for the fewest passenger stops.

Station by station, the state is how many stops each train has made so far. Sorted, that is a partition of
the number of stations passed. A train that leaves later never has fewer stops than one that left before it,
so none gains on the one ahead.
"""

from __future__ import annotations

from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from railspec import limits
from railspec.forms import Ints
from railspec.plugin import Declined, Problem
from railspec_plugins.kinds.one_cycle.corridor import Corridor
from railspec_plugins.kinds.one_cycle.prices import Sharing
from railspec_plugins.kinds.one_cycle.stages import stage_form

_KNOWN = ("passenger_stops", "trains", "crews")


class _Arcs(NamedTuple):
    """Each arc gives a station to a train, counted from the last to leave, that has made so many stops."""

    tails: Ints
    heads: Ints
    stations: Ints
    trains: Ints
    stops_made: Ints


def partition_sharing(problem: Problem[Any], corridor: Corridor) -> Sharing | Declined:
    """The state sees neither turnbacks nor train lengths, so the form stands only if its answer keeps to them."""
    most = min(corridor.trains.last, len(corridor.stations))
    if not problem.goals or problem.beyond(*_KNOWN, sorts=()):
        return Declined("stages", "the partition method knows only passenger_stops and the number of trains")
    if corridor.trips[1:].any():
        return Declined("stages", "the partition method knows only passengers to or from the terminus")
    if (states := count_partitions(len(corridor.stations), most)) > limits.PARTITION_STATES:
        return Declined("stages", f"the partition method would have {states:,} states")
    sharing = _unconfined_sharing(
        problem, corridor, _arcs(len(corridor.stations), corridor.trains.first, most)
    )
    if len(corridor.turnbacks) < len(corridor.stations) or not corridor.allows(corridor.everything):
        solution = problem.services.solve(sharing.form, problem.budget)
        if solution.values is not None and not all(map(corridor.allows, sharing.shares(solution.values))):
            return Declined(
                "stages", "the partition method's answer needs another turnback or a longer train"
            )
    return sharing


def count_partitions(stations: int, most: int) -> int:
    """The partitions of every number up to `stations` into at most `most` parts."""
    counts = [1] + [0] * stations
    for part in range(1, most + 1):
        for start in range(part):
            counts[start::part] = accumulate(counts[start::part])
    return sum(counts)


def _unconfined_sharing(problem: Problem[Any], corridor: Corridor, arcs: _Arcs) -> Sharing:
    returning = corridor.cycles[0].returns == "stopping"
    sat_through, opens = corridor.alighting[arcs.stations] * arcs.stops_made, arcs.stops_made == 0
    costs = [
        cost.weight("passenger_stops") * sat_through
        + (cost.weight("trains") * (1 + returning) + cost.weight("crews")) * opens
        for cost in problem.costs
    ]

    def name(arc: int) -> str:
        return f"stop_{arc}_at_{arcs.stations[arc]}_by_{arcs.trains[arc]}"

    def shares(path: Ints) -> list[int]:
        trains = arcs.trains[path]
        return [
            sum(1 << station for station in arcs.stations[path][trains == train].tolist())
            for train in range(trains.max(), -1, -1)
        ]

    nodes = int(arcs.heads[-1]) + 1
    return Sharing(stage_form(problem, nodes, arcs.tails, arcs.heads, np.array(costs), name), shares)


def _arcs(stations: int, least: int, most: int) -> _Arcs:
    """The arcs of every layer. All the states after the last station are one node."""
    states = np.zeros((1, most), np.uint16)
    layers, first = [], 0
    for station in range(1, stations + 1):
        # Of trains with equal counts only the first may stop, which keeps the counts sorted.
        tails, trains = np.nonzero(
            np.column_stack((np.ones(len(states), bool), states[:, 1:] < states[:, :-1]))
        )
        after = states[tails]
        after[np.arange(len(tails)), trains] += 1
        in_time = np.count_nonzero(after, axis=1) + stations - station >= least
        tails, trains, after = tails[in_time], trains[in_time], after[in_time]
        rows = after.view(f"V{after.itemsize * most}").ravel()
        _, distinct, heads = np.unique(rows, return_index=True, return_inverse=True)
        heads = first + len(states) + heads * (station < stations)
        stops_made = states[tails, trains].astype(np.int64)
        layers.append((first + tails, heads, np.full(len(tails), station), trains, stops_made))
        first, states = first + len(states), after[distinct]
    return _Arcs(*map(np.concatenate, zip(*layers, strict=True)))
