"""Makes trains of trips: one for each, or one for each departure that frequencies.txt gives it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise, repeat
from operator import eq, or_

from attrs import evolve

from railspec import limits
from railspec.diagnostics import Span, error
from railspec.ir import Call, Train
from railspec.plugin import Source
from railspec.units import clock
from railspec_plugins.readers.gtfs import values
from railspec_plugins.readers.gtfs.distances import measure_trips
from railspec_plugins.readers.gtfs.faults import Faults
from railspec_plugins.readers.gtfs.feed import Feed, too_large
from railspec_plugins.readers.gtfs.names import distinct_names
from railspec_plugins.readers.gtfs.settings import Settings
from railspec_plugins.readers.gtfs.stations import Stations
from railspec_plugins.readers.gtfs.stop_times import BLANK, StopTimes
from railspec_plugins.readers.gtfs.trips import Trip


def make_trains(
    feed: Feed,
    source: Source[Settings],
    trips: Mapping[str, Trip],
    stop_times: Mapping[str, StopTimes],
    stations: Stations,
) -> tuple[Train, ...]:
    """Trains in order of departure. Each has its trip's short name if no other has, or else its id."""
    starts, km = _read_frequencies(feed, stop_times), measure_trips(stop_times, stations)
    uses = Counter(name for key, trip in trips.items() for name in {key, trip.short_name})
    trains, faults = [], Faults(source)
    for key, rows in stop_times.items():
        route, short_name, line = trips[key]
        calls = _make_calls(rows, list(map(stations.names.__getitem__, rows.stops)), km[key])
        if len(calls) < 2:
            faults.short(Span(feed.file("trips.txt"), line), key)
            continue
        name = short_name if short_name and uses[short_name] == 1 else key
        aliases = (key, short_name) if short_name and short_name != key else (key,)
        train = Train(
            name, route.name, calls, service=route.name, aliases=aliases, service_aliases=route.names
        )
        trains += _repeat(train, starts[key]) if key in starts else [train]
    faults.report()
    if not trains:
        message = "none of the day's trips runs from one station to another"
        raise error("no-service", source.span, message, "check that stop_times.txt is whole")
    return _named_apart(sorted(trains, key=lambda train: (train.departure, train.name)))


def _read_frequencies(feed: Feed, stop_times: Mapping[str, StopTimes]) -> dict[str, set[int]]:
    """The departures of each repeating trip: at a row's start, and at every headway before its end."""
    starts: defaultdict[str, set[int]] = defaultdict(set)
    trains = calls = 0
    for row in feed.rows("frequencies.txt", ("trip_id", "start_time", "end_time", "headway_secs")):
        if (trip := row.text("trip_id")) not in stop_times:
            continue
        start, end = row.read("start_time", values.time), row.read("end_time", values.time)
        if end < start:
            message = f"the end_time {clock(end)} is before the start_time {clock(start)}"
            raise error("bad-feed", row.span, message, "write a time after midnight as 24:00:00 or later")
        times = range(start, max(end, start + 1), row.read("headway_secs", values.positive))
        trains, calls = trains + len(times), calls + len(times) * len(stop_times[trip].stops)
        for count, limit, things in (
            (len(times), limits.TRAINS_FROM_EVERY, "trains from one row"),
            (trains, limits.FEED_TRAINS, "trains in the day"),
            (calls, limits.FEED_CALLS, "stop times in the day"),
        ):
            if count > limit:
                raise too_large(row.span, f"headway_secs {times.step} makes", limit, things)
        starts[trip].update(times)
    return starts


def _repeat(train: Train, starts: set[int]) -> list[Train]:
    return [
        evolve(train.shifted(start - train.departure), name=f"{train.name}-{clock(start).replace(':', '')}")
        for start in starts
    ]


def _named_apart(trains: list[Train]) -> tuple[Train, ...]:
    """A repeat's name may happen to be another trip's own."""
    if len({train.name for train in trains}) == len(trains):
        return tuple(trains)
    names = distinct_names({str(number): train.name for number, train in enumerate(trains, 1)})
    return tuple(evolve(train, name=name) for train, name in zip(trains, names.values(), strict=True))


def _make_calls(rows: StopTimes, stations: list[str], km: Sequence[float]) -> tuple[Call, ...]:
    """A row on the way where nobody may get on or off is a station that the train passes."""
    timed = _interpolate(rows, km) if BLANK in rows.arrivals else repeat(True)
    stops = map(or_, rows.pick_up, rows.set_down)
    fields = zip(
        stations, rows.arrivals, rows.departures, km, stops, rows.pick_up, rows.set_down, timed, strict=False
    )
    calls = list(map(tuple.__new__, repeat(Call), fields))  # Call._make, without its Python frame
    if any(map(eq, stations, stations[1:])):
        calls = _merge_platforms(calls)
    first, last = calls[0], calls[-1]
    calls[0] = Call(first.station, first.departure, first.departure, pick_up=first.pick_up)
    calls[-1] = Call(last.station, last.arrival, last.arrival, last.km, set_down=last.set_down)
    return tuple(calls)


def _interpolate(rows: StopTimes, km: Sequence[float]) -> list[bool]:
    """Fill blank times by distance, or evenly where that is unknown. Says which rows had their own."""
    timed = [arrival != BLANK for arrival in rows.arrivals]
    for before, after in pairwise(index for index, given in enumerate(timed) if given):
        along = km if km[after] > km[before] else range(len(km))
        start, seconds = rows.departures[before], rows.arrivals[after] - rows.departures[before]
        for index in range(before + 1, after):
            share = (along[index] - along[before]) / (along[after] - along[before])
            rows.arrivals[index] = rows.departures[index] = start + round(seconds * share)
    return timed


def _merge_platforms(calls: list[Call]) -> list[Call]:
    """Successive rows at one station, as for an arrival and a departure platform, are one call."""
    merged = calls[:1]
    for call in calls[1:]:
        earlier = merged[-1]
        if call.station == earlier.station:
            flags = map(or_, earlier[4:], call[4:])
            merged[-1] = Call(call.station, earlier.arrival, call.departure, earlier.km, *flags)
        else:
            merged.append(call)
    return merged
