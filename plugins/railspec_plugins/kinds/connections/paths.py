"""Each trip's *preferential path*: the one way by which the paper's procedure takes all its passengers to go.

Time runs backwards for passengers who are `arriving`, so that here everyone sets off.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import combinations, pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np
from attrs import frozen

from railspec.forms import Floats, Ints
from railspec.ir import Flow, Range, Timetable, Train
from railspec.planning import mirrored


class Runs(NamedTuple):
    """The trains of a leg in order, each by its index in the timetable, less any that another overtakes."""

    leaves: Ints
    arrives: Ints
    trains: Ints


@frozen(slots=False, eq=False)
class Leg:
    """A ride on one service, or else a walk.

    `wait` is the half interval that a passenger expects to wait for it. `parts` has its runs at their given
    times, pattern by pattern.
    """

    service: str | None
    origin: str
    destination: str
    ride: int
    wait: int = 0
    parts: Sequence[Runs] = ()

    @cached_property
    def _given(self) -> Runs:
        return Runs(*map(np.concatenate, zip(*self.parts, strict=True)))

    def runs(self, delays: Ints) -> Runs:
        """Its runs, with each train of the timetable later by so many seconds."""
        leaves, arrives, trains = self._given
        leaves, arrives = leaves + delays[trains], arrives + delays[trains]
        order = np.lexsort((-arrives, leaves))
        soonest = np.minimum.accumulate(arrives[order][::-1])[::-1]
        useful = order[np.append(arrives[order][:-1] < soonest[1:], True)]
        return Runs(leaves[useful], arrives[useful], trains[useful])


class Trip(NamedTuple):
    """The flows between two stations as columns, their path, and the seconds that each change takes."""

    origin: str
    destination: str
    start: Ints
    end: Ints
    passengers: Floats
    legs: list[Leg]
    changes: list[int]


def find_trips(timetable: Timetable, names: Mapping[str, str], during: Range[int] | None) -> list[Trip]:
    """The trips of a timetable's demand that have a path, by the services as they run `during` a period.

    `names` gives some trains' services other names.
    """
    assert timetable.demand
    arriving = timetable.demand.arriving
    flows: defaultdict[tuple[str, str], list[Flow]] = defaultdict(list)
    for flow in timetable.demand.flows:
        if flow.passengers > 0 and flow.arriving == arriving:
            flow = (
                Flow(flow.destination, flow.origin, flow.passengers, -flow.end, -flow.start)
                if arriving
                else flow
            )
            flows[flow.origin, flow.destination].append(flow)
    graph = _graph(timetable, names, during)
    origins = {origin for origin, _ in flows if origin in graph}
    paths = {origin: nx.single_source_dijkstra_path(graph, origin) for origin in origins}
    trips = []
    for (origin, destination), found in flows.items():
        legs = [graph.edges[way]["leg"] for way in pairwise(paths.get(origin, {}).get(destination, ()))]
        changes = [
            timetable.transfer_time_at(b.origin) if a.service and b.service else 0 for a, b in pairwise(legs)
        ]
        _, _, passengers, start, end, _ = map(np.array, zip(*found, strict=True))
        if legs:
            trips.append(Trip(origin, destination, start, end, passengers, legs, changes))
    return trips


def _graph(timetable: Timetable, names: Mapping[str, str], during: Range[int] | None) -> nx.DiGraph[str]:
    """The stations, with an edge for the leg from one to another that is expected to take least."""
    assert timetable.demand
    arriving = timetable.demand.arriving
    trains = [mirrored(train, 0, 0) for train in timetable.trains] if arriving else timetable.trains
    walks = [
        Leg(None, *((to, origin) if arriving else (origin, to)), seconds)
        for origin, to, seconds in timetable.walks
    ]
    first, last = during or (
        min(t.departure for t in timetable.trains),
        max(t.arrival for t in timetable.trains),
    )
    running = np.array([first <= train.arrival and train.departure <= last for train in timetable.trains])
    graph: nx.DiGraph[str] = nx.DiGraph()
    for leg in [*_rides(trains, names, running, last - first), *walks]:
        # The extra second makes a passenger stay aboard where changing would be as quick.
        weight = leg.ride + leg.wait + (timetable.transfer_time_at(leg.origin) if leg.service else 0) + 1
        if weight < graph.get_edge_data(leg.origin, leg.destination, {"weight": np.inf})["weight"]:
            graph.add_edge(leg.origin, leg.destination, weight=weight, leg=leg)
    return graph


def _rides(trains: Sequence[Train], names: Mapping[str, str], running: Ints, seconds: int) -> Iterator[Leg]:
    """A leg for each service between each two of its stops, if any of its trains is `running` in a period."""
    patterns = defaultdict(list)
    for index, train in enumerate(trains):
        if not train.empty:
            stops = tuple((call.station, call.pick_up, call.set_down) for call in train.calls if call.stops)
            patterns[names.get(train.name) or train.service or train.line, stops].append(index)
    parts = defaultdict(list)
    for (service, stops), indices in patterns.items():
        arrives, leaves = np.array(
            [[call[1:3] for call in trains[index].calls if call.stops] for index in indices]
        ).T
        for on, off in combinations(range(len(stops)), 2):
            (origin, pick_up, _), (destination, _, set_down) = stops[on], stops[off]
            if pick_up and set_down and origin != destination:
                parts[service, origin, destination].append(Runs(leaves[on], arrives[off], np.array(indices)))
    for way, found in parts.items():
        rides = np.concatenate([(runs.arrives - runs.leaves)[running[runs.trains]] for runs in found])
        if rides.size:
            yield Leg(*way, int(np.median(rides)), seconds // (2 * rides.size), found)
