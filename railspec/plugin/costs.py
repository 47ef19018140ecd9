"""Goals and requirements as a kind sees them: sums to keep small, with their objectives at hand."""

from __future__ import annotations

import math
from collections.abc import Collection
from functools import cached_property
from typing import TYPE_CHECKING, Any

from attrs import frozen

from railspec.diagnostics import SpecError, error
from railspec.ir import Term, Train
from railspec.objectives import Objective
from railspec.plugin.failures import described

if TYPE_CHECKING:
    from railspec.forms import Floats
    from railspec.plugin.wait_table import WaitTable


@frozen(slots=False, eq=False)
class CostTerm:
    """One objective in a cost. `objective` is None for a metric of the kind's own."""

    weight: float
    source: Term
    objective: Objective | None

    @property
    def name(self) -> str:
        return self.source.objective

    @property
    def sort(self) -> str:
        """`train`, `delay`, `timetable`, or `kind` for a metric of the kind's own."""
        return self.objective.sort if self.objective else "kind"

    def of(self, subject: Any) -> float:
        """The objective's value, unweighted, for a train, a wait in minutes or a timetable."""
        assert self.objective, "a kind gives the values of its own metrics"
        try:
            value = self.objective(subject, **dict(self.source.arguments))
        except SpecError:
            raise
        except (Exception, SystemExit) as failure:
            raise self._failed(f"raised {described(failure)}", subject) from failure
        if not _is_finite(value):
            raise self._failed(f"returned {value!r:.60}, which is no finite number", subject)
        return float(value)

    def mean_over(self, shortest: Floats, longest: Floats) -> Floats:
        """A delay objective's mean value, unweighted, for waits spread evenly between whole seconds."""
        return self._waits.mean(shortest, longest)

    @cached_property
    def _waits(self) -> WaitTable:
        from railspec.plugin.wait_table import WaitTable

        return WaitTable(self.of)

    def _failed(self, how: str, subject: Any) -> SpecError:
        case = f" for train {subject.name}" if isinstance(subject, Train) else ""
        message = f"the objective {self.name!r} {how}{case}"
        return error("plugin-failed", self.source.span, message, "mend the plugin, or use another objective")


def _is_finite(value: Any) -> bool:
    """Whatever converts to a float counts, such as a Decimal or the outcome of a comparison in numpy."""
    try:
        return math.isfinite(value)
    except (TypeError, ValueError, OverflowError):
        return False


@frozen(eq=False)
class Cost:
    """A weighted sum to minimise. The weights of a goal to maximise are already negated."""

    terms: tuple[CostTerm, ...]

    def weight(self, name: str) -> float:
        """The total weight of one objective."""
        return sum(term.weight for term in self.terms if term.name == name)

    def of_train(self, train: Train) -> float:
        """What one train adds through the train objectives."""
        return sum(term.weight * term.of(train) for term in self.terms if term.sort == "train")

    def beyond(self, names: Collection[str], sorts: Collection[str]) -> list[CostTerm]:
        """The terms that have none of these names and are of none of these sorts."""
        return [term for term in self.terms if term.name not in names and term.sort not in sorts]


@frozen(eq=False)
class Limit:
    """A requirement, as `cost <= upper`. For `>=`, both sides are already negated."""

    name: str
    cost: Cost
    upper: float
