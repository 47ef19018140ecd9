"""Units of measure, and how times, numbers and lists are written.

Inside the compiler a time is whole seconds of the service day and a distance is kilometres.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

__all__ = ["DAY", "HOUR", "MINUTE", "UNITS", "clock", "duration", "listed", "number", "plural"]

MINUTE = 60
HOUR = 3600
DAY = 86400
_MILE = 1.609344


class Unit(NamedTuple):
    dimension: str
    size: float
    """In seconds, kilometres, km/h, trains an hour, or parts of one."""


UNITS = {
    "s": Unit("duration", 1),
    "min": Unit("duration", MINUTE),
    "h": Unit("duration", HOUR),
    "m": Unit("distance", 0.001),
    "km": Unit("distance", 1),
    "mi": Unit("distance", _MILE),
    "km/h": Unit("speed", 1),
    "mph": Unit("speed", _MILE),
    "/h": Unit("frequency", 1),
    "%": Unit("percentage", 0.01),
}


def clock(time: int, *, seconds: bool = False) -> str:
    """`06:05`, or `06:05:30` if asked for or needed. Hours pass 24, and before the day are negative."""
    minutes, second = divmod(abs(time), MINUTE)
    text = f"{'-' if time < 0 else ''}{minutes // 60:02}:{minutes % 60:02}"
    return f"{text}:{second:02}" if seconds or second else text


def duration(seconds: float) -> str:
    """`45 s` or `2.5 min`, as a spec would have it."""
    in_minutes = abs(seconds) >= MINUTE and seconds % 15 == 0
    return f"{seconds / MINUTE:g} min" if in_minutes or not seconds else f"{seconds:g} s"


def number(value: float) -> str:
    """A figure for reading: thousands marked, and no more decimals than its size warrants."""
    places = 0 if abs(value) >= 10_000 else 1 if abs(value) >= 100 else 2
    text = f"{round(value, places) + 0.0:,.{places}f}"
    return text.rstrip("0").rstrip(".") if places else text


def plural(count: float, noun: str, nouns: str = "") -> str:
    """`1 train`, `2 trains`."""
    return f"{number(count)} {noun if count == 1 else nouns or noun + 's'}"


def listed(names: Sequence[str], most: int = 6, last: str = " and ") -> str:
    """`A, B and C` or, for over `most` names, `A, B and 5 more`."""
    if len(names) > most:
        return f"{', '.join(names[: most - 1])} and {len(names) - most + 1} more"
    return last.join(filter(None, (", ".join(names[:-1]), *names[-1:])))
