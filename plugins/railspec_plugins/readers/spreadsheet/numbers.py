"""Reads numbers of passengers, with either decimal mark and any grouping of thousands."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import cached_property

from attrs import frozen

from railspec.diagnostics import Diagnostics
from railspec.limits import LARGEST_NUMBER
from railspec_plugins.readers.spreadsheet.sheet import Row, Sheet

_NOBODY = ("", "-", "\u2013", "\u2014")
_SPELLING = r"""
    [+-]? (?=.?\d)
    (?P<whole> \d*
      | [1-9]\d{0,2} (?:[ '’GROUP]\d{3})+     # 1,234,567
      | [1-9]\d? (?:GROUP\d\d)+ GROUP\d{3}    # 12,34,567
    )
    (?: MARK (?P<fraction>\d*) )?
    (?P<exponent> [eE][+-]?\d{1,3} )?
"""
_SPELLINGS = {
    name: re.compile(_SPELLING.replace("MARK", mark).replace("GROUP", group), re.VERBOSE)
    for name, mark, group in (("point", r"\.", ","), ("comma", ",", r"\."))
}


@frozen(slots=False, eq=False)
class Numbers:
    """The counts in some rows and columns of a sheet. A blank or a dash is nobody."""

    sheet: Sheet
    rows: Sequence[Row]
    columns: Sequence[int]
    decimal_mark: str | None

    def read(self, row: Row, column: int) -> float:
        cell = row.cell(column)
        if isinstance(cell, float):
            value = cell
        elif cell in _NOBODY:
            return 0.0
        else:
            value = float(cell) if cell.isdecimal() else self._spelled(row, column)
        if not 0 <= value <= LARGEST_NUMBER:
            remedy = f"a count is from 0 to {LARGEST_NUMBER:g}"
            raise self.sheet.error(
                "bad-number", row, column, f"{row.text(column)} passengers cannot be", remedy
            )
        return value

    def warn_of_blanks(self, diagnostics: Diagnostics) -> None:
        """For tables in which a blank is more likely to be a count that is missing."""
        if blank := [(row, column) for row in self.rows for column in self.columns if row.cell(column) == ""]:
            message, remedy = "took this blank count as 0", "write 0 if there was nobody"
            diagnostics.add(self.sheet.warning("blank-count", blank, message, remedy))

    def _spelled(self, row: Row, column: int) -> float:
        text = row.text(column)
        readings = readings_of(text)
        if not readings or (self.decimal_mark and self.decimal_mark not in readings):
            how = f" with a decimal {self.decimal_mark}" if readings else ""
            remedy = "write a number of passengers, or leave the row out with where"
            raise self.sheet.error("bad-number", row, column, f"{text!r} is not a number{how}", remedy)
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        mark = self.decimal_mark or self._shown_mark
        # Wherever commas separate cells, a point is the decimal mark.
        if mark is None and self.sheet.separator == "," and "." in text:
            mark = "point"
        if mark is None:
            message = f"{text!r} may mean {readings['point']:g} or {readings['comma']:g}"
            remedy = "add decimal_mark point for the first, or decimal_mark comma for the second"
            raise self.sheet.error("ambiguous-number", row, column, message, remedy)
        return readings[mark]

    @cached_property
    def _shown_mark(self) -> str | None:
        """The decimal mark, if the counts that can be read only one way all agree on it."""
        cells = {row.cell(column) for row in self.rows for column in self.columns}
        readings = (readings_of(cell) for cell in cells if isinstance(cell, str))
        marks = {mark for found in readings if len(found) == 1 for mark in found}
        return marks.pop() if len(marks) == 1 else None


def readings_of(text: str) -> dict[str, float]:
    """What some text means under each decimal mark that makes a number of it."""
    text = unicodedata.normalize("NFKC", text).replace("\u2212", "-")
    readings = {}
    for mark, spelling in _SPELLINGS.items():
        if parts := spelling.fullmatch(text):
            whole = re.sub(r"\D", "", parts["whole"])
            value = float(f"0{whole}.{parts['fraction'] or 0}{parts['exponent'] or ''}")
            readings[mark] = -value if text.startswith("-") else value
    return readings
