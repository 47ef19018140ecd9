"""Skip-stop service (Sone 1994, section 3)."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, ClassVar

from railspec.diagnostics import Diagnostics
from railspec.ir import Plan, Spec
from railspec.plugin import Declined, Kind, Metric, Model, Problem, Result
from railspec_plugins.kinds.skipstop.settings import Settings, check_settings

if TYPE_CHECKING:
    from railspec.report import Block


class SkipStop(Kind[Settings]):
    """Shares out the small stations among a cycle of equally fast trains."""

    settings = Settings
    backends = ("ilp", "enumeration")
    default_goals = ("unconnected_pairs",)
    metrics: ClassVar = {
        "unconnected_pairs": Metric("Pairs of small stations in one segment that have no direct train."),
        "stop_spacing": Metric("How unevenly the stops of the small stations are spread round the cycle."),
        "trains_per_cycle": Metric("The trains in service in one cycle."),
        "cycle_time": Metric("The time from the start of one cycle to that of the next.", "min"),
    }

    def check(self, plan: Plan[Settings], spec: Spec, diagnostics: Diagnostics) -> None:
        check_settings(plan, spec, diagnostics)

    def formulate(self, problem: Problem[Settings]) -> Iterable[Model | Declined]:
        from railspec_plugins.kinds.skipstop.model import formulate

        return formulate(problem)

    def section(self, result: Result, spec: Spec) -> Iterable[Block]:
        from railspec_plugins.kinds.skipstop.section import describe

        return describe(result)
