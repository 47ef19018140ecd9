"""Checks `timetable` blocks, whether written out or read from a feed."""

from __future__ import annotations

from typing import Any

from attrs import define, evolve, field

from railspec.check.blocks import WrittenSettings
from railspec.check.carriage import named_or_only
from railspec.check.readers import reader_of, source_of
from railspec.check.scope import Scope
from railspec.check.trains import check_repeat, check_service, check_train, is_repeat
from railspec.check.vocabulary import CarriageSettings, TimetableSettings
from railspec.diagnostics import Span, error
from railspec.feeds.placing import place_on_lines
from railspec.ir import GivenTimetable, Timetable, Train, Walk
from railspec.plugin import TimetableReader
from railspec.registry import blaming
from railspec.syntax.tree import Block, Name, SettingStatement, Statement


@define
class _Gathered:
    """The trains of a timetable so far, with what `GivenTimetable` records of them."""

    trains: dict[str, Train] = field(factory=dict)
    sized: set[str] = field(factory=set)
    services: set[str | None] = field(factory=set)
    intervals: dict[str, int] = field(factory=dict)
    spans: dict[str, Span] = field(factory=dict)

    def add(self, trains: list[Train], span: Span, *, sized: bool) -> None:
        for train in trains:
            if train.name in self.trains:
                message = f"the train {train.name!r} is already given at {self.spans[train.name]}"
                raise error("duplicate-name", span, message, "rename one of them")
            self.trains[train.name], self.spans[train.name] = train, span
            self.services.add(train.service)
            if sized:
                self.sized.add(train.name)


def check_timetables(scope: Scope) -> None:
    """Check each timetable but for its stock and demand, since a demand may be counted on a timetable."""
    scope.timetables.check_each(lambda block: _check_timetable(block, scope), scope.diagnostics)
    for name, block in scope.timetables.blocks.items():
        if name in scope.timetables.checked:
            _add_stations(scope.timetables.checked[name].timetable, scope)
        elif block.plugin or not scope.lines.blocks:
            scope.stations_complete = False


def add_carriage(block: Block, scope: Scope) -> None:
    """Give a checked timetable its stock and demand."""
    statements = tuple(filter(_names_carriage, block.statements))
    own = WrittenSettings.of(evolve(block, statements=statements), scope, CarriageSettings).build(
        CarriageSettings
    )
    stock = named_or_only(own.stock, scope.stocks, block.span, scope.diagnostics)
    demand = named_or_only(own.demand, scope.demands, block.span, scope.diagnostics)
    if demand and not demand.timed:
        message = f"this timetable is not measured against {demand.name!r}, whose flows have no times"
        scope.diagnostics.warn(
            "untimed-demand", block.span, message, "give the demand a during, or add demand none"
        )
        demand = None
    if given := scope.timetables.checked.get(block.name.text):
        timetable = evolve(given.timetable, stock=stock, demand=demand)
        scope.timetables.checked[given.name] = evolve(given, timetable=timetable)


def _names_carriage(statement: Statement) -> bool:
    keyword = statement.keyword if isinstance(statement, SettingStatement) else None
    return isinstance(keyword, Name) and keyword.text in ("stock", "demand")


def _check_timetable(block: Block, scope: Scope) -> GivenTimetable:
    reader: TimetableReader[Any] | None = reader_of(block, TimetableReader, scope)  # type: ignore[type-abstract]
    statements = tuple(statement for statement in block.statements if not _names_carriage(statement))
    classes = (TimetableSettings, CarriageSettings, *([reader.settings] if reader else []))
    written = WrittenSettings.of(evolve(block, statements=statements), scope, *classes)
    timetable = _read(block, reader, written, scope) if reader else Timetable((), scope.network)
    own = written.build(TimetableSettings) if written.sound else TimetableSettings()
    timetable = evolve(timetable, turn_time=own.turn_time, transfer_time=own.transfer_time)

    gathered = _Gathered()
    gathered.add(list(timetable.trains), block.span, sized=False)
    for statement in statements:
        if isinstance(statement, Block):
            with written.collecting():
                _gather(statement, timetable, gathered, scope)
    written.build(TimetableSettings)
    if not gathered.trains:
        remedy = 'add a train or a service, or read a feed with from gtfs "feed.zip"'
        raise error("missing-setting", block.span, f"the timetable {block.name.text!r} has no trains", remedy)

    timetable = _finish(timetable, list(gathered.trains.values()), block.span, scope)
    timetable = evolve(
        timetable, walks=timetable.walks + _walks(own, timetable, written.span_of("walk"), scope)
    )
    sized = frozenset(gathered.sized)
    return GivenTimetable(block.name.text, timetable, sized, gathered.intervals, block.span, gathered.spans)


def _read(block: Block, reader: TimetableReader[Any], written: WrittenSettings, scope: Scope) -> Timetable:
    source = source_of(block, reader.settings, written, scope)
    with blaming(f"the reader '{block.plugin}'", source.span):
        timetable = place_on_lines(reader.read(source), scope.network, source.span, scope.diagnostics)
    return evolve(timetable, network=scope.network)


def _gather(block: Block, within: Timetable, gathered: _Gathered, scope: Scope) -> None:
    if block.keyword == "train" and is_repeat(block):
        train, model = check_repeat(block, gathered.trains, scope)
        gathered.add([train], block.span, sized=model in gathered.sized)
        return
    if block.keyword == "train":
        train, sized = check_train(block, scope)
        gathered.add([train], block.span, sized=sized)
        return
    trains, own = check_service(block, within, scope)
    if block.name.text in gathered.services:
        message = f"there is already a service {block.name.text!r} in this timetable"
        raise error("duplicate-name", block.name.span, message, "rename one of them")
    gathered.add(trains, block.span, sized=own.cars is not None)
    if own.every:
        gathered.intervals[block.name.text] = own.every


def _finish(timetable: Timetable, trains: list[Train], span: Span, scope: Scope) -> Timetable:
    """Place the trains that name no line, and give every train its turn time."""
    if unplaced := [train for train in trains if not train.line]:
        placed = place_on_lines(
            timetable.with_trains(unplaced), scope.network, span, scope.diagnostics
        ).by_name
        trains = [placed.get(train.name, train) for train in trains]
    turned = (
        evolve(train, turn_time=timetable.turn_time_at(train.destination, train.line)) for train in trains
    )
    return timetable.with_trains(tuple(turned))


def _walks(own: TimetableSettings, timetable: Timetable, span: Span, scope: Scope) -> tuple[Walk, ...]:
    if not own.walk:
        return ()
    _add_stations(timetable, scope)
    return tuple(
        Walk(scope.station(Name(span, origin)), scope.station(Name(span, destination)), seconds)
        for (origin, destination), seconds in own.walk
    )


def _add_stations(timetable: Timetable, scope: Scope) -> None:
    for station in (*timetable.stations, *timetable.places):
        scope.stations.setdefault(station, station)
    for station, place in timetable.places.items():
        for alias in place.aliases:
            scope.stations.setdefault(alias, station)
