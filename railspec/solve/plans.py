"""Takes one plan all the way: from its problem to a verified and measured result."""

from __future__ import annotations

from attrs import evolve

from railspec.diagnostics import Diagnostic
from railspec.forms import close
from railspec.ir import Goal, Term
from railspec.measures import find_conflicts
from railspec.planning import link_trains
from railspec.plugin import Draft, NoSolution
from railspec.registry import blaming
from railspec.result import Result
from railspec.solve.attempts import Answer, Bound, NoAnswer, attempt
from railspec.solve.claims import verify_plan
from railspec.solve.findings import conflict_breaches, early_starts, overloads, warnings_of
from railspec.solve.impossible import explain_failure, refusal_of
from railspec.solve.measuring import metrics_of, term_value
from railspec.solve.posing import Job, cost_of


def solve_plan(job: Job) -> Result:
    """The plan's result. If it has no solution, that is its status, and its one warning says why."""
    with blaming(f"the kind {job.plan.kind!r}", job.plan.span):
        try:
            outcome = attempt(job)
        except NoSolution as failure:
            return _unsolved(job, refusal_of(job, failure), None, impossible=True)
        if isinstance(outcome, Answer) and not outcome.finished.broken:
            return _solved(job, outcome)
        impossible = isinstance(outcome, NoAnswer) and outcome.impossible
        return _unsolved(job, explain_failure(job, outcome), outcome.backend, impossible=impossible)


def _solved(job: Job, answer: Answer) -> Result:
    plan, draft, goals = job.plan, answer.finished.draft, answer.finished.goals
    base, conflicts = _base(job, draft), find_conflicts(draft.timetable)
    verify_plan(job, answer.backend, draft, base, conflicts)
    bound = _standing(answer.bound, goals)
    signs = [goal.sign for goal in plan.goals]
    breaches = [*conflict_breaches(conflicts), *overloads(draft.timetable), *early_starts(draft.timetable)]
    return Result(
        name=plan.name,
        kind=plan.kind,
        status="optimal" if bound == goals and goals else "feasible",
        timetable=draft.timetable,
        metrics=_metrics(job, draft),
        backend=answer.backend,
        objective=tuple(sign * value + 0.0 for sign, value in zip(signs, goals, strict=True)),
        bound=bound and tuple(least and sign * least for sign, least in zip(signs, bound, strict=True)),
        conflicts=conflicts,
        holds=draft.holds,
        notes=draft.notes,
        warnings=warnings_of(breaches, plan.name, plan.span),
        plan=plan,
        base=base,
        details=draft.details,
    )


def _base(job: Job, draft: Draft) -> Result | None:
    base = job.problem.base
    if not (base and draft.start):
        return base
    start = link_trains(draft.start)
    return evolve(base, timetable=start, metrics=metrics_of(start), conflicts=find_conflicts(start))


def _unsolved(job: Job, why: Diagnostic, backend: str | None, *, impossible: bool) -> Result:
    plan = job.plan
    return Result(
        plan.name,
        plan.kind,
        "infeasible" if impossible else "unknown",
        job.problem.blank,
        backend=backend,
        notes=(f"{why.message[0].upper()}{why.message[1:]}.",),
        warnings=(evolve(why, severity="warning"),),
        plan=plan,
    )


def _standing(bound: Bound | None, goals: tuple[float, ...]) -> Bound | None:
    """What is still proven of a finished timetable. Past a goal that misses its bound, nothing is."""
    if not bound or bound[0] is None:
        return None
    standing: list[float | None] = []
    for least, value in zip(bound, goals, strict=True):
        met = least is not None and close(least, value)
        standing.append(value if met else least)
        if not met:
            break
    return (*standing, *[None] * (len(goals) - len(standing)))


def _metrics(job: Job, draft: Draft) -> dict[str, float]:
    """The usual metrics, the kind's own, and every other objective that the plan or its kind names."""
    metrics = {**metrics_of(draft.timetable), **draft.metrics}
    terms = list(job.problem.terms)
    reported = Goal(tuple(Term(name, span=job.plan.span) for name in job.kind.reports))
    for term in cost_of(reported, job.kind, job.backends.plugins).terms:
        if "passengers" in metrics or not (term.objective and term.objective.needs_demand):
            terms.append(term)
    for term in sorted(terms, key=lambda term: bool(term.source.arguments)):
        if term.source.label not in metrics:
            metrics[term.source.label] = term_value(term, draft)
            metrics.setdefault(term.name, metrics[term.source.label])
    return metrics
