"""Lines, their stations, and the track that they share."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from attrs import field, frozen

from railspec.diagnostics import Span
from railspec.units import MINUTE

STOP_TIME = 1 * MINUTE
TURN_TIME = 5 * MINUTE
TRANSFER_TIME = 2 * MINUTE
NOWHERE = Span("<railspec>")
_EARTH_RADIUS = 6371.0088


class Location(NamedTuple):
    latitude: float
    longitude: float

    def km_to(self, other: Location) -> float:
        """The great-circle distance."""
        north, east, other_north, other_east = map(math.radians, (*self, *other))
        across = math.cos(north) * math.cos(other_north) * math.sin((other_east - east) / 2) ** 2
        return (
            2
            * _EARTH_RADIUS
            * math.asin(min(1, math.sqrt(math.sin((other_north - north) / 2) ** 2 + across)))
        )


@frozen
class Station:
    """A station as one line sees it. `run` and `single` describe the section from the station before.

    Every time is final: the station's own if it has one on any line, else this line's. A line's two
    ends are turnbacks. A transfer time that the spec does not state gives way to a feed's.
    """

    name: str
    km: float
    run: int
    stop_time: int = STOP_TIME
    turn_time: int = TURN_TIME
    transfer_time: int = TRANSFER_TIME
    turnback: bool = False
    passing: bool = False
    single: bool = False
    location: Location | None = None
    aliases: tuple[str, ...] = ()
    span: Span = field(default=NOWHERE, eq=False, repr=False)
    states_transfer_time: bool = field(default=True, eq=False, repr=False)


@frozen(slots=False)
class Line:
    """Stations in order from the terminus. A station's *position* is its index; a loop's first has two."""

    name: str
    stations: tuple[Station, ...]
    min_headway: int | None = None
    passing_headway: int | None = None
    dwell: int | None = None
    span: Span = field(default=NOWHERE, eq=False, repr=False)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(station.name for station in self.stations)

    @property
    def is_loop(self) -> bool:
        return self.names[0] == self.names[-1]

    def position(self, station: str) -> int:
        """The first position of a station. Raises ValueError if it is not on the line."""
        return self.names.index(station)

    def ends(self, origin: str | None = None, destination: str | None = None) -> tuple[int, int]:
        """The positions where a run starts and ends. One that is not named is an end of the line.

        That end is the one that makes the run outward, unless the other station is that very end.
        """
        last = len(self.stations) - 1
        end = self.position(destination) if destination else None
        if end == 0 and self.is_loop:
            end = last
        start = self.position(origin) if origin else last if end == 0 else 0
        if end is None:
            end = 0 if start == last else last
        return start, end

    def run_time(self, start: int, end: int) -> int:
        """Seconds from one position to another without a stop, in either direction."""
        return sum(station.run for station in self.stations[min(start, end) + 1 : max(start, end) + 1])


@frozen
class Section:
    """The track between two neighbours. Where lines differ: the quickest run and the longest headways."""

    km: float
    run: int
    single: bool
    min_headway: int | None
    passing_headway: int | None


@frozen(slots=False)
class Network:
    """All lines. A name on two lines is one station, and two neighbours on two lines are one track."""

    lines: Mapping[str, Line] = field(factory=dict)

    @cached_property
    def stations(self) -> Mapping[str, tuple[Station, ...]]:
        """Each station, as every line through it sees it."""
        seen: dict[str, tuple[Station, ...]] = {}
        for line in self.lines.values():
            for station in line.stations:
                seen[station.name] = (*seen.get(station.name, ()), station)
        return seen

    @cached_property
    def sections(self) -> Mapping[tuple[str, str], Section]:
        """Each section, under its two stations in both orders."""
        sections: dict[tuple[str, str], Section] = {}
        for line in self.lines.values():
            passing_headway = line.min_headway if line.passing_headway is None else line.passing_headway
            for near, far in pairwise(line.stations):
                section = Section(far.km - near.km, far.run, far.single, line.min_headway, passing_headway)
                if shared := sections.get((near.name, far.name)):
                    section = _merge(shared, section)
                sections[near.name, far.name] = sections[far.name, near.name] = section
        return sections

    @property
    def has_headways(self) -> bool:
        return any(line.min_headway is not None for line in self.lines.values())

    def is_turnback(self, station: str) -> bool:
        return any(seen.turnback for seen in self.stations.get(station, ()))

    def is_passing(self, station: str) -> bool:
        return any(seen.passing for seen in self.stations.get(station, ()))


def _merge(first: Section, second: Section) -> Section:
    def longer(*headways: int | None) -> int | None:
        return max((headway for headway in headways if headway is not None), default=None)

    return Section(
        first.km,
        min(first.run, second.run),
        first.single or second.single,
        longer(first.min_headway, second.min_headway),
        longer(first.passing_headway, second.passing_headway),
    )
