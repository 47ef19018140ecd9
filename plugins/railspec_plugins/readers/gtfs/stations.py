"""Gathers a feed's stops and platforms into stations."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Set
from itertools import product
from math import cos, floor, radians, sin
from statistics import fmean
from typing import NamedTuple

from railspec.diagnostics import error
from railspec.ir import Location, Place
from railspec_plugins.readers.gtfs import values
from railspec_plugins.readers.gtfs.feed import Feed
from railspec_plugins.readers.gtfs.names import distinct_names, tidy
from railspec_plugins.readers.gtfs.table import Row

_SAME_STATION_KM = 0.4
_CUBES_IN_RADIUS = 6300 / _SAME_STATION_KM  # a little under the Earth's radius
_STATION, _ENTRANCES_AND_NODES = "1", ("2", "3")
_LATITUDE, _LONGITUDE = values.decimal(-90, 90), values.decimal(-180, 180)


class Stations(NamedTuple):
    """The stations that trains use: their names by the id of each of their stops, and their places."""

    names: Mapping[str, str]
    places: Mapping[str, Place]


def read_stops(feed: Feed) -> dict[str, Row]:
    """The rows of stops.txt by id, left unparsed since most of a mixed feed's are never needed."""
    stops: dict[str, Row] = {}
    optional = ("stop_name", "stop_code", "stop_lat", "stop_lon", "location_type", "parent_station")
    for row in feed.rows("stops.txt", ("stop_id",), optional):
        first = stops.setdefault(row.text("stop_id"), row)
        if first.values != row.values:
            message = f"stop '{row.text('stop_id')}' differs from the one of that id on line {first.line}"
            raise error("bad-feed", row.span, message, "give each stop an id of its own")
    stops.pop("", None)
    return stops


def read_stations(stops: Mapping[str, Row], used: Set[str]) -> Stations:
    """The stations of the `used` stops."""
    groups = {group[0].text("stop_id"): group for group in _group(stops, used)}
    names = distinct_names({key: _name(group[0]) for key, group in groups.items()})
    by_stop = {stop.text("stop_id"): names[key] for key, group in groups.items() for stop in group}
    return Stations(by_stop, {names[key]: _place(names[key], group) for key, group in groups.items()})


def _group(stops: Mapping[str, Row], used: Set[str]) -> Iterator[list[Row]]:
    """The stops of each used station, starting with the one that names it."""
    families: defaultdict[str, list[Row]] = defaultdict(list)
    for key, stop in stops.items():
        if key in used or stop.text("location_type") not in _ENTRANCES_AND_NODES:
            families[_ancestor(stops, key)].append(stop)
    for key in [key for key in families if key not in stops and _is_scattered(families[key])]:
        families.update((stop.text("stop_id"), [stop]) for stop in families.pop(key))
    namesakes: defaultdict[str, list[list[Row]]] = defaultdict(list)
    for key, family in families.items():
        family.sort(key=lambda stop: stop.text("stop_id") != key)
        namesakes[_name(family[0]).casefold()].append(family)
    for alike in namesakes.values():
        if any(_is_used(family, used) for family in alike):
            yield from (group for group in _join(alike) if _is_used(group, used))


def _is_scattered(stops: list[Row]) -> bool:
    """Whether stops that name one missing parent are too far apart for it to be more than a 0 or a NULL."""
    return len(list(_clusters(list(filter(_location, stops))))) > 1


def _join(namesakes: list[list[Row]]) -> Iterator[list[Row]]:
    """Lone stops near each other are one station, or part of the parent station that they are near.

    Two parent stations stay apart however near they are, since the feed says that they are two.
    """
    if len(namesakes) == 1:
        yield namesakes[0]
        return
    by_line = {family[0].line: family for family in namesakes}
    for cluster in _clusters([family[0] for family in namesakes]):
        parents = [by_line[stop.line] for stop in cluster if len(by_line[stop.line]) > 1]
        lone = [stop for stop in cluster if len(by_line[stop.line]) == 1]
        if len(parents) == 1:
            yield parents[0] + lone
        else:
            yield from (*parents, *_clusters(lone))


def _name(stop: Row) -> str:
    return tidy(stop.text("stop_name")) or stop.text("stop_id")


def _ancestor(stops: Mapping[str, Row], key: str) -> str:
    """The id of a stop's station. A boarding area's parent is a platform, whose parent is the station."""
    for _ in range(2):
        if key in stops:
            key = stops[key].text("parent_station") or key
    return key


def _is_used(stops: list[Row], used: Set[str]) -> bool:
    return any(stop.text("stop_id") in used for stop in stops)


def _clusters(stops: list[Row]) -> Iterator[list[Row]]:
    """Groups in which each stop is near another. Stops with no location make one group."""
    located = {stop.line: _location(stop) or Location(0, 0) for stop in stops}
    cubes: dict[tuple[int, ...], dict[int, Row]] = {}
    for stop in stops:
        cubes.setdefault(_cube(located[stop.line]), {})[stop.line] = stop
    for cube in cubes.values():
        while cube:
            cluster = [cube.popitem()[1]]
            for stop in cluster:
                here = located[stop.line]
                for around in product(*((index - 1, index, index + 1) for index in _cube(here))):
                    if others := cubes.get(around):
                        near = [line for line in others if here.km_to(located[line]) <= _SAME_STATION_KM]
                        cluster.extend(map(others.pop, near))
            yield sorted(cluster, key=lambda stop: stop.line)


def _cube(location: Location) -> tuple[int, ...]:
    """Its cell in a grid of space, so sized that near stops are in the same cell or in touching ones."""
    north, east = map(radians, location)
    return tuple(
        floor(part * _CUBES_IN_RADIUS)
        for part in (cos(north) * cos(east), cos(north) * sin(east), sin(north))
    )


def _place(name: str, group: list[Row]) -> Place:
    """A station lies where its own row says, or else amid its stops."""
    aliases = (tidy(stop.text(column)) for column in ("stop_name", "stop_id", "stop_code") for stop in group)
    location = _location(group[0]) if group[0].text("location_type") == _STATION else None
    if not location and (known := list(filter(None, map(_location, group)))):
        location = Location(*(round(fmean(degrees), 6) for degrees in zip(*known, strict=True)))
    return Place(location, tuple(alias for alias in dict.fromkeys(aliases) if alias and alias != name))


def _location(stop: Row) -> Location | None:
    latitude, longitude = stop.read("stop_lat", _LATITUDE), stop.read("stop_lon", _LONGITUDE)
    # Feeds write 0, 0 for a place that they do not know.
    if latitude is None or longitude is None or latitude == longitude == 0:
        return None
    return Location(latitude, longitude)
