"""The `table` reader: one flow a row."""

from __future__ import annotations

from collections.abc import Iterator

from attrs import frozen

from railspec.diagnostics import error
from railspec.ir import Flow
from railspec.plugin import DemandReader, Source
from railspec.settings import CLOCK, NAME, setting
from railspec.units import DAY
from railspec_plugins.readers.spreadsheet.columns import Columns, data_rows, find_columns
from railspec_plugins.readers.spreadsheet.files import open_sheet
from railspec_plugins.readers.spreadsheet.numbers import Numbers
from railspec_plugins.readers.spreadsheet.settings import FileSettings
from railspec_plugins.readers.spreadsheet.sheet import Row, Sheet, read_each
from railspec_plugins.readers.spreadsheet.stations import Stations, Unknown
from railspec_plugins.readers.spreadsheet.times import read_hour, read_period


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
        columns = find_columns(sheet, source, needed, (*_time_roles(source), "date"))
        *ends, count = (columns.found[role] for role in needed)
        rows = [row for row in data_rows(sheet, columns, source) if not stations.marks_total(row, ends)]
        _check_times(sheet, columns, source)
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
        day_starts = source.settings.day_starts if columns.found.keys() & {"hour", "start"} else 0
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


def _check_times(sheet: Sheet, columns: Columns, source: Source[Settings]) -> None:
    headings, found = columns
    if "end" in found and "start" not in found:
        remedy = 'name its heading in the block, as in start "HEADING"'
        raise sheet.error(
            "missing-column", headings, found["end"], "this end column has no start column", remedy
        )
    if found.keys() & {"hour", "start", "end"} == {"start"}:
        message = (
            f"with no end column, each row's passengers all come at its {headings.text(found['start'])!r}"
        )
        remedy = 'to spread them, name an end "HEADING", or read this column as hour "HEADING"'
        source.diagnostics.note("no-end-column", sheet.span(headings, found["start"]), message, remedy)
    if source.timed and found.keys() & {"hour", "start"}:
        message = f"{source.path.name} has its own times, so the block's during or shares are not used"
        source.diagnostics.warn(
            "unused-setting", source.span, message, "remove them, or select rows with where"
        )


def _period(sheet: Sheet, row: Row, columns: Columns) -> tuple[int, int]:
    match columns.found:
        case {"start": start, "end": end}:
            return read_period(sheet, row, start, end)
        case {"hour": hour}:
            return read_hour(sheet, row, hour)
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
