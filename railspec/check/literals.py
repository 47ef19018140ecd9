"""Reads numbers, quantities, clock times and dates, and checks their units."""

from __future__ import annotations

import datetime

from attrs import evolve

from railspec import limits
from railspec.diagnostics import SpecError, error
from railspec.settings import ValueType
from railspec.syntax.tree import Clock, Date, Name, Number, Value, ValueList, ValueRange
from railspec.units import HOUR, MINUTE, UNITS

DIMENSIONS = {unit.dimension for unit in UNITS.values()}
_EXAMPLES = {
    "integer": "a whole number, such as 3",
    "number": "a number, such as 120 or 1.5",
    "duration": "a duration, such as 90 s, 2 min or 1 h",
    "distance": "a distance, such as 800 m, 7.5 km or 4 mi",
    "speed": "a speed, such as 60 km/h or 40 mph",
    "frequency": "a frequency, such as 4/h",
    "percentage": "a percentage, such as 90%",
    "clock": "a clock time, such as 06:05",
    "period": "a period, such as 07:00..08:00",
    "date": "a date, such as 2019-02-05",
    "path": 'a path, such as "data/feed.zip"',
}


def wrong_type(value: Value, expected: ValueType) -> SpecError:
    """The error for a value that is not of the type it should be."""
    wanted = _EXAMPLES.get(expected.sort, f"a {expected.sort}" if not expected.parts else str(expected))
    remedy = f"write {wanted}"
    match value:
        case Number(unit=unit) if unit:
            found = f"a {UNITS[unit].dimension}"
            return error("wrong-unit", value.span, f"{value} is {found}, but this needs {wanted}", remedy)
        case Number() if expected.sort in DIMENSIONS:
            return error("wrong-unit", value.span, f"{value} has no unit, but this needs {wanted}", remedy)
        case ValueList(items=(Number(unit=""), Number())):
            remedy = "write decimals with a point, and thousands with no mark"
        case Number() | Clock() | Date() if expected.sort not in _EXAMPLES:
            remedy = f'if it is a name, quote it: "{value}"'
        case ValueRange() | ValueList():
            remedy = f"write just one value: {wanted}"
        case Name(quoted=True) if expected.sort in _EXAMPLES:
            remedy += ", with no quotes"
    return error("wrong-type", value.span, f"expected {wanted}, but found {value}", remedy)


def read_number(value: Value, expected: ValueType) -> float:
    """A plain number, or a quantity in the compiler's own units."""
    if not isinstance(value, Number):
        raise wrong_type(value, expected)
    dimension, size = UNITS.get(value.unit, ("", 1))
    if dimension != (expected.sort if expected.sort in DIMENSIONS else ""):
        raise wrong_type(value, expected)
    amount = float(value.digits) * size
    if abs(amount) > (limits.LATEST_HOUR * HOUR if dimension == "duration" else limits.LARGEST_NUMBER):
        raise error("bad-value", value.span, f"{value} is too large", "check its digits and its unit")
    if expected.sort == "integer" and not amount.is_integer():
        raise wrong_type(value, expected)
    if expected.sort in ("integer", "duration"):
        amount = round(amount)
    _check_bounds(value, amount, size, expected)
    return amount


def _check_bounds(value: Number, amount: float, size: float, expected: ValueType) -> None:
    if expected.positive and amount <= 0:
        bound = "at least 1 s" if expected.sort == "duration" else "above zero"
    elif expected.least is not None and amount < expected.least:
        bound = f"at least {expected.least / size:g} {value.unit}"
    elif expected.most is not None and amount > expected.most:
        bound = f"at most {expected.most / size:g} {value.unit}"
    else:
        return
    raise error("bad-value", value.span, f"{value} is out of range", f"make it {bound}".strip())


def read_clock(value: Value, expected: ValueType) -> int:
    if not isinstance(value, Clock):
        raise wrong_type(value, expected)
    hours, *sixtieths = value.text.split(":")
    if len(hours) > 3 or int(hours) > limits.LATEST_HOUR or any(len(s) != 2 or s > "59" for s in sixtieths):
        remedy = f"write HH:MM or HH:MM:SS, with hours up to {limits.LATEST_HOUR} and the rest up to 59"
        raise error("bad-value", value.span, f"{value} is no clock time", remedy)
    return int(hours) * HOUR + int(sixtieths[0]) * MINUTE + sum(map(int, sixtieths[1:]))


def read_date(value: Value, expected: ValueType) -> datetime.date:
    if not isinstance(value, Date):
        raise wrong_type(value, expected)
    try:
        return datetime.date(*map(int, value.text.split("-")))
    except ValueError as failure:
        raise error("bad-value", value.span, f"{value} is no date: {failure}", "write YYYY-MM-DD") from None


def range_ends(value: Value) -> tuple[Value, Value]:
    """The two ends of a range, where `5..10 min` lends its unit to the first; or one value twice."""
    match value:
        case ValueRange(first=Number(unit="") as first, last=Number() as last):
            return evolve(first, unit=last.unit), last
        case ValueRange():
            return value.first, value.last
    return value, value
