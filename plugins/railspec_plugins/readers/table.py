"""The `table` reader: one flow a row."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from attrs import frozen

from railspec.diagnostics import error
from railspec.ir import Flow
from railspec.plugin import DemandReader, Source
from railspec.settings import CLOCK, NAME, setting
from railspec.units import DAY
from railspec_plugins.readers.spreadsheet.columns import Columns, data_rows, find_columns, where_columns
from railspec_plugins.readers.spreadsheet.files import open_sheet
from railspec_plugins.readers.spreadsheet.numbers import Numbers
from railspec_plugins.readers.spreadsheet.settings import FileSettings
from railspec_plugins.readers.spreadsheet.sheet import Row, Sheet, read_each
from railspec_plugins.readers.spreadsheet.stations import Stations, Unknown
from railspec_plugins.readers.spreadsheet.times import is_clock, range_in, read_hour, read_period


@frozen(kw_only=True)
class Settings(FileSettings):
    origin: str | None = setting(NAME, "The heading of the column of origins.", default=None)
    destination: str | None = setting(NAME, "The heading of the column of destinations.", default=None)
    passengers: str | None = setting(NAME, "The heading of the column of counts.", default=None)
    hour: str | None = setting(NAME, "The heading of the column of hours.", default=None)
    start: str | None = setting(NAME, "The heading of the column of times when flows start.", default=None)
    end: str | None = setting(NAME, "The heading of the column of times when flows end.", default=None)
    day_starts: int = setting(CLOCK.within(0, DAY), "Earlier times are put after 24:00.", default=0)


class Table(DemandReader[Settings]):
    """Reads a table with an origin, a destination and a count in each row."""

    settings = Settings

    def read(self, source: Source[Settings]) -> Iterator[Flow]:
        sheet, stations = open_sheet(source), Stations.of(source)
        needed = ("origin", "destination", "passengers")
        columns = find_columns(sheet, source, needed, _time_roles(source), stations)
        *ends, count = (columns.found[role] for role in needed)
        times = [column for role, column in columns.found.items() if role in ("hour", "start")]
        rows = [
            row
            for row in data_rows(sheet, columns, source)
            if not stations.marks_total(row, ends)
            and not any(stations.is_total(row.text(at)) for at in times)
        ]
        _check_times(sheet, columns, rows, source)
        numbers = Numbers(sheet, rows, [count], source.settings.decimal_mark)
        numbers.warn_of_blanks(source.diagnostics)
        unknown = Unknown(sheet, source, "station")

        def read_flow(row: Row) -> Flow | None:
            passengers = numbers.read(row, count)
            origin, destination = found = [stations.find(row.text(column)) for column in ends]
            if origin is None or destination is None:
                unknown.add(
                    [(row, end) for end, name in zip(ends, found, strict=True) if name is None], passengers
                )
                return None
            return (
                Flow(origin, destination, passengers, *_period(sheet, row, columns)) if passengers else None
            )

        flows = read_each(rows, read_flow)
        unknown.report(stations.remedy)
        day_starts = source.settings.day_starts if times else 0
        for flow in filter(None, flows):
            yield from _on_service_day(flow, day_starts)


def _time_roles(source: Source[Settings]) -> tuple[str, ...]:
    """The columns of times to look for."""
    settings = source.settings
    if settings.hour and (settings.start or settings.end):
        message = "this block names both an hour column and a start or end column"
        raise error("duplicate-setting", source.span_of("hour"), message, "keep one or the other")
    if settings.hour:
        return ("hour",)
    return ("start", "end") if settings.start or settings.end else ("hour", "start", "end")


def _check_times(sheet: Sheet, columns: Columns, rows: Sequence[Row], source: Source[Settings]) -> None:
    headings, found = columns
    if "end" in found and "start" not in found:
        remedy = 'name its heading in the block, as in start "HEADING"'
        raise sheet.error(
            "missing-column", headings, found["end"], "this end column has no start column", remedy
        )
    if (
        found.keys() & {"hour", "start", "end"} == {"start"}
        and rows
        and not range_in(rows[0].text(found["start"]))
    ):
        message = (
            f"with no end column, each row's passengers all come at its {headings.text(found['start'])!r}"
        )
        remedy = 'to spread them, name an end "HEADING", or read this column as hour "HEADING"'
        source.diagnostics.note("no-end-column", sheet.span(headings, found["start"]), message, remedy)
    if rows and not found.keys() & {"hour", "start"}:
        _warn_of_unread_times(sheet, headings, rows, source)


def _warn_of_unread_times(sheet: Sheet, headings: Row, rows: Sequence[Row], source: Source[Settings]) -> None:
    """A column of times under an unusual heading would otherwise be passed over in silence."""
    chosen = where_columns(sheet, headings, source)
    for column in headings.filled:
        if column not in chosen and all(is_clock(row.text(column)) for row in rows):
            heading = headings.text(column)
            remedy = f'to use them, add hour "{heading}", or start "{heading}" and an end'
            message = f"the times under {heading!r} are not read"
            source.diagnostics.warn("unread-times", sheet.span(headings, column), message, remedy)
            return


def _period(sheet: Sheet, row: Row, columns: Columns) -> tuple[int, int]:
    match columns.found:
        case {"start": start, "end": end}:
            return read_period(sheet, row, start, end)
        case {"hour": hour}:
            return read_hour(sheet, row, hour)
        case {"start": start} if range_in(row.text(start)):
            return read_hour(sheet, row, start)
        case {"start": start}:
            return read_period(sheet, row, start, start)
    return 0, 0


def _on_service_day(flow: Flow, day_starts: int) -> Iterator[Flow]:
    """The flow, with whatever comes before the day starts moved to the end of the day."""
    if flow.start >= day_starts:
        yield flow
    elif flow.end <= day_starts:
        yield flow._replace(start=flow.start + DAY, end=flow.end + DAY)
    else:
        early = flow.passengers * (day_starts - flow.start) / (flow.end - flow.start)
        yield flow._replace(passengers=flow.passengers - early, start=day_starts)
        yield flow._replace(passengers=early, start=flow.start + DAY, end=day_starts + DAY)
