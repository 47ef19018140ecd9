"""The report's account of extras: what was gained, when, and by which trains."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from railspec.ir import Spec
from railspec.plugin import Result
from railspec.report import Axis, Block, Cell, Chart, Paragraph, Series, Table
from railspec.units import UNITS, clock
from railspec_plugins.kinds.extras.changes import Changes, find_changes


def describe(result: Result, spec: Spec) -> Iterator[Block]:
    if not result.base or not result.solved:
        return
    changes = find_changes(result.base.timetable, result.timetable)
    if not any(changes):
        yield Paragraph(
            f"No change to {result.base.name} was found that the idle cars can work and that gains."
        )
        return
    yield _gains(result.base, result, spec.distance_unit)
    yield _hourly(result.base, result)
    yield _changed_trains(result.base, changes)


def _gains(base: Result, result: Result, unit: str) -> Table:
    size = UNITS[unit].size
    figures = (
        ("fleet", "Fleet", 1),
        ("trains", "Trains in service", 1),
        ("train_distance", f"Distance in service ({unit})", size),
        ("empty_distance", f"Distance run empty ({unit})", size),
        ("driver_time", "Driver time (min)", 1),
        ("unserved", "Passengers with no journey", 1),
        ("passenger_time", "Time of those with one (min)", 1),
    )
    rows: list[list[Cell]] = []
    for name, label, scale in figures:
        if name in base.metrics and name in result.metrics:
            before, after = base.metrics[name] / scale, result.metrics[name] / scale
            rows.append([label, before, after, after - before])
    return Table("What the extras bring", ("", base.name, result.name, "Change"), rows)


def _hourly(*results: Result) -> Chart:
    counts = [
        Counter(train.departure // 3600 for train in each.trains if not train.empty) for each in results
    ]
    busy = [hour for count in counts for hour in count]
    hours = range(min(busy, default=0), max(busy, default=0) + 1)
    series = [
        Series(each.name, list(enumerate(count[hour] for hour in hours)), "bars")
        for each, count in zip(results, counts, strict=True)
    ]
    axes = Axis("Hour of departure", categories=[f"{hour:02}" for hour in hours]), Axis("Trains")
    return Chart("Trains in each hour", *axes, series, caption="Trains in service, in all directions.")


def _changed_trains(base: Result, changes: Changes) -> Table:
    given = base.timetable.by_name
    changed = [
        *((train, "added") for train in changes.added),
        *((train, f"runs on from {given[train.name].destination}") for train in changes.extended),
        *((train, "ran empty") for train in changes.opened),
    ]
    rows = [
        (
            train.name,
            how,
            train.origin,
            clock(train.departure),
            train.destination,
            clock(train.arrival),
            train.cars,
        )
        for train, how in sorted(changed, key=lambda change: change[0].departure)
    ]
    return Table(
        "New and changed trains", ("Train", "Change", "From", "Leaves", "To", "Arrives", "Cars"), rows
    )
