"""The time-space network of a day, with the empty runs that are worth considering.

Cars that arrive wait in a queue for each pool of arrivals, cross to the queue of a pool of departures, and
wait there to leave. A crossing to another station is an empty run. Since cars can wait on both sides, a
crossing is needed only from the last arrival that is in time for each departure.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, product
from typing import Any, NamedTuple

import numpy as np
from attrs import define, field
from numpy.typing import NDArray

from railspec.forms import Ints
from railspec.ir import Train
from railspec_plugins.kinds.circulation.day import NEVER, Day, Pool, Turns, turns_around
from railspec_plugins.kinds.circulation.hauls import Delay, Haul
from railspec_plugins.kinds.circulation.time_space import TimeSpace
from railspec_plugins.kinds.circulation.ways import stations_of


class Crossings(NamedTuple):
    """Arcs from one pool to another. Each leaves the arrival at its place in `tails`, and so with `heads`.

    Between stations, each is a part of the run on its `way` that has its index in `runs`.
    """

    arrivals: Pool
    departures: Pool
    arcs: Ints
    tails: Ints
    heads: Ints
    way: Train | None = None
    turns: Turns = Turns(0, 0)
    runs: Ints = np.empty(0, np.int64)


class Corridor(NamedTuple):
    """The times at which an empty train may leave on one way, and the crossings that such trains make."""

    way: Train
    departures: Ints
    crossings: list[Crossings]


@define(eq=False)
class Web:
    """The network for a day. If it is `timed`, when an empty train leaves matters to its cost."""

    day: Day
    timed: bool = False
    delays: Sequence[Delay] = ()
    space: TimeSpace = field(init=False)
    corridors: list[Corridor] = field(init=False, factory=list)
    _crossings: list[Crossings] = field(init=False, factory=list)
    _nodes: dict[Pool, Ints] = field(init=False, factory=dict)
    _mornings: dict[Pool, int] = field(init=False, factory=dict)

    def __attrs_post_init__(self) -> None:
        day = self.day
        self.space = TimeSpace(sum(day.needed))
        if not day.ways:
            starts, ends = self.space.add_stations(day.timetable.trains)
            self.space.add_cars(starts, np.negative(day.needed))
            self.space.add_cars(ends, day.freed)
            return
        homes = self._add_queues()
        delays = defaultdict(list)
        for delay in self.delays:
            delays[delay.way].append(delay)
        for origin, destination in product(day.arrivals, day.departures):
            if origin == destination:
                self._add_turns(origin)
            for way in day.ways_between(origin, destination):
                targets = day.departures[destination] + homes[destination]
                self._add_corridor(way, targets, delays[stations_of(way)])

    def hauls(self, cars: Ints) -> dict[tuple[int, int], list[Haul]]:
        """The cars that a flow sends on each run, by its corridor's index and its own.

        Cars leave each queue in the order in which they joined it.
        """
        corridor_of = {id(corridor.way): index for index, corridor in enumerate(self.corridors)}
        used = [(group, at) for group in self._crossings for at in np.flatnonzero(cars[group.arcs]).tolist()]
        each_car = [(group, at) for group, at in used for _ in range(cars[group.arcs[at]])]
        first_out = {pool: int(cars[arc]) for pool, arc in self._mornings.items()}
        sources = _serve([(group.arrivals, group.tails[at]) for group, at in each_car], {})
        targets = _serve([(group.departures, group.heads[at]) for group, at in each_car], first_out)
        hauls = defaultdict(list)
        for (group, at), source, target in zip(each_car, sources, targets, strict=True):
            if group.way and source:
                corridor, run = corridor_of[id(group.way)], int(group.runs[at])
                ready = source.arrival + group.turns.before
                due = target.departure - group.turns.after if target else NEVER
                leaves = int(self.corridors[corridor].departures[run]) if self.timed else ready
                hauls[corridor, run].append(Haul(group.way, source, leaves, target, due))
        return hauls

    def _add_queues(self) -> dict[str, list[Pool]]:
        """Add the pools and the night. Gives, at each station, any pool of cars that come only to stay."""
        day, space = self.day, self.space
        stations = dict.fromkeys([*day.arrivals, *day.departures])
        if day.cyclic:
            nights = {name: (node, node) for name in stations for node in space.add_nodes(1).tolist()}
        else:
            nights = dict.fromkeys(stations, space.add_depot())
        homes: dict[str, list[Pool]] = defaultdict(list)
        for station, (morning, evening) in nights.items():
            for pool in day.arrivals.get(station, ()):
                self._nodes[pool] = space.add_queue(pool.cars)
                space.add_arcs(self._nodes[pool][-1], evening)
            for pool in day.departures.get(station, ()):
                self._nodes[pool] = space.add_queue(-pool.cars)
                self._mornings[pool] = int(space.add_arcs(morning, self._nodes[pool][0])[0])
            # Without a cycle, cars go to stay only to make an empty train up to its least length.
            if day.cyclic or (day.couples and day.lengths[0] > 1):
                home = Pool(
                    station=station,
                    side=None,
                    turn=0,
                    trains=(),
                    times=np.array([NEVER]),
                    cars=np.array([0]),
                    ranks=np.array([NEVER]),
                )
                self._nodes[home], homes[station] = np.array([evening]), [home]
        if day.cyclic:
            space.fleet_arcs += self._mornings.values()
        return homes

    def _add_turns(self, station: str) -> None:
        for arrivals, departures in product(self.day.arrivals[station], self.day.departures[station]):
            heads = np.searchsorted(departures.ranks, arrivals.ranks)
            tails = np.flatnonzero(_last_chances(heads, departures))
            self._cross(arrivals, departures, tails, heads[tails])

    def _add_corridor(self, way: Train, targets: list[Pool], delays: Iterable[Delay]) -> None:
        lanes = [
            (arrivals, departures, turns)
            for arrivals, departures in product(self.day.arrivals[way.origin], targets)
            for turns in turns_around(way, arrivals.side, arrivals.turn, departures.side)
        ]
        leaves = self._departures(way, lanes)
        arrives = leaves + way.arrival
        for delay in delays:
            arrives = np.where(leaves >= delay.departure, np.maximum(arrives, delay.arrival), arrives)
        all_heads = [np.searchsorted(pool.times, arrives + turns.after) for _, pool, turns in lanes]
        wanted = [_last_chances(heads, lane[1]) for heads, lane in zip(all_heads, lanes, strict=True)]
        # Cars may as well join a train that runs for others, so then every lane needs every run.
        shared = self.timed | np.any(wanted, axis=0) if self.timed or self.day.couples else None
        corridor = Corridor(way, leaves, [])
        for (arrivals, departures, turns), heads, own in zip(lanes, all_heads, wanted, strict=True):
            tails = np.searchsorted(arrivals.times + turns.before, leaves, "right") - 1
            runs = np.flatnonzero(
                (own if shared is None else shared) & (tails >= 0) & (heads < len(departures.times))
            )
            if shared is None:
                runs = runs[np.diff(tails[runs], prepend=-1) != 0]
            corridor.crossings.append(
                self._cross(arrivals, departures, tails[runs], heads[runs], way, turns, runs)
            )
        self.corridors.append(corridor)

    def _departures(self, way: Train, lanes: list[tuple[Pool, Pool, Turns]]) -> Ints:
        """When an empty train may leave: as soon as cars are ready or, if it matters, at the last moment."""
        leaves = np.unique(np.concatenate([arrivals.times + turns.before for arrivals, _, turns in lanes]))
        if not self.timed:
            return leaves
        dues = [departures.times[departures.times < NEVER] - turns.after for _, departures, turns in lanes]
        latest = np.concatenate(dues) - way.arrival
        return np.union1d(leaves, latest[latest > leaves[0]])

    def _cross(self, arrivals: Pool, departures: Pool, tails: Ints, heads: Ints, *run: Any) -> Crossings:
        arcs = self.space.add_arcs(self._nodes[arrivals][tails], self._nodes[departures][heads])
        self._crossings.append(Crossings(arrivals, departures, arcs, tails, heads, *run))
        return self._crossings[-1]


def _last_chances(heads: Ints, departures: Pool) -> NDArray[np.bool_]:
    """Of the first departures that some arrivals in turn are in time for, those that the next would miss."""
    return np.asarray(np.diff(heads, append=len(departures.times)) != 0)


def _serve(places: list[tuple[Pool, int]], skipped: dict[Pool, int]) -> list[Train | None]:
    """The train of each car that meets a pool at some place, first come, first served."""
    queues: dict[Pool, Iterator[Train]] = {}
    trains: list[Train | None] = [None] * len(places)
    for index in sorted(range(len(places)), key=lambda index: places[index][1]):
        pool = places[index][0]
        if pool not in queues:
            each_car = (
                train
                for train, cars in zip(pool.trains, pool.cars.tolist(), strict=False)
                for _ in range(cars)
            )
            queues[pool] = islice(each_car, skipped.get(pool, 0), None)
        trains[index] = next(queues[pool], None)
    return trains
