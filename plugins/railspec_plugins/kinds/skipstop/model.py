"""Lowers a skip-stop plan to the linear form: all segments at once, or each on its own."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np
from attrs import evolve

from railspec import limits
from railspec.forms import Ints, LinearBuilder, LinearForm
from railspec.plugin import Cost, Declined, Draft, Fidelity, Model, NoSolution, Problem
from railspec_plugins.kinds.plain_objectives import PLAIN
from railspec_plugins.kinds.skipstop.bits import Schedule, spacing, transposed, unconnected
from railspec_plugins.kinds.skipstop.joining import arranged
from railspec_plugins.kinds.skipstop.needs import needs_of, possible_counts
from railspec_plugins.kinds.skipstop.service import Service
from railspec_plugins.kinds.skipstop.settings import Settings
from railspec_plugins.kinds.skipstop.views import Part, Rates, by_station, by_train, weights_by_station


class _Program(NamedTuple):
    form: LinearForm
    schedule: Callable[[Ints], Schedule]


class _Task(NamedTuple):
    """Segments to plan together. Each cost has a rate for a train; the last costs have `bounds`, by name."""

    parts: Sequence[Part]
    counts: Sequence[int]
    per_train: Sequence[float]
    bounds: Sequence[tuple[str, float]] = ()

    @property
    def spaced(self) -> bool:
        return any(rates.spacing for part in self.parts for rates in part.rates)


def models(problem: Problem[Settings]) -> Iterator[Model | Declined]:
    service = Service(problem)
    service.timing.insist_on_time()
    if reason := _beyond_rates(problem, service):
        yield Declined("linear", reason)
        return
    _insist_on_journeys(problem, service)
    task = _task(problem, service)
    if task.spaced and max(map(weights_by_station, task.parts)) > limits.SKIPSTOP_WEIGHTS:
        if not _spacing_only_breaks_ties(problem):
            yield Declined("linear", "there are too many ways to space the stops round the cycle")
            return
        # Spacing is never below zero, so a form without it still bounds it. Joining then evens it out.
        parts = [part._replace(rates=tuple(r._replace(spacing=0) for r in part.rates)) for part in task.parts]
        task = task._replace(parts=parts)
    opaque = any(cost.beyond(PLAIN, ("kind",)) for cost in problem.costs)
    fidelity = Fidelity.ESTIMATE if opaque else Fidelity.BOUND
    several = len(task.counts) > 1
    if (
        problem.costs
        and (len(task.parts) > 1 or (task.spaced and several))
        and (aims := _aims(task)) is not None
    ):
        program, proven = _one_by_one(problem, task, aims)
        fidelity = fidelity if proven else Fidelity.ESTIMATE
    elif task.spaced and several:
        yield Declined(
            "linear", "stop_spacing can be bounded beside other goals only for one number of trains"
        )
        return
    else:
        program = _all_at_once(problem, task, ordered=not problem.costs)
    yield Model(program.form, partial(_lift, problem, service, program, task.spaced), fidelity)


def _lift(
    problem: Problem[Settings], service: Service, program: _Program, spaced: bool, values: Ints
) -> Draft:
    schedule = program.schedule(values)
    return service.draft(
        arranged(schedule, service, problem, keep_spacing=spaced) if problem.costs else schedule
    )


def _beyond_rates(problem: Problem[Settings], service: Service) -> str | None:
    if reason := problem.beyond("unconnected_pairs", "stop_spacing", "trains_per_cycle"):
        return reason
    for term in (term for cost in problem.costs for term in cost.terms if term.sort == "train"):
        if term.weight < 0 and (service.measured or len(set(problem.settings.departs)) > 1):
            return f"{term.name} depends on how often the cycle runs"
        # Only ilp is better served by an estimate than by having whole timetables measured.
        sized = term.name == "car_distance" and service.measured and problem.blank.stock
        if (sized or term.name not in PLAIN) and problem.plan.backend != "ilp":
            return f"the objective {term.name!r} may depend on the trains' times and loads"
    return None


def _insist_on_journeys(problem: Problem[Settings], service: Service) -> None:
    """Raise NoSolution if some segment has no patterns that give all its passengers a journey."""
    for segment, needs in zip(service.segments, needs_of(problem.settings, service.trips), strict=True):
        if needs.direct:
            task = _Task([Part("segment", needs, ())], possible_counts([needs]), ())
            form = _all_at_once(problem, task).form
            if problem.services.solve(form, problem.budget.share(0.1)).status == "infeasible":
                raise NoSolution(
                    f"no patterns give every passenger between {segment.name} a journey",
                    "run more trains, raise stops_per_train, or leave stops_per_station free",
                    "stops_per_train",
                )


def _spacing_only_breaks_ties(problem: Problem[Settings]) -> bool:
    weights = [cost.weight("stop_spacing") for cost in problem.costs]
    return min(weights) >= 0 and not weights[0] and not any(weights[len(problem.goals) :])


def _task(problem: Problem[Settings], service: Service) -> _Task:
    settings = problem.settings
    connecting = [
        limit
        for limit in problem.limits
        if not limit.cost.beyond(["unconnected_pairs"], ())
        and 0 <= limit.upper < limit.cost.weight("unconnected_pairs")
    ]
    needs = [asked.all_connected() if connecting else asked for asked in needs_of(settings, service.trips)]
    # With no count that fits, any one gives a form without a solution, and the requirement is then named.
    counts = possible_counts(needs) or [needs[0].quotas[0][0]]
    kept = [limit for limit in problem.limits if limit not in connecting]
    costs = [*problem.goals, *(limit.cost for limit in kept)]

    def rates(cost: Cost, small: Sequence[int]) -> Rates:
        stops = tuple(
            round(service.timing.cost(cost, [at]) - service.timing.cost(cost, []), 12) for at in small
        )
        return Rates(cost.weight("unconnected_pairs"), cost.weight("stop_spacing"), stops)

    parts = [
        Part(
            f"segment_{index}", asked.with_trains(counts), tuple(rates(cost, segment.small) for cost in costs)
        )
        for index, (segment, asked) in enumerate(zip(settings.segments, needs, strict=True))
    ]
    per_train = [cost.weight("trains_per_cycle") + service.timing.cost(cost, []) for cost in costs]
    return _Task(parts, counts, per_train, [(limit.name, limit.upper) for limit in kept])


def _all_at_once(problem: Problem[Settings], task: _Task, *, ordered: bool = False) -> _Program:
    starts: Schedule = ()
    if task.spaced and not task.bounds:
        parts, starts = zip(*(_head_start(problem, part) for part in task.parts), strict=True)
        task = task._replace(parts=parts)
    builder = LinearBuilder()
    running = dict(zip(task.counts, builder.choose_one("trains", map(str, task.counts)), strict=True))
    # Counts have no symmetry to trouble an integer solver; enumeration gets round it by the groups' family.
    counted = not ordered and problem.plan.backend != "enumeration"
    views = [
        by_station(builder, part)
        if task.spaced
        else by_train(builder, part, running, counted=counted, ordered=ordered)
        for part in task.parts
    ]
    sums = [[(variable, rate * trains) for trains, variable in running.items()] for rate in task.per_train]
    for part, view in zip(task.parts, views, strict=True):
        for terms, rates in zip(sums, part.rates, strict=True):
            terms += view.cost(rates)
    form = _with_costs(builder, task, sums)
    if starts and all(starts):
        hint = np.zeros(len(form.lower), np.int64)
        hint[
            [
                *running.values(),
                *chain(*(view.ones(start) for view, start in zip(views, starts, strict=True))),
            ]
        ] = 1
        form = evolve(form, hint=hint)
    return _Program(form, lambda values: tuple(view.patterns(values) for view in views))


def _head_start(problem: Problem[Settings], part: Part) -> tuple[Part, tuple[int, ...]]:
    """Where pairs come before spacing, connect them first in the view by train, which does that far better.

    Gives the patterns to start from and, if they connect every pair, the part with that as a need.
    """
    first = next((rates for rates in part.rates if rates.matters), None)
    if not first or first.spacing:
        return part, ()
    ((trains, _),) = part.needs.quotas
    program = _all_at_once(problem, _Task([part._replace(rates=(first,))], [trains], [0]))
    values = problem.services.solve(program.form, problem.budget.share(0.3)).values
    if values is None:
        return part, ()
    (patterns,) = program.schedule(values)
    if (
        first.pair > 0
        and len(set(first.stops)) == 1
        and not unconnected(transposed(patterns, part.needs.size))
    ):
        part = part._replace(needs=part.needs.all_connected())
    return part, patterns


def _with_costs(builder: LinearBuilder, task: _Task, sums: Sequence[list[tuple[int, float]]]) -> LinearForm:
    goals = len(sums) - len(task.bounds)
    for terms in sums[:goals]:
        builder.goal(terms)
    for terms, (name, upper) in zip(sums[goals:], task.bounds, strict=True):
        builder.row(name, terms, upper=upper)
    return builder.build()


def _aims(task: _Task) -> list[int] | None:
    """The costs by which each segment can be planned alone; None if a requirement ties them together."""
    by_cost = list(zip(*(part.rates for part in task.parts), strict=True))
    aims = [index for index, rates in enumerate(by_cost) if any(of_part.matters for of_part in rates)]
    if not aims or aims[-1] < len(by_cost) - len(task.bounds):
        return aims
    return aims[:1] if len({by_cost[index] for index in aims}) == 1 else None


def _one_by_one(problem: Problem[Settings], task: _Task, aims: list[int]) -> tuple[_Program, bool]:
    """Solve each segment for each number of trains, and leave only that number to choose.

    Also says whether all those answers were proven.
    """
    alone = {
        trains: [
            Part("segment", p.needs.with_trains([trains]), tuple(p.rates[aim] for aim in aims))
            for p in task.parts
        ]
        for trains in task.counts
    }
    distinct = {part: trains for trains, parts in alone.items() for part in parts}
    solved: dict[Part, tuple[int, ...]] = {}
    proven = True
    for done, (part, trains) in enumerate(distinct.items()):
        program = _all_at_once(problem, _Task([part], [trains], [0] * len(aims)))
        solution = problem.services.solve(
            program.form, problem.budget.share(0.9 / (len(distinct) - done) ** 0.5)
        )
        proven &= solution.status in ("optimal", "infeasible")
        if solution.values is not None:
            (solved[part],) = program.schedule(solution.values)
    schedules = [
        tuple(solved[part] for part in parts)
        for parts in alone.values()
        if all(map(solved.__contains__, parts))
    ]
    builder = LinearBuilder()
    group = builder.choose_one("trains", (str(len(schedule[0])) for schedule in schedules))
    sums = [
        [
            (variable, _value(task, cost, schedule))
            for variable, schedule in zip(group, schedules, strict=True)
        ]
        for cost in range(len(task.per_train))
    ]
    return _Program(_with_costs(builder, task, sums), lambda values: schedules[values.argmax()]), proven


def _value(task: _Task, cost: int, schedule: Schedule) -> float:
    trains = len(schedule[0])
    total = task.per_train[cost] * trains
    for part, patterns in zip(task.parts, schedule, strict=True):
        rates, columns = part.rates[cost], transposed(patterns, part.needs.size)
        total += rates.pair * len(unconnected(columns))
        for column, rate in zip(columns, rates.stops, strict=True):
            total += rates.spacing * spacing(column, trains) + rate * column.bit_count()
    return total
