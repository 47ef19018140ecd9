"""Makes a result of a timetable that was given. What is wrong with it is a fact, and so only a warning."""

from __future__ import annotations

from railspec.ir import GivenTimetable
from railspec.measures import find_conflicts
from railspec.planning import link_trains
from railspec.result import Result
from railspec.solve.findings import conflict_breaches, overloads, warnings_of
from railspec.solve.measuring import metrics_of, with_cars
from railspec.verify import verify_lengths, verify_running


def assess_given(given: GivenTimetable) -> Result:
    timetable = link_trains(with_cars(given.timetable, given.sized))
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
