"""Solves a spec's timetables and plans, each once, and each after the one that it starts from."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from attrs import define, evolve, field, frozen

from railspec.diagnostics import NO_SOLUTION, Diagnostic, SpecError
from railspec.ir import Plan, Spec
from railspec.registry import Plugins
from railspec.result import Result
from railspec.solve.given import assess_given

if TYPE_CHECKING:
    from railspec.solve.posing import Job

Progress = Callable[[Plan[Any], int, float | None, float | None], None]
"""Told a plan, the index of one of its goals, and that goal's best value and bound, both as minimised."""


@frozen
class Options:
    """What overrides each plan's `using` and `time_limit`, where sweeps run, and how to watch and stop."""

    backend: str | None = None
    time_limit: float | None = None
    jobs: int = 1
    scheduler: str | None = None
    progress: Progress | None = None
    interrupted: threading.Event = field(factory=threading.Event)


class UnsolvedBase(SpecError):
    """A plan cannot be tried, as the one that it starts from has no solution."""


@define
class SpecSolver:
    """The results of one spec under one set of values of its lets."""

    spec: Spec
    plugins: Plugins
    options: Options
    _known: dict[str, Result | SpecError] = field(factory=dict)

    def result(self, name: str) -> Result:
        """The result of a timetable, or of a plan without regard to its sweeps."""
        if name not in self._known:
            try:
                self._known[name] = self._solve(name)
            except SpecError as failure:
                self._known[name] = failure
        known = self._known[name]
        if isinstance(known, SpecError):
            raise known
        return known

    def job(self, name: str) -> Job:
        """A plan, posed and with its clock running. The plans that it starts from are solved first."""
        from railspec.forms import Budget
        from railspec.solve.posing import pose

        plan, options = self.spec.plans[name], self.options
        plan = evolve(
            plan, backend=options.backend or plan.backend, time_limit=options.time_limit or plan.time_limit
        )
        base = self.result(plan.base) if plan.base else None
        if base and not base.solved:
            message = f"the plan {name!r} starts from {base.name!r}, which has no solution"
            raise UnsolvedBase(Diagnostic(NO_SOLUTION, plan.span_of("timetable"), message, base.notes[0]))
        budget = Budget(plan.time_limit, interrupted=options.interrupted)
        if options.progress:
            budget = evolve(budget, progress=partial(options.progress, plan))
        return pose(plan, self.spec, base, self.plugins, budget)

    def point(self, spec: Spec, name: str, point: Mapping[str, str]) -> Result:
        """The result of a plan at one point of its sweep, where `spec` is the spec at that point."""
        solver = SpecSolver(spec, self.plugins, self.options)
        if base := spec.plans[name].base:
            solver._known = self._shared_with(spec, base)
        plan = spec.plans[name]
        try:
            result = solver.result(name)
        except UnsolvedBase as failure:
            assert plan.base
            result = evolve(
                solver.result(plan.base), kind=plan.kind, plan=plan, notes=(failure.diagnostics[0].remedy,)
            )
        return evolve(result, name=plan.result_name(point), point=point)

    def _shared_with(self, spec: Spec, name: str) -> dict[str, Result | SpecError]:
        """The result of that name, if nothing that leads to it differs in the other spec."""
        same = all(spec.plans.get(step) == self.spec.plans.get(step) for step in spec.lineage(name))
        return {name: self.result(name)} if same and spec.timetables is self.spec.timetables else {}

    def _solve(self, name: str) -> Result:
        if name in self.spec.timetables:
            return assess_given(self.spec.timetables[name])
        from railspec.solve.plans import solve_plan

        return solve_plan(self.job(name))
