"""How the cars are used: how many are out through the day, and which trains each works."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from railspec.ir import Train
from railspec.report.blocks import Axis, Block, Cell, Chart, Mark, Series, SpanChart, Stretch, Table
from railspec.report.directions import runs_outward
from railspec.report.railway import Railway
from railspec.units import clock, plural

_TIME = Axis("Time", clock=True)
_GROUPS = ("Outbound", "Inbound", "Empty run")
# Paper cannot break a row, so one that is taller than a page would lose its end.
_TRAINS_A_ROW = 40


class _Duty(NamedTuple):
    """Cars that work the same trains all day."""

    name: str
    trains: Sequence[Train]


def chart_cars_in_use(railway: Railway) -> Chart:
    changes: Counter[int] = Counter()
    for train in railway.trains:
        changes[train.departure] += train.cars
        changes[train.ready] -= train.cars
    times = sorted(changes)
    points = list(zip(times, accumulate(changes[time] for time in times), strict=True))
    time, peak = max(points, key=lambda point: point[1])
    noun, fleet = railway.car, len(railway.timetable.rosters)
    most = plural(peak, noun)
    caption = f"Running or turning, with at most {most} at once, first at {clock(time)}."
    if fleet > peak:
        caption += f" The fleet is {fleet}, since a {noun} that is free may be at another station."
    title = f"{noun.capitalize()}s in use"
    series = [Series(title, [(times[0], 0), *points], "steps")]
    return Chart(
        title, _TIME, Axis(f"{noun.capitalize()}s"), series, [Mark(time, peak, f"Peak: {most}")], caption
    )


def chart_rosters(railway: Railway) -> Block:
    duties = _duties(railway)
    groups = {train.name: _group(train, railway) for train in railway.trains}
    stretches = [
        Stretch(
            row,
            train.departure,
            train.arrival,
            railway.labels[train.name],
            groups[train.name],
            railway.describe(train),
        )
        for row, duty in enumerate(duties)
        for train in duty.trains
    ]
    stretches.sort(key=lambda stretch: _GROUPS.index(stretch.group))
    caption = f"Each bar is a train. {railway.car.capitalize()}s that stay together all day share a row."
    shared = len(duties) < len(railway.timetable.rosters)
    return SpanChart("Rosters", _TIME, [duty.name for duty in duties], stretches, caption if shared else "")


def list_rosters(railway: Railway) -> Table:
    glossary = railway.glossary
    rows: list[Sequence[Cell]] = []
    for name, trains in _duties(railway):
        labels = [railway.labels[train.name] for train in trains]
        first, *rest = (
            ", ".join(labels[i : i + _TRAINS_A_ROW]) for i in range(0, len(labels), _TRAINS_A_ROW)
        )
        starts = f"{trains[0].origin} {clock(trains[0].departure)}"
        ends = f"{trains[-1].destination} {clock(trains[-1].arrival)}"
        distance = round(glossary.distance(sum(train.km for train in trains)), 1)
        rows.append((name, starts, ends, distance, first))
        rows += ((f"{name}, continued", "", "", None, more) for more in rest)
    columns = ("Roster", "Starts", "Ends", f"Distance ({glossary.distance_unit})", "Trains, in order")
    return Table("Trains of each roster", columns, rows)


def _duties(railway: Railway) -> list[_Duty]:
    """Cars are numbered from 1 in the order of the result's rosters, as they are in every format."""
    cars: dict[tuple[str, ...], list[int]] = {}
    for car, roster in enumerate(railway.timetable.rosters, 1):
        if roster:
            cars.setdefault(roster, []).append(car)
    noun = railway.car.capitalize()
    return [
        _Duty(
            f"{noun}{'s' * (len(numbers) > 1)} {_ranges(numbers)}",
            [railway.timetable.by_name[name] for name in roster],
        )
        for roster, numbers in cars.items()
    ]


def _ranges(numbers: Sequence[int]) -> str:
    firsts = [number for number in numbers if number - 1 not in numbers]
    lasts = [number for number in numbers if number + 1 not in numbers]
    return ", ".join(str(a) if a == b else f"{a}–{b}" for a, b in zip(firsts, lasts, strict=True))


def _group(train: Train, railway: Railway) -> str:
    outbound, inbound, empty = _GROUPS
    if train.empty:
        return empty
    return outbound if runs_outward(train, railway.lines[train.line]) else inbound
