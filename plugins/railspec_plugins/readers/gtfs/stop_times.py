"""Streams stop_times.txt, and keeps the rows of the day's trips in order."""

from __future__ import annotations

import sys
from array import array
from collections.abc import Callable, Mapping, MutableSequence, Sequence
from contextlib import suppress
from itertools import groupby
from operator import lt
from typing import Any, NamedTuple

from railspec import limits
from railspec.diagnostics import Span
from railspec.plugin import Source
from railspec.units import DAY, clock
from railspec_plugins.readers.gtfs import values
from railspec_plugins.readers.gtfs.faults import Faults
from railspec_plugins.readers.gtfs.feed import Feed, too_large
from railspec_plugins.readers.gtfs.settings import Settings
from railspec_plugins.readers.gtfs.table import Batch, Row
from railspec_plugins.readers.gtfs.trips import Trip

BLANK = -1
_NOT_AVAILABLE = 1
_SERVICE = values.code(0, _NOT_AVAILABLE, 2, 3, blank=0)


def _time(text: str) -> int:
    return values.time(text) if text else BLANK


def _is_offered(text: str) -> bool:
    """A request stop counts as a stop."""
    return _SERVICE(text) != _NOT_AVAILABLE


_PARSERS: dict[str, Callable[[str], Any]] = {
    "stop_id": sys.intern,
    "stop_sequence": values.whole,
    "arrival_time": _time,
    "departure_time": _time,
    "pickup_type": _is_offered,
    "drop_off_type": _is_offered,
    "shape_dist_traveled": values.decimal(0),
}
_REQUIRED = 4


class StopTimes(NamedTuple):
    """One trip's rows, by column. The feed's `distances` are in no stated unit, and times may be BLANK."""

    stops: list[str]
    sequence: list[int]
    arrivals: list[int]
    departures: list[int]
    pick_up: list[bool]
    set_down: list[bool]
    distances: list[float | None]
    lines: MutableSequence[int]


class _Column:
    """Parses columns of one type. Few of their values differ, so each is parsed and stored only once."""

    def __init__(self, parse: Callable[[str], Any]) -> None:
        self._parse = parse
        self._values: dict[str, Any] = {}
        self._runs: dict[str, list[Any]] = {}

    def read(self, column: Sequence[str] | None, start: int, end: int) -> list[Any]:
        if column is None:
            return [self._parse("")] * (end - start)
        texts = column[start:end]
        if self._parse is _time:
            return self._parsed(texts)
        # Trips of one pattern have whole runs of values in common, in every column but their times.
        key = "\r".join(texts)
        return self._runs.get(key) or self._runs.setdefault(key, self._parsed(texts))

    def _parsed(self, texts: Sequence[str]) -> list[Any]:
        try:
            return list(map(self._values.__getitem__, texts))
        except KeyError:
            self._values.update(
                (text, self._parse(text.strip())) for text in texts if text not in self._values
            )
            return self._parsed(texts)


class _Invalid(Exception):
    """A trip is at fault in the row of this index."""

    def __init__(self, index: int, fault: str) -> None:
        self.index, self.fault = index, fault


def read_stop_times(
    feed: Feed, source: Source[Settings], trips: Mapping[str, Trip], stops: Mapping[str, Row]
) -> dict[str, StopTimes]:
    """The rows of each sound trip: at known stops, timed at both ends, and never going back in time."""
    sound, faults, file = {}, Faults(source), feed.file("stop_times.txt")
    for trip, rows in _gather(feed, source, trips).items():
        if len(rows.stops) < 2:
            faults.short(Span(feed.file("trips.txt"), trips[trip].line), trip)
            continue
        try:
            _put_in_sequence(rows)
            _check_stops(rows, stops)
            if _settle_times(rows):
                faults.wrapped(Span(file, rows.lines[0]), trip)
            sound[trip] = rows
        except _Invalid as invalid:
            faults.invalid(Span(file, rows.lines[invalid.index]), trip, invalid.fault)
    faults.report()
    return sound


def _gather(feed: Feed, source: Source[Settings], trips: Mapping[str, Trip]) -> dict[str, StopTimes]:
    """Takes a run of one trip's rows at a time, so that no Python statement is executed for each row."""
    gathered = {trip: StopTimes([], [], [], [], [], [], [], array("L")) for trip in trips}
    by_parser = {parse: _Column(parse) for parse in _PARSERS.values()}
    names, columns, count = tuple(_PARSERS), [by_parser[parse] for parse in _PARSERS.values()], 0
    for batch in feed.batches("stop_times.txt", ("trip_id", *names[:_REQUIRED]), names[_REQUIRED:]):
        end = 0
        for trip, run in groupby(batch.columns[0] or ()):
            start, end = end, end + len(list(run))
            if rows := gathered.get(trip.strip()):
                _extend(rows, batch, start, end, columns)
                count += end - start
        if count > limits.FEED_CALLS:
            raise too_large(source.span, "the day's trips have", limits.FEED_CALLS, "stop times")
    return gathered


def _extend(rows: StopTimes, batch: Batch, start: int, end: int, columns: list[_Column]) -> None:
    kept: Any
    with suppress(ValueError):
        for kept, texts, column in zip(rows, batch.columns[1:], columns, strict=False):
            kept += column.read(texts, start, end)
        rows.lines.extend(batch.lines[start:end])
        return
    # Some value is bad. Going over the rows singly finds it, and raises the error with its place.
    for row in batch.rows(start, end):
        for name, parse in _PARSERS.items():
            row.read(name, parse)


def _put_in_sequence(rows: StopTimes) -> None:
    sequence = rows.sequence
    if all(map(lt, sequence, sequence[1:])):
        return
    order = sorted(range(len(sequence)), key=sequence.__getitem__)
    column: Any
    for column in rows:
        for index, value in enumerate([column[index] for index in order]):
            column[index] = value
    for index in range(1, len(sequence)):
        if sequence[index] == sequence[index - 1]:
            raise _Invalid(index, f"has stop_sequence {sequence[index]} twice")


def _check_stops(rows: StopTimes, stops: Mapping[str, Row]) -> None:
    if not all(map(stops.__contains__, rows.stops)):
        index = [stop in stops for stop in rows.stops].index(False)
        raise _Invalid(index, f"calls at stop '{rows.stops[index]}', which is not in stops.txt")


def _settle_times(rows: StopTimes) -> bool:
    """Let a row's one time stand for both, and carry times past midnight. Says whether any were carried."""
    arrivals, departures = rows.arrivals, rows.departures
    times = arrivals + departures
    times[::2], times[1::2] = arrivals, departures
    if times[0] != BLANK and times == sorted(times):
        return False
    latest, carried = 0, False
    for index, given in enumerate(zip(arrivals, departures, strict=True)):
        if max(given) == BLANK:
            if index in (0, len(arrivals) - 1):
                raise _Invalid(index, f"has no time at its {'last' if index else 'first'} stop")
            continue
        for column, time in zip((arrivals, departures), given, strict=True):
            time = max(given) if time == BLANK else time
            if time < latest - DAY * 3 // 4:
                time, carried = time + DAY, True
            if time < latest:
                raise _Invalid(index, f"goes back in time, from {clock(latest)} to {clock(time)}")
            column[index] = latest = time
    return carried
