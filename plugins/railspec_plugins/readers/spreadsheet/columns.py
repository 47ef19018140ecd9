"""Finds a table's headings, and the rows under them that a block asks for."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from railspec.diagnostics import SpecError, did_you_mean, error
from railspec.plugin import Source
from railspec_plugins.readers.spreadsheet.numbers import readings_of
from railspec_plugins.readers.spreadsheet.settings import S
from railspec_plugins.readers.spreadsheet.sheet import TITLE_ROWS, Row, Sheet, as_text, fold, together
from railspec_plugins.readers.spreadsheet.stations import Stations
from railspec_plugins.readers.spreadsheet.times import date_in

_ORIGIN, _DESTINATION = "origin|orig|from|entry|o", "destination|dest|to|exit|d"
_STATION = "(station|stop)?(name|code|id)?"
_OF_STATIONS = ("origin", "destination", "station")
_COUNT = "(avg|average|total|numberof|num)?"
USUAL_HEADINGS = {
    "origin": f"({_ORIGIN}){_STATION}|(start|boarding)(station|stop)(name|code|id)?",
    "destination": f"({_DESTINATION}){_STATION}|(end|alighting)(station|stop)(name|code|id)?",
    "passengers": f"{_COUNT}(passengers?|pax|trips?|riders|ridership|journeys)(count)?"
    "|count|num|number|flow|demand|volume",
    "hour": "hour|hr|hourofday",
    "start": "(start|begin)(time|hour)?|fromtime|timefrom|periodstart|time",
    "end": "end(time|hour)?|until|totime|timeto|periodend",
    "station": "(station|stop)(name|code|id)?",
    "boardings": f"{_COUNT}(passengers?)?(boardings?|boards?|boarders|ons?|entries)",
    "alightings": f"{_COUNT}(passengers?)?(alightings?|alights?|alighters|offs?|exits)",
    "train": "(train|trip)(name|code|id|no|number|shortname)?",
    "direction": "dir|direction(id)?",
    "date": "(service|trip)?date|day(ofweek|type)?(name|id)?|month|year",
}
"""Patterns for the headings of each column, once these are folded and down to their letters and digits."""


class Columns(NamedTuple):
    """A table's row of headings, and the index of each column that was found, by its setting."""

    headings: Row
    found: Mapping[str, int]


def find_columns(
    sheet: Sheet, source: Source[S], needed: Sequence[str], optional: Sequence[str], stations: Stations
) -> Columns:
    """The first row that heads all the `needed` columns, and the optional ones that the block names."""
    named = {role: name for role in (*needed, *optional) if (name := getattr(source.settings, role, None))}
    wanted = [*needed, *(role for role in optional if role in named)]

    def lacking(row: Row) -> list[str]:
        return [role for role in wanted if not _candidates(row, role, named)]

    headings = min(
        sheet.rows[:TITLE_ROWS], key=lambda row: (len(lacking(row)), len(row.filled) < len(needed))
    )
    if missing := lacking(headings):
        raise together(_no_column(sheet, headings, role, named.get(role), source) for role in missing)
    found: dict[str, int] = {}
    for role in (*needed, *optional):
        candidates = _candidates(headings, role, named)
        if role in _OF_STATIONS and len(candidates) > 1:
            candidates = _best_known(sheet, headings, candidates, stations)
        match candidates:
            case [column]:
                found[role] = column
            case [first, second, *_]:
                message = (
                    f"both {headings.text(first)!r} and {headings.text(second)!r} could be the {role} column"
                )
                remedy = f'give the columns different headings, and choose one with {role} "HEADING"'
                raise sheet.error("ambiguous-column", headings, second, message, remedy)
    return Columns(headings, found)


def select_rows(sheet: Sheet, headings: Row, source: Source[S]) -> list[Row]:
    """The rows under the headings that pass every `where`, less any repeat of the headings."""
    rows = [row for row in sheet.rows if row.number > headings.number and row.cells != headings.cells]
    for column, values in where_columns(sheet, headings, source).items():
        texts = {row.text(column): None for row in rows}
        for value in values:
            if not any(_same(text, value) for text in texts):
                message = f"no row has {value!r} under {headings.text(column)!r}"
                raise error("no-rows", source.span_of("where"), message, did_you_mean(value, texts))
        kept = {text for text in texts if any(_same(text, value) for value in values)}
        rows = [row for row in rows if row.text(column) in kept]
    return rows


def where_columns(sheet: Sheet, headings: Row, source: Source[S]) -> dict[int, list[str]]:
    """The values that `where` allows in each column that it names."""
    allowed = defaultdict(list)
    for name, value in source.settings.where:
        columns = _headed(headings, name)
        if not columns:
            raise _no_column(sheet, headings, "where", name, source)
        allowed[columns[0]].append(as_text(value) if isinstance(value, float) else str(value))
    return allowed


def data_rows(sheet: Sheet, columns: Columns, source: Source[S]) -> list[Row]:
    """The selected rows of a table with one record a row, less any notes at its foot."""
    headings = columns.headings
    rows = select_rows(sheet, headings, source)
    notes = []
    while rows and len(rows[-1].filled) == 1:
        notes.append((rows[-1], rows.pop().filled[0]))
    if notes:
        message = "left out this last row, which has only one cell"
        source.diagnostics.add(
            sheet.warning("skipped-row", notes[::-1], message, "remove it if it is a note")
        )
    if sheet.separator:
        _check_widths(sheet, columns, rows)
    _warn_of_dates(sheet, columns, rows, source)
    return rows


def squeezed(heading: str) -> str:
    """A heading as `USUAL_HEADINGS` has it."""
    return re.sub(r"\(.*\)|[\W_]", "", fold(heading))


def _candidates(row: Row, role: str, named: Mapping[str, str]) -> list[int]:
    """The columns that could be this one. The setting's own word beats the other usual headings."""
    if role in named:
        return _headed(row, named[role])
    taken = {fold(name) for name in named.values()}
    free = {
        column: squeezed(row.text(column)) for column in row.filled if fold(row.text(column)) not in taken
    }
    usual = [column for column, heading in free.items() if re.fullmatch(USUAL_HEADINGS[role], heading)]
    return [column for column in usual if free[column] == role] or usual


def _best_known(sheet: Sheet, headings: Row, columns: list[int], stations: Stations) -> list[int]:
    """Of columns such as an id and a name, the one that has most stations; all if they ever disagree."""
    texts = {tuple(map(row.text, columns)) for row in sheet.rows if row.number > headings.number}
    found = [list(map(stations.find, row)) for row in texts]
    if any(len(set(row) - {None}) > 1 for row in found):
        return columns
    return [max(columns, key=lambda column: sum(bool(row[columns.index(column)]) for row in found))]


def _headed(row: Row, name: str) -> list[int]:
    return [column for column in row.filled if fold(row.text(column)) == fold(name)]


def _same(text: str, value: str) -> bool:
    """Whether a cell has a value, counting 07 and 7.0 as 7, and midnight on a date as that date."""
    plain = fold(text).removesuffix(" 00:00:00")
    return plain == fold(value) or (value.isdecimal() and set(readings_of(text).values()) == {float(value)})


def _no_column(sheet: Sheet, row: Row, role: str, name: str | None, source: Source[S]) -> SpecError:
    headings = [row.text(column) for column in row.filled]
    if name is not None:
        message = f"{source.path.name} has no column {name!r}"
        return error("missing-column", source.span_of(role), message, did_you_mean(name, headings))
    remedy = f'name its heading in the block, as in {role} "HEADING", or add a row of headings'
    return sheet.error("missing-column", row, 0, f"found no {role} column among these headings", remedy)


def _check_widths(sheet: Sheet, columns: Columns, rows: Sequence[Row]) -> None:
    """Refuse a row of a text file whose cells cannot be under their headings."""
    width = columns.headings.filled[-1] + 1
    for row in rows:
        if len(row.cells) > width and any(row.cells[width:]):
            message = f"this row has {row.filled[-1] + 1} cells, and there are {width} headings"
            remedy = f"put quotes round a name or a number that holds {sheet.separator!r}, or add a heading"
            raise sheet.error("bad-table", row, width, message, remedy)


def _warn_of_dates(sheet: Sheet, columns: Columns, rows: Sequence[Row], source: Source[S]) -> None:
    """Warn if the rows are of several days, by a column of them or by the dates in front of times."""
    headings, found = columns
    chosen = where_columns(sheet, headings, source)
    dated = [column for column in _candidates(headings, "date", {}) if column not in found.values()]
    for column in (*dated, *(found[role] for role in ("hour", "start") if role in found)):
        texts = dict.fromkeys(row.text(column) for row in rows)
        dates = [date for date in dict.fromkeys(texts if column in dated else map(date_in, texts)) if date]
        past_midnight = column not in dated and "day_starts" in source.spans
        if len(dates) > 1 + past_midnight and column not in chosen:
            message = f"the rows are from {len(dates)} days or periods, which are added together"
            one = f'choose one with where "{headings.text(column)}" "{dates[0]}"'
            remedy = f"{one if column in dated else 'keep the rows of one'}, or average them with scale"
            source.diagnostics.add(sheet.warning("several-dates", [(headings, column)], message, remedy))
            return
