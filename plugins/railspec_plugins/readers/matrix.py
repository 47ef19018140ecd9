"""The `matrix` reader: origins by destinations."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import permutations, takewhile

from attrs import frozen

from railspec.ir import Flow
from railspec.plugin import DemandReader, Source
from railspec.settings import one_of, setting
from railspec_plugins.readers.spreadsheet.columns import USUAL_HEADINGS, select_rows, squeezed, where_columns
from railspec_plugins.readers.spreadsheet.files import open_sheet
from railspec_plugins.readers.spreadsheet.numbers import Numbers, readings_of
from railspec_plugins.readers.spreadsheet.settings import FileSettings
from railspec_plugins.readers.spreadsheet.sheet import TITLE_ROWS, Row, Sheet, fold, read_each
from railspec_plugins.readers.spreadsheet.stations import Stations, Unknown

_SIDE_COLUMNS = 4


@frozen(kw_only=True)
class Settings(FileSettings):
    rows: str | None = setting(
        one_of("origin", "destination"),
        "What the rows are; by default what the corner says, or else origins.",
        default=None,
    )


class Matrix(DemandReader[Settings]):
    """Reads a matrix with stations down the side and across the top."""

    settings = Settings

    def read(self, source: Source[Settings]) -> Iterator[Flow]:
        sheet, stations = open_sheet(source), Stations.of(source)
        top = _find_top(sheet, stations)
        rows = select_rows(sheet, top, source)
        side, columns = _find_columns(sheet, top, rows, stations, source)
        role = _row_role(sheet, top, rows, side, source)
        rows = [
            _with_plain_diagonal(row, top, side, columns, stations)
            for row in rows
            if not stations.is_total(row.text(side)) and any(row.cell(column) != "" for column in columns)
            if not _repeats_top(row, top, side, columns, stations)
        ]
        _check_distinct(sheet, [(top, column) for column in columns])
        _check_distinct(sheet, [(row, side) for row in rows])
        numbers = Numbers(sheet, rows, columns, source.settings.decimal_mark)
        counts = read_each(rows, lambda row: [numbers.read(row, column) for column in columns])
        if not top.text(columns[-1]) and _last_is_sum(counts):
            columns.pop()
        if rows and not rows[-1].text(side) and _last_is_sum(zip(*counts, strict=True)):
            rows.pop()

        transposed = role == "destination"
        unknown = Unknown(sheet, source, "station")
        for row, of_row in zip(rows, counts, strict=False):
            for column, passengers in zip(columns, of_row, strict=False):
                down, across = stations.find(row.text(side)), stations.find(top.text(column))
                if down is None or across is None:
                    unknown.add(
                        [(top, column)] * (across is None) + [(row, side)] * (down is None), passengers
                    )
                elif passengers:
                    yield Flow(across, down, passengers) if transposed else Flow(down, across, passengers)
        unknown.report(stations.remedy)


def _find_top(sheet: Sheet, stations: Stations) -> Row:
    """The row of stations across the top: the one that names most, or else the first that is full."""
    rows = sheet.rows[:TITLE_ROWS]
    widest = max(len(row.filled) for row in rows)

    def named(row: Row) -> int:
        return len({stations.find(row.text(column)) for column in row.filled} - {None})

    def is_full(row: Row) -> bool:
        return len(row.filled) >= widest - 1 and (len(row.filled) > 1 or row.filled != [0])

    # Counts can pass for stations whose codes are numbers, so the search ends at the first row with any.
    titles = list(takewhile(lambda row: not _is_counts(row, stations), rows))
    best = max(titles or rows[:1], key=named)
    return best if named(best) else next(filter(is_full, rows), rows[0])


def _is_counts(row: Row, stations: Stations) -> bool:
    """Whether a row is one station followed by nothing but numbers."""
    first, *rest = row.filled
    numbers = all(readings_of(row.text(column)) for column in rest)
    label = row.text(first)
    return bool(rest) and numbers and stations.find(label) is not None and not readings_of(label)


def _find_columns(
    sheet: Sheet, top: Row, rows: Sequence[Row], stations: Stations, source: Source[Settings]
) -> tuple[int, list[int]]:
    """The column of stations down the side, and the columns of counts."""
    filled = sorted(
        {column for row in rows for column in row.filled} - set(where_columns(sheet, top, source))
    )
    first_named = next((column for column in filled if stations.find(top.text(column))), None)
    sides = [column for column in filled if first_named is None or column < first_named][:_SIDE_COLUMNS]
    side = max(
        sides, key=lambda column: sum(bool(stations.find(row.text(column))) for row in rows), default=None
    )
    columns = [
        column
        for column in filled
        if side is not None and column > side and not stations.is_total(top.text(column))
        if stations.find(top.text(column)) or any(readings_of(row.text(column)) for row in rows)
    ]
    if side is None or not columns:
        message = "found no matrix with stations down the side and across this row"
        remedy = "start the top row with a blank cell; for one flow a row, use the table reader"
        raise sheet.error("bad-table", top, 0, message, remedy)
    return side, columns


def _repeats_top(row: Row, top: Row, side: int, columns: Sequence[int], stations: Stations) -> bool:
    """Whether a row is a second heading, such as names under codes."""
    if stations.find(row.text(side)):
        return False
    named = {column: station for column in columns if (station := stations.find(row.text(column)))}
    alike = all(stations.find(top.text(column)) == station for column, station in named.items())
    return alike and 2 * len(named) > len(columns)


def _with_plain_diagonal(row: Row, top: Row, side: int, columns: Sequence[int], stations: Stations) -> Row:
    """The row without any mark, such as an x, from its station to itself."""
    own = stations.find(row.text(side))
    marked = [
        column
        for column in columns
        if own and stations.find(top.text(column)) == own and not readings_of(row.text(column))
    ]
    return row._replace(cells=["" if column in marked else cell for column, cell in enumerate(row.cells)])


def _check_distinct(sheet: Sheet, labels: Iterable[tuple[Row, int]]) -> None:
    seen = set()
    for row, column in labels:
        label = fold(row.text(column))
        if label and label in seen:
            remedy = "keep one matrix to a sheet, or choose rows with where"
            raise sheet.error(
                "duplicate-name", row, column, f"{row.text(column)!r} is in the matrix twice", remedy
            )
        seen.add(label)


def _last_is_sum(lines: Iterable[Sequence[float]]) -> bool:
    """Whether each line ends with the sum of the rest, give or take their rounding."""
    return all(abs(line[-1] - math.fsum(line[:-1])) <= len(line) / 2 for line in lines)


def _row_role(sheet: Sheet, top: Row, rows: Sequence[Row], side: int, source: Source[Settings]) -> str:
    """Whether rows are origins or destinations, by the label that is nearest to the head of them."""
    given = source.settings.rows
    above = [row for row in sheet.rows[:TITLE_ROWS] if row.number <= top.number]
    for row in reversed([*above, *(row for row in rows[:1] if row.filled == [side])]):
        if not (role := _role_by_label(row.text(side))):
            continue
        if given and given != role:
            message = f"the rows are read as {given}s, but the matrix heads them {row.text(side)!r}"
            source.diagnostics.warn("matrix-rows", source.span_of("rows"), message, f"write rows {role}")
        elif not given and role == "destination":
            message = f"read the rows as destinations, since the matrix heads them {row.text(side)!r}"
            source.diagnostics.note("matrix-rows", source.span, message, "say so with rows destination")
        return given or role
    return given or "origin"


def _role_by_label(text: str) -> str | None:
    """A corner such as `To \\ From` names the rows first, unless an arrow points that word across."""
    label = re.split(r"[/\\|]", text)[0].rstrip()
    for role, other in permutations(("origin", "destination")):
        if re.fullmatch(USUAL_HEADINGS[role], squeezed(label).removesuffix("s")):
            return other if label.endswith(("→", ">")) else role
    return None
