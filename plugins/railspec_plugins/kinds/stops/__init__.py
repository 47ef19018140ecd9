"""Stop schedules in which any train may serve any station (Salzborn 1970, section 3.3)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from attrs import frozen

from railspec.diagnostics import Diagnostics
from railspec.ir import Cycle, Plan, Range, Spec
from railspec.plugin import Declined, Problem
from railspec.settings import COUNT, CYCLE, THE_ONLY, range_of, setting
from railspec_plugins.kinds.cycle_settings import CycleSettings
from railspec_plugins.kinds.one_cycle import OneCycleKind, check_may_split

if TYPE_CHECKING:
    from railspec_plugins.kinds.one_cycle.corridor import Corridor
    from railspec_plugins.kinds.one_cycle.prices import Sharing


@frozen(kw_only=True)
class Settings(CycleSettings):
    cycle: Cycle = setting(CYCLE, "The cycle to split.", default=THE_ONLY)
    trains: Range[int] = setting(range_of(COUNT), "How many trains run.")


class Stops(OneCycleKind[Settings]):
    """Gives each station to any one train of a cycle."""

    settings = Settings

    def check(self, plan: Plan[Settings], spec: Spec, diagnostics: Diagnostics) -> None:
        check_may_split(plan.settings.cycle, plan.span_of("cycle"), diagnostics)

    def scope(self, settings: Settings) -> tuple[tuple[Cycle, ...], Range[int]]:
        return settings.as_planned(settings.cycle), settings.trains

    def sharings(self, problem: Problem[Settings], corridor: Corridor) -> Iterator[Sharing | Declined]:
        from railspec_plugins.kinds.stops.linear import linear_sharing
        from railspec_plugins.kinds.stops.partitions import partition_sharing
        from railspec_plugins.kinds.stops.subsets import subset_sharing

        # An integer solver can take a shortest path too, but does far better on the form made for it.
        if problem.plan.backend == "ilp":
            makers = [linear_sharing, subset_sharing]
        else:
            makers = [partition_sharing, subset_sharing, linear_sharing]
        return (make(problem, corridor) for make in makers)
