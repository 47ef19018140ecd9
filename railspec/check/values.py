"""Reads the values of a statement according to their declared types."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from operator import itemgetter
from pathlib import Path
from typing import Any

from attrs import evolve

from railspec.check.literals import DIMENSIONS, range_ends, read_clock, read_date, read_number, wrong_type
from railspec.check.scope import Scope
from railspec.check.sources import path_named, unreadable
from railspec.check.sweeps import sweep_values
from railspec.diagnostics import Span, SpecError, did_you_mean, error
from railspec.ir import Cycle, Range
from railspec.settings import CLOCK, ValueType
from railspec.syntax.tree import Clock, Link, Name, Number, Value, ValueList, ValueRange
from railspec.units import UNITS


class Arguments:
    """The values after a keyword, to be taken one by one. `last` is the place of the latest taken."""

    def __init__(self, values: Iterable[Value], after: Span, scope: Scope) -> None:
        self._values = deque(scope.lets.expand(value) for value in values)
        self._scope = scope
        self.last = after

    def __bool__(self) -> bool:
        return bool(self._values)

    def next(self, usage: str) -> Value:
        """The next value, unread. `usage` shows how the statement is written."""
        if not self._values:
            raise error(
                "missing-value", self.last, f"a value must follow {self.last.excerpt}", f"write {usage}"
            )
        self.last = self._values[0].span
        return self._values.popleft()

    def take(self, expected: ValueType, usage: str) -> Any:
        if expected.sort == "flag":
            return True
        if expected.sort == "optional":
            given = self._values and not isinstance(self._values[0], Name)
            return self.take(expected.parts[0], usage) if given else True
        if expected.sort == "values":
            return self._take_sweep(usage)
        if expected.sort == "sequence":
            return tuple(self.take(part, usage) for part in expected.parts)
        value = self.next(usage)
        if expected.sort in DIMENSIONS:
            value = self._with_unit(value, expected.sort)
        return read_value(value, expected, self._scope)

    def finish(self, usage: str) -> None:
        """Refuse whatever is left over."""
        if self._values:
            extra = self._values[0]
            remedy = f"write {usage}; end a statement with ; or a new line, and quote a name with spaces"
            raise error("extra-value", extra.span, f"unexpected {extra} after {self.last.excerpt}", remedy)

    def _take_sweep(self, usage: str) -> tuple[str, ...]:
        values, step = self.next(usage), None
        if self._values and isinstance(self._values[0], Name) and self._values[0].is_word("step"):
            self.next(usage)
            step = self.next("step 5")
        return sweep_values(values, step)

    def _with_unit(self, value: Value, dimension: str) -> Value:
        """Join a bare number to the word after it: a unit after `$name`, or else a misspelt one."""
        word = self._values[0] if self._values else None
        if not (isinstance(value, Number) and not value.unit and isinstance(word, Name)):
            return value
        self._values.popleft()
        if word.text in UNITS:
            return evolve(value, span=value.span.to(word.span), unit=word.text)
        units = [name for name, unit in UNITS.items() if unit.dimension == dimension]
        message = f"{value} needs a unit of {dimension}, and {word.text!r} is none"
        raise error("wrong-unit", word.span, message, f"write {' or '.join(units)} after the number")


def read_value(value: Value, expected: ValueType, scope: Scope) -> Any:
    """What one value means. Its variables have been expanded."""
    match expected.sort:
        case sort if sort in DIMENSIONS or sort in ("integer", "number"):
            return read_number(value, expected)
        case "clock":
            return read_clock(value, expected)
        case "date":
            return read_date(value, expected)
        case "range":
            return _read_range(value, expected.parts[0], scope)
        case "period":
            return _read_period(value, expected, scope)
        case "list":
            return tuple(_read_items(value, expected.parts[0], scope))
        case "cycles":
            series = _read_items(value, ValueType("series"), scope)
            return tuple({cycle.name: cycle for cycles in series for cycle in cycles}.values())
        case "link" if isinstance(value, Link):
            return tuple(read_value(end, expected.parts[0], scope) for end in (value.first, value.last))
        case "either":
            return _read_either(value, expected, scope)
        case sort if isinstance(value, Name) and sort != "link":
            return _read_name(value, expected, scope)
    raise wrong_type(value, expected)


def _read_name(name: Name, expected: ValueType, scope: Scope) -> Any:
    match expected.sort:
        case "word" if name.text not in expected.words:
            message = f"expected {' or '.join(expected.words)}, but found {name}"
            raise error("bad-value", name.span, message, did_you_mean(name.text, expected.words))
        case "path":
            return _read_path(name)
        case "station":
            return scope.station(name)
        case "line":
            return scope.lines.named(name)
        case "stock":
            return "none" if name.is_word("none") else scope.stocks.named(name)
        case "demand":
            return "none" if name.is_word("none") else scope.demands.named(name)
        case "series":
            return scope.cycles.named(name)
        case "cycle":
            return one_cycle(scope.cycles.named(name), name.span)
        case "timetable":
            return _read_timetable(name, scope)
    return name.text


def one_cycle(series: tuple[Cycle, ...], span: Span) -> Cycle:
    if len(series) > 1:
        message = f"{series[0].series!r} is a series of {len(series)} cycles, but this takes one cycle"
        raise error("wrong-type", span, message, "declare a cycle with one time, such as departs 17:10")
    return series[0]


def _read_timetable(name: Name, scope: Scope) -> str:
    if name.text in scope.timetables.blocks:
        return scope.timetables.named(name).name
    if name.text not in scope.plan_names:
        known = [*scope.timetables.blocks, *scope.plan_names]
        remedy = did_you_mean(name.text, known) or "declare a timetable of that name"
        raise error("unknown-timetable", name.span, f"unknown timetable {name.text!r}", remedy)
    return name.text


def _read_path(name: Name) -> Path:
    path = path_named(name)
    try:
        path.stat()
    except OSError as failure:
        raise unreadable(path, name.span, failure) from None
    return path


def _read_items(value: Value, expected: ValueType, scope: Scope) -> list[Any]:
    """Each item of a list, with the errors of all."""
    items, failures = [], []
    for item in value.items if isinstance(value, ValueList) else (value,):
        try:
            items.append(read_value(item, expected, scope))
        except SpecError as failure:
            failures.append(failure)
    if failures:
        raise SpecError(*(found for failure in failures for found in failure.diagnostics))
    return items


def _read_range(value: Value, expected: ValueType, scope: Scope) -> Range[Any]:
    first, last = (read_value(end, expected, scope) for end in range_ends(value))
    if last < first:
        clocks = isinstance(value, ValueRange) and isinstance(value.last, Clock)
        remedy = "put the smaller first" + ("; after midnight, write 24:30 for 00:30" if clocks else "")
        raise error("bad-value", value.span, f"the range {value} runs backwards", remedy)
    return Range(first, last)


def _read_period(value: Value, expected: ValueType, scope: Scope) -> Range[int]:
    if not isinstance(value, ValueRange):
        raise wrong_type(value, expected)
    period = _read_range(value, CLOCK, scope)
    if period.first == period.last:
        raise error("bad-value", value.span, f"the period {value} has no length", "make it end later")
    return period


def _read_either(value: Value, expected: ValueType, scope: Scope) -> Any:
    failures: list[tuple[tuple[bool, bool], SpecError]] = []
    for part in expected.parts:
        if part.sort == "word" and isinstance(value, Name) and value.quoted:
            continue
        try:
            return read_value(value, part, scope)
        except SpecError as failure:
            other_type = any(found.code == "wrong-type" for found in failure.diagnostics)
            failures.append(((other_type, part.sort == "word"), failure))
    if not failures:
        raise wrong_type(value, expected)
    # The error to show is that of the type which the value came nearest to fitting.
    _, nearest = min(failures, key=itemgetter(0))
    raise nearest
