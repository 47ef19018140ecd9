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
from railspec_plugins.kinds.skipstop.segments import one_by_one, separate_aims
from railspec_plugins.kinds.skipstop.service import Service
from railspec_plugins.kinds.skipstop.settings import Settings
from railspec_plugins.kinds.skipstop.views import Part, Rates, weights_by_station, weights_by_train


def formulate(problem: Problem[Settings]) -> Iterator[Model | Declined]:
    service = Service(problem)
    service.timing.insist_on_time()
    task = _beyond_rates(problem, service) or _within_limits(problem, _task(problem, service))
    if isinstance(task, str):
        yield Declined("linear", task)
        return
    _insist_on_journeys(problem, service)
    if not problem.costs:
        lowered = all_at_once(problem, task, _well_connected(problem, service))
        yield Model(lowered.form, lambda values: service.draft(lowered.schedule(values)))
        return
    lowered, proven = _lower(problem, task)
    opaque = any(cost.beyond(PLAIN, ("kind",)) for cost in problem.costs)
    yield Model(
        lowered.form,
        lambda values: service.draft(_joined(problem, service, task, lowered.schedule(values))),
        Fidelity.BOUND if proven and not opaque else Fidelity.ESTIMATE,
        backends=lowered.backends,
    )


def _lower(problem: Problem[Settings], task: Task) -> tuple[Lowered, bool]:
    """The form, and whether all that went into it is proven."""
    worth_it = len(task.parts) > 1 or (task.spaced and len(task.counts) > 1)
    aims = separate_aims(task) if worth_it else None
    return (all_at_once(problem, task), True) if aims is None else one_by_one(problem, task, aims)


def _joined(problem: Problem[Settings], service: Service, task: Task, schedule: Schedule) -> Schedule:
    segments = zip(service.segments, task.parts, strict=True)
    direct = [(small[i], small[j]) for (small, _, _), part in segments for i, j in part.needs.direct]
    return arranged(problem, service, schedule, direct, keep_spacing=task.spaced)


def _well_connected(problem: Problem[Settings], service: Service) -> Schedule:
    """The schedule with the fewest unconnected pairs, for a search to start from; empty if none is found."""
    problem = evolve(problem, goals=(goal_of("unconnected_pairs"),), budget=problem.budget.share(0.2))
    task = _task(problem, service)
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
    if task.spaced and len(task.counts) > 1 and separate_aims(task) is None:
        return "stop_spacing can be weighed against a requirement only for one number of trains"
    listed = not task.spaced and not is_counted(problem)
    if listed and max(map(weights_by_train, task.parts)) > limits.SKIPSTOP_WEIGHTS:
        return "there are too many patterns to list for each train"
    return task


def _beyond_rates(problem: Problem[Settings], service: Service) -> str | None:
    if reason := problem.beyond("unconnected_pairs", "stop_spacing", "trains_per_cycle"):
        return reason
    for term in (term for term in problem.terms if term.sort == "train"):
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
            task = Task([Part("segment", needs, ())], possible_counts([needs]), ())
            form = all_at_once(problem, task).form
            if problem.services.solve(form, problem.budget.share(0.1)).status == "infeasible":
                raise NoSolution(
                    f"no patterns give every passenger between {segment.name} a journey",
                    "run more trains, raise stops_per_train, or leave stops_per_station free",
                    "stops_per_train",
                )


def _task(problem: Problem[Settings], service: Service) -> Task:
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
    return Task(parts, counts, per_train, [(limit.name, limit.upper) for limit in kept])
