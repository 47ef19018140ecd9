"""The one timetable model, for trains that were written, read from a feed or planned."""

from __future__ import annotations

import datetime
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

from attrs import evolve, field, frozen

from railspec.ir.demand import Demand, Stock
from railspec.ir.network import TRANSFER_TIME, TURN_TIME, Location, Network
from railspec.units import MINUTE


class Call(NamedTuple):
    """A train at a station, whether it stops or passes. A call is known by its index in its train.

    `km` counts from the train's first station. A call that is not `timed` was interpolated. `pick_up` and
    `set_down` limit a stop, and mean nothing where the train passes.
    """

    station: str
    arrival: int
    departure: int
    km: float = 0.0
    stops: bool = True
    pick_up: bool = True
    set_down: bool = True
    timed: bool = True


@frozen
class Train:
    """One run from a first station to a last.

    `line` is a declared line's name, or else the route's in its feed. `turn_time` is the turn at its last
    station. `service` names the service, cycle or route that it belongs to. A train that `follows` another
    is worked by its cars, leaves one turn after it arrives, and moves with it. `aliases` are its other
    names in its feed, and `service_aliases` those of its route.
    """

    name: str
    line: str
    calls: tuple[Call, ...] = field(repr=False)
    cars: int = 1
    empty: bool = False
    turn_time: int = TURN_TIME
    service: str | None = None
    follows: str | None = None
    aliases: tuple[str, ...] = ()
    service_aliases: tuple[str, ...] = field(default=(), eq=False, repr=False)

    @property
    def origin(self) -> str:
        return self.calls[0].station

    @property
    def destination(self) -> str:
        return self.calls[-1].station

    @property
    def departure(self) -> int:
        return self.calls[0].departure

    @property
    def arrival(self) -> int:
        return self.calls[-1].arrival

    @property
    def ready(self) -> int:
        """When its cars have turned and can leave as another train."""
        return self.arrival + self.turn_time

    @property
    def km(self) -> float:
        return self.calls[-1].km

    @property
    def minutes(self) -> float:
        return (self.arrival - self.departure) / MINUTE

    @property
    def driver_minutes(self) -> float:
        """Its running time, and the turn at its end."""
        return (self.ready - self.departure) / MINUTE

    def shifted(self, seconds: int) -> Train:
        """The same train, later by `seconds`."""
        calls = (
            Call(station, arrival + seconds, departure + seconds, km, stops, pick_up, set_down, timed)
            for station, arrival, departure, km, stops, pick_up, set_down, timed in self.calls
        )
        return evolve(self, calls=tuple(calls))


@frozen
class Place:
    """What a feed tells of a station."""

    location: Location | None = None
    aliases: tuple[str, ...] = ()
    transfer_time: int | None = None


class Walk(NamedTuple):
    """A change of train between two stations. `seconds` is all that the change takes."""

    origin: str
    destination: str
    seconds: int


@frozen
class Publisher:
    """Who runs a timetable and on which days, as far as a feed or a report says.

    `route_types` has the GTFS `route_type` of each of a feed's routes, by name. `route_type` is a report's,
    for all routes.
    """

    agency: str | None = None
    url: str | None = None
    timezone: str | None = None
    first_date: datetime.date | None = None
    last_date: datetime.date | None = None
    route_types: Mapping[str, int] = field(factory=dict, eq=False, repr=False)
    route_type: int | None = None


@frozen(slots=False)
class Timetable:
    """Trains, with all that is needed to measure them.

    `rosters` has one tuple of train names for each car, and is empty until the trains are linked.
    `turn_time` and `transfer_time` are the timetable's own settings, which override the network's.
    """

    trains: tuple[Train, ...] = field(repr=False)
    network: Network = field(factory=Network, repr=False)
    stock: Stock | None = None
    demand: Demand | None = None
    rosters: tuple[tuple[str, ...], ...] = field(default=(), repr=False)
    turn_time: int | None = None
    transfer_time: int | None = None
    places: Mapping[str, Place] = field(factory=dict, repr=False)
    walks: tuple[Walk, ...] = field(default=(), repr=False)
    publisher: Publisher = Publisher()

    @cached_property
    def by_name(self) -> Mapping[str, Train]:
        return {train.name: train for train in self.trains}

    @cached_property
    def stations(self) -> tuple[str, ...]:
        """Every station that a train stops at or passes, in order of first mention."""
        return tuple(dict.fromkeys(call.station for train in self.trains for call in train.calls))

    def with_trains(self, trains: list[Train] | tuple[Train, ...]) -> Timetable:
        """Other trains in the same setting, not yet linked."""
        return evolve(self, trains=tuple(trains), rosters=())

    def turn_time_at(self, station: str, line: str | None = None) -> int:
        """The timetable's own turn time, else the station's, else the line's, else the default."""
        if self.turn_time is not None:
            return self.turn_time
        own = self.network.lines.get(line or "")
        if own and station in own.names:
            return own.stations[own.position(station)].turn_time
        return max((seen.turn_time for seen in self.network.stations.get(station, ())), default=TURN_TIME)

    def transfer_time_at(self, station: str) -> int:
        """The timetable's own transfer time, else the lines' longest if any states one, else the feed's."""
        if self.transfer_time is not None:
            return self.transfer_time
        on_lines = self.network.stations.get(station, ())
        in_feed = self.places.get(station, Place()).transfer_time
        if in_feed is not None and not any(seen.states_transfer_time for seen in on_lines):
            return in_feed
        return max((seen.transfer_time for seen in on_lines), default=TRANSFER_TIME)

    def location_of(self, station: str) -> Location | None:
        declared = (seen.location for seen in self.network.stations.get(station, ()) if seen.location)
        return next(declared, None) or self.places.get(station, Place()).location
