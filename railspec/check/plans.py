"""Checks `plan` blocks, and puts them in the order in which they can be solved."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from attrs import evolve

from railspec import limits
from railspec.check.blocks import WrittenSettings
from railspec.check.carriage import named_or_only
from railspec.check.goals import GoalChecker
from railspec.check.scope import Scope
from railspec.check.sweeps import too_many_points
from railspec.check.vocabulary import CarriageSettings, PlanSettings
from railspec.diagnostics import Span, did_you_mean, error
from railspec.ir import Demand, Goal, Plan, Requirement, Sweep, Timetable
from railspec.plugin import Kind
from railspec.plugin.kind import POLICY
from railspec.registry import Plugins
from railspec.settings import declared_settings
from railspec.syntax.tree import Block, GoalStatement, RequireStatement


def check_plan(block: Block, scope: Scope) -> tuple[Plan[Any], CarriageSettings]:
    """A plan without its stock and demand, which may come from the plan that it starts from."""
    assert block.plugin
    kind = scope.plugins.kinds.load(block.plugin.text, block.plugin.span)
    written = WrittenSettings.of(block, scope, PlanSettings, CarriageSettings, kind.settings)
    goals, requirements = _goals(block, GoalChecker(kind, scope), written)
    settings: object = written.build(kind.settings)
    own = written.build(PlanSettings)
    if own.using:
        check_backend(own.using, written.span_of("using"), scope.plugins)
        if own.using != POLICY:
            scope.plugins.backends.load(own.using, written.span_of("using"))
    starts = [
        found.field for found in declared_settings(kind.settings).values() if found.type.sort == "timetable"
    ]
    plan = Plan(
        block.name.text,
        block.plugin.text,
        settings,
        tuple(goals),
        tuple(requirements),
        base=getattr(settings, starts[0]) if starts else None,
        backend=own.using,
        time_limit=own.time_limit,
        sweeps=_sweeps(own, written.span_of("sweep"), scope),
        span=block.span,
        spans=written.spans,
    )
    return plan, written.build(CarriageSettings)


def check_backend(name: str, span: Span, plugins: Plugins) -> None:
    known = [*plugins.backends.names(), POLICY]
    if name not in known:
        raise error("unknown-backend", span, f"unknown back-end {name!r}", did_you_mean(name, known))


def _goals(
    block: Block, checker: GoalChecker, written: WrittenSettings
) -> tuple[list[Goal], list[Requirement]]:
    goals: list[Goal] = []
    requirements, stated = [], None
    for statement in block.statements:
        with written.collecting():
            if isinstance(statement, RequireStatement):
                requirements.append(checker.requirement(statement))
            elif isinstance(statement, GoalStatement):
                if stated:
                    remedy = "join them in order of priority: minimize A then B"
                    raise error(
                        "duplicate-setting", statement.span, f"the goals are already set at {stated}", remedy
                    )
                stated = statement.span
                goals = checker.goals(statement)
    return goals, requirements


def _sweeps(own: PlanSettings, span: Span, scope: Scope) -> tuple[Sweep, ...]:
    names = [name for name, _ in own.sweep]
    for name in names:
        if name not in scope.lets.declared:
            remedy = did_you_mean(
                name, scope.lets.declared, f"declare it: let {name} = ..., and use it as ${name}"
            )
            raise error("unknown-let", span, f"no let declares {name!r}, so it cannot be swept", remedy)
        if names.count(name) > 1:
            raise error(
                "duplicate-setting", span, f"{name!r} is swept twice", "list all its values in one sweep"
            )
    if (points := math.prod(len(values) for _, values in own.sweep)) > limits.SWEEP_POINTS:
        raise too_many_points(points, span)
    return tuple(Sweep(*sweep) for sweep in own.sweep)


def order_plans(plans: Mapping[str, Plan[Any]]) -> list[str]:
    """The plans' names in their own order, except that each comes after the one it starts from."""
    chained = [(plan.base, name) for name, plan in plans.items() if plan.base in plans]
    if not chained:
        return list(plans)
    import networkx as nx

    graph: nx.DiGraph[Any] = nx.DiGraph(chained)
    graph.add_nodes_from(plans)
    if not nx.is_directed_acyclic_graph(graph):
        circle = [edge[0] for edge in nx.find_cycle(graph)]
        message = f"these plans start from one another: {' -> '.join([*circle, circle[0]])}"
        raise error("circular", plans[circle[0]].span_of("timetable"), message, "start one from a timetable")
    return list(nx.lexicographical_topological_sort(graph, key=list(plans).index))


def complete_plan(
    plan: Plan[Any], own: CarriageSettings, base: Plan[Any] | Timetable | None, scope: Scope
) -> Plan[Any]:
    """The plan with the stock and demand that it names, or else its base's, or else the only ones.

    If it has no goals, it gets its kind's.
    """
    kind: Kind[Any] = scope.plugins.kinds.load(plan.kind, plan.span)
    if isinstance(base, Plan) and base.sweeps:
        message = f"{base.name!r} is a sweep, so it has many timetables"
        raise error("wrong-type", plan.span_of("timetable"), message, "move the sweep to this plan")
    if own.stock is None and base:
        stock = base.stock
    elif own.stock is None and scope.stocks.blocks:
        stock = scope.stocks.the_only(plan.span, "stock")
    else:
        stock = named_or_only(own.stock, scope.stocks, plan.span, scope.diagnostics)
    plan = evolve(plan, stock=stock, demand=_demand(plan, own, base, kind, scope))
    if not plan.goals:
        plan = evolve(plan, goals=GoalChecker(kind, scope).default_goals(plan))
    from_cycles = isinstance(base, Plan) and not base.demand and own.demand is None
    if kind.demand != "own" and not from_cycles:
        _check_has_passengers(plan, kind, scope)
    return plan


def _demand(
    plan: Plan[Any], own: CarriageSettings, base: Plan[Any] | Timetable | None, kind: Kind[Any], scope: Scope
) -> Demand | None:
    if kind.demand == "own":
        if isinstance(own.demand, Demand):
            message = f"{plan.kind} takes its passengers from its cycles"
            raise error("misplaced", plan.span_of("demand"), message, "name the demand in each cycle")
        return None
    if own.demand is None and base and (base.demand or isinstance(base, Plan) or kind.demand == "optional"):
        return base.demand
    if own.demand is None and kind.demand == "required":
        return scope.demands.the_only(plan.span, "demand")
    return named_or_only(own.demand, scope.demands, plan.span, scope.diagnostics)


def _check_has_passengers(plan: Plan[Any], kind: Kind[Any], scope: Scope) -> None:
    if plan.demand and plan.demand.timed:
        return
    needs = [(plan.kind, plan.span)] if kind.demand == "required" else []
    for goal in (*plan.goals, *(requirement.goal for requirement in plan.requirements)):
        terms = [term for term in goal.terms if term.objective not in kind.metrics]
        needs += [
            (t.objective, t.span)
            for t in terms
            if scope.plugins.objectives.load(t.objective, t.span).needs_demand
        ]
    for what, span in needs[:1]:
        if plan.demand:
            message = f"{what} needs to know when passengers travel, and {plan.demand.name!r} has no times"
            raise error(
                "untimed-demand", span, message, "add during 07:00..09:00, or the like, to the demand"
            )
        raise error(
            "missing-setting", span, f"{what} needs a demand", "declare one, and name it: demand NAME"
        )
