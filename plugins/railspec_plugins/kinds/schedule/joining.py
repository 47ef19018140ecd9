"""Times the zones one after another, and joins them on the track.

Zones nearer the terminus go first. A later zone's train may then run slowly behind theirs, but if it can
be helped it takes no slot in which that would make it meet other passengers than it was timed for.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from railspec.forms import Budget, Floats, Ints
from railspec.ir import Flow, Train
from railspec.planning import path_trains
from railspec.plugin import Draft, Hold, NoSolution, Problem
from railspec.units import MINUTE, duration, number, plural
from railspec_plugins.kinds.departures.costs import Sum, most_in_use
from railspec_plugins.kinds.departures.grid import Grid, GridSettings, lay_grid
from railspec_plugins.kinds.departures.linear import lower_with_peaks
from railspec_plugins.kinds.departures.timing import Bound, Solve, Timing
from railspec_plugins.kinds.schedule.traffic import Traffic
from railspec_plugins.kinds.schedule.zones import Peak, Zone, total, zone_label

# Minutes of delay that a train must save, so that none runs for nothing.
_TRAIN_COST = 1e-3


class Timed(NamedTuple):
    """Some zones' trains, each followed by its run back; the holds of those in service; and notes."""

    trains: tuple[Train, ...] = ()
    holds: tuple[Hold, ...] = ()
    notes: tuple[str, ...] = ()


class Joiner:
    """Makes the timetables of a peak's zones. The inner zones of one are not timed again for another."""

    def __init__(self, problem: Problem[Any], peak: Peak) -> None:
        self._problem, self._peak = problem, peak
        self._timed: dict[tuple[Zone, ...], Timed] = {}

    def draft(self, zones: tuple[Zone, ...]) -> Draft:
        self._check_room(len(zones))
        timed = Timed()
        for count in range(1, len(zones) + 1):
            if zones[:count] not in self._timed:
                budget = self._problem.budget.share(1 / (len(zones) - count + 1))
                self._timed[zones[:count]] = self._add(zones[count - 1], zone_label(count), timed, budget)
            timed = self._timed[zones[:count]]
        in_service = frozenset(train.name for train in timed.trains if not train.empty)
        timetable, holds = path_trains(self._peak.blank.with_trains(timed.trains), in_service)
        return Draft(
            timetable, size_by_load=True, holds=timed.holds + holds, metrics=total(zones), notes=timed.notes
        )

    def _check_room(self, zones: int) -> None:
        """Every zone's trains stop at the terminus, a headway apart."""
        settings = self._peak.settings
        headway = self._peak.blank.network.sections[
            settings.line.names[0], settings.line.names[1]
        ].min_headway
        if headway and settings.max_interval and zones * headway > settings.max_interval:
            reason = (
                f"a headway of {duration(headway)} leaves no room for {plural(zones, 'zone')} "
                f"of {number(settings.frequency)} trains an hour"
            )
            raise NoSolution(reason, "ask for fewer zones, or a lower frequency", "frequency")

    def _add(self, zone: Zone, label: str, inner: Timed, budget: Budget) -> Timed:
        """The zones nearer the terminus, and one more."""
        if not zone.metrics["crews_needed"]:
            return inner._replace(notes=(*inner.notes, f"{label} has no passengers, and so no trains."))
        grid = self._grid(zone)
        traffic = Traffic(grid, self._peak.blank.network, inner.trains)
        timing = _least_delay(grid, traffic.delays())
        crowded = np.isinf(timing.grid.least_to_go(timing.goals[0].arcs)[0])
        if crowded:
            timing = _least_delay(grid, np.zeros(len(grid.queue.slots)))
        path = self._best_path(timing, zone, budget)
        trains = [evolve(train, service=label) for train in timing.grid.trains(path, f"{label}-")]
        trains, holds = traffic.place(trains)
        notes = _notes(zone, label, trains, most_in_use(timing.grid, "crews", path), crowded)
        return Timed((*inner.trains, *trains), (*inner.holds, *holds), (*inner.notes, *notes))

    def _best_path(self, timing: Timing, zone: Zone, budget: Budget) -> Ints:
        solve = self._problem.services.solve
        if (path := timing.shortest_path(solve, budget)) is None:
            raise NoSolution("its time ran out before every zone was timed", "raise it", "time_limit")
        timing, path = _within(timing, path, "crews", int(zone.metrics["crews_needed"]), solve, budget)
        if self._peak.settings.save_cars:
            return _within(timing, path, "fleet", int(zone.metrics["cars_needed"]), solve, budget)[1]
        return path

    def _grid(self, zone: Zone) -> Grid:
        settings, blank = self._peak.settings, self._peak.blank
        asked = GridSettings(
            step=settings.step,
            span=self._problem.plan.span_of("step"),
            max_interval=settings.max_interval,
            interval_setting="frequency",
            waits_for_cars=True,
        )
        return lay_grid(zone.pattern, zone.flows or [self._nobody(zone)], blank.stock, blank.network, asked)

    def _nobody(self, zone: Zone) -> Flow:
        """A flow with no passengers, which makes a zone that has none keep its frequency through the peak."""
        assert self._peak.blank.demand
        flows, train = self._peak.blank.demand.flows, zone.pattern.train
        start, end = min(flow.start for flow in flows), max(flow.end for flow in flows)
        return Flow(train.origin, train.destination, 0, start, end, zone.pattern.arriving)


def _least_delay(grid: Grid, delays: Floats) -> Timing:
    """Minimise the passengers' delay, with that of running slowly, in the slots whose `delays` are finite."""
    grid = grid.only(np.flatnonzero(np.isfinite(delays[grid.heads])))
    passengers = grid.queue.count[grid.heads] - grid.queue.count[grid.tails]
    cost = grid.queue.waiting(grid.tails, grid.heads) + passengers * delays[grid.heads] / MINUTE
    return Timing(grid, (Sum(cost + _TRAIN_COST, 0, {}),), ())


def _within(
    timing: Timing, best: Ints, name: str, needed: int, solve: Solve, budget: Budget
) -> tuple[Timing, Ints]:
    """The timing with a peak bound to what is needed, or to as little more as will do, and its best path."""

    def capped(most: int) -> Timing:
        bound = Bound(name, Sum(np.zeros(len(timing.grid.tails)), 0, {name: 1}), most)
        return evolve(timing, bounds=(*timing.bounds, bound))

    enough = most_in_use(timing.grid, name, best)
    for bounded in map(capped, range(needed, enough)):
        starts = list(filter(bounded.keeps, bounded.spaced_paths(solve, budget)))
        if not budget.expired:
            form, path, _ = lower_with_peaks(bounded, budget, starts)
            if (values := solve(form, budget).values) is not None:
                return bounded, path(values)
        if starts:
            return bounded, min(starts, key=bounded.values)
    return capped(max(needed, enough)), best


def _notes(zone: Zone, label: str, trains: Sequence[Train], crews: int, crowded: bool) -> Iterator[str]:
    if crews > (needed := zone.metrics["crews_needed"]):
        yield (
            f"{label} is timed for {plural(crews, 'crew')}, as no timing was found in which "
            f"{number(needed)} fit the track, seat everyone and keep the frequency."
        )
    if crowded:
        yield f"The inner zones leave {label} too few clear times, so its trains are held and may be uneven."
    if lost := max(train.minutes for train in trains if not train.empty) - zone.pattern.train.minutes:
        yield f"Trains of {label} lose up to {number(lost)} min behind others."
