"""Holds a plan's answer to what its kind and back-end say of it, and to the railway's rules."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from attrs import evolve

from railspec.diagnostics import Diagnostic, SpecError
from railspec.forms import Solution, close
from railspec.ir import Train
from railspec.plugin import Draft, Fidelity, Problem
from railspec.result import Conflict, Result
from railspec.solve.approaches import Approach
from railspec.solve.choosing import beats_bound, written_goals
from railspec.solve.findings import conflict_breaches
from railspec.solve.finishing import Finished, finish, left_behind
from railspec.solve.posing import Job
from railspec.units import plural
from railspec.verify import Breach, verify_lengths, verify_rosters, verify_running, verify_shape

_BREACHES_TO_SHOW = 5


class ReadsNames(Exception):
    """The claim failed as this train objective reads names, and a kind prices trains before it names them."""


def verify_claims(job: Job, approach: Approach, solution: Solution, finished: Finished) -> None:
    """Raise unless the draft has the value that the form claimed, with its trains held or as they were."""
    fidelity, problem = approach.model.fidelity, job.problem
    if fidelity is Fidelity.ESTIMATE:
        return
    if all(map(close, finished.goals, solution.objective)) and not finished.broken:
        return
    unheld = finish(problem, finished.lifted, hold=False) if finished.held else finished
    goals, broken = unheld.goals, unheld.broken
    faults = []
    if solution.bound and beats_bound(goals, solution.bound) and not finished.lifted.holds:
        faults.append(
            f"the timetable measures {written_goals(goals)}, which is below the bound claimed for it"
        )
    if fidelity is Fidelity.EXACT:
        # Short of the optimum, a variable that stands for a maximum may have slack, and so overstate a goal.
        if not all(
            close(value, claim) or (value < claim and solution.status != "optimal")
            for value, claim in zip(goals, solution.objective, strict=True)
        ):
            claimed = written_goals(solution.objective)
            faults.append(f"the objective was claimed as {claimed}, but measures {written_goals(goals)}")
        faults += [
            f"the requirement {limit.name} does not hold, at {abs(value):.10g}" for limit, value in broken
        ]
    if faults:
        _check_names_unread(problem, finished.draft)
        raise _unverified(job, approach.offer.backend, faults)


def _check_names_unread(problem: Problem[Any], draft: Draft) -> None:
    trains = draft.timetable.trains
    for term in (term for cost in problem.costs for term in cost.terms if term.sort == "train"):
        if any(term.of(train) != term.of(evolve(train, name="?")) for train in trains):
            raise ReadsNames(term.name)


def verify_plan(
    job: Job, backend: str, draft: Draft, base: Result | None, conflicts: tuple[Conflict, ...]
) -> None:
    """Raise if anything that the plan decided breaks a rule."""
    timetable = draft.timetable
    breaches = list(verify_shape(timetable))
    if not breaches:
        given = base.timetable.by_name if base else {}
        same_length = {t.name for t in timetable.trains if t.name in given and t.cars == given[t.name].cars}
        breaches += [
            *verify_running(timetable, base.timetable if base else None, planned=True),
            *(breach for breach in verify_lengths(timetable) if breach.train not in same_length),
            *verify_rosters(timetable),
            *conflict_breaches(_new_conflicts(conflicts, draft, base)),
            *_moved(draft, given.values()),
        ]
    faults = [breach.message for breach in breaches]
    if not faults and (passengers := left_behind(job.problem, draft)):
        faults.append(f"it leaves {plural(passengers, 'passenger')} unserved")
    if faults:
        raise _unverified(job, backend, faults)


def _times(train: Train) -> list[tuple[str, int]]:
    """Each arrival and departure, in order."""
    return [(call.station, time) for call in train.calls if call.stops for time in call[1:3]][1:-1]


def _moved(draft: Draft, given: Iterable[Train]) -> Iterator[Breach]:
    """Given trains that should have kept their times, though they may run on farther."""
    for train in given:
        planned = draft.timetable.by_name.get(train.name)
        if train.name in draft.fixed and planned and planned.calls is not train.calls:
            times = _times(train)
            if _times(planned)[: len(times)] != times:
                yield Breach("moved", train.name, f"{train.name} should have kept its times")


def _new_conflicts(conflicts: tuple[Conflict, ...], draft: Draft, base: Result | None) -> Iterator[Conflict]:
    """The conflicts but those that two trains which keep their times already had."""
    old = {(conflict.rule, frozenset(conflict.trains)) for conflict in base.conflicts} if base else set()
    for conflict in conflicts:
        if (
            not draft.fixed.issuperset(conflict.trains)
            or (conflict.rule, frozenset(conflict.trains)) not in old
        ):
            yield conflict


def _unverified(job: Job, backend: str, faults: list[str]) -> SpecError:
    plan = job.plan
    who = f"the answer to {plan.name!r} from the kind {plan.kind!r} and the back-end {backend!r}"
    remedy = "one of these plugins is at fault; try another back-end, and tell the plugin's author"
    shown = faults[:_BREACHES_TO_SHOW]
    return SpecError(
        *(Diagnostic("unverified", plan.span, f"{who} is wrong: {fault}", remedy) for fault in shown)
    )
