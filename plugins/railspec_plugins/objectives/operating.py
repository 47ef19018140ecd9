"""The operator's costs."""

from __future__ import annotations

from railspec import Timetable, Train, timetable_objective, train_objective


@timetable_objective()
def fleet(timetable: Timetable) -> float:
    """The cars needed: the number of rosters."""
    return len(timetable.rosters)


@timetable_objective()
def crews(timetable: Timetable) -> float:
    """The most trains in operation at once, turns included."""
    from railspec.measures import measure_operations

    return measure_operations(timetable)["crews"]


@train_objective()
def trains(train: Train) -> float:
    """The trains in passenger service."""
    return 0 if train.empty else 1


@train_objective(unit="km")
def train_distance(train: Train) -> float:
    """How far trains in passenger service run."""
    return 0 if train.empty else train.km


@train_objective(unit="km")
def empty_distance(train: Train) -> float:
    """How far empty trains run."""
    return train.km if train.empty else 0


@train_objective(unit="km")
def car_distance(train: Train) -> float:
    """Cars times distance, over all trains."""
    return train.cars * train.km


@train_objective(unit="min")
def driver_time(train: Train) -> float:
    """Running time plus the turn at the end, over all trains."""
    return train.driver_minutes
