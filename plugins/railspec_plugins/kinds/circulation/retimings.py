"""The cars that each station is short through the day, and the retimings that would spare one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from attrs import frozen

from railspec.units import HOUR
from railspec_plugins.kinds.circulation.day import Day

# A station that is out of cars more often than this, or for longer, needs a new timetable and no retiming.
_MOST_TRAINS = 30
_LONGEST_SHIFT = 1 * HOUR

Shifts = Mapping[str, int]
"""Seconds by which trains, by name, run later as a whole; negative for earlier."""


class Event(NamedTuple):
    """Cars that leave a station, or else come ready there. At one moment, those that come ready are first."""

    time: int
    leaves: bool
    cars: int
    train: str


class Retiming(NamedTuple):
    station: str
    shifts: Shifts
    cars_saved: int

    @property
    def seconds(self) -> int:
        return sum(map(abs, self.shifts.values()))


@frozen(slots=False, eq=False)
class Ledger:
    """The comings and goings of cars on a finished day. Cars tied to their next train never stand."""

    day: Day

    @cached_property
    def events(self) -> Mapping[str, list[Event]]:
        events = defaultdict(list)
        for train, freed, needed in zip(
            self.day.timetable.trains, self.day.freed, self.day.needed, strict=True
        ):
            if needed:
                events[train.origin].append(Event(train.departure, True, needed, train.name))
            if freed:
                events[train.destination].append(Event(train.ready, False, freed, train.name))
        return {station: sorted(own) for station, own in events.items()}

    @cached_property
    def peaks(self) -> Mapping[str, int]:
        """The cars that must begin the day at each station."""
        return {station: self._peak(station, {}) for station in self.events}

    def deficits(self, station: str) -> list[tuple[Event, int]]:
        """Each event at a station, with how many more cars have left by then than have come ready."""
        return list(zip(self.events[station], _deficits(self.events[station]), strict=True))

    def retimings(self) -> list[Retiming]:
        """For each station where one is found, a retiming that saves a car there; the smallest first."""
        found = (self._retime(station) for station, peak in self.peaks.items() if peak)
        return sorted(filter(None, found), key=lambda retiming: (retiming.seconds, retiming.station))

    def _retime(self, station: str) -> Retiming | None:
        """Close each spell in which the station has no car, by moving the train at one end of it."""
        deficits, peak = self.deficits(station), self.peaks[station]
        spells = [(event, following) for (event, cars), (following, _) in pairwise(deficits) if cars == peak]
        if deficits[-1][1] == peak or len(spells) > _MOST_TRAINS:
            return None
        shifts: dict[str, int] = {}
        for last_out, first_in in spells:
            gap = first_in.time - last_out.time
            if gap > _LONGEST_SHIFT:
                return None
            moves = ({last_out.train: gap}, {first_in.train: -gap})
            if not (move := next((move for move in moves if self._is_harmless(move, shifts, station)), None)):
                return None
            shifts |= move
        saved = sum(self.peaks[other] - self._peak(other, shifts) for other in set(self._ends(shifts)))
        return Retiming(station, shifts, saved) if saved > 0 else None

    def _is_harmless(self, move: Shifts, shifts: Shifts, station: str) -> bool:
        """Whether a train can move without breaking a tie, or costing a car at its other end."""
        ((name, seconds),) = move.items()
        if name in shifts or name in self._tied or self.day.timetable.by_name[name].departure + seconds < 0:
            return False
        others = set(self._ends(move)) - {station}
        return all(self._peak(other, {**shifts, **move}) <= self.peaks[other] for other in others)

    @cached_property
    def _tied(self) -> set[str]:
        return {name for link in self.day.ties for name in link}

    def _ends(self, shifts: Shifts) -> Iterator[str]:
        for name in shifts:
            train = self.day.timetable.by_name[name]
            yield from (train.origin, train.destination)

    def _peak(self, station: str, shifts: Shifts) -> int:
        events = sorted(
            event._replace(time=event.time + shifts[event.train]) if event.train in shifts else event
            for event in self.events[station]
        )
        return max(0, *_deficits(events))


def _deficits(events: list[Event]) -> Iterator[int]:
    return accumulate(event.cars if event.leaves else -event.cars for event in events)
