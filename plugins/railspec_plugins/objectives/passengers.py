"""Objectives that measure what a timetable does for its passengers."""

from railspec import Timetable, delay_objective, timetable_objective
from railspec.measures import measure_loss_time, measure_passengers


@delay_objective(unit="min", part="platform")
def waiting_time(minutes: float, *, power: float = 1) -> float:
    """Time spent on platforms. A power above 1 weighs long waits more."""
    return _raised(minutes, power)


@delay_objective(unit="min", part="early")
def schedule_delay(minutes: float, *, power: float = 1) -> float:
    """Time by which passengers arrive before they want to. A power above 1 weighs long delays more."""
    return _raised(minutes, power)


@timetable_objective(needs_demand=True)
def passengers(timetable: Timetable) -> float:
    """All the demand, served or not."""
    return measure_passengers(timetable).metrics["passengers"]


@timetable_objective(needs_demand=True)
def unserved(timetable: Timetable) -> float:
    """Passengers who have no journey."""
    return measure_passengers(timetable).metrics["unserved"]


@timetable_objective(unit="min", needs_demand=True)
def passenger_time(timetable: Timetable) -> float:
    """Time spent waiting, riding and being early, over all who are served."""
    return measure_passengers(timetable).metrics["passenger_time"]


@timetable_objective(needs_demand=True)
def transfers(timetable: Timetable) -> float:
    """Changes of train, over all passengers."""
    return measure_passengers(timetable).metrics["transfers"]


@timetable_objective(needs_demand=True)
def passenger_stops(timetable: Timetable) -> float:
    """Intermediate stops sat through, over all passengers."""
    return measure_passengers(timetable).metrics["passenger_stops"]


@timetable_objective(needs_demand=True)
def max_load(timetable: Timetable) -> float:
    """The most passengers aboard any train."""
    return measure_passengers(timetable).metrics["max_load"]


@timetable_objective(unit="min", needs_demand=True)
def loss_time(timetable: Timetable) -> float:
    """The mean time that a passenger loses against a non-stop train leaving at once."""
    return measure_loss_time(timetable).mean


@timetable_objective(unit="min", needs_demand=True)
def max_loss_time(timetable: Timetable) -> float:
    """The most time that any passenger loses against a non-stop train leaving at once."""
    return measure_loss_time(timetable).greatest


def _raised(minutes: float, power: float) -> float:
    """No wait costs nothing, whatever the power."""
    return float(minutes**power) if minutes else 0.0
