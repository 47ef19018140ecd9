"""The times and names of a repeating service or cycle."""

from __future__ import annotations

from railspec import limits
from railspec.diagnostics import Span, error
from railspec.ir import Range
from railspec.units import clock


def series_times(times: Range[int], every: int | None, span: Span) -> range:
    """The times from the first to the last, `every` apart."""
    if every is None and times.first != times.last:
        raise error(
            "missing-setting", span, "a range of times needs an interval", "add every 30 min, or the like"
        )
    found = range(times.first, times.last + 1, every or 1)
    if len(found) > limits.TRAINS_FROM_EVERY:
        message = f"this gives {len(found):,} departures, and the limit is {limits.TRAINS_FROM_EVERY:,}"
        raise error("too-large", span, message, "check the unit of every")
    return found


def timed_name(series: str, time: int) -> str:
    """The name of one of a series: `Local-0530`."""
    return f"{series}-{clock(time).replace(':', '')}"
