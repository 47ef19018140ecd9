"""Says why a plan has no solution: which requirement cannot hold, and the best value that can."""

from __future__ import annotations

from collections.abc import Iterator

from attrs import evolve

from railspec.diagnostics import NO_SOLUTION, Diagnostic, SpecError
from railspec.forms import Budget, close, exceeds
from railspec.ir import Requirement
from railspec.plugin import NoSolution
from railspec.solve.attempts import Answer, NoAnswer, attempt
from railspec.solve.posing import Job
from railspec.units import duration

# A search runs for all the time that it is given, so the search for a reason is given less.
_SHARE_FOR_A_REASON = 0.25


def explain_failure(job: Job, outcome: Answer | NoAnswer) -> Diagnostic:
    """Why there is no answer, or none but one that breaks a requirement."""
    plan = job.plan
    if isinstance(outcome, Answer):
        limit, value = outcome.finished.broken[0]
        requirement = plan.requirements[job.problem.limits.index(limit)]
        cause = (
            "once trains are held clear of each other" if outcome.finished.held else f"by {outcome.backend}"
        )
        message = f"no solution was found for {plan.name!r} that keeps {requirement}"
        return _loosen(requirement, value, f"{message}: the best found {cause} is")
    out_of_time, interrupted = job.problem.budget.expired, job.problem.budget.interrupted.is_set()
    if not interrupted:
        for found in _requirements_at_fault(job, outcome):
            return found
    if outcome.obstacle and (obstacle := outcome.obstacle()):
        return refusal_of(job, obstacle, proven=outcome.impossible)
    if outcome.impossible:
        message = f"the plan {plan.name!r} has no solution: no timetable fits its settings"
        return Diagnostic(
            NO_SOLUTION, plan.span, message, "allow more trains, longer trains or more turnbacks"
        )
    message = f"no solution was found for {plan.name!r} by {outcome.backend}"
    if not out_of_time:
        return Diagnostic(NO_SOLUTION, plan.span, message, "loosen its settings, or try another back-end")
    message += " before it was interrupted" if interrupted else f" within {duration(plan.time_limit)}"
    return Diagnostic(NO_SOLUTION, plan.span, message, "raise its time_limit, or loosen its settings")


def refusal_of(job: Job, failure: NoSolution, *, proven: bool = True) -> Diagnostic:
    verdict = "the plan {!r} has no solution" if proven else "no solution was found for {!r}"
    message = f"{verdict.format(job.plan.name)}: {failure.reason}"
    return Diagnostic(NO_SOLUTION, job.plan.span_of(failure.setting), message, failure.remedy)


def _requirements_at_fault(job: Job, outcome: NoAnswer) -> Iterator[Diagnostic]:
    """Find the best value of each requirement: first alone, then with those before it."""
    limits, requirements = job.problem.limits, job.plan.requirements
    alone = [(index, 0) for index in range(len(limits))]
    with_earlier = [(index, index) for index in range(1, len(limits))]
    seconds = job.plan.time_limit * (1 if outcome.impossible else _SHARE_FOR_A_REASON)
    for index, kept in alone + with_earlier:
        budget = Budget(seconds, interrupted=job.problem.budget.interrupted)
        try:
            best = attempt(job.asking(goals=(limits[index].cost,), limits=limits[:kept], budget=budget))
        except (SpecError, NoSolution):
            continue
        if isinstance(best, NoAnswer):
            if not kept:
                return
            continue
        (value,), upper = best.finished.goals, limits[index].upper
        if exceeds(value, upper):
            proven = best.bound and best.bound[0] is not None and close(best.bound[0], value)
            verdict = "cannot hold" if proven or outcome.impossible else "was not met"
            others = f" together with {' and '.join(map(str, requirements[:kept]))}" if kept else ""
            message = (
                f"in the plan {job.plan.name!r}, the requirement {requirements[index]} {verdict}{others}"
            )
            yield _loosen(
                requirements[index], value, f"{message}: the best {'possible' if proven else 'found'} is"
            )


def _loosen(requirement: Requirement, cost: float, message: str) -> Diagnostic:
    looser = evolve(requirement, limit=round(requirement.goal.sign * cost, 6) + 0.0)
    return Diagnostic(
        NO_SOLUTION, requirement.span, f"{message} {looser.written_limit}", f"loosen it to {looser}"
    )
