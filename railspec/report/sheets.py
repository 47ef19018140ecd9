"""Printed timetables: stations down and trains across, in pages."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal

from railspec.ir import Call, Line, Train
from railspec.report.directions import Direction, Run
from railspec.report.railway import Railway
from railspec.report.view import Entry, Sheet, SheetNote, SheetRow
from railspec.units import MINUTE, clock, listed

_Event = Literal["arr", "dep"]
_Column = Mapping[tuple[int, _Event], Entry]
_EVENTS: tuple[_Event, ...] = ("arr", "dep")
_PASSES = Entry("|", sort="passing")
_ABSENT = Entry("·", sort="absent")
_TRAINS_ACROSS = 14
_TRAINS_ACROSS_WITH_SUFFIXES = 12
_ROWS_WITH_EVERY_ARRIVAL = 24
_LONG_STAND = 2 * MINUTE
_MOST_LINKS = 3
_MARKS = {
    "passing": (_PASSES.text, "passes without stopping"),
    "absent": (_ABSENT.text, "does not run here"),
    "untimed": ("~", "stops, at an estimated time"),
}
_LETTERS = {"s": "sets down only", "u": "picks up only", "x": "stops, but not for passengers"}


def make_sheets(direction: Direction, railway: Railway) -> list[Sheet]:
    arrivals = _arrival_rows(direction, railway)
    columns = [_column(run, railway) for run in direction.runs]
    suffixed = any(entry.suffix for column in columns for entry in column.values())
    across = _TRAINS_ACROSS_WITH_SUFFIXES if suffixed else _TRAINS_ACROSS
    sheets = []
    for start in range(0, len(columns), across):
        runs = direction.runs[start : start + across]
        trains = [run.train for run in runs]
        rows = list(_rows(direction, runs, columns[start : start + across], arrivals, railway))
        part = (
            f", trains {start + 1} to {start + len(runs)} of {len(columns)}" if len(columns) > across else ""
        )
        sheets.append(
            Sheet(
                title=direction.title + part,
                distance_unit=railway.glossary.distance_unit if railway.declares(direction.line) else "",
                places=across,
                trains=[railway.labels[train.name] for train in trains],
                above=_notes_above(trains, direction, railway),
                rows=rows,
                below=_notes_below(trains, railway),
                key=_key(rows),
            )
        )
    return sheets


def _arrival_rows(direction: Direction, railway: Railway) -> set[int]:
    """The rows where trains stand and so have two times; on a long line, only where they stand long."""
    line = direction.line
    stands: dict[int, int] = {}
    for train, rows in direction.runs:
        for row, call in zip(rows[1:-1], train.calls[1:-1], strict=True):
            if call.stops and railway.at_platform(train, call) < call.departure:
                stands[row] = max(stands.get(row, 0), call.departure - call.arrival)
    if line.dwell is not None or len(direction.stations) + len(stands) <= _ROWS_WITH_EVERY_ARRIVAL:
        return set(stands)
    usual = {station.name: station.stop_time for station in line.stations}
    return {
        row
        for row, stand in stands.items()
        if stand >= _LONG_STAND and stand > usual.get(direction.stations[row], 0)
    }


def _column(run: Run, railway: Railway) -> _Column:
    train, rows = run
    column: dict[tuple[int, _Event], Entry] = {(rows[0], "dep"): _entry(train.calls[0], train.departure)}
    for row, call in zip(rows[1:-1], train.calls[1:-1], strict=True):
        column[row, "arr"] = _entry(call, railway.at_platform(train, call))
        column[row, "dep"] = _entry(call, call.departure, _limit(call))
    column[rows[-1], "arr"] = _entry(train.calls[-1], train.arrival)
    return column


def _limit(call: Call) -> str:
    if call.pick_up:
        return "" if call.set_down else "u"
    return "s" if call.set_down else "x"


def _entry(call: Call, time: int, letter: str = "") -> Entry:
    if not call.stops:
        return _PASSES
    minute, _, second = clock(time, seconds=True).rpartition(":")
    if not call.timed:
        return Entry(f"~{minute}", letter, "untimed")
    return Entry(minute, ("" if second == "00" else second) + letter)


def _rows(
    direction: Direction,
    runs: Sequence[Run],
    columns: Sequence[_Column],
    arrivals: set[int],
    railway: Railway,
) -> Iterator[SheetRow]:
    """The rows that these trains use. A station where some end and others go on has both."""
    starts, ends = {run.rows[0] for run in runs}, {run.rows[-1] for run in runs}
    for row, station in enumerate(direction.stations):
        distance, repeated = _distance(direction.line, station, railway), False
        for event in _EVENTS:
            entries = [column.get((row, event), _ABSENT) for column in columns]
            wanted = event == "dep" or row in ends or row in arrivals
            if wanted and any(entry is not _ABSENT for entry in entries):
                yield SheetRow(station, distance, event, entries, row in starts or row in ends, repeated)
                distance, repeated = "", True


def _distance(line: Line, station: str, railway: Railway) -> str:
    if not railway.declares(line) or station not in line.names or (line.is_loop and station == line.names[0]):
        return ""
    return f"{railway.glossary.distance(line.stations[line.position(station)].km):.1f}"


def _notes_above(trains: Sequence[Train], direction: Direction, railway: Railway) -> list[SheetNote]:
    services = [train.service or "" for train in trains]
    plain = all(train.service in (None, train.name, direction.line.name) for train in trains)
    notes = [
        SheetNote("Service", [] if plain else services),
        SheetNote("Cars", [str(train.cars) for train in trains] if railway.car == "car" else []),
        SheetNote("Runs", ["empty" if train.empty else "" for train in trains]),
    ]
    return [note for note in notes if any(note.cells)]


def _notes_below(trains: Sequence[Train], railway: Railway) -> list[SheetNote]:
    onward = ([railway.labels[name] for name in railway.onward.get(train.name, ())] for train in trains)
    forms = [listed(names, _MOST_LINKS, last=", ") for names in onward]
    return [SheetNote("Next works", forms)] if any(forms) else []


def _key(rows: Sequence[SheetRow]) -> list[tuple[str, str]]:
    """The marks on one page, with their meanings."""
    marks = {(entry.sort, entry.suffix) for row in rows for entry in row.entries}
    sorts, suffixes = {sort for sort, _ in marks}, "".join(suffix for _, suffix in marks)
    key = [meaning for sort, meaning in _MARKS.items() if sort in sorts]
    key += [(letter, meaning) for letter, meaning in _LETTERS.items() if letter in suffixes]
    return key + [("", "small figures are seconds")] * any(map(str.isdigit, suffixes))
