"""How a kind or a reader declares its settings.

A settings class is a frozen, keyword-only attrs class whose fields are made by `setting`. That one
declaration drives checking, error hints, completion and `railspec plugins`::

    @frozen(kw_only=True)
    class Settings:
        line: Line = setting(LINE, "The line to serve.", default=THE_ONLY)
        step: int = setting(POSITIVE_DURATION, "The grid of departure times.", default=60)
"""

from __future__ import annotations

from enum import Enum
from typing import Any

import attrs
from attrs import evolve, frozen

__all__ = [
    "CLOCK",
    "COUNT",
    "CYCLE",
    "CYCLES",
    "DATE",
    "DISTANCE",
    "DURATION",
    "FLAG",
    "FREQUENCY",
    "INTEGER",
    "LINE",
    "NAME",
    "NUMBER",
    "PATH",
    "PERCENTAGE",
    "PERIOD",
    "POSITIVE_DURATION",
    "RETURNS",
    "SPEED",
    "STATION",
    "THE_ONLY",
    "TIMETABLE",
    "ValueType",
    "either",
    "link_of",
    "list_of",
    "one_of",
    "range_of",
    "sequence",
    "setting",
]


@frozen
class ValueType:
    """What may follow a setting's keyword. Numbers lie from `least` to `most`; `positive` bars zero."""

    sort: str
    parts: tuple[ValueType, ...] = ()
    words: tuple[str, ...] = ()
    least: float | None = 0
    most: float | None = None
    positive: bool = False

    def within(self, least: float | None, most: float | None = None) -> ValueType:
        return evolve(self, least=least, most=most)

    def above_zero(self) -> ValueType:
        return evolve(self, positive=True)

    def __str__(self) -> str:
        """How to write it: `DURATION`, `STATION, ...`."""
        parts = [str(part) for part in self.parts]
        match self.sort:
            case "flag":
                return ""
            case "word":
                return "|".join(self.words)
            case "range":
                return f"{parts[0]}[..{parts[0]}]"
            case "period":
                return "CLOCK..CLOCK"
            case "list":
                return f"{parts[0]}, ..."
            case "cycles":
                return "CYCLE, ..."
            case "link":
                return f"{parts[0]} -> {parts[0]}"
            case "sequence":
                return " ".join(parts)
            case "optional":
                return f"[{parts[0]}]"
            case "either":
                return " or ".join(parts)
        return self.sort.upper()


def one_of(*words: str) -> ValueType:
    """One of some fixed words, read as a str."""
    return ValueType("word", words=words)


def range_of(part: ValueType) -> ValueType:
    """`a..b`, or one value for both ends, read as a `Range`."""
    return ValueType("range", (part,))


def list_of(part: ValueType) -> ValueType:
    """Values with commas between them, read as a tuple."""
    return ValueType("list", (part,))


def link_of(part: ValueType) -> ValueType:
    """`a -> b`, read as a pair."""
    return ValueType("link", (part,))


def sequence(*parts: ValueType) -> ValueType:
    """Values with spaces between them, read as a tuple."""
    return ValueType("sequence", parts)


def optional(part: ValueType) -> ValueType:
    """A number or quantity that may be left out, in which case the setting reads as True."""
    return ValueType("optional", (part,))


def either(*parts: ValueType) -> ValueType:
    """The first of several types that fits."""
    return ValueType("either", parts)


FLAG = ValueType("flag")  # True if the keyword is there
INTEGER = ValueType("integer")
COUNT = INTEGER.above_zero()
NUMBER = ValueType("number")
DURATION = ValueType("duration")  # whole seconds
POSITIVE_DURATION = DURATION.above_zero()
DISTANCE = ValueType("distance")  # kilometres
SPEED = ValueType("speed", positive=True)  # km/h
FREQUENCY = ValueType("frequency")  # trains an hour
PERCENTAGE = ValueType("percentage")  # parts of one
CLOCK = ValueType("clock")  # seconds of the service day
PERIOD = ValueType("period")  # a Range of clock times that is longer than an instant
DATE = ValueType("date")
NAME = ValueType("name")  # any identifier or quoted text
PATH = ValueType("path")  # a Path that exists, relative to the file that names it
STATION = ValueType("station")  # a known station's own name, even if an alias was written
LINE = ValueType("line")  # a Line
CYCLE = ValueType("cycle")  # one Cycle, and no series
CYCLES = ValueType("cycles")  # a flat tuple of Cycles; by THE_ONLY, all that are declared
TIMETABLE = ValueType("timetable")  # the name of a timetable or, in a plan, of another plan
STOCK = ValueType("stock")  # a Stock, or "none"
DEMAND = ValueType("demand")  # a Demand, or "none"
RETURNS = one_of("none", "empty", "stopping")


class _Default(Enum):
    THE_ONLY = "the only one declared"


THE_ONLY = _Default.THE_ONLY
"""The default of a line, cycle or timetable that need not be named where the spec has just one."""


@frozen
class Setting:
    """One declared setting. `field` is its attribute, which ends in `_` where Python reserves the keyword."""

    field: str
    type: ValueType
    help: str
    default: Any
    repeats: bool

    @property
    def keyword(self) -> str:
        return self.field.removesuffix("_")

    @property
    def required(self) -> bool:
        return self.default is attrs.NOTHING

    @property
    def usage(self) -> str:
        return f"{self.keyword} {self.type}".strip()


@frozen
class NoSettings:
    """The settings of a kind or a reader that declares none."""


def setting(type: ValueType, help: str, *, default: Any = attrs.NOTHING, repeats: bool = False) -> Any:
    """Declare a field of a settings class. With no default it is required.

    A setting that `repeats` may be written several times, and is read as a tuple with one item for each.
    """
    return attrs.field(default=() if repeats else default, metadata={"setting": (type, help, repeats)})


def declared_settings(settings: type) -> dict[str, Setting]:
    """The settings of a class, by keyword. Raises TypeError if it is no settings class."""
    if not (isinstance(settings, type) and attrs.has(settings)):
        raise TypeError("its settings must be a class that is decorated with @attrs.frozen(kw_only=True)")
    declared = {}
    for field in attrs.fields(settings):
        value_type, help, repeats = field.metadata.get("setting", (None, "", False))
        if not isinstance(value_type, ValueType):
            wanted = "setting(TYPE, help), with a TYPE from railspec.settings such as NUMBER"
            raise TypeError(f"its setting {field.name!r} must be declared by {wanted}")
        found = Setting(field.name, value_type, help, field.default, repeats)
        declared[found.keyword] = found
    return declared
