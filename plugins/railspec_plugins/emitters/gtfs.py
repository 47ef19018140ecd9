"""Writes each result as a GTFS feed."""

from __future__ import annotations

import csv
import datetime
import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from itertools import count, pairwise
from statistics import mode

from attrs import asdict, evolve

from railspec.diagnostics import Diagnostic, Diagnostics, Span, SpecError, error
from railspec.ir import Publisher, Timetable, Train
from railspec.plugin import Emitter
from railspec.report import Document
from railspec.units import clock, listed, plural

_DEFAULTS = Publisher(
    "Unnamed railway",
    "https://example.com",
    "Etc/UTC",
    datetime.date(2000, 1, 1),
    datetime.date(2099, 12, 31),
)
_AGENCY, _SERVICE, _RAIL, _WITH_LEAST_TIME = "agency", "service", 2, 2
_UNSAFE = re.compile(
    r'^[.\s-]|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))|[\x00-\x1f\x7f/\\:*?"<>|]', re.IGNORECASE
)
_LONGEST_STEM = 60
_NAMES_TO_LIST = 20

Table = tuple[str, Iterable[Sequence[object]]]
"""A header, and rows."""


class Gtfs(Emitter):
    """RESULT.gtfs.zip for each result: its passenger trains, with rosters as blocks."""

    def emit(self, document: Document, diagnostics: Diagnostics) -> Mapping[str, bytes]:
        span = document.report.span if document.spec.reports else Span(str(document.spec.path))
        files: dict[str, bytes] = {}
        failures: list[Diagnostic] = []
        for result in filter(lambda result: result.solved, document.results.values()):
            try:
                timetable = _in_service(result.name, result.timetable, span)
            except SpecError as failure:
                failures += failure.diagnostics
                continue
            publisher = _publisher(document.report.publisher, timetable.publisher, span, diagnostics)
            tables = _tables(timetable, result.rosters, publisher)
            files[_file_name(result.name, {name.casefold() for name in files})] = _zipped(tables)
        if failures and not files:
            raise SpecError(*failures)
        for found in failures:
            diagnostics.warn(found.code, found.span, found.message, found.remedy)
        return files


def _in_service(name: str, timetable: Timetable, span: Span) -> Timetable:
    """What passengers see: no empty trains and no passed stations. An error if GTFS cannot hold that."""
    trains = [
        evolve(train, calls=tuple(call for call in train.calls if call.stops))
        for train in timetable.trains
        if not train.empty
    ]
    public, refusal = timetable.with_trains(trains), f"'{name}' cannot be written as GTFS"
    if not trains:
        raise error("no-trains", span, f"{refusal}: it has no passenger trains", "leave it out of `show`")
    if lacking := [station for station in public.stations if not public.location_of(station)]:
        names = listed([*map(repr, lacking)], _NAMES_TO_LIST, last=", ")
        message = f"{refusal}: there is no location for {plural(len(lacking), 'station')}: {names}"
        declared = timetable.network.stations.get(lacking[0])
        remedy = "add `location LATITUDE, LONGITUDE` to each"
        raise error("no-location", declared[0].span if declared else span, message, remedy)
    if (first := min(trains, key=lambda train: train.departure)).departure < 0:
        message = f"{refusal}: '{first.name}' leaves at {clock(first.departure)}, before the service day"
        raise error("before-midnight", span, message, "write the night's times as 24:00 and later")
    return public


def _publisher(report: Publisher, feed: Publisher, span: Span, diagnostics: Diagnostics) -> Publisher:
    """The report block's word, else the source feed's, else the default."""
    stated = (item for source in (feed, report) for item in asdict(source).items())
    given = {key: value for key, value in stated if value not in (None, "", {})}
    settings = {
        "agency": f'agency "{_DEFAULTS.agency}"',
        "url": f'url "{_DEFAULTS.url}"',
        "timezone": f'timezone "{_DEFAULTS.timezone}"',
        "first_date": f"dates {_DEFAULTS.first_date}..{_DEFAULTS.last_date}",
    }
    if assumed := [setting for key, setting in settings.items() if key not in given]:
        remedy = "give your own in a `report` block before you publish it"
        diagnostics.note("gtfs-defaults", span, f"the GTFS export assumes {'; '.join(assumed)}", remedy)
    return evolve(_DEFAULTS, **given)


def _tables(timetable: Timetable, rosters: Sequence[Sequence[str]], publisher: Publisher) -> dict[str, Table]:
    """Names serve as ids. A train of several cars is in the block of the first of their rosters."""
    trains = timetable.trains
    dates = [str(day).replace("-", "") for day in (publisher.first_date, publisher.last_date)]
    blocks = {name: number for number, roster in reversed(list(enumerate(rosters, 1))) for name in roster}
    return {
        "agency.txt": (
            "agency_id,agency_name,agency_url,agency_timezone",
            [(_AGENCY, publisher.agency, publisher.url, publisher.timezone)],
        ),
        "calendar.txt": (
            "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date",
            [(_SERVICE, *[1] * 7, *dates)],
        ),
        "routes.txt": (
            "route_id,agency_id,route_short_name,route_long_name,route_type",
            ((route, _AGENCY, "", route, sort) for route, sort in _route_types(trains, publisher).items()),
        ),
        "stops.txt": (
            "stop_id,stop_name,stop_lat,stop_lon",
            (
                (name, name, *(f"{d:.6f}" for d in timetable.location_of(name) or ()))
                for name in timetable.stations
            ),
        ),
        "trips.txt": (
            "route_id,service_id,trip_id,trip_short_name,trip_headsign,block_id",
            ((_route(t), _SERVICE, t.name, t.name, t.destination, blocks.get(t.name)) for t in trains),
        ),
        "stop_times.txt": (
            "trip_id,arrival_time,departure_time,stop_id,stop_sequence,"
            "pickup_type,drop_off_type,timepoint,shape_dist_traveled",
            (row for train in trains for row in _stop_times(train)),
        ),
        "transfers.txt": ("from_stop_id,to_stop_id,transfer_type,min_transfer_time", _transfers(timetable)),
    }


def _route(train: Train) -> str:
    """A train from a feed, which alone has aliases, keeps its route. Any other's is its line."""
    return (train.service if train.aliases else train.line) or train.service or "Railway"


def _route_types(trains: Sequence[Train], publisher: Publisher) -> dict[str, int]:
    """The report's type, else a feed route's own, else the usual one on its line or in the feed."""
    if publisher.route_type is not None:
        return dict.fromkeys(map(_route, trains), publisher.route_type)
    known, on_line = publisher.route_types, defaultdict(list)
    for train in trains:
        if train.service and train.service in known:
            on_line[train.line].append(known[train.service])
    lines = {_route(train): train.line for train in trains}
    return {
        route: known[route] if route in known else mode(on_line[line] or known.values() or [_RAIL])
        for route, line in lines.items()
    }


def _stop_times(train: Train) -> Iterator[Sequence[object]]:
    distances = [round(call.km, 3) for call in train.calls]
    advancing = all(near < far for near, far in pairwise(distances))
    for sequence, (call, km) in enumerate(zip(train.calls, distances, strict=True), 1):
        times = clock(call.arrival, seconds=True), clock(call.departure, seconds=True)
        flags = map(int, (not call.pick_up, not call.set_down, call.timed))
        yield train.name, *times, call.station, sequence, *flags, km if advancing else None


def _transfers(timetable: Timetable) -> Iterator[Sequence[object]]:
    times = {(station, station): timetable.transfer_time_at(station) for station in timetable.stations}
    for origin, destination, seconds in timetable.walks:
        if (origin, origin) in times and (destination, destination) in times:
            times[origin, destination] = min(seconds, times.get((origin, destination), seconds))
    return ((*stops, _WITH_LEAST_TIME, seconds) for stops, seconds in times.items())


def _zipped(tables: Mapping[str, Table]) -> bytes:
    """With no time of day or trace of the system in it, so that equal tables give equal bytes."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, (header, rows) in tables.items():
            text = io.StringIO()
            csv.writer(text).writerows([header.split(","), *rows])
            member = zipfile.ZipInfo(name)
            member.create_system, member.external_attr = 3, 0o100644 << 16
            archive.writestr(member, text.getvalue(), zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def _file_name(result: str, taken: Container[str]) -> str:
    """A name that every system allows and that, case-folded, is not `taken`."""
    stem = _UNSAFE.sub("_", result)[:_LONGEST_STEM]
    names = (f"{stem}-{number}.gtfs.zip" if number > 1 else f"{stem}.gtfs.zip" for number in count(1))
    return next(name for name in names if name.casefold() not in taken)
