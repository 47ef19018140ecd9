"""Zone schedules (Salzborn 1970, sections 3.4 and 3.5)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from attrs import frozen

from railspec.diagnostics import Diagnostics
from railspec.ir import Cycle, Plan, Range, Spec
from railspec.plugin import Declined, Problem
from railspec.settings import COUNT, CYCLES, THE_ONLY, range_of, setting
from railspec_plugins.kinds.cycle_settings import CycleSettings
from railspec_plugins.kinds.one_cycle import OneCycleKind, check_may_split
from railspec_plugins.kinds.zones.branches import check_branches

if TYPE_CHECKING:
    from railspec_plugins.kinds.one_cycle.corridor import Corridor
    from railspec_plugins.kinds.one_cycle.prices import Sharing


@frozen(kw_only=True)
class Settings(CycleSettings):
    cycle: tuple[Cycle, ...] = setting(
        CYCLES, "The cycle to split or, on a line that branches, one for each branch.", default=THE_ONLY
    )
    trains: Range[int] = setting(range_of(COUNT), "How many trains run, and so how many zones there are.")


class Zones(OneCycleKind[Settings]):
    """Gives each train of a cycle one zone of adjacent stations."""

    settings = Settings

    def check(self, plan: Plan[Settings], spec: Spec, diagnostics: Diagnostics) -> None:
        cycles, span = plan.settings.cycle, plan.span_of("cycle")
        if check_branches(cycles, span, diagnostics):
            for cycle in cycles:
                check_may_split(cycle, span, diagnostics)

    def scope(self, settings: Settings) -> tuple[tuple[Cycle, ...], Range[int]]:
        return settings.as_planned(*settings.cycle), settings.trains

    def sharings(self, problem: Problem[Settings], corridor: Corridor) -> Iterator[Sharing | Declined]:
        from railspec_plugins.kinds.zones.model import zone_sharing

        yield zone_sharing(problem, corridor)
