"""Passenger measures, compiled against plain, and the track check against comparing every pair."""

from __future__ import annotations

import tempfile
from itertools import combinations, pairwise
from pathlib import Path

from attrs import evolve
from harness import measure, published, row

import railspec
from railspec.ir import Demand, Flow, Line, Network, Station, Timetable
from railspec.measures import PassengerMeasures, find_conflicts
from railspec.measures.routing import Engine, route
from railspec.planning import make_train
from railspec.units import HOUR

HEADWAY = 120


def bart(folder: Path) -> Timetable:
    with tempfile.TemporaryDirectory() as scratch:
        spec = Path(scratch, "bart.rail")
        spec.write_text(
            f'timetable Today from gtfs "{folder}/gtfs.zip" {{ date 2016-03-31; transfer_time 2 min }}\n'
            f'demand Riders from table "{folder}/od-2016-03-31.xls" {{ day_starts 03:00 }}\n'
        )
        return railspec.load(spec).spec.timetables["Today"].timetable


def invented(stations: int, trains: int) -> Timetable:
    """A line with two skip-stop patterns each way, and hourly flows between all its stations."""
    line = Line("Main", tuple(Station(f"S{index}", index, 90) for index in range(stations)), HEADWAY)
    made = []
    for number in range(trains):
        ends = (0, stations - 1) if number % 2 else (stations - 1, 0)
        stops = [index for index in range(stations) if index % 3 != number // 2 % 2]
        departure = 5 * HOUR + number * 90 + 45 * (number % 50 == 0)
        made.append(make_train(f"T{number}", line, *ends, departure, stops))
    flows = tuple(
        Flow(origin, destination, 10, hour * HOUR, (hour + 1) * HOUR)
        for origin in line.names
        for destination in line.names
        for hour in range(6, 22)
        if origin != destination
    )
    return Timetable(tuple(made), Network({"Main": line}), demand=Demand("Invented", flows))


def warmed(timetable: Timetable, engine: Engine) -> tuple[Timetable, Engine]:
    """Load the engine and lay out the demand, as any measurement after the first finds them."""
    route(evolve(timetable, trains=timetable.trains[:1]), timetable.demand, engine)
    return timetable, engine


def metrics(case: tuple[Timetable, Engine]) -> dict[str, float]:
    timetable, engine = case
    return dict(PassengerMeasures(timetable, route(timetable, timetable.demand, engine)).metrics)


def pairs_in_conflict(timetable: Timetable) -> set[frozenset[str]]:
    return {frozenset(conflict.trains) for conflict in find_conflicts(timetable)}


def every_pair(timetable: Timetable) -> set[frozenset[str]]:
    """The headway rule, for each two trains on each section."""
    passages = {
        train.name: {(a.station, b.station): (a.departure, b.arrival) for a, b in pairwise(train.calls)}
        for train in timetable.trains
    }
    found = set()
    for one, other in combinations(passages, 2):
        for way in passages[one].keys() & passages[other].keys():
            first, second = sorted((passages[one][way], passages[other][way]))
            if second[0] - first[0] < HEADWAY or second[1] - first[1] < HEADWAY:
                found.add(frozenset((one, other)))
    return found


def compare_engines(case: str, timetable: Timetable) -> None:
    compiled, plain = (
        measure(metrics, timetable, engine, prepare=warmed) for engine in ("compiled", "plain")
    )
    assert compiled.answer == plain.answer
    row(f"Passenger measures, {case}", compiled, "the plain scan", plain, "numba and demand loaded")


def main() -> None:
    if folder := published():
        day = bart(folder / "bart-2016")
        compare_engines("BART's day", day)
        first, plain = measure(metrics, (day, "compiled")), measure(metrics, (day, "plain"))
        row(
            "Passenger measures, BART's day, first in a process",
            first,
            "the plain scan",
            plain,
            "loads numba",
        )
    compare_engines("120 stations, 228,000 flows", invented(120, 700))
    for trains in (200, 2000):
        timetable = evolve(invented(30, trains), demand=None)
        ours, theirs = measure(pairs_in_conflict, timetable), measure(every_pair, timetable)
        assert ours.answer == theirs.answer != set()
        row(f"Track check, {trains:,} trains", ours, "every pair of trains", theirs)


if __name__ == "__main__":
    main()
