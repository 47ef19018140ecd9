"""Makes a result of a timetable that was given. What is wrong with it is a fact, and so only a warning."""

from __future__ import annotations

from attrs import evolve

from railspec import limits
from railspec.ir import GivenTimetable, Timetable
from railspec.measures import find_conflicts, measure_passengers
from railspec.planning import link_trains
from railspec.result import Result
from railspec.solve.findings import conflict_breaches, overloads, warnings_of
from railspec.solve.measuring import metrics_of
from railspec.verify import verify_lengths, verify_running


def assess_given(given: GivenTimetable) -> Result:
    timetable = link_trains(_with_cars(given.timetable, given.sized))
    conflicts = find_conflicts(timetable)
    breaches = [
        *verify_running(timetable, None, planned=False),
        *verify_lengths(timetable),
        *conflict_breaches(conflicts),
        *overloads(timetable),
    ]
    warnings = warnings_of(breaches, given.name, given.span, given.spans)
    return Result(
        given.name,
        "timetable",
        "given",
        timetable,
        metrics_of(timetable),
        conflicts=conflicts,
        warnings=warnings,
    )


def _with_cars(timetable: Timetable, sized: frozenset[str]) -> Timetable:
    """Give each train and its return the fewest cars that hold their loads, as far as the stock allows."""
    stock = timetable.stock
    if stock is None:
        return timetable
    loads = measure_passengers(timetable).loads
    needs = {train.name: stock.cars_for(max(loads[train.name])) for train in timetable.trains}
    for train in timetable.trains:
        if train.follows:
            needs[train.name] = needs[train.follows] = max(needs[train.name], needs[train.follows])
    return timetable.with_trains(
        [
            train
            if train.name in sized
            else evolve(train, cars=min(needs[train.name], stock.max_cars or limits.CARS_IN_TRAIN))
            for train in timetable.trains
        ]
    )
