"""How far along its trip each stop lies."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import accumulate, pairwise

from railspec.units import UNITS
from railspec_plugins.readers.gtfs.stations import Stations
from railspec_plugins.readers.gtfs.stop_times import StopTimes

_UNITS_IN_KM = (1, UNITS["m"].size, UNITS["mi"].size, UNITS["mi"].size / 5280)
# Track is no shorter than straight lines, and a range below 1.6 cannot take kilometres for miles.
_LEAST_WINDING, _MOST_WINDING = 0.95, 1.5


def measure_trips(stop_times: Mapping[str, StopTimes], stations: Stations) -> dict[str, Sequence[float]]:
    """Kilometres from each trip's first stop: the feed's own if their unit is plain, else straight lines."""

    @cache
    def by_straight_lines(stops: tuple[str, ...]) -> list[float]:
        km, last = [0.0], stations.places[stations.names[stops[0]]].location
        for stop in stops[1:]:
            here = stations.places[stations.names[stop]].location or last
            km.append(last.km_to(here) if last and here else 0.0)
            last = here
        return list(accumulate(km))

    straight = {trip: by_straight_lines(tuple(rows.stops)) for trip, rows in stop_times.items()}
    stated = {trip: along for trip, rows in stop_times.items() if (along := _stated(rows))}
    total, straight_total = (
        sum(along[-1] for along in stated.values()),
        sum(straight[trip][-1] for trip in stated),
    )
    for unit in _UNITS_IN_KM:
        if _LEAST_WINDING * straight_total < total * unit < _MOST_WINDING * straight_total:
            return straight | {
                trip: [distance * unit for distance in along] for trip, along in stated.items()
            }
    return dict(straight)


def _stated(rows: StopTimes) -> list[float] | None:
    """The trip's shape_dist_traveled from its first stop, if every row has one and they advance."""
    if None in rows.distances:
        return None
    along = [distance or 0.0 for distance in rows.distances]
    if along[0] == along[-1] or any(far < near for near, far in pairwise(along)):
        return None
    return [distance - along[0] for distance in along]
