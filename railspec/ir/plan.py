"""Plans: what is to be decided, toward which goals, within which bounds."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product
from typing import Any, Generic, NamedTuple, TypeVar

from attrs import field, frozen

from railspec.diagnostics import Span
from railspec.ir.demand import Demand, Stock
from railspec.ir.network import NOWHERE
from railspec.units import UNITS

S = TypeVar("S")
T = TypeVar("T")


class Range(NamedTuple, Generic[T]):
    """`first..last`, with both ends included."""

    first: T
    last: T


@frozen
class Term:
    """A weighted objective. Times among its arguments are minutes, and distances kilometres."""

    objective: str
    weight: float = 1.0
    arguments: tuple[tuple[str, Any], ...] = ()
    unit: str = ""
    span: Span = field(default=NOWHERE, eq=False, repr=False)

    @property
    def label(self) -> str:
        """The objective with its arguments: `overtime(limit=45)`."""
        shown = (
            f"{key}={value:g}" if type(value) is float else f"{key}={value}" for key, value in self.arguments
        )
        return f"{self.objective}({', '.join(shown)})" if self.arguments else self.objective


@frozen
class Goal:
    """A sum to make as small as possible or, if `maximize`, as large."""

    terms: tuple[Term, ...]
    maximize: bool = False

    def __str__(self) -> str:
        return f"{'maximize' if self.maximize else 'minimize'} {self.label}"

    @property
    def sign(self) -> int:
        """What turns its value into one to minimise, and back."""
        return -1 if self.maximize else 1

    @property
    def label(self) -> str:
        """The sum as a spec would have it."""
        text = ""
        for term in self.terms:
            weight = "" if abs(term.weight) == 1 else f"{abs(term.weight):g} * "
            text += f" {'-' if term.weight < 0 else '+'} {weight}{term.label}"
        return text.removeprefix(" + ").strip()

    @property
    def unit(self) -> str:
        """The unit that all its terms share, if there is one."""
        units = {term.unit for term in self.terms}
        return units.pop() if len(units) == 1 else ""


@frozen
class Requirement:
    """A bound on a sum. `goal` is the sum, and points the way that helps: `maximize` for `>=`.

    A `limit` on a distance is in kilometres, but is written in the spec's `distance_unit`.
    """

    goal: Goal
    limit: float
    span: Span = field(default=NOWHERE, eq=False, repr=False)
    distance_unit: str = "km"

    def __str__(self) -> str:
        return f"{self.goal.label} {'>=' if self.goal.maximize else '<='} {self.written_limit}"

    @property
    def written_limit(self) -> str:
        if self.goal.unit == "km":
            return f"{self.limit / UNITS[self.distance_unit].size:.10g} {self.distance_unit}"
        return f"{self.limit:.10g} {self.goal.unit}".strip()


@frozen
class Sweep:
    """The values that a `let` takes in turn, each written as for `--set`."""

    name: str
    values: tuple[str, ...]


@frozen
class Plan(Generic[S]):
    """A checked `plan` block. `settings` is an instance of its kind's settings class.

    `base` names the timetable or plan that it starts from. `time_limit` is in seconds.
    """

    name: str
    kind: str
    settings: S
    goals: tuple[Goal, ...] = ()
    requirements: tuple[Requirement, ...] = ()
    stock: Stock | None = None
    demand: Demand | None = None
    base: str | None = None
    backend: str | None = None
    time_limit: float = 60
    sweeps: tuple[Sweep, ...] = ()
    span: Span = field(default=NOWHERE, eq=False, repr=False)
    spans: Mapping[str, Span] = field(factory=dict, eq=False, repr=False)

    @property
    def points(self) -> list[dict[str, str]]:
        """The values of the swept names at each point of the grid. With no sweep, one point that is empty."""
        names = [sweep.name for sweep in self.sweeps]
        grid = product(*(sweep.values for sweep in self.sweeps))
        return [dict(zip(names, values, strict=True)) for values in grid]

    def result_name(self, point: Mapping[str, str]) -> str:
        """`Front[cap=11]`, or the plan's own name at the empty point."""
        values = ",".join(f"{name}={value}" for name, value in point.items())
        return f"{self.name}[{values}]" if point else self.name

    def span_of(self, setting: str) -> Span:
        """Where a setting was written, or else where the plan was."""
        return self.spans.get(setting, self.span)
