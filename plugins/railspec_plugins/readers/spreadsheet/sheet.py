"""A table of cells, whatever file it came from, that can point at any one of them."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple, TypeVar

from attrs import frozen

from railspec.diagnostics import Diagnostic, Span, SpecError, error

T = TypeVar("T")
Cell = str | float
"""Text with no outer spaces, or a workbook's number. Its dates and times are text."""

_MOST_ERRORS = 20
TITLE_ROWS = 50
"""How far down a table's headings may be."""


class Row(NamedTuple):
    """A row that is not blank. `number` counts from 1."""

    number: int
    cells: Sequence[Cell]

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def text(self, column: int) -> str:
        return as_text(self.cell(column))

    @property
    def filled(self) -> list[int]:
        """The columns that are not blank."""
        return [column for column, cell in enumerate(self.cells) if cell != ""]


@frozen(eq=False)
class Sheet:
    """The rows of a text file, which has a `separator`, or of a workbook's sheet, which has a `name`."""

    file: str
    rows: Sequence[Row]
    separator: str | None = None
    name: str | None = None

    def span(self, row: Row, column: int = 0) -> Span:
        """The place of a cell. In a workbook, the line is the row."""
        separator = self.separator or " | "
        texts = [row.text(index).replace("\n", " ") for index in range(max(len(row.cells), column + 1))]
        start = sum(len(text) + len(separator) for text in texts[:column])
        return Span(self.file, row.number, start + 1, max(1, len(texts[column])), separator.join(texts))

    def error(self, code: str, row: Row, column: int, message: str, remedy: str) -> SpecError:
        """An error in one cell."""
        if self.name is not None:
            message += f" (sheet {self.name!r}, cell {_letters(column)}{row.number})"
        return error(code, self.span(row, column), message, remedy)

    def warning(self, code: str, cells: Sequence[tuple[Row, int]], message: str, remedy: str) -> Diagnostic:
        """One warning for several cells, at the first of them."""
        more = f" (and {len(cells) - 1:,} more like it)" if len(cells) > 1 else ""
        return Diagnostic(code, self.span(*cells[0]), message + more, remedy, "warning")


def read_each(rows: Iterable[Row], read: Callable[[Row], T]) -> list[T]:
    """What `read` makes of each row. Raises the errors of several rows together."""
    found: list[T] = []
    errors = []
    for row in rows:
        try:
            found.append(read(row))
        except SpecError as failure:
            errors.append(failure)
            if len(errors) >= _MOST_ERRORS:
                break
    if errors:
        raise together(errors)
    return found


def together(errors: Iterable[SpecError]) -> SpecError:
    """The first few of some errors, as one."""
    return SpecError(*(found for failure in islice(errors, _MOST_ERRORS) for found in failure.diagnostics))


def as_text(cell: Cell) -> str:
    """A cell as it reads. A workbook holds the code 19 as the number 19.0."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """A name less what does not matter: case, spacing, forms of a character, and the `.0` of a code."""
    text = unicodedata.normalize("NFKC", text).casefold().replace("\u200b", "").replace("’", "'")
    return re.sub(r"^(\d+)\.0$", r"\1", " ".join(text.split()))


def with_bare_numbers(named: Mapping[str, T]) -> dict[str, T]:
    """Each code also without its leading zeros, which spreadsheets drop, unless that makes two alike."""
    padded = [(code.lstrip("0"), value) for code, value in named.items() if re.fullmatch(r"0+[1-9]\d*", code)]
    uses = Counter(code for code, _ in padded)
    return {**{code: value for code, value in padded if uses[code] == 1}, **named}


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
