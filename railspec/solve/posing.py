"""Poses a plan as the problem that its kind is given."""

from __future__ import annotations

from typing import Any

from attrs import evolve, frozen

from railspec.diagnostics import error
from railspec.forms import Budget, Form, Score, Solution
from railspec.ir import Goal, Plan, Spec, Term, Timetable
from railspec.objectives import Objective
from railspec.planning import link_trains
from railspec.plugin import Cost, CostTerm, Draft, Kind, Limit, Problem
from railspec.registry import Plugins
from railspec.result import Result
from railspec.solve.choosing import Backends, Refusal
from railspec.solve.finishing import score
from railspec.solve.measuring import metrics_of, with_cars


@frozen(eq=False)
class Job:
    """A problem, with its kind and the back-ends that may solve it."""

    problem: Problem[Any]
    kind: Kind[Any]
    backends: Backends

    @property
    def plan(self) -> Plan[Any]:
        return self.problem.plan

    def asking(self, **changes: Any) -> Job:
        """The same plan with other goals, limits or budget."""
        problem = evolve(self.problem, **changes)
        return evolve(
            self, problem=evolve(problem, services=_Services(problem.plan, self.backends, problem.budget))
        )


@frozen
class _Services:
    plan: Plan[Any]
    backends: Backends
    budget: Budget

    def solve(self, form: Form, budget: Budget | None = None, *, by_best: bool = False) -> Solution:
        installed = self.plan.backend in self.backends.plugins.backends.names()
        named = self.plan.backend if installed and not by_best else None
        offer = (named and self.backends.first_offer(form, named)) or self.backends.first_offer(form)
        if not offer:
            refusals = (answer for answer in self.backends.answers(form) if isinstance(answer, Refusal))
            reasons = "; ".join(f"{refusal.backend}: {refusal.reason}" for refusal in refusals)
            message = f"no back-end will take a part of the plan {self.plan.name!r} ({reasons})"
            raise error("declined", self.plan.span, message, "make the plan smaller")
        return offer.solve(budget or self.budget)

    def score(self, problem: Problem[Any], draft: Draft) -> Score:
        return score(problem, draft)


def pose(plan: Plan[Any], spec: Spec, base: Result | None, plugins: Plugins, budget: Budget) -> Job:
    kind: Kind[Any] = plugins.kinds.load(plan.kind, plan.span)
    goals = tuple(cost_of(goal, kind, plugins) for goal in plan.goals)
    limits = tuple(
        Limit(str(rule), cost_of(rule.goal, kind, plugins), rule.goal.sign * rule.limit)
        for rule in plan.requirements
    )
    base = base and _carrying(base, plan, spec)
    blank = base.timetable.with_trains(()) if base else Timetable((), spec.network, plan.stock, plan.demand)
    backends = Backends(plugins, kind.backends, plan.span)
    services = _Services(plan, backends, budget)
    return Job(Problem(plan, spec, goals, limits, blank, base, budget, services), kind, backends)


def cost_of(goal: Goal, kind: Kind[Any], plugins: Plugins) -> Cost:
    def objective_of(term: Term) -> Objective | None:
        return None if term.objective in kind.metrics else plugins.objectives.load(term.objective, term.span)

    return Cost(tuple(CostTerm(goal.sign * term.weight, term, objective_of(term)) for term in goal.terms))


def _carrying(base: Result, plan: Plan[Any], spec: Spec) -> Result:
    """The base with the plan's stock and demand. A plan that names neither has its base's.

    Trains are sized afresh for another stock. They are for another demand too, unless a plan chose them.
    """
    timetable = base.timetable
    demand = plan.demand if plan.demand or "demand" in plan.spans else timetable.demand
    if (plan.stock, demand) == (timetable.stock, timetable.demand):
        return base
    timetable = evolve(timetable, stock=plan.stock, demand=demand)
    if plan.stock != base.timetable.stock or (plan.stock and demand and base.plan is None):
        declared = spec.timetables.get(spec.lineage(base.name)[-1])
        sized = declared.sized if declared else frozenset()
        trains = [train if train.name in sized else evolve(train, cars=1) for train in timetable.trains]
        timetable = link_trains(with_cars(timetable.with_trains(trains), sized))
    return evolve(base, timetable=timetable, metrics=metrics_of(timetable))
