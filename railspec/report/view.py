"""What a template prints: chapters of sections of items, with every figure already put into words.

Each item's `template` names the macro that prints it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import ClassVar, Literal, NamedTuple

from attrs import frozen

from railspec.diagnostics import display_width
from railspec.report.blocks import Paragraph
from railspec.report.drawing import Drawing

_PIXELS_A_LINE = 17
_HALF_A_PAGE = 0.47
_GRID_LINES_KEPT_WHOLE = 34
_SHEET_LINES_KEPT_WHOLE = 68
_LETTERS_A_STATION = 18
_LETTERS_A_TRAIN = 7


class Figure(NamedTuple):
    label: str
    value: str
    unit: str = ""
    change: str = ""


@frozen
class Figures:
    """A few figures in large type."""

    template: ClassVar[str] = "figures"
    figures: Sequence[Figure]


class Fact(NamedTuple):
    label: str
    text: str
    warning: bool = False


@frozen
class Facts:
    """Sentences, each under a word or two."""

    template: ClassVar[str] = "facts"
    facts: Sequence[Fact]


class Column(NamedTuple):
    """`share` is the part of a page's width that it is given."""

    title: str
    numeric: bool
    share: float
    wraps: bool


class Row(NamedTuple):
    cells: Sequence[str]
    marked: bool = False


@frozen
class Grid:
    """A table whose first column heads its rows. One that is `tight` needs small type to fit a page.

    It is about so many `lines` of text high.
    """

    template: ClassVar[str] = "grid"
    title: str
    caption: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    lines: int
    tight: bool

    @property
    def split(self) -> bool:
        """Whether it may run over the end of a page."""
        return self.lines > _GRID_LINES_KEPT_WHOLE

    @property
    def share(self) -> float:
        return sum(column.share for column in self.columns)

    @property
    def narrow(self) -> bool:
        """Whether another can stand beside it on a page."""
        return self.share <= _HALF_A_PAGE


class Entry(NamedTuple):
    """One cell of a timetable. `suffix` has the seconds and any letters, to be set small."""

    text: str
    suffix: str = ""
    sort: Literal["time", "untimed", "passing", "absent"] = "time"


class SheetRow(NamedTuple):
    """The arrivals or departures at a station. It is `repeated` if the row above has the same station."""

    station: str
    distance: str
    event: Literal["arr", "dep"]
    entries: Sequence[Entry]
    major: bool
    repeated: bool


class SheetNote(NamedTuple):
    """A row that tells something of each train, such as its length."""

    label: str
    cells: Sequence[str]


@frozen
class Sheet:
    """One page of a timetable, with stations down and trains across. A full page has `places` trains."""

    template: ClassVar[str] = "sheet"
    title: str
    distance_unit: str
    places: int
    trains: Sequence[str]
    above: Sequence[SheetNote]
    rows: Sequence[SheetRow]
    below: Sequence[SheetNote]
    key: Sequence[tuple[str, str]]

    @property
    def lines(self) -> int:
        """About how many lines of text high it is on paper, where long names wrap."""
        notes = (self.trains, *(note.cells for note in (*self.above, *self.below)))
        stations = (1 if row.repeated else _lines(row.station, _LETTERS_A_STATION) for row in self.rows)
        return sum(stations) + sum(max(_lines(cell, _LETTERS_A_TRAIN) for cell in row) for row in notes) + 1

    @property
    def split(self) -> bool:
        return self.lines > _SHEET_LINES_KEPT_WHOLE


def _lines(text: str, letters: int) -> int:
    """At most about so many, since a line that breaks between words is not full."""
    width = display_width(text)
    return 1 if width <= letters else math.ceil(1.2 * width / letters)


Item = Paragraph | Figures | Facts | Grid | Sheet | Drawing


@frozen
class Part:
    """Items under a heading of their own, which a screen shows only on request if they are `folded`."""

    template: ClassVar[str] = "part"
    title: str
    items: Sequence[Item]
    folded: bool = False


@frozen
class Section:
    """`name` is the same in every report, so that a template can pick sections out."""

    name: str
    title: str
    items: Sequence[Item | Part]

    @property
    def opening_lines(self) -> int:
        """About how many lines its heading needs, to stay on one page with its first table or figure."""
        lines = 0
        for item in self.items:
            first = item.items[0] if isinstance(item, Part) else item
            if isinstance(first, Drawing):
                return lines + round(first.height / _PIXELS_A_LINE) + 7
            if isinstance(first, Grid | Sheet):
                return lines + (9 if first.split else first.lines + 4)
            lines += 3
        return lines


@frozen
class Chapter:
    """A result, a sweep or a comparison. `name` is unique, and safe in an address or the name of a file.

    It opens with its `answer` and `summary`. `status` is a word or two on what is proven. A `minor`
    chapter is one point of a sweep.
    """

    name: str
    title: str
    subject: str
    status: str
    answer: str
    summary: Sequence[Item]
    sections: Sequence[Section]
    minor: bool = False
