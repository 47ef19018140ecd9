"""Solves a problem, and tries again where holding trains has spoilt the answer."""

from __future__ import annotations

from collections.abc import Callable

from attrs import evolve, frozen

from railspec.diagnostics import error
from railspec.forms import Budget, MoveForm, Solution, better
from railspec.plugin import Fidelity, Model, NoSolution
from railspec.plugin.kind import POLICY
from railspec.solve.approaches import Approach, choose_approach, scoring_model
from railspec.solve.choosing import beats_bound
from railspec.solve.claims import ReadsNames, verify_claims
from railspec.solve.finishing import Finished, finish
from railspec.solve.posing import Job

_RETRIES = 12
_WORTH_SCORING = 5e6  # candidates times the effort of each: a few seconds


Bound = tuple[float | None, ...]


@frozen(eq=False)
class Answer:
    """The best plan found, which may still break a requirement, and what is proven of the goals."""

    backend: str
    finished: Finished
    bound: Bound | None = None


@frozen(eq=False)
class NoAnswer:
    """No plan was found. `impossible` is a proof that there is none."""

    backend: str
    impossible: bool
    obstacle: Callable[[], NoSolution | None] | None = None


def attempt(job: Job) -> Answer | NoAnswer:
    if job.plan.backend == POLICY:
        return _by_policy(job)
    try:
        approach = choose_approach(job)
        if approach.offer.solver.exact or job.plan.backend:
            return _by_model(job, approach)
        leading = _by_leading_goals(job)
        return _better_of(leading, _by_model(job, approach))
    except ReadsNames as objective:
        return _with_names(job, str(objective))


def _by_model(job: Job, approach: Approach) -> Answer | NoAnswer:
    solution, answer = _solve(job, approach)
    if isinstance(answer, NoAnswer):
        return answer
    if answer.finished.draft.holds and _spoilt(answer.finished, solution):
        answer = _avoiding_holds(job, approach, solution, answer)
    if _spoilt(answer.finished, solution) and not job.problem.budget.expired:
        return _by_scoring(job, answer)
    return answer


def _by_leading_goals(job: Job) -> Answer | None:
    """The answer to as many of the first goals as the kind has a model for, which a search may not reach.

    If that is none of them, it is still a plan that keeps the requirements.
    """
    problem = job.problem
    for count in reversed(range(0 if problem.limits else 1, len(problem.goals))):
        budget = Budget(job.plan.time_limit / 2, problem.budget.progress, problem.budget.interrupted)
        leading = job.asking(goals=problem.goals[:count], budget=budget)
        models = (model for model in job.kind.formulate(leading.problem) if isinstance(model, Model))
        if model := next(models, None):
            answer = None if isinstance(model.form, MoveForm) else attempt(leading)
            if not isinstance(answer, Answer):
                return None
            bound = answer.bound and (*answer.bound, *[None] * (len(problem.goals) - count))
            return Answer(answer.backend, finish(problem, answer.finished.lifted), bound)
    return None


def _better_of(leading: Answer | None, searched: Answer | NoAnswer) -> Answer | NoAnswer:
    if leading is None:
        return searched
    if isinstance(searched, Answer) and searched.finished.beats(leading.finished):
        return evolve(searched, bound=_unbeaten(leading.bound, searched.finished))
    return leading


def _with_names(job: Job, objective: str) -> Answer | NoAnswer:
    """Score whole timetables, whose trains have their names."""
    model = scoring_model(job)
    if isinstance(model, Model) and (offer := job.backends.first_offer(model.form, job.plan.backend)):
        return _solve(job, Approach(model, offer))[1]
    message = f"the objective {objective!r} reads trains' names, which {job.plan.kind} gives them last"
    remedy = "use enumeration or search, or tell trains apart by their line, calls or `empty`"
    raise error("declined", job.plan.span_of("using"), message, remedy)


def _by_policy(job: Job) -> Answer:
    draft = job.kind.policy(job.problem)
    if draft is None:
        message = f"{job.plan.kind} has no policy"
        remedy = f"use {' or '.join(job.kind.backends) or 'another back-end'}"
        raise error("declined", job.plan.span_of("using"), message, remedy)
    return Answer(POLICY, finish(job.problem, draft))


def _solve(job: Job, approach: Approach) -> tuple[Solution, Answer | NoAnswer]:
    """The back-end's solution, less any goals that only break ties, and what comes of it."""
    model, backend = approach.model, approach.offer.backend
    solution = approach.offer.solve(job.problem.budget)
    proves = model.fidelity is not Fidelity.ESTIMATE
    if solution.values is None:
        return solution, NoAnswer(backend, proves and solution.status == "infeasible", model.obstacle)
    finished, goals = finish(job.problem, model.lift(solution.values)), len(job.problem.goals)
    solution = evolve(
        solution, objective=solution.objective[:goals], bound=solution.bound and solution.bound[:goals]
    )
    verify_claims(job, approach, solution, finished)
    return solution, Answer(backend, finished, _unbeaten(solution.bound, finished) if proves else None)


def _unbeaten(bound: Bound | None, finished: Finished) -> Bound | None:
    """A bound speaks of trains at their planned times, and now and then a held train does better."""
    return None if bound and beats_bound(finished.goals, bound) else bound


def _spoilt(finished: Finished, solution: Solution) -> bool:
    """Whether it breaks a requirement, or its held trains make it worse than was claimed."""
    return bool(finished.broken or (finished.draft.holds and better(solution.objective, finished.goals)))


def _avoiding_holds(job: Job, approach: Approach, solution: Solution, best: Answer) -> Answer:
    """The best answer by the models that the kind gives to avoid each answer's holds in turn."""
    holds = best.finished.draft.holds
    for _ in range(_RETRIES):
        if not approach.model.avoiding or solution.values is None or job.problem.budget.expired:
            break
        model = approach.model.avoiding(solution.values, holds)
        if not model or not (offer := job.backends.first_offer(model.form, approach.offer.backend)):
            break
        approach = Approach(model, offer)
        solution, latest = _solve(job, approach)
        if isinstance(latest, NoAnswer):
            break
        if latest.finished.beats(best.finished):
            best = evolve(best, finished=latest.finished, bound=_unbeaten(best.bound, latest.finished))
        if not _spoilt(latest.finished, solution):
            break
        holds = latest.finished.draft.holds
    return best


def _by_scoring(job: Job, best: Answer) -> Answer | NoAnswer:
    """Judge every plan with its trains held, where they are few or nothing else has kept the requirements."""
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
    _, scored = _solve(job, Approach(model, offer))
    # Scoring tries only the holds that pathing makes, so it cannot raise a bound that holding missed.
    if best.bound is None and not best.finished.held:
        return scored if isinstance(scored, Answer) or scored.impossible else best
    if isinstance(scored, Answer) and scored.finished.beats(best.finished):
        return evolve(scored, bound=_unbeaten(best.bound, scored.finished))
    return best
