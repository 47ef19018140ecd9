"""What the report shows of a `departures` plan."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

import numpy as np

from railspec.ir import Flow, Train
from railspec.measures import measure_passengers
from railspec.plugin import Result
from railspec.report import Axis, Block, Cell, Chart, Series, Table
from railspec.units import MINUTE, clock
from railspec_plugins.kinds.departures.pattern import Pattern
from railspec_plugins.kinds.departures.queue import Queue, slots_from


def describe(result: Result) -> Iterator[Block]:
    assert result.timetable.demand
    trains = [train for train in result.trains if not train.follows]
    yield cumulative_chart(
        "Demand and departures", result, result.details, trains, result.timetable.demand.flows
    )
    yield _departure_table(result, trains)


def cumulative_chart(
    title: str, result: Result, pattern: Pattern, trains: Sequence[Train], flows: Sequence[Flow]
) -> Chart:
    """The passengers who have come for some trains of one pattern, against those who have been taken."""
    first, arriving, trips = pattern.train, pattern.arriving, pattern.trips(flows)
    start, end = (-trips.end, -trips.start) if arriving else (trips.start, trips.end)
    queue = Queue.gather(
        start, end, trips.passengers, slots_from(int(start.min()), int(end.max()), 15 * MINUTE)
    )
    counts = pairwise(accumulate(queue.passengers.tolist(), initial=0.0))
    curve = [
        point
        for opens, closes, (before, after) in zip(
            queue.start.tolist(), queue.end.tolist(), counts, strict=True
        )
        for point in ((opens, before), (closes, after))
    ]
    boardings = measure_passengers(result.timetable).boardings
    taken: defaultdict[int, float] = defaultdict(float)
    for train in trains:
        taken[train.arrival if arriving else train.departure] += sum(boardings[train.name])
    times = sorted(taken)
    steps = list(zip(times, np.cumsum([taken[time] for time in times]).tolist(), strict=True))
    span = min(curve[0][0], times[0]), max(curve[-1][0], times[-1])
    curve = [(span[0], 0.0), *curve, (span[1], curve[-1][1])]
    line = list(dict.fromkeys([(span[0], 0.0), *steps, (span[1], steps[-1][1])]))
    axis = f"Arrival at {first.destination}" if arriving else f"Departure from {first.origin}"
    names = ("Want to have arrived", "Have arrived") if arriving else ("Have come", "Have left")
    gap = "early" if arriving else "waiting"
    return Chart(
        title,
        Axis(axis, clock=True),
        Axis("Passengers so far"),
        [Series(names[0], list(dict.fromkeys(curve))), Series(names[1], line, "steps", steps)],
        caption=f"Each step is a train, and the area between the lines is the time spent {gap}. "
        "Passengers of other stations are shifted by the time that the train takes to reach them.",
    )


def _departure_table(result: Result, trains: Sequence[Train]) -> Table:
    measures, stock = measure_passengers(result.timetable), result.timetable.stock
    rows: list[list[Cell]] = []
    for before, train in zip([None, *trains], trains, strict=False):
        load = max(measures.loads[train.name])
        interval = (train.departure - before.departure) / MINUTE if before else None
        rows.append([train.name, clock(train.departure), clock(train.arrival), interval])
        rows[-1] += [round(sum(measures.boardings[train.name])), round(load)]
        if stock:
            rows[-1] += [train.cars, round(100 * load / (train.cars * stock.capacity))]
    ends = [f"Leaves {trains[0].origin}", f"Reaches {trains[0].destination}"]
    seats = ["Cars", "Seats taken (%)"] if stock else []
    return Table(
        "Departures", ["Train", *ends, "Interval (min)", "Passengers", "Greatest load", *seats], rows
    )
