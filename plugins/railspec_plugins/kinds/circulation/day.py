"""The trains of a day as cars see them: where they come free, where they are needed, and their turns."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
from attrs import evolve, frozen

from railspec.forms import Ints
from railspec.ir import Timetable, Train
from railspec_plugins.kinds.circulation.rosters import Ties
from railspec_plugins.kinds.circulation.time_space import rank_runs
from railspec_plugins.kinds.circulation.ways import Ways

NEVER = 2**40
"""When cars are due that have only to be at a station by the end of the day."""


@frozen(eq=False)
class Pool:
    """Trains that end at one station, or start from it, and are alike to an empty run; in order of time.

    `side` is the neighbouring station that they come from or go to, if it is known and matters. `turn` is
    the turn that follows an arrival. `cars` leaves out those that are tied to another train. A departure
    can be worked by an arrival at its station if its rank is no less than the arrival's.
    """

    station: str
    side: str | None
    turn: int
    trains: tuple[Train, ...]
    times: Ints
    cars: Ints
    ranks: Ints


class Turns(NamedTuple):
    """The seconds that cars stand before an empty run, and after it."""

    before: int
    after: int


@frozen(slots=False, eq=False)
class Day:
    """Trains to be linked. `ties` are links that are settled already; with no `ways`, no car runs empty."""

    timetable: Timetable
    ties: Ties
    ways: Ways | None = None
    cyclic: bool = False

    def with_trains(self, trains: Iterable[Train], ties: Ties) -> Day:
        """The day with more trains and more ties."""
        timetable = self.timetable.with_trains((*self.timetable.trains, *trains))
        return evolve(self, timetable=timetable, ties=Counter(self.ties) + Counter(ties))

    @cached_property
    def freed(self) -> list[int]:
        """The cars of each train that are not tied to a later one."""
        return self._untied(0)

    @cached_property
    def needed(self) -> list[int]:
        """The cars of each train that are not tied to an earlier one."""
        return self._untied(1)

    @cached_property
    def arrivals(self) -> Mapping[str, list[Pool]]:
        trains = self.timetable.trains
        keys = ((train.destination, train.calls[-2].station, train.turn_time) for train in trains)
        return self._pools(keys, [train.arrival for train in trains], self.freed, self._ranks[1])

    @cached_property
    def departures(self) -> Mapping[str, list[Pool]]:
        trains = self.timetable.trains
        keys = ((train.origin, train.calls[1].station, 0) for train in trains)
        return self._pools(keys, [train.departure for train in trains], self.needed, self._ranks[0])

    @cached_property
    def unit(self) -> int:
        """The size of the largest set of cars that every train is made up of."""
        return max(1, int(np.gcd.reduce([0, *self.freed, *self.needed])))

    @cached_property
    def lengths(self) -> range:
        """The cars that an empty train may have. With no limit in the stock, the longest train sets one."""
        stock, cars = self.timetable.stock, [train.cars for train in self.timetable.trains]
        shortest = stock.min_cars if stock else 1
        longest = min(stock.max_cars, sum(cars)) if stock and stock.max_cars else max(cars, default=1)
        return range(shortest, max(shortest, longest) + 1)

    @property
    def couples(self) -> bool:
        """Whether an empty train may be anything but one set."""
        return self.ways is not None and self.lengths[-1] != self.unit

    @cached_property
    def possible_runs(self) -> int:
        """About how many empty runs there are to choose from: one from each arrival to each other station."""
        if not self.ways:
            return 0
        return sum(
            len(pool.trains) * sum(self.ways.joins(origin, destination) for destination in self.departures)
            for origin, pools in self.arrivals.items()
            for pool in pools
        )

    def ways_between(self, origin: str, destination: str) -> list[Train]:
        return self.ways.between(origin, destination) if self.ways else []

    def side(self, station: str, toward: str) -> str | None:
        return self.ways.side(station, toward) if self.ways else None

    @cached_property
    def _ranks(self) -> tuple[Ints, Ints]:
        return rank_runs(self.timetable.trains)

    def _untied(self, end: int) -> list[int]:
        tied: Counter[str] = Counter()
        for link, cars in self.ties.items():
            tied[link[end]] += cars
        return [train.cars - tied.get(train.name, 0) for train in self.timetable.trains]

    def _pools(
        self, keys: Iterable[tuple[str, str, int]], times: list[int], cars: list[int], ranks: Ints
    ) -> dict[str, list[Pool]]:
        """Gather trains by the station, the next station and the turn at one end of each."""
        alike = defaultdict(list)
        members: defaultdict[tuple[str, str | None, int], list[int]] = defaultdict(list)
        for index, key in enumerate(keys):
            if cars[index]:
                alike[key].append(index)
        for (station, toward, turn), indices in alike.items():
            members[station, self.side(station, toward), turn] += indices
        columns = np.array([times, cars, ranks], np.int64)
        pools: dict[str, list[Pool]] = {}
        for (station, side, turn), indices in members.items():
            order = np.take(indices, np.lexsort((ranks[indices], columns[0, indices])))
            trains = tuple(self.timetable.trains[index] for index in order.tolist())
            pools.setdefault(station, []).append(Pool(station, side, turn, trains, *columns[:, order]))
        return pools


def quickest_move(
    ways: Iterable[Train], came_from: str | None, turn: int, goes_to: str | None
) -> tuple[Train, Turns]:
    """Of some ways, the one that takes least time with its turns, and those turns."""
    moves = ((way, turns) for way in ways for turns in turns_around(way, came_from, turn, goes_to))
    return min(moves, key=lambda move: move[0].arrival + sum(move[1]))


def turns_around(way: Train, came_from: str | None, turn: int, goes_to: str | None) -> list[Turns]:
    """The reversal rule: a turn at each end of an empty run where the cars reverse, and at least one.

    The cars arrive from the side `came_from` with a `turn` to make, and leave toward `goes_to`. Where a side
    is unknown they are taken to reverse.
    """
    before = turn if came_from in (None, way.calls[1].station) else None
    after = way.turn_time if goes_to in (None, way.calls[-2].station) else None
    if before is None and after is None:
        return [Turns(turn, 0), Turns(0, way.turn_time)]
    return [Turns(before or 0, after or 0)]
