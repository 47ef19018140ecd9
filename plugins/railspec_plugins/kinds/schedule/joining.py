"""Times the zones one after another, and joins them on the track.

Zones nearer the terminus go first. A later zone's train may then run slowly behind theirs, but never so
that it meets other passengers than it was timed for. So every train keeps its load and its length.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from railspec.forms import Budget, Floats, Form, Ints, Solution
from railspec.ir import Flow, Train
from railspec.planning import Occupancy, mirrored, path_trains
from railspec.plugin import Draft, Hold, NoSolution, Problem
from railspec.units import MINUTE, number, plural
from railspec_plugins.kinds.departures.costs import Sum, peak
from railspec_plugins.kinds.departures.grid import Grid, Service, lay_grid
from railspec_plugins.kinds.departures.linear import lower_with_peaks
from railspec_plugins.kinds.departures.timing import Bound, Timing
from railspec_plugins.kinds.schedule.zones import Peak, Zone, total


class Timed(NamedTuple):
    """A zone's trains in service, each with its run back; the holds that clear the former; and notes."""

    trains: list[Train]
    holds: list[Hold]
    notes: list[str]


class Joiner:
    """Makes the timetables of a peak's zones. The inner zones of one are not timed again for another."""

    def __init__(self, problem: Problem[Any], peak: Peak) -> None:
        self._problem, self._peak = problem, peak
        self._timed: dict[tuple[Zone, ...], Timed] = {}

    def draft(self, zones: Sequence[Zone]) -> Draft:
        trains: list[Train] = []
        holds: list[Hold] = []
        notes: list[str] = []
        for count, zone in enumerate(zones, 1):
            if (key := tuple(zones[:count])) not in self._timed:
                budget = self._problem.budget.share(1 / (len(zones) - count + 1))
                self._timed[key] = self._time(zone, f"Z{count}", trains, budget)
            for found, more in zip((trains, holds, notes), self._timed[key], strict=True):
                found.extend(more)  # type: ignore[attr-defined]
        in_service = frozenset(train.name for train in trains if not train.empty)
        timetable, more_holds = path_trains(self._peak.blank.with_trains(trains), in_service)
        return Draft(timetable, holds=(*holds, *more_holds), metrics=total(zones), notes=tuple(notes))

    def _time(self, zone: Zone, name: str, placed: Sequence[Train], budget: Budget) -> Timed:
        peak, settings = self._peak, self._peak.settings
        if not zone.metrics["crews_needed"]:
            return Timed(
                [], [], [f"The zone {zone.name} has no passengers and no frequency, and so no trains."]
            )
        service = Service(
            step=settings.step,
            span=self._problem.plan.span_of("step"),
            max_interval=settings.max_interval,
            interval_setting="frequency",
        )
        grid = lay_grid(
            zone.pattern, zone.flows or [self._nobody(zone)], peak.blank.stock, peak.blank.network, service
        )
        track = _Track(grid, Occupancy(peak.blank.network), placed)
        timing = _least_delay(grid, track.delays() if placed and peak.blank.network.has_headways else None)
        path, crews = self._within_crews(timing, zone, budget)
        trains, holds = track.place(
            [evolve(train, service=name) for train in timing.grid.trains(path, f"{name}-")]
        )
        needed = zone.metrics["crews_needed"]
        extra = (
            f"The zone {zone.name} is timed for {plural(crews, 'crew')}: no timing with {number(needed)} was "
            "found that seats everyone and keeps the frequency."
        )
        return Timed(trains, holds, [extra] if crews > needed else [])

    def _nobody(self, zone: Zone) -> Flow:
        """A flow with no passengers, which makes a zone that has none keep its frequency through the peak."""
        assert self._peak.blank.demand
        flows, train = self._peak.blank.demand.flows, zone.pattern.train
        start, end = min(flow.start for flow in flows), max(flow.end for flow in flows)
        return Flow(train.origin, train.destination, 0, start, end, zone.pattern.arriving)

    def _within_crews(self, timing: Timing, zone: Zone, budget: Budget) -> tuple[Ints, int]:
        """The best path for the crews that the zone needs or, failing that, for as few more as will do."""

        def solve(form: Form) -> Solution:
            return self._problem.services.solve(form, budget)

        free = timing.shortest_path(solve)
        if free is None:
            reason = f"the zones nearer the terminus leave the track no room for the trains of {zone.name}"
            raise NoSolution(
                reason, "ask for fewer zones or a lower frequency, or allow longer trains", "zones"
            )
        most = peak(timing.grid, "crews", free)
        for crews in range(int(zone.metrics["crews_needed"]), most):
            bound = Bound("crews", Sum(np.zeros(len(timing.grid.tails)), 0, {"crews": 1}), crews)
            bounded = evolve(timing, bounds=(bound,))
            form, path = lower_with_peaks(bounded, bounded.spaced_paths(solve))
            values = solve(form).values
            if (values := form.hint if values is None else values) is not None:
                return path(values), crews
        return free, most


def _least_delay(grid: Grid, delays: Floats | None) -> Timing:
    """Minimise the passengers' delay, with that of running slowly, in the slots whose `delays` are finite.

    A train costs a trifle too, so that none runs for nothing.
    """
    cost = grid.queue.waiting(grid.tails, grid.heads) + _TRIFLE
    if delays is None:
        return Timing(grid, (Sum(cost, 0, {}),), ())
    arcs = np.flatnonzero(np.isfinite(delays[grid.heads]))
    grid = grid.only(arcs)
    passengers = grid.queue.count[grid.heads] - grid.queue.count[grid.tails]
    return Timing(grid, (Sum(cost[arcs] + passengers * delays[grid.heads] / MINUTE, 0, {}),), ())


_TRIFLE = 1e-3


class _Track:
    """The trains in service so far. For `arriving` passengers time runs backwards, so none is made late."""

    def __init__(self, grid: Grid, occupancy: Occupancy, placed: Sequence[Train]) -> None:
        self._grid, self._occupancy = grid, occupancy
        self._arriving = grid.pattern.arriving
        for train in placed:
            if not train.empty:
                occupancy.add(self._turned(train))

    def delays(self) -> Floats:
        """The seconds that each slot's train would lose; infinite if it would meet other passengers."""
        grid, pattern = self._grid, self._grid.pattern
        boarding = (
            len(pattern.train.calls) - 1 - grid.trips.off.min() if self._arriving else grid.trips.on.max()
        )
        delays = np.full(len(grid.queue.slots), np.inf)
        for slot in range(1, len(delays)):
            wanted = self._turned(pattern.train.shifted(grid.departure(slot)))
            held, _ = self._occupancy.earliest_path(wanted)
            if (
                held.calls[boarding].departure == wanted.calls[boarding].departure
                and self._turned(held).departure >= 0
            ):
                delays[slot] = held.arrival - wanted.arrival
        return delays

    def place(self, trains: list[Train]) -> tuple[list[Train], list[Hold]]:
        """Trains, each followed by its run back, as they are once those in service have clear paths."""
        paths: dict[str, Train] = {}
        holds: list[Hold] = []
        pairs = list(zip(trains[::2], trains[1::2], strict=True))
        for train, back in reversed(pairs) if self._arriving else pairs:
            held, found = self._occupancy.earliest_path(self._turned(train))
            self._occupancy.add(held)
            paths[train.name] = clear = self._turned(held) if found else train
            paths[back.name] = back.shifted(clear.arrival - train.arrival)
            holds += found
        return [paths[train.name] for train in trains], holds

    def _turned(self, train: Train) -> Train:
        return mirrored(train, 0, train.turn_time) if self._arriving else train
