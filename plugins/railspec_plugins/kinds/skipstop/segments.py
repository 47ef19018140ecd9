"""Solves each segment on its own, since together their solutions multiply."""

from __future__ import annotations

import math

from railspec.forms import LinearBuilder
from railspec.plugin import Problem
from railspec_plugins.kinds.skipstop.bits import Schedule, spacing, transposed, unconnected
from railspec_plugins.kinds.skipstop.lowering import Lowered, Task, all_at_once
from railspec_plugins.kinds.skipstop.settings import Settings
from railspec_plugins.kinds.skipstop.views import Part

_SHARE_FOR_SEGMENTS = 0.9


def separate_aims(task: Task) -> list[int] | None:
    """The costs by which each segment can be planned alone; None if a requirement ties them together."""
    by_cost = list(zip(*(part.rates for part in task.parts), strict=True))
    aims = [index for index, rates in enumerate(by_cost) if any(of_part.matters for of_part in rates)]
    if not aims or aims[-1] < len(by_cost) - len(task.bounds):
        return aims
    return aims[:1] if len({by_cost[index] for index in aims}) == 1 else None


def one_by_one(problem: Problem[Settings], task: Task, aims: list[int]) -> tuple[Lowered, bool]:
    """Solve each segment for each number of trains, and leave only that number to choose.

    Also says whether all those answers were proven.
    """

    def alone(part: Part, trains: int) -> Part:
        return Part("segment", part.needs.with_trains([trains]), tuple(part.rates[aim] for aim in aims))

    distinct = {alone(part, trains): trains for trains in task.counts for part in task.parts}
    solved: dict[Part, tuple[int, ...]] = {}
    proven = True
    for done, (part, trains) in enumerate(distinct.items()):
        lowered = all_at_once(problem, Task([part], [trains], [0] * len(aims)))
        # Most are quick, so one that is not may have more than an equal share of the time.
        budget = problem.budget.share(_SHARE_FOR_SEGMENTS / math.sqrt(len(distinct) - done))
        solution = problem.services.solve(lowered.form, budget)
        proven &= solution.status in ("optimal", "infeasible")
        if solution.values is not None:
            (solved[part],) = lowered.schedule(solution.values)
    found = (tuple(solved.get(alone(part, trains), ()) for part in task.parts) for trains in task.counts)
    schedules = [schedule for schedule in found if all(schedule)]
    builder = LinearBuilder()
    group = builder.choose_one("trains", (str(len(schedule[0])) for schedule in schedules))
    sums = [
        list(zip(group, (_value(task, cost, schedule) for schedule in schedules), strict=True))
        for cost in range(len(task.per_train))
    ]
    return Lowered(task.form(builder, sums), lambda values: schedules[values.argmax()]), proven


def _value(task: Task, cost: int, schedule: Schedule) -> float:
    trains = len(schedule[0])
    total = task.per_train[cost] * trains
    for part, patterns in zip(task.parts, schedule, strict=True):
        rates, columns = part.rates[cost], transposed(patterns, part.needs.size)
        total += rates.pair * len(unconnected(columns))
        for column, rate in zip(columns, rates.stops, strict=True):
            total += rates.spacing * spacing(column, trains) + rate * column.bit_count()
    return total
