"""Lowers a skip-stop plan to the linear form: all segments at once, or each on its own."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from attrs import evolve

from railspec import limits
from railspec.plugin import Cost, Declined, Fidelity, Model, NoSolution, Problem
from railspec_plugins.kinds.costs import PLAIN, goal_of
from railspec_plugins.kinds.skipstop.bits import Schedule
from railspec_plugins.kinds.skipstop.joining import arranged
from railspec_plugins.kinds.skipstop.lowering import Lowered, Task, all_at_once, is_counted
from railspec_plugins.kinds.skipstop.needs import needs_of, possible_counts
from railspec_plugins.kinds.skipstop.prices import Prices, opaque_part, prices_of
from railspec_plugins.kinds.skipstop.segments import count_by_count, one_by_one, separate_aims
from railspec_plugins.kinds.skipstop.service import Service
from railspec_plugins.kinds.skipstop.settings import Settings
from railspec_plugins.kinds.skipstop.views import Part, Rates, weights_by_station, weights_by_train

_QUICK_TO_MEASURE = 1_500  # plans, each with all its cycles: a few seconds


def formulate(problem: Problem[Settings]) -> Iterator[Model | Declined]:
    service = Service(problem)
    service.timing.insist_on_time()
    task, priced = _best_task(problem, service)
    if isinstance(task, str):
        yield Declined("linear", task)
        return
    _insist_on_journeys(problem, service)
    if not problem.costs:
        lowered = all_at_once(problem, task, _well_connected(problem, service))
        yield Model(lowered.form, lambda values: service.draft(lowered.schedule(values)))
        return
    lowered, proven = _lower(problem, task)
    yield Model(
        lowered.form,
        lambda values: service.draft(_joined(problem, service, task, lowered.schedule(values))),
        Fidelity.BOUND if proven and priced else Fidelity.ESTIMATE,
        backends=lowered.backends,
    )


def _best_task(problem: Problem[Settings], service: Service) -> tuple[Task | str, bool]:
    """The task or why there is none, and whether its trains are priced exactly and not by an estimate."""
    if reason := _beyond_rates(problem, service):
        return reason, False
    prices = prices_of(problem, service)
    if prices is None:
        name = next(term.name for cost in problem.costs for term in opaque_part(cost).terms)
        task: Task | str = f"the objective {name!r} cannot be known from each pattern alone"
    else:
        task = _within_limits(problem, _task(problem, service, prices))
    # Only ilp is better served by an estimate than by having whole timetables measured.
    if isinstance(task, str) and problem.plan.backend == "ilp":
        return _within_limits(problem, _task(problem, service, {})), False
    return task, True


def _lower(problem: Problem[Settings], task: Task) -> tuple[Lowered, bool]:
    """The form, and whether all that went into it is proven."""
    several_forms = task.spaced and len(task.counts) > 1
    if (several_forms or len(task.parts) > 1) and (aims := separate_aims(task)) is not None:
        return one_by_one(problem, task, aims)
    return count_by_count(problem, task) if several_forms else (all_at_once(problem, task), True)


def _joined(problem: Problem[Settings], service: Service, task: Task, schedule: Schedule) -> Schedule:
    segments = zip(service.segments, task.parts, strict=True)
    direct = [(small[i], small[j]) for (small, _, _), part in segments for i, j in part.needs.direct]
    joined = arranged(problem, service, schedule, direct, keep_spacing=task.spaced)
    if not task.prices:
        return joined
    old, new = ([task.prices[train] for train in zip(*each, strict=True)] for each in (schedule, joined))
    return joined if sorted(old) == sorted(new) else schedule


def _well_connected(problem: Problem[Settings], service: Service) -> Schedule:
    """The schedule with the fewest unconnected pairs, for a search to start from; empty if none is found."""
    problem = evolve(problem, goals=(goal_of("unconnected_pairs"),), budget=problem.budget.share(0.2))
    task = _task(problem, service, {})
    if isinstance(_within_limits(problem, task), str):
        return ()
    lowered, _ = _lower(problem, task)
    values = problem.services.solve(lowered.form, problem.budget).values
    return () if values is None else _joined(problem, service, task, lowered.schedule(values))


def _within_limits(problem: Problem[Settings], task: Task) -> Task | str:
    """The task, without the spacing if that is too much to model; or why there can be no form for it."""
    if task.spaced and max(map(weights_by_station, task.parts)) > limits.SKIPSTOP_WEIGHTS:
        weights = [cost.weight("stop_spacing") for cost in problem.costs]
        if min(weights) < 0 or weights[0] or any(weights[len(problem.goals) :]):
            return "there are too many ways to space the stops round the cycle"
        # Spacing is never below zero, so a form without it still bounds it. Joining then evens it out.
        parts = [part._replace(rates=tuple(r._replace(spacing=0) for r in part.rates)) for part in task.parts]
        task = task._replace(parts=parts)
    if task.spaced and len(task.prices) * task.counts[-1] > limits.SKIPSTOP_PATTERNS:
        return "there are too many patterns to price for each train"
    listed = not task.spaced and not is_counted(problem)
    if listed and max(map(weights_by_train, task.parts)) > limits.SKIPSTOP_WEIGHTS:
        return "there are too many patterns to list for each train"
    return task


def _beyond_rates(problem: Problem[Settings], service: Service) -> str | None:
    if reason := problem.beyond("unconnected_pairs", "stop_spacing", "trains_per_cycle"):
        return reason
    settings = problem.settings
    plans = settings.patterns**settings.trains.last
    measurable = plans <= _QUICK_TO_MEASURE and problem.plan.backend in (None, "enumeration")
    for term in (term for term in problem.terms if term.sort == "train"):
        if service.may_run_more and (term.weight < 0 or measurable):
            return f"{term.name} depends on how often the cycle runs"
    if problem.uses("car_distance") and service.sized and problem.plan.backend != "ilp":
        return "car_distance depends on the trains' loads"
    return None


def _insist_on_journeys(problem: Problem[Settings], service: Service) -> None:
    """Raise NoSolution if some segment has no patterns that give all its passengers a journey."""
    for segment, needs in zip(service.segments, needs_of(problem.settings, service.trips), strict=True):
        if needs.direct:
            task = Task([Part("segment", needs, ())], possible_counts([needs]), ())
            form = all_at_once(problem, task).form
            if problem.services.solve(form, problem.budget.share(0.1)).status == "infeasible":
                raise NoSolution(
                    f"no patterns give every passenger between {segment.name} a journey",
                    "run more trains, raise stops_per_train, or leave stops_per_station free",
                    "stops_per_train",
                )


def _task(problem: Problem[Settings], service: Service, prices: Prices) -> Task:
    """The task in which opaque terms have these prices or, with none, are estimated from each stop alone."""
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

    rated = [Cost(tuple(t for t in cost.terms if t.name in PLAIN)) if prices else cost for cost in costs]

    def of_train(cost: int, small: Sequence[int]) -> float:
        return service.least_cycles * sum(map(rated[cost].of_train, service.timing.first_run(small)))

    def rates(cost: int, small: Sequence[int]) -> Rates:
        stops = tuple(round(of_train(cost, [at]) - of_train(cost, []), 12) for at in small)
        return Rates(costs[cost].weight("unconnected_pairs"), costs[cost].weight("stop_spacing"), stops)

    places = range(len(costs))
    parts = [
        Part(f"segment_{index}", asked.with_trains(counts), tuple(rates(at, segment.small) for at in places))
        for index, (segment, asked) in enumerate(zip(settings.segments, needs, strict=True))
    ]
    per_train = [costs[at].weight("trains_per_cycle") + of_train(at, []) for at in places]
    task = Task(parts, counts, per_train, [(limit.name, limit.upper) for limit in kept])
    columns = [problem.costs.index(cost) for cost in costs]
    return task.with_prices({train: tuple(price[at] for at in columns) for train, price in prices.items()})
