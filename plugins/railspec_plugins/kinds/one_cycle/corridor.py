"""The stations that a cycle serves and the passengers between them, as arrays."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from attrs import evolve

from railspec.forms import Floats, Ints
from railspec.ir import Cycle, Range, Timetable, Train
from railspec.plugin import NoSolution
from railspec.units import number, plural
from railspec_plugins.kinds.cycle_trains import CycleTrains, Load

_CELLS_IN_A_BATCH = 2**16


class Figures(NamedTuple):
    """What some shares come to, with one entry for each.

    `stopped` is the seconds that the train's intermediate stops add, and `riding` the seconds from its
    departure to each passenger's arrival, summed.
    """

    ends: Ints
    cars: Ints
    passengers: Floats
    passenger_stops: Floats
    stopped: Floats
    riding: Floats


class Corridor:
    """A line, or a trunk with its branches. Stations are numbered from 0 at the terminus, by run time.

    A train that ends at a station belongs to the first of the cycles whose line reaches it: the station's
    `branch`. `trips` has the passengers by their inner and their outer station, whichever cycle they are of.
    """

    def __init__(self, cycles: Sequence[Cycle], trains: Range[int], blank: Timetable) -> None:
        cycles = [_without_repeats(cycle, cycles[:index]) for index, cycle in enumerate(cycles)]
        self.cycles, self.stock = cycles, blank.stock
        places: dict[str, tuple[int, int, int]] = {}
        for branch, cycle in enumerate(cycles):
            for position, name in enumerate(cycle.line.names):
                places.setdefault(name, (cycle.line.run_time(0, position), position, branch))
        self.names = sorted(places, key=places.__getitem__)
        self.trains = Range(trains.first, max(trains.first, min(trains.last, len(self.stations))))
        self.positions = [places[name][1] for name in self.names]
        self.branch = np.array([places[name][2] for name in self.names])
        index = {name: station for station, name in enumerate(self.names)}
        self.routes = [[index[name] for name in cycle.line.names] for cycle in cycles]
        self.turnbacks = [
            station for station in self.stations if blank.network.is_turnback(self.names[station])
        ]
        self.makers = [_with_all_flows(cycle, cycles, blank) for cycle in cycles]
        self.headway = self.makers[0].headway
        self.trips = np.zeros((len(index), len(index)))
        self.run_times, self.stop_times = np.zeros((2, len(cycles), len(index)))
        for branch, (maker, route) in enumerate(zip(self.makers, self.routes, strict=True)):
            line = maker.cycle.line
            self.run_times[branch, route[1:]] = np.cumsum([station.run for station in line.stations[1:]])
            self.stop_times[branch, route[1:]] = [station.stop_time for station in line.stations[1:]]
            for outer, by_inner in maker.trips.items():
                self.trips[[route[inner] for inner in by_inner], route[outer]] = list(by_inner.values())
        self.alighting: Floats = self.trips.sum(axis=0)

    @property
    def stations(self) -> range:
        """Those to be served: all but the terminus."""
        return range(1, len(self.names))

    @property
    def everything(self) -> int:
        """The share of a train that serves every station."""
        return (1 << len(self.names)) - 2

    @property
    def most_cars(self) -> float:
        return self.stock.max_cars if self.stock and self.stock.max_cars else np.inf

    @property
    def waiting(self) -> float:
        """The seconds from each passenger's own time to the cycle's, summed."""
        sign = -1 if self.cycles[0].arrives else 1
        flows = ((cycle.time, flow) for cycle in self.cycles for flow in cycle.flows)
        return sign * sum(flow.passengers * (time - (flow.start + flow.end) / 2) for time, flow in flows)

    def with_turnbacks_everywhere(self) -> Corridor:
        rebuilt = copy.copy(self)
        rebuilt.turnbacks = list(self.stations)
        return rebuilt

    def members(self, share: int) -> list[int]:
        return [station for station in self.stations if share >> station & 1]

    def load(self, share: int) -> tuple[CycleTrains, Load]:
        """The maker of a share's train, and what the train must do."""
        maker = self.makers[self.branch[last_of(share)]]
        return maker, maker.load(self.positions[station] for station in self.members(share))

    def trains_of(self, share: int, rank: int) -> tuple[Train, ...]:
        maker, load = self.load(share)
        return maker.trains(load, rank)

    def allows(self, share: int) -> bool:
        return last_of(share) in self.turnbacks and self.load(share)[1].fits

    def figures(self, shares: Sequence[int]) -> Figures:
        """What `load` would say of each share, for thousands at once."""
        batch = max(1, _CELLS_IN_A_BATCH // len(self.names))
        parts = [self._figures(shares[first : first + batch]) for first in range(0, len(shares), batch)]
        return Figures(*map(np.concatenate, zip(*parts, strict=True)))

    def _figures(self, shares: Sequence[int]) -> Figures:
        size = len(self.names)
        packed = np.frombuffer(
            b"".join(share.to_bytes(size // 8 + 1, "little") for share in shares), np.uint8
        )
        serves = np.unpackbits(packed.reshape(len(shares), -1), axis=1, count=size, bitorder="little") > 0
        ends = np.array([last_of(share) for share in shares])
        origins = np.flatnonzero(self.trips.any(axis=1))
        on, off = np.zeros(serves.shape), serves * self.alighting
        on[:, origins] = np.einsum("sd,od->so", serves, self.trips[origins])
        aboard = np.cumsum(on - off, axis=1)
        stops = serves | (on > 0)
        stops[:, 0] = stops[np.arange(len(shares)), ends] = False
        standing = stops * self.stop_times[self.branch[ends]]
        arrivals = self.run_times[self.branch[ends]] + np.cumsum(standing, axis=1) - standing
        loads, places = np.unique(aboard.max(axis=1), return_inverse=True)
        cars = np.array([self.stock.cars_for(load) if self.stock else 1 for load in loads.tolist()])
        sat_through = ((aboard - on) * stops).sum(axis=1)
        return Figures(
            ends=ends,
            cars=cars[places],
            passengers=off.sum(axis=1),
            passenger_stops=sat_through,
            stopped=standing.sum(axis=1),
            riding=(off * arrivals).sum(axis=1),
        )

    def insist_on_room(self) -> None:
        """Raise NoSolution if it is plain that the trains cannot all turn, or cannot hold the passengers."""
        least, most = self.trains
        if least > len(self.turnbacks):
            names = ", ".join(self.names[station] for station in self.turnbacks)
            raise NoSolution(
                f"each of {least} trains must end at a turnback of its own, and there are only "
                f"{len(self.turnbacks)}: {names}",
                f"run at most {plural(len(self.turnbacks), 'train')}, or mark more stations as turnback",
                "trains",
            )
        on_the_way = {station for route in self.routes for station in route[:-1]}
        if most < (ends := len({route[-1] for route in self.routes} - on_the_way)):
            reason = f"{plural(most, 'train')} cannot reach the ends of {ends} branches"
            raise NoSolution(reason, f"run at least {ends} trains", "trains")
        busiest = int(self.alighting.argmax())
        if self.stock and (cars := self.stock.cars_for(self.alighting[busiest])) > self.most_cars:
            raise NoSolution(
                f"the {number(self.alighting[busiest])} passengers of {self.names[busiest]} ride one train, "
                f"which would need {cars} cars; the stock allows {self.most_cars}",
                "allow longer trains, or run cycles more often",
                "stock",
            )

    def too_long(self, remedy: str = "run more trains, or allow longer ones") -> NoSolution:
        """The failure where every way to share out the stations needs too long a train."""
        least, most = self.trains
        trains = plural(most, "train") if least == most else f"{least} to {most} trains"
        return NoSolution(f"with {trains}, one would need more than {self.most_cars} cars", remedy, "trains")


def last_of(share: int) -> int:
    """The station where a share's train ends."""
    return share.bit_length() - 1


def first_of(share: int) -> int:
    return last_of(share & -share)


def _without_repeats(cycle: Cycle, earlier: Sequence[Cycle]) -> Cycle:
    """Branches that are fed from one demand have each been given its passengers on their trunk."""
    taken = [set(other.line.names) for other in earlier if other.demand and other.demand == cycle.demand]
    flows = (flow for flow in cycle.flows if not any(names.issuperset(flow[:2]) for names in taken))
    return evolve(cycle, flows=tuple(flows))


def _with_all_flows(cycle: Cycle, cycles: Sequence[Cycle], blank: Timetable) -> CycleTrains:
    """A train of one branch may serve the trunk, and so the other branches' passengers to it."""
    names = set(cycle.line.names)
    flows = (
        flow for other in cycles for flow in other.flows if flow.origin in names and flow.destination in names
    )
    return CycleTrains(evolve(cycle, flows=tuple(flows)), blank)
