"""Reads the trains of one day from a GTFS feed."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from railspec.ir import Publisher, Timetable
from railspec.plugin import Source, TimetableReader
from railspec_plugins.readers.gtfs.feed import Feed, open_feed
from railspec_plugins.readers.gtfs.names import tidy
from railspec_plugins.readers.gtfs.settings import Settings
from railspec_plugins.readers.gtfs.stations import read_stations, read_stops
from railspec_plugins.readers.gtfs.stop_times import read_stop_times
from railspec_plugins.readers.gtfs.trains import make_trains
from railspec_plugins.readers.gtfs.transfers import read_transfers
from railspec_plugins.readers.gtfs.trips import Route, read_trips

__all__ = ["Gtfs", "Settings"]


class Gtfs(TimetableReader[Settings]):
    """The trains of one day, from a GTFS feed in a zip file or a folder."""

    settings = Settings

    def read(self, source: Source[Settings]) -> Timetable:
        with open_feed(source) as feed, _collector_paused():
            trips = read_trips(feed, source)
            stops = read_stops(feed)
            stop_times = read_stop_times(feed, source, trips, stops)
            stations = read_stations(stops, {stop for trip in stop_times.values() for stop in trip.stops})
            trains = make_trains(feed, source, trips, stop_times, stations)
            places, walks = read_transfers(feed, source, stations)
            publisher = _read_publisher(feed, [trip.route for trip in trips.values()], source.settings)
        return Timetable(trains, places=places, walks=walks, publisher=publisher)


def _read_publisher(feed: Feed, routes: list[Route], settings: Settings) -> Publisher:
    """The first agency that runs any of the trains. The timetable is known to hold only on its own date."""
    rows = list(feed.rows("agency.txt", (), ("agency_id", "agency_name", "agency_url", "agency_timezone")))
    agencies, types = {route.agency for route in routes}, {route.name: route.type for route in routes}
    running = [row for row in rows if row.text("agency_id") in agencies] or rows
    _, name, url, timezone = running[0].values if running else ("",) * 4
    url = f"https://{url}" if url and "://" not in url else url
    return Publisher(tidy(name) or None, url or None, timezone or None, settings.date, settings.date, types)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes no cycles, and looking for them among so many new calls would double its time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            if not gc.get_freeze_count():  # move the calls to the oldest generation, unexamined
                gc.freeze()
                gc.unfreeze()
            gc.enable()
