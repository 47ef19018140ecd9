"""Goals and requirements as sums over a grid's arcs, and over its two peaks."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from attrs import evolve

from railspec.forms import Floats, Ints
from railspec.plugin import Cost, CostTerm
from railspec.units import MINUTE
from railspec_plugins.kinds.departures.grid import Grid

NAMES = ("trains", "passenger_time", "fleet", "crews")
SORTS = ("train", "delay")


class Sum(NamedTuple):
    """A cost, as a value for each arc, a constant, and a weight for each of the peaks that it names."""

    arcs: Floats
    constant: float
    peaks: dict[str, float]

    def value(self, grid: Grid, arcs: Ints) -> float:
        peaks = sum(weight * most_in_use(grid, name, arcs) for name, weight in self.peaks.items())
        return float(self.arcs[arcs].sum()) + self.constant + peaks

    def along_path(self, grid: Grid) -> Floats:
        """All but the peaks, by arc. The constant goes to those from slot 0, of which a path has one."""
        return self.arcs + np.where(grid.tails == 0, self.constant, 0)


def is_peak(grid: Grid, name: str) -> bool:
    """Cars that never come back add up like any other cost."""
    return name == "crews" or (name == "fleet" and grid.pattern.reuses_cars)


def in_use(grid: Grid, name: str) -> Ints:
    """What each arc's train keeps in use for a round trip: its cars, or one crew."""
    return grid.cars if name == "fleet" else np.ones_like(grid.cars)


def most_in_use(grid: Grid, name: str, arcs: Ints) -> int:
    """The most cars or crews that the trains of a path have in use at once."""
    slots, total = grid.heads[arcs], np.append(0, np.cumsum(in_use(grid, name)[arcs]))
    return int((total[1:] - total[np.searchsorted(slots, slots - grid.round_trip, "right")]).max())


def price(grid: Grid, cost: Cost) -> Sum:
    """A cost whose terms all have one of `NAMES`, or are of one of `SORTS`."""
    arcs, constant = np.zeros(len(grid.tails)), 0.0
    peaks: dict[str, float] = {}
    for term in cost.terms:
        if is_peak(grid, term.name):
            peaks[term.name] = cost.weight(term.name)
        else:
            by_arc, fixed = _price_term(grid, term)
            arcs += term.weight * by_arc
            constant += term.weight * fixed
    return Sum(arcs, constant, peaks)


def counts_wait(grid: Grid, term: CostTerm) -> bool:
    """Whether a term is a cost of these passengers' wait, which is on the platform or else being early."""
    if term.objective and term.sort == "delay":
        return term.objective.part in ("all", "early" if grid.pattern.arriving else "platform")
    return term.name == "passenger_time"


def _price_term(grid: Grid, term: CostTerm) -> tuple[Floats | Ints | float, float]:
    queue, trips = grid.queue, grid.trips
    if term.name == "fleet":
        return grid.cars, 0
    if term.name == "trains":
        return sum(not run.empty for run in grid.pattern.runs), 0
    if term.name == "passenger_time":
        return queue.waiting(grid.tails, grid.heads), float(trips.passengers @ trips.ride) / MINUTE
    if term.sort == "train":
        return _train_costs(grid, term), 0
    if not counts_wait(grid, term):
        return 0, term.of(0.0) * float(trips.passengers.sum())
    if term.name in ("waiting_time", "schedule_delay") and not term.source.arguments:
        return queue.waiting(grid.tails, grid.heads), 0
    return queue.delay_cost(grid.tails, grid.heads, term.mean_over), 0


def _train_costs(grid: Grid, term: CostTerm) -> Floats:
    """A train objective is asked once for each slot and length."""
    lengths = int(grid.cars.max()) + 1
    choices, choice = np.unique(grid.heads * lengths + grid.cars, return_inverse=True)
    runs = [grid.pattern.at(time, 1, "T") for time in grid.queue.slots.tolist()]
    costs = [
        sum(term.of(evolve(run, cars=cars)) for run in runs[slot])
        for slot, cars in (divmod(key, lengths) for key in choices.tolist())
    ]
    return np.array(costs, float)[choice]
