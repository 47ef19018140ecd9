"""The report's account of an improved timetable: how much is gained, by what changes, and by whom."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from railspec.ir import Timetable, Train
from railspec.measures import (
    Comparison,
    compare,
    find_conflicts,
    measure_loss_time,
    measure_operations,
    measure_passengers,
)
from railspec.planning import link_trains
from railspec.plugin import Result
from railspec.report import Axis, Block, Cell, Chart, Paragraph, Series, Table
from railspec.units import HOUR, MINUTE, clock, number, plural

_HOURS_TO_A_TABLE = 8
_FIGURES = {
    "passenger_time": "Passenger time (min)",
    "waiting_time": "Waiting time (min)",
    "loss_time": "Mean loss time (min)",
    "max_loss_time": "Greatest loss time (min)",
    "transfers": "Changes of train",
    "max_load": "Greatest load",
    "unserved": "Passengers with no journey",
    "fleet": "Fleet",
    "driver_time": "Driver time (min)",
    "conflicts": "Conflicts",
}


class _Change(NamedTuple):
    """What became of a train. Times are minutes later."""

    leaves: float
    takes: float
    added: tuple[str, ...]
    dropped: tuple[str, ...]


def describe(result: Result) -> Iterator[Block]:
    given, by_line, retimed = result.details
    planned = result.timetable
    figures = [_figures(link_trains(timetable)) for timetable in (given, retimed)] + [_figures(planned)]
    if "passenger_time" in figures[0]:
        yield _gain(_saved_on_paper(given, by_line), *(own["passenger_time"] for own in figures))
    yield Table(
        "The start, the start timed by the line, and the plan",
        ["Figure", "Start", "Start, re-timed", result.name],
        [
            [label, *(number(own[name]) for own in figures)]
            for name, label in _FIGURES.items()
            if name in figures[0]
        ],
        "Re-timed, each train leaves when it did and makes the same stops, but keeps to the line's run and "
        "stop times and is held clear of conflicts. Loss time is against a non-stop train that leaves at "
        "once.",
    )
    if planned.demand and (comparison := compare(given, planned)).total.verdict != "same":
        yield _by_hour(comparison)
        yield _by_station(comparison, given, planned)
        yield from _by_station_and_hour(comparison)
    yield from _changes(given, planned)


def _figures(timetable: Timetable) -> Mapping[str, float]:
    figures = measure_operations(timetable)
    if timetable.network.has_headways:
        figures["conflicts"] = len(find_conflicts(timetable))
    if timetable.demand:
        figures["loss_time"], figures["max_loss_time"] = measure_loss_time(timetable)
        figures.update(measure_passengers(timetable).metrics)
    return figures


def _saved_on_paper(given: Timetable, by_line: Timetable) -> float:
    """The minutes aboard that the start's passengers would save in the same trains, timed by the line."""
    measures = measure_passengers(given)
    seconds = sum(
        off * (old.arrival - new.arrival) - on * (old.departure - new.departure)
        for before, after in zip(given.trains, by_line.trains, strict=True)
        for old, new, on, off in zip(
            before.calls,
            after.calls,
            measures.boardings[before.name],
            measures.alightings[before.name],
            strict=True,
        )
    )
    return seconds / MINUTE


def _gain(on_paper: float, given: float, retimed: float, planned: float) -> Paragraph:
    def share(part: float, whole: float) -> str:
        return f"{100 * part / whole:.1f}%" if whole else "all"

    paper = (
        f"{number(on_paper)} min shorter, which is {share(on_paper, given)} of its passenger time: so much "
        "of the gain is only as good as those times"
        if on_paper > given / 2000
        else "no shorter, so none of the gain comes from faster running on paper"
    )
    return Paragraph(
        f"Passenger time is {share(planned, given)} of the start's, and {share(planned, retimed)} of that of "
        f"the start re-timed. By the line's run and stop times, the start's own rides are {paper}. These are "
        "a model's figures: passengers keep to the times of the demand, and each takes the best journey."
    )


def _change(before: Train, after: Train) -> _Change:
    pairs = list(zip(before.calls, after.calls, strict=True))
    return _Change(
        (after.departure - before.departure) / MINUTE,
        round(after.minutes - before.minutes, 6),
        tuple(new.station for old, new in pairs if new.stops and not old.stops),
        tuple(new.station for old, new in pairs if old.stops and not new.stops),
    )


def _changes(given: Timetable, planned: Timetable) -> Iterator[Block]:
    """One row for each train that changes, or for all those of a service that change alike."""
    alike: defaultdict[tuple[str, str, str, _Change], list[Train]] = defaultdict(list)
    for train in sorted(planned.trains, key=lambda train: train.departure):
        if any(change := _change(given.by_name[train.name], train)):
            alike[train.service or train.name, train.origin, train.destination, change].append(train)
    changes = [change for (*_, change), trains in alike.items() for _ in trains]
    if not changes:
        yield Paragraph("Every train keeps its departure, its stops and its running time.")
        return
    shifts = [abs(change.leaves) for change in changes if change.leaves]
    added, dropped = sum(len(one.added) for one in changes), sum(len(one.dropped) for one in changes)
    moves = f"Departures moved: {number(len(shifts))}"
    moves += (
        f", by {number(sum(shifts) / len(shifts))} min on average and {number(max(shifts))} at most"
        if shifts
        else ""
    )
    rows: list[list[Cell]] = [
        [
            trains[0].name + (f" and {plural(len(trains) - 1, 'other')}" if len(trains) > 1 else ""),
            f"{origin} to {destination}",
            clock(trains[0].departure),
            change.leaves,
            change.takes,
            ", ".join(change.added),
            ", ".join(change.dropped),
        ]
        for (_, origin, destination, change), trains in alike.items()
    ]
    yield Table(
        "What changed",
        ["Train", "Runs", "Leaves", "Later (min)", "Longer (min)", "Stops added", "Stops dropped"],
        rows,
        f"Trains changed: {number(len(changes))} of {number(len(planned.trains))}. {moves}. "
        f"Stops added: {number(added)}; dropped: {number(dropped)}.",
    )


def _by_hour(comparison: Comparison) -> Chart:
    hours = range(min(comparison.by_hour), max(comparison.by_hour) + 1)
    changes = [(hour - hours[0], change) for hour, change in comparison.by_hour.items()]
    total = comparison.total
    return Chart(
        "Who gains and who loses, by hour",
        Axis(
            "Hour of setting off, or of wanting to arrive", categories=[clock(hour * HOUR) for hour in hours]
        ),
        Axis("Passenger minutes"),
        [
            Series("Saved", [(place, change.minutes_gained) for place, change in changes], "bars"),
            Series("Lost", [(place, -change.minutes_lost) for place, change in changes], "bars"),
        ],
        caption=f"Of {plural(round(total.passengers), 'passenger')}, {number(round(total.gainers))} save "
        f"{number(total.minutes_gained)} min in all, and {number(round(total.losers))} lose "
        f"{number(total.minutes_lost)} min. The most that anyone loses is {number(total.greatest_loss)} min.",
    )


def _by_station(comparison: Comparison, given: Timetable, planned: Timetable) -> Table:
    before, after = (
        Counter(
            call.station
            for train in timetable.trains
            if not train.empty
            for call in train.calls
            if call.stops
        )
        for timetable in (given, planned)
    )
    changes = comparison.by_station
    return Table(
        "Who gains and who loses, by station",
        ["Station", "Stops before", "Stops now", "Passengers", "Gain", "Lose", "Mean saving (min)"],
        [
            [
                station,
                before[station],
                after[station],
                *map(round, (change.passengers, change.gainers, change.losers)),
                round(change.net_minutes / change.passengers, 1),
            ]
            for station, change in changes.items()
        ],
        f"Passengers are counted at their {comparison.counted_at}. Marked stations lose time on the whole.",
        frozenset(row for row, change in enumerate(changes.values()) if change.net_minutes < 0),
    )


def _by_station_and_hour(comparison: Comparison) -> Iterator[Table]:
    def saving(station: str, hour: int) -> Cell:
        change = comparison.by_station_and_hour.get((station, hour))
        return round(change.net_minutes / change.passengers, 1) if change and change.passengers else None

    all_hours = list(comparison.by_hour)
    for first in range(0, len(all_hours), _HOURS_TO_A_TABLE):
        hours = all_hours[first : first + _HOURS_TO_A_TABLE]
        yield Table(
            f"Mean saving by station and hour, {clock(hours[0] * HOUR)} to {clock((hours[-1] + 1) * HOUR)}",
            ["Station", *(clock(hour * HOUR) for hour in hours)],
            [[station, *(saving(station, hour) for hour in hours)] for station in comparison.by_station],
            "Minutes saved by each passenger; a loss is negative, and a blank means that nobody travels.",
        )
