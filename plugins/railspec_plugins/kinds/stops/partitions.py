"""Salzborn's dynamic program for the fewest passenger stops.

Station by station, the state is how many stops each train has made so far. Sorted, that is a partition of
the number of stations passed. A train that leaves later never has fewer stops than one that left before it,
so none gains on the one ahead.

Where turnbacks are scarce, the state also says which trains have ended. It never sees train lengths.
"""

from __future__ import annotations

from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from railspec import limits
from railspec.forms import Budget, Ints
from railspec.plugin import Declined, Problem
from railspec_plugins.kinds.costs import stage_form
from railspec_plugins.kinds.one_cycle.corridor import Corridor, first_of
from railspec_plugins.kinds.one_cycle.prices import Sharing

_KNOWN = ("passenger_stops", "trains", "crews")
# Stands for the stops of a train that has ended, which keeps it at the front of a sorted state.
_ENDED = 2**16 - 1
_States = NDArray[np.uint16]


class _Arcs(NamedTuple):
    """Each arc gives a station to the train at a place in the state, which has made so many stops."""

    tails: Ints
    heads: Ints
    stations: Ints
    places: Ints
    stops_made: Ints
    ends: Ints


def partition_sharing(problem: Problem[Any], corridor: Corridor) -> Sharing | Declined:
    """The smallest form whose answer keeps to the turnbacks and train lengths that it cannot see."""
    if not problem.goals or problem.beyond(*_KNOWN, sorts=()):
        return Declined("stages", "the partition method knows only passenger_stops and the number of trains")
    if corridor.trips[1:].any():
        return Declined("stages", "the partition method knows only passengers to or from the terminus")
    if (states := count_partitions(len(corridor.stations), corridor.trains.last)) > limits.PARTITION_STATES:
        return Declined("stages", f"the partition method would have {states:,} states")
    scarce = len(corridor.turnbacks) < len(corridor.stations)
    one_is_enough = corridor.allows(corridor.everything)
    for ending in (False, True) if scarce else (False,):
        arcs = _arcs(corridor, problem.budget, ending=ending)
        if arcs is None:
            return Declined("stages", "the partition method has too many states to keep to the turnbacks")
        sharing = _sharing(problem, corridor, arcs)
        if one_is_enough and ending == scarce:
            return sharing
        solution = problem.services.solve(sharing.form, problem.budget)
        if solution.values is None or all(map(corridor.allows, sharing.shares(solution.values))):
            return sharing
    return Declined("stages", "the partition method's answer has a train that is too long")


def count_partitions(stations: int, most: int) -> int:
    """The partitions of every number up to `stations` into at most `most` parts."""
    counts = [1] + [0] * stations
    for part in range(1, most + 1):
        for start in range(part):
            counts[start::part] = accumulate(counts[start::part])
    return sum(counts)


def _sharing(problem: Problem[Any], corridor: Corridor, arcs: _Arcs) -> Sharing:
    returning = corridor.cycles[0].returns == "stopping"
    sat_through, opens = corridor.alighting[arcs.stations] * arcs.stops_made, arcs.stops_made == 0
    costs = [
        cost.weight("passenger_stops") * sat_through
        + (cost.weight("trains") * (1 + returning) + cost.weight("crews")) * opens
        for cost in problem.costs
    ]

    def name(arc: int) -> str:
        return f"stop_{arc}_at_{arcs.stations[arc]}_after_{arcs.stops_made[arc]}"

    def shares(path: Ints) -> list[int]:
        trains = [0] * corridor.trains.last
        for arc in path:
            trains[arcs.places[arc]] |= 1 << int(arcs.stations[arc])
            if arcs.ends[arc]:
                trains.insert(0, trains.pop(arcs.places[arc]))
        return sorted(filter(None, trains), key=first_of, reverse=True)

    nodes = int(arcs.heads[-1]) + 1
    return Sharing(stage_form(problem, nodes, arcs.tails, arcs.heads, np.array(costs), name), shares)


def _arcs(corridor: Corridor, budget: Budget, *, ending: bool) -> _Arcs | None:
    """The arcs of every layer, or None if there is no room or time for them. The last layer is one node."""
    (least, most), last = corridor.trains, len(corridor.stations)
    states: _States = np.zeros((1, most), np.uint16)
    layers, first = [], 0
    for station in corridor.stations:
        tails, places, ends, after = _steps(states, may_end=ending and station in corridor.turnbacks)
        started = np.count_nonzero(after, axis=1)
        viable = started + last - station >= least
        if ending:
            to_end = np.maximum(started, least) - (after == _ENDED).sum(axis=1)
            viable &= to_end <= sum(end > station for end in corridor.turnbacks)
            viable &= (after[:, -1] != _ENDED) | (station == last)
        tails, places, ends, after = (part[viable] for part in (tails, places, ends, after))
        rows = after.view(f"V{after.itemsize * most}").ravel()
        _, distinct, heads = np.unique(rows, return_index=True, return_inverse=True)
        heads = first + len(states) + heads * (station < last)
        stops_made = states[tails, places].astype(np.int64)
        layers.append((first + tails, heads, np.full(len(tails), station), places, stops_made, ends))
        first, states = first + len(states), after[distinct]
        if ending and (first > limits.PARTITION_STATES or budget.expired):
            return None
    return _Arcs(*map(np.concatenate, zip(*layers, strict=True)))


def _steps(states: _States, *, may_end: bool) -> tuple[Ints, Ints, Ints, _States]:
    """Every way to serve one more station: the state, the train's place, whether it ends, the new state."""
    # Of trains with equal counts only the first may stop, which keeps the counts sorted.
    tails, places = np.nonzero(states < np.insert(states[:, :-1], 0, _ENDED, axis=1))
    after, stopping = states[tails], (np.arange(len(tails)), places)
    after[stopping] += 1
    if not may_end:
        return tails, places, np.zeros_like(tails), after
    ended = after.copy()
    ended[stopping] = _ENDED
    both = np.vstack((after, np.sort(ended, axis=1)[:, ::-1]))
    return np.tile(tails, 2), np.tile(places, 2), np.repeat([0, 1], len(tails)), both
