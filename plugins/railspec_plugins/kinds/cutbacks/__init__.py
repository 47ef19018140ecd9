"""Cut-back schedules (Salzborn 1970, chapter 2)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING

from attrs import frozen

from railspec.diagnostics import Diagnostics
from railspec.ir import Cycle, Plan, Range, Spec
from railspec.plugin import Declined, Kind, Model, Problem, Result
from railspec.settings import COUNT, CYCLES, THE_ONLY, range_of, setting
from railspec.units import plural
from railspec_plugins.kinds.cycle_settings import CycleSettings

if TYPE_CHECKING:
    from railspec.report import Block


@frozen(kw_only=True)
class Settings(CycleSettings):
    cycles: tuple[Cycle, ...] = setting(CYCLES, "The cycles to plan; by default all.", default=THE_ONLY)
    trains: Range[int] = setting(range_of(COUNT), "How many trains a cycle may run.", default=Range(1, 2))


class Cutbacks(Kind[Settings]):
    """Splits cycles at turnbacks, so that cars come back in time to be used again."""

    settings = Settings
    backends = ("ilp", "enumeration")
    default_goals = ("fleet", "driver_time")
    demand = "own"

    def check(self, plan: Plan[Settings], spec: Spec, diagnostics: Diagnostics) -> None:
        cycles, stock = plan.settings.cycles, plan.stock
        for (series, _), times in Counter((cycle.series, cycle.time) for cycle in cycles).items():
            if times > 1:
                message = f"the cycle {series!r} is named {times} times"
                diagnostics.error("bad-value", plan.span_of("cycles"), message, "name each cycle once")
        for cycle in cycles:
            if cycle.cars and stock and not stock.allows(cycle.cars):
                allowed = (
                    f"{stock.min_cars}..{stock.max_cars}" if stock.max_cars else f"{stock.min_cars} or more"
                )
                message = (
                    f"the cycle {cycle.series!r} has {plural(cycle.cars, 'car')}, "
                    f"but a train of {stock.name!r} has {allowed}"
                )
                diagnostics.error("train-length", cycle.span, message, "change its cars, or the stock's")

    def formulate(self, problem: Problem[Settings]) -> Iterable[Model | Declined]:
        from railspec_plugins.kinds.cutbacks.model import formulate

        yield formulate(problem)

    def section(self, result: Result, spec: Spec) -> Iterable[Block]:
        from railspec_plugins.kinds.cutbacks.section import describe

        return describe(result)
