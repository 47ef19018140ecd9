"""How full the trains are."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from railspec.ir import Timetable, Train
from railspec.measures import measure_passengers
from railspec.report.blocks import Axis, Block, Chart, Series, Table
from railspec.report.directions import Direction
from railspec.report.layout import Numeral
from railspec.units import clock, number

_NAMED_TRAINS = 50
_FULLEST = 10
_MOST_OVERLOADS = 100


class Load(NamedTuple):
    """A train at its fullest, which is first as it leaves `station`."""

    train: Train
    passengers: float
    station: str
    capacity: int | None

    @property
    def excess(self) -> bool:
        return self.capacity is not None and self.passengers > self.capacity + 1e-4


def greatest_loads(timetable: Timetable) -> dict[str, Load]:
    """The load of each train in service, by name. Nothing, if there is no demand with times."""
    if not (timetable.demand and timetable.demand.timed):
        return {}
    loads = {}
    for name, sections in measure_passengers(timetable).loads.items():
        train, most = timetable.by_name[name], max(sections)
        if not train.empty:
            capacity = timetable.stock.capacity * train.cars if timetable.stock else None
            loads[name] = Load(train, most, train.calls[sections.index(most)].station, capacity)
    return loads


def list_fullest(loads: Mapping[str, Load]) -> Block:
    ranked = sorted(loads.values(), key=lambda load: -load.passengers / (load.capacity or 1))
    overloads = sum(load.excess for load in ranked)
    columns = ["Train", "Leaves", "Fullest on leaving", "Passengers"]
    rows: list[list[str | float]] = []
    for train, passengers, station, capacity in ranked[: max(_FULLEST, min(overloads, _MOST_OVERLOADS))]:
        rows.append([train.name, f"{train.origin} {clock(train.departure)}", station, round(passengers)])
        if capacity:
            rows[-1] += [train.cars, capacity, Numeral(f"{passengers / capacity:.0%}")]
    return Table(
        "The fullest trains",
        columns + (["Cars", "Capacity", "Load"] if ranked[0].capacity else []),
        rows,
        "Those in bold carry more than their capacity." if overloads else "",
        frozenset(range(overloads)),
    )


def chart_loads(direction: Direction, loads: Mapping[str, Load]) -> list[Block]:
    """Trains go by name if they are few, and otherwise by the time at which they start."""
    own = [loads[run.train.name] for run in direction.runs if run.train.name in loads]
    if not any(load.passengers for load in own):
        return []
    named = len(own) <= _NAMED_TRAINS
    x = (
        Axis("Train", categories=[load.train.name for load in own])
        if named
        else Axis("Departure", clock=True)
    )
    placed: Sequence[tuple[int, Load]] = [
        (i if named else load.train.departure, load) for i, load in enumerate(own)
    ]
    series = [
        Series("Greatest load", [(at, load.passengers) for at, load in placed if not load.excess], "bars")
    ]
    series.append(
        Series("Over capacity", [(at, load.passengers) for at, load in placed if load.excess], "bars")
    )
    series.append(Series("Capacity", [(at, load.capacity) for at, load in placed if load.capacity], "levels"))
    fullest = max(own, key=lambda load: load.passengers)
    caption = (
        f"The most aboard each train. {fullest.train.name} carries most: {number(round(fullest.passengers))}."
    )
    return [Chart(f"{direction.title}, loads", x, Axis("Passengers"), series, caption=caption)]
