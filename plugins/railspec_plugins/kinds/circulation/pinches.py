"""The reason for the fleet: moments by which more cars must leave than can have come.

Take the departures up to some moment at each station, and all the arrivals that are in time for any of them.
The cars of the first, less those of the second, must start the day somewhere, so no fleet is smaller. With
the right moments that count equals the least fleet (Hall's theorem). With no empty runs they are the
moments of the stations' peak deficits.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from heapq import heappop, heappush

from attrs import frozen

from railspec.ir import Timetable
from railspec.units import clock, plural
from railspec_plugins.kinds.circulation.day import Day, Pool, quickest_move
from railspec_plugins.kinds.circulation.rosters import Ties, count_links

_STATIONS_TO_NAME = 3


@frozen
class Pinch:
    """At a station, the cars `leaving` up to `moment`, and those `arriving` in time for any pinch.

    `train` is the last of those that leave; it and the moment are None where cars only arrive.
    """

    station: str
    moment: int | None
    train: str | None
    leaving: int
    arriving: int

    @property
    def shortfall(self) -> int:
        return self.leaving - self.arriving


@frozen
class Account:
    """What the report needs beside the timetable. `pinches` is empty unless they account for the fleet."""

    pinches: tuple[Pinch, ...]
    ties: Ties

    @property
    def notes(self) -> list[str]:
        if not self.pinches:
            return []
        short = [pinch for pinch in self.pinches if pinch.shortfall > 0]
        parts = [
            f"{pinch.station} is {pinch.shortfall:,} short at {clock(pinch.moment or 0)}"
            for pinch in short[:_STATIONS_TO_NAME]
        ]
        if rest := short[_STATIONS_TO_NAME:]:
            parts.append(
                f"{sum(pinch.shortfall for pinch in rest):,} more at {plural(len(rest), 'other station')}"
            )
        if spare := -sum(pinch.shortfall for pinch in self.pinches if pinch.shortfall < 0):
            parts.append(f"only {spare:,} can be sent in time from elsewhere")
        fleet = sum(pinch.shortfall for pinch in self.pinches)
        return [f"No fleet under {fleet:,} can work these trains: {'; '.join(parts)}."]


def account_for(day: Day, linked: Timetable, ties: Ties) -> Account:
    """Find the pinches of a day from its rosters, in which the empty runs that it lacks are passed over."""
    given = day.timetable.by_name
    rosters = [[name for name in roster if name in given] for roster in linked.rosters]
    leaving, arriving = _spread(day, rosters)
    stations = dict.fromkeys(pool.station for pool in (*leaving, *arriving))
    pinches = [_pinch(station, day, leaving, arriving) for station in stations]
    if sum(pinch.shortfall for pinch in pinches) != len(rosters):
        return Account((), ties)
    return Account(tuple(sorted(pinches, key=lambda pinch: (-pinch.shortfall, pinch.station))), ties)


def _spread(day: Day, rosters: list[list[str]]) -> tuple[dict[Pool, int], dict[Pool, int]]:
    """How many trains of each pool are in the pinch.

    It starts from the trains that begin a roster. It takes in every arrival that is in time for a departure
    in it, and every departure that such an arrival works.
    """
    trains = day.timetable.by_name
    onward = defaultdict(list)
    for (first, second), cars in count_links(rosters).items():
        if cars > day.ties.get((first, second), 0):
            onward[first].append(second)
    leaving: dict[Pool, int] = {}
    arriving: dict[Pool, int] = {}
    latest_first = sorted((-trains[roster[0]].departure, roster[0]) for roster in rosters if roster)
    reached: set[str] = set()
    while latest_first:
        train = trains[heappop(latest_first)[1]]
        if train.name in reached:
            continue
        side = day.side(train.origin, train.calls[1].station)
        departures = next(pool for pool in day.departures[train.origin] if pool.side == side)
        before = leaving.get(departures, 0)
        leaving[departures] = bisect_right(departures.times, train.departure)
        reached.update(earlier.name for earlier in departures.trains[before : leaving[departures]])
        for arrivals, lag in _feeders(day, departures):
            before, count = arriving.get(arrivals, 0), bisect_right(arrivals.times, train.departure - lag)
            for fed_by in arrivals.trains[before:count]:
                arriving[arrivals] = count
                for name in onward[fed_by.name]:
                    if name not in reached:
                        heappush(latest_first, (-trains[name].departure, name))
    return leaving, arriving


def _feeders(day: Day, departures: Pool) -> Iterator[tuple[Pool, int]]:
    """Each pool whose cars can work these departures, with the least time from arrival to departure."""
    for station in day.arrivals if day.ways else (departures.station,):
        for arrivals in day.arrivals.get(station, ()):
            if station == departures.station:
                yield arrivals, arrivals.turn
            elif ways := day.ways_between(station, departures.station):
                way, turns = quickest_move(ways, arrivals.side, arrivals.turn, departures.side)
                yield arrivals, way.arrival + sum(turns)


def _pinch(station: str, day: Day, leaving: dict[Pool, int], arriving: dict[Pool, int]) -> Pinch:
    departures = [pool for pool in day.departures.get(station, ()) if pool in leaving]
    last = max(
        (pool.trains[leaving[pool] - 1] for pool in departures),
        key=lambda train: train.departure,
        default=None,
    )
    return Pinch(
        station,
        last.departure if last else None,
        last.name if last else None,
        sum(int(pool.cars[: leaving[pool]].sum()) for pool in departures),
        sum(int(pool.cars[: arriving.get(pool, 0)].sum()) for pool in day.arrivals.get(station, ())),
    )
