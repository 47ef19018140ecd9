"""Matches the stations of a timetable to those of the lines, by name or alias."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping

from attrs import evolve

from railspec.diagnostics import Diagnostics
from railspec.ir import Network, Place, Timetable, Walk


def match_stations(timetable: Timetable, network: Network, diagnostics: Diagnostics) -> Timetable:
    """The timetable under the lines' names for its stations. The names that it had become aliases."""
    claims = _claim(timetable, network)
    # The surest evidence binds first: the very name, then that name in other letters, then an alias.
    names = {station: station for station in timetable.stations if station in network.stations}
    for (station, written), candidates in claims.items():
        names |= {name: station for name in candidates if _fold(name) == written and name not in names}
    for (station, _), candidates in claims.items():
        if len(candidates) == 1:
            names.setdefault(candidates[0], station)
    for (station, _), candidates in claims.items():
        if station not in names.values() and (free := [name for name in candidates if name not in names]):
            likeliest = _likeliest(timetable, network, claims, station, free)
            if len(likeliest) == 1:
                names[likeliest[0]] = station
            else:
                message = f"'{station}' could be any of the feed's {', '.join(map(repr, likeliest))}"
                remedy = "give it the `alias` of the one that it is"
                diagnostics.warn("ambiguous-station", network.stations[station][0].span, message, remedy)
    return _rename(timetable, names)


def drop_shared_aliases(timetable: Timetable) -> Timetable:
    """The timetable without the aliases that are also another station's name or alias."""
    places = timetable.places
    uses = Counter(name for own, place in places.items() for name in set(map(_fold, (own, *place.aliases))))
    if max(uses.values(), default=1) == 1:
        return timetable
    kept = {
        station: evolve(place, aliases=tuple(alias for alias in place.aliases if uses[_fold(alias)] == 1))
        for station, place in places.items()
    }
    return evolve(timetable, places=kept)


def _fold(name: str) -> str:
    return name.strip().casefold()


def _claim(timetable: Timetable, network: Network) -> dict[tuple[str, str], list[str]]:
    """For each station of the lines and each of its names, the timetable's stations that answer to it."""
    answering: defaultdict[str, list[str]] = defaultdict(list)
    for station in timetable.stations:
        for name in {_fold(name) for name in (station, *timetable.places.get(station, Place()).aliases)}:
            answering[name].append(station)
    written = [(station, station) for station in network.stations]
    written += [
        (name, alias) for name, seen in network.stations.items() for on in seen for alias in on.aliases
    ]
    return {(station, _fold(name)): answering[_fold(name)] for station, name in written}


def _likeliest(
    timetable: Timetable,
    network: Network,
    claims: Mapping[tuple[str, str], list[str]],
    station: str,
    candidates: list[str],
) -> list[str]:
    """Of namesakes, those that trains join to the most of the station's neighbours, and then to its lines."""
    neighbours = {far for near, far in network.sections if near == station}
    on_lines = {name for line in network.lines.values() if station in line.names for name in line.names}
    patterns = {tuple(call.station for call in train.calls) for train in timetable.trains}

    def likeness(candidate: str) -> tuple[int, int]:
        visits = [(pattern, pattern.index(candidate)) for pattern in patterns if candidate in pattern]
        adjacent = {name for pattern, index in visits for name in pattern[max(0, index - 1) : index + 2]}
        return joined(neighbours, adjacent), joined(
            on_lines, {name for pattern, _ in visits for name in pattern}
        )

    def joined(declared: set[str], reached: set[str]) -> int:
        return len(
            {name for (name, _), found in claims.items() if name in declared and reached.intersection(found)}
        )

    scores = {candidate: likeness(candidate) for candidate in candidates}
    return [candidate for candidate in candidates if scores[candidate] == max(scores.values())]


def _rename(timetable: Timetable, names: Mapping[str, str]) -> Timetable:
    if all(old == new for old, new in names.items()):
        return timetable

    def renamed(station: str) -> str:
        return names.get(station, station)

    trains = tuple(
        evolve(train, calls=tuple(call._replace(station=renamed(call.station)) for call in train.calls))
        for train in timetable.trains
    )
    merged: defaultdict[str, list[Place]] = defaultdict(list)
    for station in dict.fromkeys((*timetable.places, *names)):
        place = timetable.places.get(station, Place())
        merged[renamed(station)].append(evolve(place, aliases=(station, *place.aliases)))
    walks = (Walk(renamed(origin), renamed(end), seconds) for origin, end, seconds in timetable.walks)
    return evolve(
        timetable,
        trains=trains,
        places={station: _merge(station, places) for station, places in merged.items()},
        walks=tuple(walk for walk in walks if walk.origin != walk.destination),
    )


def _merge(station: str, places: list[Place]) -> Place:
    aliases = dict.fromkeys(alias for place in places for alias in place.aliases)
    return Place(
        next((place.location for place in places if place.location), None),
        tuple(alias for alias in aliases if alias != station),
        max((place.transfer_time for place in places if place.transfer_time is not None), default=None),
    )
