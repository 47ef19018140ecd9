"""Solves each segment or number of trains on its own, since together their solutions multiply."""

from __future__ import annotations

import math
from collections.abc import Sequence

from railspec.forms import LinearBuilder
from railspec.plugin import Problem
from railspec_plugins.kinds.skipstop.bits import Schedule, spacing, transposed, unconnected
from railspec_plugins.kinds.skipstop.lowering import Lowered, Task, all_at_once
from railspec_plugins.kinds.skipstop.settings import Settings
from railspec_plugins.kinds.skipstop.views import Part

_SHARE_FOR_SEGMENTS = 0.9


def separate_aims(task: Task) -> list[int] | None:
    """The costs by which each segment can be planned alone; None if a requirement or a price ties them."""
    if task.prices:
        return None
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
    answers, proven = _solve_each(
        problem, [Task([part], [n], [0] * len(aims)) for part, n in distinct.items()]
    )
    solved = {part: answer[0] for part, answer in zip(distinct, answers, strict=True) if answer}
    found = (tuple(solved.get(alone(part, trains), ()) for part in task.parts) for trains in task.counts)
    return _choice(task, [schedule for schedule in found if all(schedule)]), proven


def count_by_count(problem: Problem[Settings], task: Task) -> tuple[Lowered, bool]:
    """The same for segments that are tied together, where a form can have only one number of trains."""

    def with_trains(trains: int) -> Task:
        parts = [part._replace(needs=part.needs.with_trains([trains])) for part in task.parts]
        return task._replace(parts=parts, counts=[trains])

    answers, proven = _solve_each(problem, list(map(with_trains, task.counts)))
    return _choice(task, [schedule for schedule in answers if schedule]), proven


def _solve_each(problem: Problem[Settings], tasks: Sequence[Task]) -> tuple[list[Schedule], bool]:
    """Each task's schedule, which is empty if none was found, and whether all that is proven."""
    schedules, proven = [], True
    for done, task in enumerate(tasks):
        lowered = all_at_once(problem, task)
        # Most are quick, so one that is not may have more than an equal share of the time.
        budget = problem.budget.share(_SHARE_FOR_SEGMENTS / math.sqrt(len(tasks) - done))
        solution = problem.services.solve(lowered.form, budget)
        proven &= solution.status in ("optimal", "infeasible")
        schedules.append(() if solution.values is None else lowered.schedule(solution.values))
    return schedules, proven


def _choice(task: Task, schedules: Sequence[Schedule]) -> Lowered:
    builder = LinearBuilder()
    group = builder.choose_one("trains", (str(len(schedule[0])) for schedule in schedules))
    sums = [
        list(zip(group, (_value(task, cost, schedule) for schedule in schedules), strict=True))
        for cost in range(len(task.per_train))
    ]
    return Lowered(task.form(builder, sums), lambda values: schedules[int(values.argmax())])


def _value(task: Task, cost: int, schedule: Schedule) -> float:
    trains = len(schedule[0])
    total = task.per_train[cost] * trains
    if task.prices:
        total += sum(task.prices[train][cost] for train in zip(*schedule, strict=True))
    for part, patterns in zip(task.parts, schedule, strict=True):
        rates, columns = part.rates[cost], transposed(patterns, part.needs.size)
        total += rates.pair * len(unconnected(columns))
        for column, rate in zip(columns, rates.stops, strict=True):
            total += rates.spacing * spacing(column, trains) + rate * column.bit_count()
    return total
