"""Trains that are all alike but for their times, and the one clock on which they meet their passengers.

For passengers who set off, a train's time on the clock is its departure from its first station. For those
who are `arriving`, it is its arrival at its last, negated. Either way, a passenger has a time on the same
clock and takes the first train that is no earlier, so one model serves both.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from attrs import evolve, frozen

from railspec.forms import Floats, Ints
from railspec.ir import Flow, Line, Network, Returns, Timetable, Train
from railspec.planning import Occupancy, make_train, return_train


class Trips(NamedTuple):
    """Flows as columns: times on the clock, the calls where they get on and off, and seconds aboard."""

    start: Ints
    end: Ints
    passengers: Floats
    on: Ints
    off: Ints
    ride: Ints


@frozen(slots=False, eq=False)
class Pattern:
    """A train that leaves at time 0, with its run `back` if it has one."""

    train: Train
    back: Train | None
    arriving: bool

    @classmethod
    def along(cls, line: Line, stops: Sequence[int], returns: Returns, within: Timetable) -> Pattern:
        """The pattern that stops at these positions, for the demand of the timetable it runs `within`."""
        train = make_train("T", line, stops[0], stops[-1], 0, stops, within=within)
        back = return_train(train, line, stops[0], stops[-1], returns, within, stops)
        return cls(train, back, within.demand is not None and within.demand.arriving)

    @cached_property
    def runs(self) -> tuple[Train, ...]:
        return (self.train, self.back) if self.back else (self.train,)

    @property
    def round_trip(self) -> int:
        """Seconds from a train's departure until its cars are free again, turns included."""
        return self.runs[-1].ready

    @property
    def reuses_cars(self) -> bool:
        return self.runs[-1].destination == self.train.origin

    def departure(self, time: int) -> int:
        """When the train that has this time on the clock leaves its first station."""
        return -time - self.train.arrival if self.arriving else time

    def at(self, time: int, cars: int, name: str) -> list[Train]:
        """The train that has this time on the clock, and its run back."""
        departure = self.departure(time)
        trains = [evolve(self.train.shifted(departure), name=name, cars=cars)]
        if self.back:
            trains.append(evolve(self.back.shifted(departure), name=f"{name}r", cars=cars, follows=name))
        return trains

    def trips(self, flows: Iterable[Flow]) -> Trips:
        """Flows between its stops, shifted onto the clock."""
        calls = self.train.calls
        boarding = {call.station: index for index, call in enumerate(calls[:-1])}
        alighting = {call.station: index for index, call in enumerate(calls)}
        origins, destinations, passengers, starts, ends, _ = zip(*flows, strict=True)
        on = np.array([boarding[station] for station in origins])
        off = np.array([alighting[station] for station in destinations])
        leaves = np.array([call.departure for call in calls])[on]
        arrives = np.array([call.arrival for call in calls])[off]
        if self.arriving:
            start, end = (arrives - self.train.arrival - times for times in (ends, starts))
        else:
            start, end = (times - leaves for times in (starts, ends))
        return Trips(start, end, np.array(passengers, float), on, off, arrives - leaves)


def find_clashes(runs: Sequence[Train], network: Network, step: int) -> list[int]:
    """The numbers of steps after some runs at which the same runs again would be in conflict with them."""
    if not network.has_headways:
        return []
    track, sections = Occupancy(network, runs), network.sections.values()
    headway = max(max(section.min_headway or 0, section.passing_headway or 0) for section in sections)
    gaps = range(1, (runs[-1].arrival - runs[0].departure + headway) // step + 1)
    return [gap for gap in gaps if not all(track.fits(run, gap * step) for run in runs)]
