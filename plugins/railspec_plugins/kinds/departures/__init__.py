"""The `departures` kind: when each train of one pattern runs, and how long it is."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from railspec.diagnostics import Diagnostics
from railspec.ir import Plan, Spec
from railspec.plugin import Declined, Draft, Kind, Model, Problem, Result
from railspec_plugins.kinds.departures.settings import Settings, check_settings

if TYPE_CHECKING:
    from railspec.report import Block


class Departures(Kind[Settings]):
    """Choose when each train of one pattern runs, and its length."""

    settings = Settings
    backends = ("dp", "ilp")
    default_goals = ("passenger_time", "trains")
    demand = "required"

    def check(self, plan: Plan[Settings], spec: Spec, diagnostics: Diagnostics) -> None:
        check_settings(plan, spec, diagnostics)

    def formulate(self, problem: Problem[Settings]) -> Iterable[Model | Declined]:
        from railspec_plugins.kinds.departures.model import formulate

        return formulate(problem)

    def policy(self, problem: Problem[Settings]) -> Draft:
        from railspec_plugins.kinds.departures.policy import dispatch_by_rule

        return dispatch_by_rule(problem)

    def section(self, result: Result, spec: Spec) -> Iterable[Block]:
        from railspec_plugins.kinds.departures.section import describe

        return describe(result)
