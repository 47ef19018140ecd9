"""What `zones` and `stops` have in common: each gives every station of a cycle to exactly one train.

All is told for the evening, of which the morning is the mirror image. The stations that a train serves are
its *share*, held as a bit set. The train whose first station is farthest out leaves first.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, ClassVar, TypeVar

from railspec.diagnostics import Diagnostics, Span
from railspec.ir import Cycle, Range, Spec
from railspec.plugin import Declined, Kind, Metric, Model, Problem, Result

if TYPE_CHECKING:
    from railspec.report import Block
    from railspec_plugins.kinds.one_cycle.corridor import Corridor
    from railspec_plugins.kinds.one_cycle.prices import Sharing

S = TypeVar("S")


class OneCycleKind(Kind[S]):
    """A kind that only has to say in which ways the stations may be shared out."""

    backends = ("dp", "ilp", "enumeration")
    default_goals = ("passenger_stops",)
    demand = "own"
    metrics: ClassVar = {
        "least_cycle_time": Metric("The shortest interval at which the track lets the cycle repeat.", "min")
    }

    @abstractmethod
    def scope(self, settings: S) -> tuple[tuple[Cycle, ...], Range[int]]:
        """The cycle of each branch, and the number of trains."""

    @abstractmethod
    def sharings(self, problem: Problem[S], corridor: Corridor) -> Iterator[Sharing | Declined]:
        """Forms whose solutions are shares, best first."""

    def formulate(self, problem: Problem[S]) -> Iterable[Model | Declined]:
        from railspec_plugins.kinds.one_cycle.corridor import Corridor
        from railspec_plugins.kinds.one_cycle.model import formulate

        return formulate(problem, Corridor(*self.scope(problem.settings), problem.blank), self.sharings)

    def section(self, result: Result, spec: Spec) -> Iterable[Block]:
        from railspec_plugins.kinds.one_cycle.section import describe

        return describe(result)


def check_may_split(cycle: Cycle, span: Span, diagnostics: Diagnostics) -> None:
    if cycle.cars is not None:
        message = f"the cycle {cycle.name!r} has cars {cycle.cars}, so it is one train that may not be split"
        diagnostics.error("bad-value", span, message, "leave out its cars, or name another cycle")
