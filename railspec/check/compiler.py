"""Runs the checks in order, and gathers what they find into a `Spec`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from attrs import define, evolve, field, frozen

from railspec.check.carriage import check_stock
from railspec.check.cycles import check_cycle
from railspec.check.demand import check_demand
from railspec.check.lets import Lets
from railspec.check.lines import check_lines
from railspec.check.plans import check_plan, complete_plan, order_plans
from railspec.check.reports import check_report
from railspec.check.scope import AlreadyReported, Namespace, Scope
from railspec.check.slips import warn_of_slips
from railspec.check.sources import Sources
from railspec.check.vocabulary import CarriageSettings
from railspec.diagnostics import Diagnostic, Diagnostics, SpecError
from railspec.ir import Plan, Report, Spec
from railspec.registry import Plugins, blaming
from railspec.syntax.tree import Value


@frozen
class Checked:
    """A spec with every declaration that is sound. `faults` has the errors of each plan that is not."""

    spec: Spec
    diagnostics: tuple[Diagnostic, ...]
    faults: Mapping[str, tuple[Diagnostic, ...]]
    scope: Scope = field(repr=False)


@define
class Compiler:
    """Checks one spec under any values of its lets. It reads the data again only if a value bears on it."""

    sources: Sources
    plugins: Plugins
    _railway: Scope | None = None

    def check(self, overrides: Mapping[str, Value]) -> Checked:
        diagnostics = Diagnostics()
        lets = Lets(self.sources.lets, overrides, diagnostics)
        railway = self._railway
        if railway is None or any(
            lets.values[name] != railway.lets.values[name] for name in railway.lets.used
        ):
            railway = self._railway = self._check_railway(Lets(self.sources.lets, overrides, diagnostics))
        diagnostics.add(*railway.diagnostics)
        lets.used |= railway.lets.used
        for include in self.sources.includes:
            with diagnostics.collecting():
                lets.expand(include.path)

        scope = evolve(railway, lets=lets, diagnostics=diagnostics)
        spec = Spec(
            path=self.sources.path,
            network=scope.network,
            stocks=scope.stocks.checked,
            demands=scope.demands.checked,
            cycles=scope.cycles.checked,
            timetables=scope.timetables.checked,
            plans={},
            reports={},
            distance_unit=scope.distance_unit,
        )
        plans, faults = self._check_plans(spec, scope)
        reports: Namespace[Report] = Namespace("report")
        reports.declare(self.sources.declared("report"), diagnostics)
        reports.check_each(lambda block: check_report(block, plans, scope), diagnostics)
        spec = evolve(spec, plans=plans, reports=reports.checked)
        if not diagnostics.errors:
            warn_of_slips(spec, scope)
        return Checked(spec, tuple(diagnostics), faults, scope)

    def _check_railway(self, lets: Lets) -> Scope:
        """Everything but the plans and reports."""
        diagnostics = Diagnostics()
        scope = Scope(lets, self.plugins, diagnostics)
        for declared in (scope.stocks, scope.lines, scope.timetables, scope.demands, scope.cycles):
            declared.declare(self.sources.declared(declared.noun), diagnostics)
        scope.stocks.check_each(lambda block: check_stock(block, scope), diagnostics)
        check_lines(scope)
        if scope.timetables.blocks:
            # Late, since placing and timing trains is a fifth of all that checking imports.
            from railspec.check.timetables import add_carriage, check_timetables

            check_timetables(scope)
        scope.demands.check_each(lambda block: check_demand(block, scope), diagnostics)
        for name, block in scope.timetables.blocks.items():
            try:
                add_carriage(block, scope)
            except SpecError as failure:
                diagnostics.add(*failure.diagnostics)
                scope.timetables.checked.pop(name, None)
        scope.cycles.check_each(lambda block: check_cycle(block, scope), diagnostics)
        return scope

    def _check_plans(
        self, spec: Spec, scope: Scope
    ) -> tuple[dict[str, Plan[Any]], dict[str, tuple[Diagnostic, ...]]]:
        results: Namespace[None] = Namespace("plan")
        results.declare(self.sources.declared("timetable", "plan"), scope.diagnostics)
        blocks = {name: block for name, block in results.blocks.items() if block.keyword == "plan"}
        scope.plan_names = tuple(blocks)
        scopes = {name: evolve(scope, diagnostics=Diagnostics()) for name in blocks}

        written: dict[str, tuple[Plan[Any], CarriageSettings]] = {}
        for name, block in blocks.items():
            with scopes[name].diagnostics.collecting():
                written[name] = check_plan(block, scopes[name])
        plans: dict[str, Plan[Any]] = {}
        with scope.diagnostics.collecting():
            for name in order_plans({name: plan for name, (plan, _) in written.items()}):
                with scopes[name].diagnostics.collecting():
                    plans[name] = self._complete(*written[name], evolve(spec, plans=plans), scopes[name])

        for own in scopes.values():
            scope.diagnostics.add(*own.diagnostics)
        return plans, {name: tuple(scopes[name].diagnostics.errors) for name in blocks if name not in plans}

    def _complete(self, plan: Plan[Any], own: CarriageSettings, spec: Spec, scope: Scope) -> Plan[Any]:
        """The plan as it will be solved. Raises unless it, its base and its kind's own check are sound."""
        given = spec.timetables.get(plan.base or "")
        base = given.timetable if given else spec.plans.get(plan.base or "")
        if plan.base and not base:
            raise AlreadyReported
        with blaming(f"the kind {plan.kind!r}", plan.span):
            plan = complete_plan(plan, own, base, scope)
            self.plugins.kinds.load(plan.kind, plan.span).check(plan, spec, scope.diagnostics)
        if scope.diagnostics.errors:
            raise AlreadyReported
        return plan
