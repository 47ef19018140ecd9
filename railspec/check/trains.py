"""Checks the `train` and `service` blocks of a timetable."""

from __future__ import annotations

from collections.abc import Mapping

from attrs import evolve

from railspec.check.blocks import WrittenSettings, line_of
from railspec.check.scope import Scope, position_on
from railspec.check.series import series_times, timed_name
from railspec.check.values import Arguments, read_value
from railspec.check.vocabulary import CallSettings, RepeatSettings, ServiceSettings, TrainSettings
from railspec.diagnostics import Span, did_you_mean, error
from railspec.feeds.ways import fit_to_line
from railspec.ir import Call, Line, Timetable, Train
from railspec.planning import make_train, return_train
from railspec.settings import CLOCK, NAME, STATION, range_of
from railspec.syntax.tree import Block, Clock, Name, SettingStatement, ValueRange
from railspec.units import clock

_TIMES = range_of(CLOCK)
_CALL = "STATION 06:10, or STATION 06:10..06:12"


def check_train(block: Block, scope: Scope) -> tuple[Train, bool]:
    """A written train, and whether it states its cars. With no line of its own it is still to be placed."""
    statements = [found for found in block.statements if isinstance(found, SettingStatement)]
    called = [statement for statement in statements if _is_call(statement, scope)]
    call_ids = set(map(id, called))
    settings = evolve(
        block, statements=tuple(found for found in block.statements if id(found) not in call_ids)
    )
    written = WrittenSettings.of(settings, scope, TrainSettings)
    line = line_of(block, scope) if block.line else None
    calls: list[Call] = []
    for statement in called:
        with written.collecting():
            calls.append(_read_call(statement, calls[-1] if calls else None, line, scope))
    own = written.build(TrainSettings)
    if len(calls) < 2:
        message = f"the train {block.name.text!r} has fewer than two calls"
        raise error("missing-setting", block.span, message, f"add them in order: {_CALL}")
    placed = _fitted(tuple(calls), line, block) if line else tuple(calls)
    if own.empty:
        placed = tuple(call._replace(pick_up=False, set_down=False) for call in placed)
    train = Train(
        block.name.text, line.name if line else "", placed, own.cars or 1, own.empty, service=own.service
    )
    return train, own.cars is not None


def _fitted(calls: tuple[Call, ...], line: Line, block: Block) -> tuple[Call, ...]:
    if (fitted := fit_to_line(calls, line)) is None:
        message = f"the calls of {block.name.text!r} do not follow the line {line.name!r}"
        raise error("bad-order", block.span, message, "list its stations in the order that it reaches them")
    return fitted


def is_repeat(block: Block) -> bool:
    """Whether a train says `like NAME`. A station of that name would be followed by a time."""
    return any(
        isinstance(found, SettingStatement)
        and isinstance(found.keyword, Name)
        and found.keyword.is_word("like")
        and not any(isinstance(value, Clock | ValueRange) for value in found.arguments)
        for found in block.statements
    )


def check_repeat(block: Block, earlier: Mapping[str, Train], scope: Scope) -> tuple[Train, str]:
    """A train that is an earlier one at another time, and the name of that one."""
    written = WrittenSettings("a train that is like another", block.span, scope, RepeatSettings)
    for statement in block.statements:
        if not isinstance(statement, SettingStatement):
            raise error("misplaced", statement.span, "a train takes no flows", "move it to a demand")
        written.add(statement)
    own = written.build(RepeatSettings)
    if own.like not in earlier:
        remedy = did_you_mean(own.like, earlier, "write that train first, in the same timetable")
        raise error(
            "unknown-train", written.span_of("like"), f"no earlier train is named {own.like!r}", remedy
        )
    model = earlier[own.like]
    if block.line and line_of(block, scope).name != model.line:
        message = f"{own.like!r} is not written as a train on {block.line}"
        raise error("bad-value", block.line.span, message, "leave out the line; a repeat is on the same one")
    train = model.shifted(own.departs - model.departure)
    return evolve(train, name=block.name.text, follows=None, aliases=()), own.like


def _is_call(statement: SettingStatement, scope: Scope) -> bool:
    keyword = statement.keyword
    if not (
        isinstance(keyword, Name) and not keyword.quoted and keyword.text in ("cars", "empty", "service")
    ):
        return True
    return any(isinstance(scope.lets.expand(value), Clock | ValueRange) for value in statement.arguments[:1])


def _read_call(statement: SettingStatement, before: Call | None, line: Line | None, scope: Scope) -> Call:
    span = statement.keyword.span
    station = read_value(scope.lets.expand(statement.keyword), STATION if scope.lines.blocks else NAME, scope)
    if line:
        position_on(line, station, span)
    arguments = Arguments(statement.arguments, span, scope)
    arrival, departure = arguments.take(_TIMES, _CALL)
    if before and arrival < before.departure:
        left = f"leaves {before.station!r} at {clock(before.departure)}"
        message = f"the train reaches {station!r} at {clock(arrival)}, but {left}"
        raise error(
            "bad-order", arguments.last, message, "check the time; after midnight, write 24:30 for 00:30"
        )
    if not arguments:
        return Call(station, arrival, departure)
    written = WrittenSettings("a call", statement.span, scope, CallSettings)
    written.add_inline(arguments)
    own = written.build(CallSettings)
    return Call(
        station,
        arrival,
        departure,
        pick_up=not own.set_down_only,
        set_down=not own.pick_up_only,
        timed=not own.untimed,
    )


def check_service(block: Block, within: Timetable, scope: Scope) -> tuple[list[Train], ServiceSettings]:
    """The trains of a service, each followed by its return."""
    written = WrittenSettings.of(block, scope, ServiceSettings)
    line = line_of(block, scope)
    own = written.build(ServiceSettings)
    if line.is_loop and own.from_ == own.to and own.from_ in line.names:
        line = _loop_from(line, line.position(own.from_))
    start, end = _ends(own, line, written)
    stops = _stops(own, line, start, end, written.span_of("stops"))
    departures = sorted(
        {time for times in own.departs for time in series_times(times, own.every, written.span_of("departs"))}
    )
    if own.every and all(times.first == times.last for times in own.departs):
        message = "every has no effect, since departs has no range of times"
        remedy = "write the first and the last, as in departs 06:00..22:00"
        scope.diagnostics.warn("unused-setting", written.span_of("every"), message, remedy)
    service, trains = block.name.text, []
    for departure in departures:
        name = timed_name(service, departure) if len(departures) > 1 else service
        train = make_train(
            name, line, start, end, departure, stops, within=within, cars=own.cars or 1, service=service
        )
        back = return_train(train, line, start, end, own.returns, within, stops)
        trains += [train, back] if back else [train]
    return trains, own


def _loop_from(loop: Line, position: int) -> Line:
    """The same loop, listed from another of its stations."""
    length = loop.stations[-1].km - loop.stations[0].km
    onward = (evolve(station, km=station.km + length) for station in loop.stations[1 : position + 1])
    return evolve(loop, stations=(*loop.stations[position:], *onward))


def _ends(own: ServiceSettings, line: Line, written: WrittenSettings) -> tuple[int, int]:
    for keyword, station in (("from", own.from_), ("to", own.to)):
        if station:
            position_on(line, station, written.span_of(keyword))
    start, end = line.ends(own.from_, own.to)
    if start == end:
        message = f"this service starts and ends at {line.names[start]!r}"
        raise error("bad-value", written.span_of("to"), message, "name another station")
    return start, end


def _stops(own: ServiceSettings, line: Line, start: int, end: int, span: Span) -> set[int] | None:
    if own.stops is None or isinstance(own.stops, str):
        return set() if own.stops else None
    reached = line.names[min(start, end) : max(start, end) + 1]
    for station in own.stops:
        if station not in reached:
            message = f"{station!r} is not on the way from {line.names[start]!r} to {line.names[end]!r}"
            raise error("not-on-line", span, message, "leave it out, or change from or to")
    return {line.position(station) for station in own.stops}
