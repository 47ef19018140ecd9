"""The field types of GTFS. Each parser's ValueError says what should have been written."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable
from contextlib import suppress

from railspec import limits
from railspec.units import HOUR, MINUTE

_TIME = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?")
_WHOLE = re.compile(r"(\d{1,12})(?:\.0*)?")


def time(text: str) -> int:
    match = _TIME.fullmatch(text)
    if not match or int(match[1]) > limits.LATEST_HOUR:
        raise ValueError(f"a time such as 06:05:00, up to hour {limits.LATEST_HOUR}")
    return int(match[1]) * HOUR + int(match[2]) * MINUTE + int(match[3] or 0)


def date(text: str) -> datetime.date:
    with suppress(ValueError):
        return datetime.date.fromisoformat(text)
    raise ValueError("a date such as 20190205")


def whole(text: str) -> int:
    if match := _WHOLE.fullmatch(text):
        return int(match[1])
    raise ValueError("a whole number, not below 0")


def positive(text: str) -> int:
    with suppress(ValueError):
        if value := whole(text):
            return value
    raise ValueError("a whole number above 0")


def code(*codes: int, blank: int | None = None) -> Callable[[str], int]:
    """A parser of one of some numbers, which takes nothing at all as `blank` if that is given."""

    def parse(text: str) -> int:
        with suppress(ValueError):
            if (value := whole(text) if text else blank) in codes:
                return value
        raise ValueError(f"one of {', '.join(map(str, codes))}")

    return parse


def decimal(least: float, most: float = limits.LARGEST_NUMBER) -> Callable[[str], float | None]:
    """A parser of a number that may be left blank."""

    def parse(text: str) -> float | None:
        if not text:
            return None
        with suppress(ValueError):
            if least <= (value := float(text)) <= most:
                return value
        raise ValueError(f"a number from {least:g} to {most:g}, with a decimal point")

    return parse
