"""When passengers come for the service that is being timed: Minciardi et al. (1996), section 3.2."""

from __future__ import annotations

from collections.abc import Container, Iterator
from typing import NamedTuple

import numpy as np
from attrs import frozen

from railspec.forms import Floats, Ints
from railspec_plugins.kinds.connections.paths import Leg, Runs, Trip


class Arrivals(NamedTuple):
    """Groups of one trip's passengers at the platform where they board the service.

    If `bursts`, each group is there all at once at `start`, and still makes its connection if it leaves by
    `end`: these are its *service window*. If not, it comes evenly between the two. As things stand, it
    takes one of `trains`, which `leaves` then.
    """

    bursts: bool
    start: Ints
    end: Ints
    passengers: Floats
    trains: Ints
    leaves: Ints


@frozen(eq=False)
class Stage:
    """A step of the procedure: the `service` to time, those still `untimed`, and each train's delay."""

    service: str
    untimed: Container[str | None]
    delays: Ints
    earliness: int

    def arrivals(self, trip: Trip) -> Iterator[Arrivals]:
        """A trip's passengers, for each time that its path takes the service."""
        timed = [place for place, leg in enumerate(trip.legs) if self._is_timed(leg)]
        for index, leg in enumerate(trip.legs):
            if leg.service == self.service:
                yield self._bursts(trip, index, timed[-1]) if timed else self._steady(trip, index)

    def _is_timed(self, leg: Leg) -> bool:
        return leg.service not in (None, self.service) and leg.service not in self.untimed

    def _ride(self, leg: Leg, times: Floats, *, arriving: bool = False) -> Floats | int:
        """The paper's expected nominal travelling time, for those who start a leg, or end it, at some times.

        Nobody is to wait for the service being timed, whose ride is that of its run at about that time.
        """
        if leg.service != self.service:
            return leg.ride + leg.wait
        leaves, arrives, _ = leg.runs(self.delays)
        run = np.searchsorted(arrives if arriving else leaves, times, "right") - 1
        return (arrives - leaves)[np.maximum(run, 0)].astype(float)

    def _closing(self, runs: Runs) -> int:
        """Those who come later than this miss the last train, and not because another service has moved."""
        return int(runs.leaves[-1] + max(0, self.delays.max()))

    def _steady(self, trip: Trip, index: int) -> Arrivals:
        """With no timed leg on the path, passengers come as they set off, a fixed time later."""
        later = sum(leg.ride + leg.wait for leg in trip.legs[:index]) + sum(trip.changes[:index])
        start, end = trip.start + later, trip.end + later
        runs = trip.legs[index].runs(self.delays)
        cuts = np.array([start.min() - 1, *runs.leaves[:-1], self._closing(runs)]).clip(start.min() - 1)
        passengers = np.diff(_share_by(cuts, start, end), axis=1) * trip.passengers[:, None]
        flow, run = np.nonzero(passengers > 0)
        start, end = np.maximum(start[flow], cuts[run]), np.minimum(end[flow], cuts[run + 1])
        return Arrivals(False, start, end, passengers[flow, run], runs.trains[run], runs.leaves[run])

    def _bursts(self, trip: Trip, index: int, last: int) -> Arrivals:
        """Passengers set off just in time for a run of the last timed leg, and come on from there."""
        wanted = {last: (trip.legs[last].runs(self.delays).leaves - self.earliness).astype(float)}
        for place in reversed(range(last)):
            wanted[place] = self._backward(trip.legs[place], wanted[place + 1] - trip.changes[place])
        passengers = np.diff(trip.passengers @ _share_by(wanted[0], trip.start, trip.end), prepend=0)
        there = wanted[0]
        for place in range(index):
            there = self._forward(trip.legs[place], there) + trip.changes[place]
        runs = trip.legs[index].runs(self.delays)
        some = (passengers > 1e-9) & (there <= self._closing(runs))
        opens = there[some].astype(np.int64)
        closes = np.maximum(opens, wanted.get(index, there)[some].astype(np.int64))
        run = np.minimum(np.searchsorted(runs.leaves, opens), len(runs.leaves) - 1)
        return Arrivals(True, opens, closes, passengers[some], runs.trains[run], runs.leaves[run])

    def _backward(self, leg: Leg, due: Floats) -> Floats:
        """When to be at a leg's start, so as to be at its end by each time."""
        if not self._is_timed(leg):
            return due - self._ride(leg, due, arriving=True)
        runs = leg.runs(self.delays)
        return np.append(-np.inf, runs.leaves - self.earliness)[np.searchsorted(runs.arrives, due, "right")]

    def _forward(self, leg: Leg, there: Floats) -> Floats:
        """When those who are at a leg's start by each time reach its end."""
        if not self._is_timed(leg):
            return there + self._ride(leg, there)
        runs = leg.runs(self.delays)
        return np.append(runs.arrives, np.inf)[np.searchsorted(runs.leaves, there)]


def _share_by(times: Floats | Ints, start: Ints, end: Ints) -> Floats:
    """For each flow and each time, the share of the flow that has come."""
    start, end = start[:, None], end[:, None]
    return np.where(times >= end, 1.0, np.clip((times - start) / np.maximum(end - start, 1), 0, 1))


def meeting_times(opens: Ints, closes: Ints) -> Ints:
    """For each service window, the start of its first intersection with others that no more can join."""
    starts = np.sort(opens)
    meetings = np.unique(starts[np.searchsorted(starts, closes, "right") - 1])
    return meetings[np.searchsorted(meetings, opens)]
