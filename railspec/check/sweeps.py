"""Lists the values of a `sweep`, each as it would be written after `--set NAME=`."""

from __future__ import annotations

from fractions import Fraction

from railspec import limits
from railspec.check.literals import range_ends, read_clock, read_number
from railspec.diagnostics import Span, SpecError, error
from railspec.settings import CLOCK, POSITIVE_DURATION
from railspec.syntax.tree import Clock, Number, Value, ValueList, ValueRange
from railspec.units import MINUTE, clock


def sweep_values(values: Value, step: Value | None) -> tuple[str, ...]:
    """Each item of a list, where a range stands for its values `step` apart: by default one of its unit."""
    found: list[str] = []
    for item in values.items if isinstance(values, ValueList) else (values,):
        found += _expand(item, step) if isinstance(item, ValueRange) else [str(item)]
        if len(found) > limits.SWEEP_POINTS:
            raise too_many_points(len(found), values.span)
    return tuple(dict.fromkeys(found))


def too_many_points(count: int, span: Span) -> SpecError:
    message = f"this sweep has {count:,} points, and the limit is {limits.SWEEP_POINTS:,}"
    return error("too-large", span, message, "narrow it, or give it a larger step, as in 100..900 step 100")


def _expand(values: ValueRange, step: Value | None) -> list[str]:
    first, last = range_ends(values)
    if isinstance(first, Clock):
        seconds = read_number(step, POSITIVE_DURATION) if step else MINUTE
        times = _steps(
            Fraction(read_clock(first, CLOCK)), Fraction(read_clock(last, CLOCK)), Fraction(seconds), values
        )
        return [clock(int(time)) for time in times]
    if not (isinstance(first, Number) and isinstance(last, Number) and first.unit == last.unit):
        remedy = "write a range of numbers in one unit, or a list such as 2 min, 5 min"
        raise error("wrong-type", values.span, f"cannot count through {values}", remedy)
    if step and not (isinstance(step, Number) and step.unit in ("", first.unit) and float(step.digits) > 0):
        remedy = f"write a step above zero, such as {Number(step.span, '5', first.unit)}"
        raise error("bad-value", step.span, f"{step} is no step for {values}", remedy)
    size = _exactly(step) if isinstance(step, Number) else Fraction(1)
    numbers = _steps(_exactly(first), _exactly(last), size, values)
    return [str(Number(values.span, f"{float(n):.9f}".rstrip("0").rstrip("."), first.unit)) for n in numbers]


def _exactly(number: Number) -> Fraction:
    if abs(float(number.digits)) > limits.LARGEST_NUMBER:
        raise error("bad-value", number.span, f"{number} is too large", "check its digits")
    return Fraction(repr(float(number.digits)))


def _steps(first: Fraction, last: Fraction, step: Fraction, values: ValueRange) -> list[Fraction]:
    if last < first:
        raise error("bad-value", values.span, f"the range {values} runs backwards", "put the smaller first")
    count = (last - first) // step + 1
    if count > limits.SWEEP_POINTS:
        raise too_many_points(count, values.span)
    return [first + index * step for index in range(count)]
