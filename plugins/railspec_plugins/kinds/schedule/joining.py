"""Times the zones one after another, and joins them on the track.

Zones nearer the terminus go first. A later zone's train may then run slowly behind theirs, but if it can
be helped it takes no slot in which that would make it meet other passengers than it was timed for.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from railspec.forms import Budget, Floats, Ints
from railspec.ir import Train
from railspec.planning import path_trains
from railspec.plugin import Draft, Hold, NoSolution, Problem
from railspec.units import MINUTE, number, plural
from railspec_plugins.kinds.departures.costs import Sum, most_in_use
from railspec_plugins.kinds.departures.grid import Grid
from railspec_plugins.kinds.departures.linear import lower_with_peaks
from railspec_plugins.kinds.departures.timing import Bound, Solve, Timing
from railspec_plugins.kinds.schedule.traffic import Traffic
from railspec_plugins.kinds.schedule.zones import Peak, Zone, total, zone_label

# Minutes of delay that a train must save, so that none runs for nothing.
_TRAIN_COST = 1e-3


class Timed(NamedTuple):
    """Some zones' trains with their runs back; the holds of all but the runs back; and notes."""

    trains: tuple[Train, ...] = ()
    holds: tuple[Hold, ...] = ()
    notes: tuple[str, ...] = ()


class _Times(NamedTuple):
    """A grid with only the arcs of a zone's trains, and whether clear slots or time ran short."""

    grid: Grid
    crowded: bool
    hurried: bool


class Joiner:
    """Makes the timetables of a peak's zones. No zone is timed twice behind the same traffic."""

    def __init__(self, problem: Problem[Any], peak: Peak, budget: Budget, *, save_cars: bool) -> None:
        self._problem, self._peak, self._budget, self._save_cars = problem, peak, budget, save_cars
        self._timed: dict[tuple[Zone, ...], Timed] = {}
        self._times: dict[tuple[Zone, bytes], _Times] = {}

    def draft(self, zones: tuple[Zone, ...]) -> Draft:
        timed = Timed()
        for count in range(1, len(zones) + 1):
            if zones[:count] not in self._timed:
                budget = self._budget.share(1 / (len(zones) - count + 1))
                self._timed[zones[:count]] = self.add(zones[count - 1], zone_label(count), timed, budget)
            timed = self._timed[zones[:count]]
        placed = frozenset(train.name for train in timed.trains if not train.follows)
        timetable, holds = path_trains(self._peak.blank.with_trains(timed.trains), placed)
        return Draft(
            timetable, size_by_load=True, holds=timed.holds + holds, metrics=total(zones), notes=timed.notes
        )

    def add(self, zone: Zone, label: str, inner: Timed, budget: Budget) -> Timed:
        """The zones nearer the terminus, and one more."""
        if not zone.metrics["crews_needed"]:
            return inner._replace(notes=(*inner.notes, f"{label} has no passengers, and so no trains."))
        grid = self._peak.grid(zone, self._problem.plan.span_of("step"))
        traffic = Traffic(grid, self._peak.blank.network, inner.trains)
        delays = traffic.delays()
        if (key := (zone, delays.tobytes())) not in self._times:
            self._times[key] = self._time(zone, grid, delays, budget)
        times = self._times[key]
        trains = times.grid.trains(np.arange(len(times.grid.heads)), f"{label}-")
        trains, holds = traffic.place([evolve(train, service=label) for train in trains])
        if self._peak.settings.returns == "none":
            trains = [train for train in trains if not train.follows]
        notes = _notes(zone, label, trains, times)
        return Timed((*inner.trains, *trains), (*inner.holds, *holds), (*inner.notes, *notes))

    def _time(self, zone: Zone, grid: Grid, delays: Floats, budget: Budget) -> _Times:
        solve, timing = partial(self._problem.services.solve, by_best=True), _least_delay(grid, delays)
        crowded = bool(np.isinf(timing.grid.least_to_go(timing.goals[0].arcs)[0]))
        if crowded:
            timing = _least_delay(grid, np.zeros(len(grid.queue.slots)))
        if (path := timing.shortest_path(solve, budget)) is None:
            raise out_of_time()
        timing, path = _within(timing, path, "crews", int(zone.metrics["crews_needed"]), solve, budget)
        if self._save_cars:
            timing, path = _within(timing, path, "fleet", int(zone.metrics["cars_needed"]), solve, budget)
        return _Times(timing.grid.only(path), crowded, budget.expired)


def out_of_time() -> NoSolution:
    return NoSolution("its time ran out before every zone was timed", "raise it", "time_limit")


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


def _notes(zone: Zone, label: str, trains: Sequence[Train], times: _Times) -> Iterator[str]:
    crews = most_in_use(times.grid, "crews", np.arange(len(times.grid.heads)))
    if crews > (needed := zone.metrics["crews_needed"]):
        yield (
            f"{label} is timed for {plural(crews, 'crew')}, as no timing was found in which "
            f"{number(needed)} fit the track, seat everyone and keep the frequency."
        )
    if times.hurried:
        yield f"Time ran short for {label}, so a higher time_limit may give it less delay."
    if times.crowded:
        yield f"The inner zones leave {label} too few clear times, so its trains are held and may be uneven."
    if lost := max(train.minutes for train in trains if not train.follows) - zone.pattern.train.minutes:
        yield f"Trains of {label} lose up to {number(lost)} min behind others."
