"""Scores candidates by the quickest means that knows every term."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

import numpy as np

from railspec.forms import Ints, Score, close
from railspec.ir import Timetable
from railspec.plugin import Cost, CostTerm, Draft, Problem
from railspec_plugins.kinds.improve.kernel.tables import (
    FLEET,
    GUARDS,
    LOSS_TIME,
    METRICS,
    PASSENGER_TIME,
    State,
)
from railspec_plugins.kinds.improve.lifting import Lifter
from railspec_plugins.kinds.improve.start import Start
from railspec_plugins.kinds.improve.state import is_known
from railspec_plugins.kinds.improve.walker import TimetableWalker


class Scorer:
    """The kernel scores the metrics that it knows. A plugin's sum over trains is added to those, train by
    train; any other objective needs the whole timetable measured.
    """

    def __init__(self, problem: Problem[Any], start: Start, walker: TimetableWalker) -> None:
        self.walker, self._problem, self._fixed = walker, problem, start.fixed
        self.unknown = [term for cost in problem.costs for term in cost.terms if not is_known(term)]
        self._by_train = all(term.sort == "train" for term in self.unknown)
        self._lifter = Lifter(start)
        self._of_train = lru_cache(10 * len(start.timetable.trains) + 1000)(CostTerm.of)

    @property
    def known_effort(self) -> float:
        calls, board = len(self.walker.state.service.calls), self.walker.state.board
        return 150 + calls * (0.5 + board.detail * board.aboard.shape[1] / 10)  # type: ignore[no-any-return]

    @property
    def effort(self) -> float:
        calls, board = len(self.walker.state.service.calls), self.walker.state.board
        each = 1 if self._by_train else 20 + board.aboard.shape[1]
        return self.known_effort + (calls * each if self.unknown else 0)

    def timetable(self, values: Ints) -> Timetable:
        self.walker.place(values)
        return self._lifter.timetable(self.walker.state)

    def known_score(self, values: Ints) -> Score:
        """The score without the unknown terms, or the requirements that have any."""
        self.walker.place(values)
        return self.walker.score

    def score(self, values: Ints) -> Score:
        if not self.unknown:
            return self.known_score(values)
        timetable, problem = self.timetable(values), self._problem
        broken = float(self.walker.state.costs.exact[:GUARDS].sum())
        ties = self.walker.score.goals[len(problem.goals) :]
        if not self._by_train:
            whole = problem.services.score(problem, Draft(timetable, self._fixed))
            return Score(broken + whole.violation, whole.goals + ties)
        for limit in problem.limits:
            value = self._value(limit.cost, timetable)
            broken += 0 if close(value, limit.upper) else max(0, value - limit.upper)
        return Score(broken, tuple(self._value(goal, timetable) for goal in problem.goals) + ties)

    def _value(self, cost: Cost, timetable: Timetable) -> float:
        state, total = self.walker.state, 0.0
        for term in cost.terms:
            if term.sort == "train":
                total += term.weight * math.fsum(self._of_train(term, train) for train in timetable.trains)
            elif term.name in METRICS:
                total += term.weight * float(state.costs.metrics[METRICS.index(term.name)])
            else:
                total += term.weight * state.riders.passengers
        return total


def lower_bounds(state: State) -> tuple[float | None, ...]:
    """The least that the known terms of each goal can be.

    Everyone who must be served takes at least the time of a non-stop train, and trains need a car. A kept
    train may be faster than its line, so non-stop times shrink by as much as any such train's do.
    """
    service, costs = state.service, state.costs
    timed = np.flatnonzero(service.trains.fixed[service.calls.train] & (service.calls.run > 0))
    pace = np.min(
        (service.given[2 * timed] - service.given[2 * timed - 1]) / service.calls.run[timed], initial=1
    )
    least = np.zeros(len(METRICS))
    least[PASSENGER_TIME] = pace * (state.riders.owed * state.riders.non_stop).sum() / 60
    least[FLEET] = min(1, len(service.trains))
    goals = slice(costs.rules - GUARDS, None)
    return tuple(
        None
        if (weights < 0).any() or (pace < 1 and weights[LOSS_TIME])
        else float(constant + weights @ least)
        for weights, constant in zip(costs.weights[goals], costs.constants[goals], strict=True)
    )
