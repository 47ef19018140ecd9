"""Reads hours and clock times."""

from __future__ import annotations

import re
from functools import lru_cache

from railspec.limits import LATEST_HOUR
from railspec.units import DAY, HOUR, MINUTE
from railspec_plugins.readers.spreadsheet.sheet import Row, Sheet, fold

_DATE = r"\d{1,4}[-./]\d{1,2}[-./]\d{1,4}"
_TIME = re.compile(
    rf"(?:{_DATE}[ t])?(?P<hour>\d{{1,2}})"
    r"(?:[.,]0+|h|[:h](?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:\.0+)?)?)?"
    r"(?: ?(?P<half>[ap])\.?m\.?)?"
)
_RANGE = re.compile(r" ?(?:-|\u2013|\.\.|to) ?")
_WITHOUT_COLONS = re.compile(rf"^(\d\d)(\d\d)(?:{_RANGE.pattern})(\d\d)(\d\d)$")
_DATED = re.compile(rf"({_DATE})[ T]")
_PM_AT_END = re.compile(r"[^ap]*p\.?m\.?")
_NOON = 12 * HOUR
_REMEDY = f"write a time such as 07:30 or 7:30 PM, or a whole hour from 0 to {LATEST_HOUR}"


def read_hour(sheet: Sheet, row: Row, column: int) -> tuple[int, int]:
    """The hour that starts at a cell's time, or the period in it, such as `07:00-07:30`."""
    text = row.text(column)
    if (start := _seconds(text)) is not None:
        return start, start + HOUR
    if ends := range_in(text):
        return _period(sheet, row, column, *ends)
    raise sheet.error("bad-time", row, column, f"{text!r} is not an hour", _REMEDY)


def range_in(text: str) -> tuple[int, int] | None:
    """The two times of a text such as `07:00-07:30`."""
    text = _WITHOUT_COLONS.sub(r"\1:\2-\3:\4", fold(text))
    match [_seconds(part) for part in _RANGE.split(text)]:
        case [int(start), int(end)]:
            if _PM_AT_END.fullmatch(text) and start + _NOON < end:
                start += _NOON  # as in 7-8 PM
            # 07:00-07:59 names the last minute that is counted.
            return start, end + MINUTE * (end % HOUR == HOUR - MINUTE)
    return None


def is_clock(text: str) -> bool:
    """Whether a text is plainly a time of day or a period, and no mere number."""
    return ":" in text and (_seconds(text) is not None or range_in(text) is not None)


def date_in(text: str) -> str:
    """The date in front of a time, if there is one."""
    found = _DATED.match(text)
    return found[1] if found else ""


def read_period(sheet: Sheet, row: Row, start: int, end: int) -> tuple[int, int]:
    """From the time in one column to that in another, which may be the same column."""
    times = []
    for column in (start, end):
        if (time := _seconds(row.text(column))) is None:
            raise sheet.error("bad-time", row, column, f"{row.text(column)!r} is not a time", _REMEDY)
        times.append(time)
    return _period(sheet, row, end, *times)


def _period(sheet: Sheet, row: Row, column: int, start: int, end: int) -> tuple[int, int]:
    """A period that seems to end before it starts crosses midnight, if it is short or ends just then."""
    if end >= start:
        return start, end
    if 0 < end + DAY - start < (DAY // 2 if end else DAY):
        return start, end + DAY
    message = f"this period ends at {row.text(column)!r}, before it starts"
    raise sheet.error(
        "bad-time", row, column, message, "swap the times, or write hours past 24 after midnight"
    )


@lru_cache(maxsize=4096)
def _seconds(text: str) -> int | None:
    parts = _TIME.fullmatch(fold(text))
    if not parts:
        return None
    hour = int(parts["hour"])
    if hour > (12 if parts["half"] else LATEST_HOUR):
        return None
    if parts["half"]:
        hour = hour % 12 + 12 * (parts["half"] == "p")
    return hour * HOUR + int(parts["minute"] or 0) * MINUTE + int(parts["second"] or 0)
