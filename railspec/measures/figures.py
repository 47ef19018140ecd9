"""Sums over groups of passengers."""

from __future__ import annotations

from collections.abc import Iterator

from attrs import define

from railspec.measures.routing import PassengerGroup
from railspec.units import HOUR, MINUTE


@define
class Figures:
    """The passenger metrics of some part of a demand. Times are minutes."""

    passengers: float = 0.0
    unserved: float = 0.0
    passenger_time: float = 0.0
    waiting_time: float = 0.0
    schedule_delay: float = 0.0
    transfers: float = 0.0
    passenger_stops: float = 0.0

    @property
    def served(self) -> float:
        return self.passengers - self.unserved

    def add(self, group: PassengerGroup) -> None:
        size, journey = group.passengers, group.journey
        self.passengers += size
        if journey is None:
            self.unserved += size
            return
        seconds = group.seconds((group.start + group.end) / 2)
        early = seconds - (journey.arrival - journey.departure) if group.flow.arriving else 0
        self.passenger_time += size * seconds / MINUTE
        self.waiting_time += size * (seconds - early - journey.riding) / MINUTE
        self.schedule_delay += size * early / MINUTE
        self.transfers += size * journey.transfers
        self.passenger_stops += size * journey.stops


def hour_by_hour(start: int, end: int) -> Iterator[tuple[int, int, int, float]]:
    """Each hour that a stretch of time touches, with the start, end and share of the part in it."""
    if start == end:
        yield start // HOUR, start, end, 1.0
        return
    for hour in range(start // HOUR, (end - 1) // HOUR + 1):
        first, last = max(start, hour * HOUR), min(end, (hour + 1) * HOUR)
        yield hour, first, last, (last - first) / (end - start)
