"""The report's account of a cut-back plan: what it saves, and how each cycle runs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate

from railspec.ir import Cycle, Timetable
from railspec.measures import measure_operations
from railspec.planning import link_trains, path_trains
from railspec.plugin import Result
from railspec.report import Axis, Block, Cell, Chart, Paragraph, Series, Table, car_noun
from railspec.units import clock, number, plural
from railspec_plugins.kinds.cycle_trains import CycleTrains, Load, cycles_draft

_Chosen = Sequence[tuple[Cycle, Sequence[Load]]]


def describe(result: Result) -> Iterator[Block]:
    chosen: _Chosen = result.details
    unit = car_noun(result.timetable)
    split = sum(len(loads) > 1 for _, loads in chosen)
    if split:
        unsplit = _unsplit(result.timetable, chosen)
        yield Paragraph(
            f"This plan splits {split:,} of {plural(len(chosen), 'cycle')}. {_saving(result, unsplit, unit)}"
        )
        yield Chart(
            f"{unit.capitalize()}s in use, with and without cut-backs",
            Axis("Time", clock=True),
            Axis(f"{unit.capitalize()}s"),
            [_in_use("This plan", result.timetable), _in_use("One train a cycle", unsplit)],
            caption=f"A {unit} is in use from its departure until it has turned at the end of its run.",
        )
        yield _turnbacks(chosen, unit)
    else:
        yield Paragraph("This plan splits no cycle: each runs as one train.")
    yield _trains(result, chosen, unit)
    if any(warning.code == "overload" for warning in result.warnings):
        yield Paragraph(
            "Each train has the cars for its own cycle's passengers. It can still be overloaded if its "
            "length is fixed, or if passengers of another cycle or line find that it suits them better."
        )


def _unsplit(timetable: Timetable, chosen: _Chosen) -> Timetable:
    """The same cycles with one train each, however long it must be."""
    blank = timetable.with_trains(())
    makers = [CycleTrains(cycle, blank) for cycle, _ in chosen]
    draft = cycles_draft(blank, [(maker, [maker.load(range(1, maker.end + 1))]) for maker in makers])
    return link_trains(path_trains(draft.timetable, backwards=draft.backwards)[0])


def _saving(result: Result, unsplit: Timetable, unit: str) -> str:
    ours, theirs = result.metrics, measure_operations(unsplit)
    longest, stock = max(train.cars for train in unsplit.trains), unsplit.stock
    too_long = (
        f", in trains of up to {longest} cars, which is too long"
        if stock and not stock.allows(longest)
        else ""
    )
    return (
        f"It needs {plural(ours['fleet'], unit)} and {number(ours['driver_time'])} minutes of driving. "
        f"One train a cycle would need {plural(theirs['fleet'], unit)} and "
        f"{number(theirs['driver_time'])} minutes{too_long}."
    )


def _in_use(name: str, timetable: Timetable) -> Series:
    changes: Counter[int] = Counter()
    for train in timetable.trains:
        changes[train.departure] += train.cars
        changes[train.ready] -= train.cars
    times = sorted(changes)
    return Series(
        name, [(times[0], 0), *zip(times, accumulate(changes[time] for time in times), strict=True)], "steps"
    )


def _turnbacks(chosen: _Chosen, unit: str) -> Table:
    turning: dict[tuple[str, int, str], list[int]] = {}
    for cycle, loads in chosen:
        for load in loads[1:]:
            end = load.serves[-1]
            turning.setdefault((cycle.line.name, end, cycle.line.names[end]), []).append(load.cars)
    rows: list[list[Cell]] = [
        [line, station, len(cars), sum(cars)] for (line, _, station), cars in sorted(turning.items())
    ]
    return Table("Where short trains turn", ["Line", "Turnback", "Trains", f"{unit.capitalize()}s"], rows)


def _trains(result: Result, chosen: _Chosen, unit: str) -> Table:
    made = [(cycle, rank, load) for cycle, loads in chosen for rank, load in enumerate(loads)]
    trains = iter(result.trains)
    timed: list[tuple[tuple[int, str, int], list[Cell]]] = []
    for cycle, rank, load in made:
        train, names = next(trains), cycle.line.names
        if cycle.returns != "none":
            next(trains)
        zone = " to ".join(dict.fromkeys((names[load.serves[0]], names[load.serves[-1]])))
        time = clock(train.arrival if cycle.arrives else train.departure)
        row: list[Cell] = [
            train.name,
            train.line,
            time,
            zone,
            len(load.pick_ups),
            load.cars,
            load.passengers or None,
        ]
        timed.append(((cycle.time, cycle.name, rank), row))
    timed.sort(key=lambda entry: entry[0])
    return Table(
        "How each cycle runs",
        [
            "Train",
            "Line",
            "At the terminus",
            "Serves",
            "Other stops",
            f"{unit.capitalize()}s",
            "Planned load",
        ],
        [row for _, row in timed],
        "Marked trains turn short of the end of the line. At its other stops a train only picks up or, "
        "in the morning, only sets down.",
        frozenset(index for index, ((_, _, rank), _) in enumerate(timed) if rank),
    )
