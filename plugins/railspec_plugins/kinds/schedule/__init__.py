"""The `schedule` kind: zones, cars, crews and then times, for a whole peak."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, ClassVar

from railspec.diagnostics import Diagnostics
from railspec.ir import Plan, Spec
from railspec.plugin import Declined, Kind, Metric, Model, Problem, Result
from railspec_plugins.kinds.schedule.settings import Settings, check_settings

if TYPE_CHECKING:
    from railspec.report import Block


class Schedule(Kind[Settings]):
    """Divide a line into zones for a peak, and time the trains of each."""

    settings = Settings
    backends = ("dp",)
    default_goals = ("cars_needed", "critical_demand")
    metrics: ClassVar[Mapping[str, Metric]] = {
        "critical_demand": Metric("The most passengers in one round trip, summed over the zones."),
        "cars_needed": Metric("The cars that seat each zone's critical demand at the load factor."),
        "crews_needed": Metric("The trains in one round trip that the frequency or the cars call for."),
    }
    demand = "required"

    def check(self, plan: Plan[Settings], spec: Spec, diagnostics: Diagnostics) -> None:
        check_settings(plan, spec, diagnostics)

    def formulate(self, problem: Problem[Settings]) -> Iterable[Model | Declined]:
        from railspec_plugins.kinds.schedule.model import formulate

        return formulate(problem, tuple(self.metrics))

    def section(self, result: Result, spec: Spec) -> Iterable[Block]:
        from railspec_plugins.kinds.schedule.section import describe

        return describe(result)
