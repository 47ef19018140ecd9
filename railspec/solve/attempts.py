"""Solves a problem, and tries again where holding trains has spoilt the answer."""

from __future__ import annotations

from collections.abc import Callable

from attrs import evolve, frozen

from railspec.diagnostics import error
from railspec.forms import MoveForm, Solution, better
from railspec.plugin import Fidelity, Model, NoSolution
from railspec.plugin.kind import POLICY
from railspec.solve.choosing import beats_bound
from railspec.solve.claims import verify_claims
from railspec.solve.finishing import Finished, finish
from railspec.solve.posing import Job
from railspec.solve.routes import Route, choose_route, scoring_model

_RETRIES = 12
_WORTH_SCORING = 5e6  # candidates times the effort of each: a few seconds


@frozen(eq=False)
class Outcome:
    """The best answer found, if any. `impossible` is a proof that there is none."""

    backend: str
    finished: Finished | None
    bound: tuple[float | None, ...] | None = None
    impossible: bool = False
    obstacle: Callable[[], NoSolution | None] | None = None


def attempt(job: Job) -> Outcome:
    if job.plan.backend == POLICY:
        return _by_policy(job)
    route = choose_route(job)
    solution, outcome = _solve(job, route)
    if outcome.finished and outcome.finished.draft.holds and _spoilt(outcome.finished, solution):
        outcome = _avoiding_holds(job, route, solution, outcome)
    if outcome.finished and _spoilt(outcome.finished, solution) and not job.problem.budget.expired:
        return _by_scoring(job, outcome)
    return outcome


def _by_policy(job: Job) -> Outcome:
    draft = job.kind.policy(job.problem)
    if draft is None:
        message = f"{job.plan.kind} has no policy"
        remedy = f"use {' or '.join(job.kind.backends) or 'another back-end'}"
        raise error("declined", job.plan.span_of("using"), message, remedy)
    return Outcome(POLICY, finish(job.problem, draft))


def _solve(job: Job, route: Route) -> tuple[Solution, Outcome]:
    model, backend = route.model, route.offer.backend
    solution = route.offer.solve(job.problem.budget)
    proves = model.fidelity is not Fidelity.ESTIMATE
    if solution.values is None:
        return solution, Outcome(
            backend, None, None, proves and solution.status == "infeasible", model.obstacle
        )
    goals = len(job.problem.goals)
    solution = evolve(
        solution, objective=solution.objective[:goals], bound=solution.bound and solution.bound[:goals]
    )
    assert solution.values is not None
    finished = finish(job.problem, model.lift(solution.values))
    verify_claims(job, route, solution, finished)
    bound = solution.bound if proves else None
    # A bound speaks of trains at their planned times, and now and then a held train does better.
    return solution, Outcome(
        backend, finished, None if bound and beats_bound(finished.goals, bound) else bound
    )


def _spoilt(finished: Finished, solution: Solution) -> bool:
    """Whether it breaks a requirement, or its held trains make it worse than was claimed."""
    return bool(finished.broken or (finished.draft.holds and better(solution.objective, finished.goals)))


def _avoiding_holds(job: Job, route: Route, first: Solution, best: Outcome) -> Outcome:
    solution, latest = first, best
    for _ in range(_RETRIES):
        assert best.finished and latest.finished and solution.values is not None
        avoiding = route.model.avoiding
        model = (
            avoiding
            and not job.problem.budget.expired
            and avoiding(solution.values, latest.finished.draft.holds)
        )
        if not model or not (offer := job.backends.first_offer(model.form, route.offer.backend)):
            break
        route = Route(model, offer)
        solution, latest = _solve(job, route)
        if latest.finished is None:
            break
        if latest.finished.beats(best.finished):
            beaten = best.bound and beats_bound(latest.finished.goals, best.bound)
            best = evolve(best, finished=latest.finished, bound=None if beaten else best.bound)
        if not _spoilt(latest.finished, solution):
            break
    return best


def _by_scoring(job: Job, best: Outcome) -> Outcome:
    """Judge every plan with its trains held, where they are few or nothing else has kept the requirements."""
    assert best.finished
    named = job.plan.backend
    if named and "moves" not in job.backends.plugins.backends.load(named, job.plan.span).forms:
        return best
    model = scoring_model(job)
    if not (isinstance(model, Model) and isinstance(form := model.form, MoveForm)):
        return best
    few = form.count is not None and form.count < _WORTH_SCORING / form.effort
    offer = job.backends.first_offer(form, named) if few or best.finished.broken else None
    if offer is None:
        return best
    solution, scored = _solve(job, Route(model, offer))
    if scored.impossible or solution.status == "optimal":
        return scored if not scored.finished or not best.finished.beats(scored.finished) else best
    if scored.finished and scored.finished.beats(best.finished):
        beaten = best.bound and beats_bound(scored.finished.goals, best.bound)
        return evolve(scored, bound=None if beaten else best.bound)
    return best
