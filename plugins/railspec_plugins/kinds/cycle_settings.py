"""The settings of every kind that plans cycles."""

from __future__ import annotations

from attrs import evolve, frozen

from railspec.ir import Cycle, Returns
from railspec.settings import RETURNS, setting


@frozen(kw_only=True)
class CycleSettings:
    returns: Returns | None = setting(
        RETURNS, "How trains come back; by default as each cycle says.", default=None
    )

    def as_planned(self, *cycles: Cycle) -> tuple[Cycle, ...]:
        """The cycles, with what the plan says in place of what they do."""
        return tuple(evolve(cycle, returns=self.returns or cycle.returns) for cycle in cycles)
