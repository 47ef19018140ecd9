"""Checks `line` blocks, and joins them into one network."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple, TypeVar

from railspec import limits
from railspec.check.blocks import WrittenSettings
from railspec.check.scope import AlreadyReported, Scope
from railspec.check.values import Arguments, read_value
from railspec.check.vocabulary import LineSettings, StationSettings
from railspec.diagnostics import Span, SpecError, error
from railspec.ir import Line, Location, Network, Station
from railspec.settings import NAME
from railspec.syntax.tree import Block, Number, StationStatement
from railspec.units import HOUR, duration

T = TypeVar("T")
_SAME_LENGTH = 0.05  # km by which two lines may differ on a section through rounding


class _WrittenStation(NamedTuple):
    name: str
    own: StationSettings
    span: Span


class _WrittenLine(NamedTuple):
    own: LineSettings
    stations: list[_WrittenStation]
    states_transfer_time: bool


class _Shared:
    """What any line says of each station and section, for the lines that do not say it again."""

    def __init__(self, lines: Iterable[_WrittenLine]) -> None:
        self.stations: defaultdict[str, list[StationSettings]] = defaultdict(list)
        self.ends: set[str] = set()
        self.lengths: dict[frozenset[str], float] = {}
        self.runs: dict[frozenset[str], int] = {}
        self.speeds: dict[frozenset[str], float] = {}
        self.single: set[frozenset[str]] = set()
        for line in lines:
            self.ends |= {line.stations[0].name, line.stations[-1].name}
            for station in line.stations:
                self.stations[station.name].append(station.own)
            for near, far in pairwise(line.stations):
                self._add_section(near, far, line.own.speed)

    def _add_section(self, near: _WrittenStation, far: _WrittenStation, speed: float | None) -> None:
        section = frozenset((near.name, far.name))
        if near.own.at is not None and far.own.at is not None:
            self.lengths.setdefault(section, abs(far.own.at - near.own.at))
        if far.own.run is not None:
            self.runs.setdefault(section, far.own.run)
        if speed:
            self.speeds.setdefault(section, speed)
        if far.own.single:
            self.single.add(section)

    def location(self, name: str) -> Location | None:
        return next((Location(*own.location) for own in self.stations[name] if own.location), None)


def check_lines(scope: Scope) -> None:
    """Fill in the scope's lines, network, stations and unit of distance."""
    written: dict[str, _WrittenLine] = {}
    for name, block in scope.lines.blocks.items():
        with scope.diagnostics.collecting():
            written[name] = _read_line(block, scope)
    shared = _Shared(written.values())
    for name, line in written.items():
        with scope.diagnostics.collecting():
            scope.lines.checked[name] = _make_line(scope.lines.blocks[name], line, shared, scope)
    scope.network = Network(dict(scope.lines.checked))
    _add_aliases([station for line in written.values() for station in line.stations], scope)


def _read_line(block: Block, scope: Scope) -> _WrittenLine:
    written = WrittenSettings.of(block, scope, LineSettings)
    stations = []
    for statement in block.statements:
        if isinstance(statement, StationStatement):
            with written.collecting():
                stations.append(_read_station(statement, scope))
    own = written.build(LineSettings)
    if own.passing_headway is not None and own.min_headway is None:
        message = "passing_headway has no effect without min_headway"
        raise error(
            "missing-setting", written.span_of("passing_headway"), message, "add min_headway DURATION"
        )
    if own.dwell is not None and own.dwell > own.stop_time:
        message = (
            f"a dwell of {duration(own.dwell)} is longer than the stop_time of {duration(own.stop_time)}"
        )
        raise error(
            "bad-value", written.span_of("dwell"), message, "stop_time includes the dwell; lengthen it"
        )
    _check_order(block, stations)
    return _WrittenLine(own, stations, "transfer_time" in written.spans)


def _read_station(statement: StationStatement, scope: Scope) -> _WrittenStation:
    name = read_value(scope.lets.expand(statement.name), NAME, scope)
    if not name.strip():
        raise error("bad-value", statement.name.span, "this name is blank", "give the station a name")
    scope.stations[name] = name
    written = WrittenSettings("a station", statement.span, scope, StationSettings)
    written.add_inline(Arguments(statement.arguments, statement.name.span, scope))
    own = written.build(StationSettings)
    if own.location and (len(own.location) != 2 or abs(own.location[0]) > 90):
        span = written.span_of("location")
        raise error(
            "bad-value", span, f"{span.excerpt} is no place on Earth", "write location LATITUDE, LONGITUDE"
        )
    if any(
        isinstance(value, Number) and value.unit == "mi"
        for value in map(scope.lets.expand, statement.arguments)
    ):
        scope.distance_unit = "mi"
    return _WrittenStation(name, own, statement.name.span)


def _check_order(block: Block, stations: list[_WrittenStation]) -> None:
    if len({station.name for station in stations}) < 2:
        message = f"the line {block.name.text!r} has fewer than two stations"
        raise error("missing-setting", block.span, message, "add them in order: station NAME at DISTANCE")
    if stations[0].own.run is not None or stations[0].own.single:
        message = f"{stations[0].name!r} is first, so no section leads to it"
        raise error(
            "misplaced", stations[0].span, message, "put run and single on a section's second station"
        )
    is_loop = stations[0].name == stations[-1].name
    seen: dict[str, Span] = {}
    for station in stations[:-1] if is_loop else stations:
        if station.name in seen:
            message = f"the station {station.name!r} is already on this line, at {seen[station.name]}"
            raise error(
                "duplicate-name", station.span, message, "only a loop repeats a station: its first, last"
            )
        seen[station.name] = station.span


def _make_line(block: Block, line: _WrittenLine, shared: _Shared, scope: Scope) -> Line:
    first = line.stations[0]
    stations = [_make_station(first, first.own.at or 0, 0, False, line, shared)]
    for written in line.stations[1:]:
        before, section = stations[-1], frozenset((stations[-1].name, written.name))
        speed = line.own.speed or shared.speeds.get(section)
        run = _first(written.own.run, shared.runs.get(section))
        km = _distance(before, written, speed * run / HOUR if speed and run else None, shared, scope)
        if run is None and speed:
            run = round((km - before.km) / speed * HOUR)
        if run is None or run > limits.LATEST_HOUR * HOUR:
            raise _no_run_time(before, written, run)
        stations.append(_make_station(written, km, run, section in shared.single, line, shared))
    own = line.own
    return Line(block.name.text, tuple(stations), own.min_headway, own.passing_headway, own.dwell, block.span)


def _no_run_time(before: Station, station: _WrittenStation, run: int | None) -> SpecError:
    section = f"the section from {before.name!r} to {station.name!r}"
    if run is None:
        remedy = "give the line a speed, or the station a time, as in run 4 min"
        return error("missing-setting", station.span, f"{section} has no run time", remedy)
    message = f"{section} would take {run / HOUR:,.0f} hours"
    return error("bad-value", station.span, message, "check its distance and the line's speed")


def _distance(
    before: Station, station: _WrittenStation, by_time: float | None, shared: _Shared, scope: Scope
) -> float:
    """A station's distance: as written, else by another line, by its location, or by speed and run time."""
    elsewhere, at = shared.lengths.get(frozenset((before.name, station.name))), station.own.at
    section = f"from {before.name!r} to {station.name!r}"
    if at is None:
        here, there = shared.location(before.name), shared.location(station.name)
        length = _first(elsewhere, here.km_to(there) if here and there else None, by_time)
        if length is None:
            report = scope.diagnostics.error if station.own.run is None else scope.diagnostics.warn
            report("no-distance", station.span, f"the distance {section} is not known", "add at DISTANCE")
            if station.own.run is None:
                raise AlreadyReported
        return before.km + (length or 0)
    if at < before.km or (at == before.km and station.own.run is None):
        message = f"{station.name!r} at {at:g} km is no farther out than {before.name!r} at {before.km:g} km"
        raise error("bad-order", station.span, message, "list the stations in order from the terminus")
    if elsewhere is not None and abs(at - before.km - elsewhere) > _SAME_LENGTH:
        message = f"the section {section} is {at - before.km:g} km here, and {elsewhere:g} km on another line"
        scope.diagnostics.warn("track-differs", station.span, message, "it is one track; make the two agree")
    return at


def _make_station(
    written: _WrittenStation, km: float, run: int, single: bool, line: _WrittenLine, shared: _Shared
) -> Station:
    views = [written.own, *shared.stations[written.name]]
    turns = [view.turnback for view in views if view.turnback is not None]
    transfer_time = _first(*(view.transfer_time for view in views))
    return Station(
        written.name,
        km,
        run,
        stop_time=next((view.stop_time for view in views if view.stop_time is not None), line.own.stop_time),
        turn_time=next((turn for turn in turns if turn is not True), line.own.turn_time),
        transfer_time=line.own.transfer_time if transfer_time is None else transfer_time,
        turnback=bool(turns) or written.name in shared.ends,
        passing=any(view.passing for view in views),
        single=single,
        location=shared.location(written.name),
        aliases=tuple(dict.fromkeys(alias for view in views for alias in view.alias)),
        span=written.span,
        states_transfer_time=transfer_time is not None or line.states_transfer_time,
    )


def _add_aliases(stations: list[_WrittenStation], scope: Scope) -> None:
    for station in stations:
        for alias in station.own.alias:
            if (owner := scope.stations.setdefault(alias, station.name)) != station.name:
                message = f"the alias {alias!r} already stands for the station {owner!r}"
                scope.diagnostics.error(
                    "duplicate-name", station.span, message, "give it to one station only"
                )


def _first(*values: T | None) -> T | None:
    return next((value for value in values if value is not None), None)
