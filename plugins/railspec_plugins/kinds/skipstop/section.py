"""What the report shows of a skip-stop plan."""

from __future__ import annotations

from collections.abc import Iterator

from railspec.plugin import Result
from railspec.report import Block, Cell, Paragraph, Table
from railspec.units import MINUTE, duration, plural
from railspec_plugins.kinds.loss_chart import loss_chart
from railspec_plugins.kinds.skipstop.bits import members, spacing
from railspec_plugins.kinds.skipstop.service import Details
from railspec_plugins.kinds.skipstop.settings import Settings


def describe(result: Result) -> Iterator[Block]:
    assert result.plan, "a section is made for the result of a plan"
    settings: Settings = result.plan.settings
    details: Details = result.details
    names, count = settings.line.names, len(details.trains)
    trains = [result.timetable.by_name[name] for name in details.trains]
    cycle_time = duration(round(result.metrics["cycle_time"] * MINUTE))
    apart = "; ".join(f"{names[near]} and {names[far]}" for near, far in details.unconnected)
    connected = (
        f"No train stops at both of {apart}."
        if apart
        else "Within each segment, every pair has a direct train."
    )
    yield Paragraph(f"A cycle has {plural(count, 'train')}, and takes {cycle_time}. {connected}")
    rows: list[list[Cell]] = []
    for position, column in details.columns.items():
        stopping = ", ".join(trains[place].service or "" for place in members(column))
        rows.append([names[position], stopping, column.bit_count(), spacing(column, count)])
    caption = "All trains stop at the other stations. Spacing is 0 where a station's trains come evenly."
    yield Table("The small stations", ["Station", "Trains", "Stops in a cycle", "Spacing"], rows, caption)
    yield loss_chart(
        "Time lost against a non-stop train",
        [names[at] for at in settings.route],
        trains,
        result.timetable.network,
    )
