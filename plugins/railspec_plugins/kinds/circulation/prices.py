"""What the given trains and each possible empty train add to a problem's goals and limits."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from attrs import evolve, frozen

from railspec import limits
from railspec.forms import Floats
from railspec.plugin import Cost, Problem
from railspec_plugins.kinds.circulation.day import Day
from railspec_plugins.kinds.circulation.web import Corridor
from railspec_plugins.kinds.costs import PLAIN

# No empty run changes these.
_PASSENGER_METRICS = frozenset(
    {
        "max_load",
        "passenger_stops",
        "passenger_time",
        "passengers",
        "schedule_delay",
        "transfers",
        "unserved",
        "waiting_time",
    }
)


def is_timeless(problem: Problem[Any]) -> bool:
    """Whether its train objectives are all known to give a train the same value at any time of day."""
    return all(term.name in PLAIN for term in problem.terms if term.sort == "train")


def wants_more_cars(problem: Problem[Any]) -> str | None:
    """Why a flow must decline a cost that favours a larger fleet: its rosters are always the fewest."""
    return "a flow can keep the fleet down, but not up" if problem.rewards("fleet") else None


@frozen(slots=False, eq=False)
class Prices:
    """Each array has an entry, or an axis, for the problem's costs: its goals and then its limits."""

    problem: Problem[Any]
    day: Day

    @cached_property
    def refusal(self) -> str | None:
        """Why the costs are no sums over cars and empty trains, or None if they are."""
        varied = {term.name for term in self.problem.terms if term.source.arguments}
        return wants_more_cars(self.problem) or self.problem.beyond("fleet", *(self._settled.keys() - varied))

    @cached_property
    def timeless(self) -> bool:
        """Whether an empty train is known to cost the same whenever it runs."""
        return not self.day.ways or is_timeless(self.problem)

    @cached_property
    def timed(self) -> bool:
        """Whether each run is priced at its own time: it may matter, and there are few enough."""
        return (
            not self.timeless and self.day.possible_runs * len(self.day.lengths) <= limits.EMPTY_RUNS_PRICED
        )

    @cached_property
    def fleet(self) -> Floats:
        return np.array([cost.weight("fleet") for cost in self.problem.costs], float)

    @cached_property
    def constants(self) -> Floats:
        return np.array([self._constant(cost) for cost in self.problem.costs], float)

    def of_runs(self, corridor: Corridor) -> Floats:
        """The cost of an empty train, by length, cost and run. The last axis has one entry unless `timed`."""
        departures = corridor.departures if self.timed else corridor.departures[:1]
        runs = [corridor.way.shifted(departure) for departure in departures.tolist()]
        costs = []
        for cars in self.day.lengths:
            trains = [evolve(run, cars=cars) for run in runs]
            costs.append([[cost.of_train(train) for train in trains] for cost in self.problem.costs])
        return np.array(costs, float).reshape(len(costs), len(self.problem.costs), len(runs))

    @cached_property
    def _settled(self) -> dict[str, float]:
        assert self.problem.base
        return {
            name: value for name, value in self.problem.base.metrics.items() if name in _PASSENGER_METRICS
        }

    def _constant(self, cost: Cost) -> float:
        settled = sum(term.weight * self._settled.get(term.name, 0) for term in cost.terms)
        if all(term.sort != "train" for term in cost.terms):
            return settled
        return settled + sum(map(cost.of_train, self.day.timetable.trains))
