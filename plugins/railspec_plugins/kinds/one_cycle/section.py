"""What the report shows of a zone or stop schedule."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from railspec.ir import Line, Train
from railspec.plugin import Result
from railspec.report import Block, Cell, Paragraph, Table
from railspec.units import MINUTE, clock, duration
from railspec_plugins.kinds.loss_chart import loss_chart
from railspec_plugins.kinds.one_cycle.model import Working


def describe(result: Result) -> Iterator[Block]:
    workings: Sequence[Working] = result.details
    trains = result.timetable.by_name
    morning = trains[workings[0].train].origin != workings[0].line.names[0]
    workings = workings[::-1] if morning else workings
    yield _shares(workings, trains, morning=morning)
    if minutes := result.metrics["least_cycle_time"]:
        yield Paragraph(
            f"This cycle can repeat every {duration(round(minutes * MINUTE))} with no further hold."
        )
    lines = {working.line.name: working.line for working in workings}
    for line in lines.values():
        title = "Time lost against a non-stop train" + (f", {line.name}" if len(lines) > 1 else "")
        stations = line.names[::-1] if morning else line.names
        yield loss_chart(
            title, stations, [trains[working.train] for working in workings], result.timetable.network
        )


def _shares(workings: Sequence[Working], trains: Mapping[str, Train], *, morning: bool) -> Table:
    time, others = ("Arrives", "sets down") if morning else ("Leaves", "picks up")
    rows: list[list[Cell]] = []
    for name, line, load in workings:
        train, stations = trains[name], _runs(line, load.serves)
        if load.pick_ups:
            stations += f"; {others} at {_runs(line, load.pick_ups)}"
        at = clock(train.arrival if morning else train.departure)
        rows.append([name, at, stations, train.cars, load.passengers, load.passenger_stops])
    columns = ["Train", time, "Serves", "Cars", "Most aboard", "Stops sat through"]
    return Table("The stations of each train", columns, rows)


def _runs(line: Line, positions: Sequence[int]) -> str:
    """The stations by name, with three or more neighbours as `A to C`."""
    parts = []
    for _, run in groupby(enumerate(positions), lambda pair: pair[1] - pair[0]):
        names = [line.names[position] for _, position in run]
        parts += [f"{names[0]} to {names[-1]}"] if len(names) > 2 else names
    return ", ".join(parts)
