"""Change times within stations, and walks between them."""

from __future__ import annotations

from attrs import evolve

from railspec.ir import Place, Walk
from railspec.plugin import Source
from railspec.units import DAY, HOUR, MINUTE
from railspec_plugins.readers.gtfs import values
from railspec_plugins.readers.gtfs.feed import Feed
from railspec_plugins.readers.gtfs.settings import Settings
from railspec_plugins.readers.gtfs.stations import Stations

_PARTICULAR = ("from_trip_id", "to_trip_id", "from_route_id", "to_route_id")
_COLUMNS = ("from_stop_id", "to_stop_id", "transfer_type", "min_transfer_time", *_PARTICULAR)
_TYPE = values.code(*range(6), blank=0)
_NOT_POSSIBLE = 3
_WALKING_KMH = 4
_LEAST_WALK = 2 * MINUTE


def read_transfers(
    feed: Feed, source: Source[Settings], stations: Stations
) -> tuple[dict[str, Place], tuple[Walk, ...]]:
    """The places with their change times, and the walks. Where platforms differ, the longest time holds.

    Rules for particular trips or routes are not read, since a station has one time for all its trains.
    """
    longest: dict[tuple[str, str], int] = {}
    barred: dict[str, None] = {}
    for row in feed.rows("transfers.txt", (), _COLUMNS):
        origin, destination = (stations.names.get(stop) for stop in row.values[:2])
        if not origin or not destination or any(map(row.text, _PARTICULAR)):
            continue
        if (sort := row.read("transfer_type", _TYPE)) >= _NOT_POSSIBLE:
            if sort == _NOT_POSSIBLE and origin == destination:
                barred[origin] = None
            continue
        if row.text("min_transfer_time"):
            seconds = row.read("min_transfer_time", values.whole)
        elif origin != destination:
            seconds = _walking_time(stations.places[origin], stations.places[destination])
        else:
            continue
        longest[origin, destination] = max(min(seconds, DAY), longest.get((origin, destination), 0))
    if barred:
        others = f" and {len(barred) - 1} more" if len(barred) > 1 else ""
        message = (
            f"transfers.txt bars changes of train at '{next(iter(barred))}'{others}, but they are allowed"
        )
        source.diagnostics.warn("barred-transfer", source.span, message)
    places = {
        name: evolve(place, transfer_time=longest.get((name, name)))
        for name, place in stations.places.items()
    }
    return places, tuple(Walk(*ends, seconds) for ends, seconds in longest.items() if ends[0] != ends[1])


def _walking_time(origin: Place, destination: Place) -> int:
    km = origin.location.km_to(destination.location) if origin.location and destination.location else 0
    return max(_LEAST_WALK, round(km / _WALKING_KMH * HOUR))
