"""The `counts` reader: boardings and alightings at each station."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from attrs import frozen

from railspec.diagnostics import did_you_mean, error
from railspec.ir import Flow, Line, Timetable, Train
from railspec.limits import DEMAND_FLOWS
from railspec.plugin import DemandReader, Source
from railspec.settings import LINE, NAME, TIMETABLE, setting
from railspec_plugins.readers.counts.departures import Departures
from railspec_plugins.readers.counts.rides import Count, Rides, travel_order
from railspec_plugins.readers.spreadsheet.columns import Columns, data_rows, find_columns
from railspec_plugins.readers.spreadsheet.files import open_sheet
from railspec_plugins.readers.spreadsheet.numbers import Numbers
from railspec_plugins.readers.spreadsheet.settings import FileSettings
from railspec_plugins.readers.spreadsheet.sheet import Sheet, fold, read_each, with_bare_numbers
from railspec_plugins.readers.spreadsheet.stations import Stations, Unknown


@frozen(kw_only=True)
class Settings(FileSettings):
    station: str | None = setting(NAME, "The heading of the column of stations.", default=None)
    boardings: str | None = setting(NAME, "The heading of the column of those who get on.", default=None)
    alightings: str | None = setting(NAME, "The heading of the column of those who get off.", default=None)
    train: str | None = setting(NAME, "The heading of the column of trains.", default=None)
    direction: str | None = setting(NAME, "The heading of the column of directions on a line.", default=None)
    timetable: str | None = setting(TIMETABLE, "The timetable whose trains were counted.", default=None)
    line: Line | None = setting(LINE, "The line, for counts that belong to no timetable.", default=None)


class Counts(DemandReader[Settings]):
    """Reads boardings and alightings, and estimates the flows between stations from them."""

    settings = Settings

    def read(self, source: Source[Settings]) -> Iterator[Flow]:
        sheet, stations = open_sheet(source), Stations.of(source)
        needed = ("station", "boardings", "alightings", *["train"] * bool(source.settings.timetable))
        optional = [role for role in ("train", "direction") if role not in needed]
        columns = find_columns(sheet, source, needed, optional, stations)
        basis = _basis(source, "train" in columns.found)
        if isinstance(basis, Timetable) and "arriving" in source.spans:
            message = (
                "counts on a timetable tell when passengers reached their origins, so cannot be arriving"
            )
            raise error(
                "misplaced", source.span_of("arriving"), message, "remove it, or name a line and a during"
            )
        counts = _read_counts(sheet, columns, stations, source)
        rides = Rides(sheet, source, columns.found["station"])
        if isinstance(basis, Line):
            flows = _on_line(basis, counts, columns, rides)
        else:
            flows = _on_trains(basis, counts, columns.found["train"], rides)
        for number, flow in enumerate(flows, 1):
            if number > DEMAND_FLOWS:
                message = f"these counts make more than {DEMAND_FLOWS:,} flows"
                raise error("too-large", source.span, message, "choose fewer trains with where")
            yield flow
        rides.report()


def _basis(source: Source[Settings], by_train: bool) -> Timetable | Line:
    """What the counts were made on: what the block names, or else the only one that fits."""
    settings = source.settings
    if settings.timetable and settings.line:
        message = "these counts have both a timetable and a line"
        raise error("duplicate-setting", source.span_of("line"), message, "keep one or the other")
    if settings.timetable:
        return source.timetables[settings.timetable]
    if settings.line:
        return settings.line
    choices: Mapping[str, Timetable | Line] = source.network.lines
    if by_train and source.timetables and not source.timed:
        choices = source.timetables
    if len(choices) != 1:
        remedy = "add timetable NAME for counts by train, or line NAME and during 07:00..08:00"
        raise error("missing-setting", source.span, "these counts need a timetable or a line", remedy)
    return next(iter(choices.values()))


def _read_counts(sheet: Sheet, columns: Columns, stations: Stations, source: Source[Settings]) -> list[Count]:
    """The rows whose stations are known."""
    unknown = Unknown(sheet, source, "station")
    station, on, off = (columns.found[role] for role in ("station", "boardings", "alightings"))
    labels = [column for role, column in columns.found.items() if role in ("station", "train")]
    rows = [row for row in data_rows(sheet, columns, source) if not stations.marks_total(row, labels)]
    numbers = Numbers(sheet, rows, (on, off), source.settings.decimal_mark)
    numbers.warn_of_blanks(source.diagnostics)
    counts = read_each(
        rows,
        lambda row: Count(
            row, stations.find(row.text(station)) or "", numbers.read(row, on), numbers.read(row, off)
        ),
    )
    for count in counts:
        if not count.station:
            unknown.add([(count.row, station)], count.on + count.off)
    unknown.report(stations.remedy, "boardings and alightings")
    return [count for count in counts if count.station]


def _grouped(counts: Sequence[Count], columns: Sequence[int]) -> list[list[Count]]:
    groups = defaultdict(list)
    for count in counts:
        groups[tuple(fold(count.row.text(column)) for column in columns)].append(count)
    return list(groups.values())


def _on_line(line: Line, counts: Sequence[Count], columns: Columns, rides: Rides) -> Iterator[Flow]:
    runs = [column for role, column in columns.found.items() if role in ("train", "direction")]
    for group in _grouped(counts, runs):
        stops = travel_order(line, group)
        for start, end, passengers in rides.estimate(stops, group, f"the stations of {line.name}"):
            yield Flow(stops[start], stops[end], passengers)


def _on_trains(timetable: Timetable, counts: Sequence[Count], column: int, rides: Rides) -> Iterator[Flow]:
    departures, named = Departures(timetable), _trains_by_name(timetable)
    unknown = Unknown(rides.sheet, rides.source, "train")
    for group in _grouped(counts, [column]):
        row = group[0].row
        match named.get(fold(row.text(column)), []):
            case []:
                unknown.add([(row, column)], sum(count.on for count in group))
            case [train]:
                calls = [call for call in train.calls if call.stops]
                stops = [call.station for call in calls]
                for start, end, passengers in rides.estimate(
                    stops, group, f"the stops of train {train.name}"
                ):
                    time = calls[start].departure
                    since = departures.last_before(stops[start], stops[end], time)
                    yield Flow(stops[start], stops[end], passengers, since, time)
            case [one, other, *_]:
                message = f"{row.text(column)!r} could be train {one.name} or {other.name}"
                remedy = "use trip ids, or keep fewer routes in the timetable"
                raise rides.sheet.error("ambiguous-train", row, column, message, remedy)
    otherwise = "check the timetable's date, or add skip_unknown"
    unknown.report(lambda name: did_you_mean(name, timetable.by_name, otherwise))


def _trains_by_name(timetable: Timetable) -> dict[str, list[Train]]:
    """The trains that each folded name or alias may mean. A train's own name beats another's alias."""
    by_name, by_alias = defaultdict(list), defaultdict(list)
    for train in timetable.trains:
        by_name[fold(train.name)].append(train)
        for alias in dict.fromkeys(map(fold, train.aliases)):
            by_alias[alias].append(train)
    return with_bare_numbers(by_alias | by_name)
