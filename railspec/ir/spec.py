"""A whole spec."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from attrs import field, frozen

from railspec.diagnostics import Span
from railspec.ir.demand import Cycle, Demand, Stock
from railspec.ir.network import NOWHERE, Network
from railspec.ir.plan import Plan
from railspec.ir.timetable import Publisher, Timetable


@frozen
class GivenTimetable:
    """A `timetable` block.

    Trains named in `sized` state their own cars; the others get theirs from their loads. `intervals` has
    the `every` of each repeating service. `spans` has the place of each written train and service.
    """

    name: str
    timetable: Timetable
    sized: frozenset[str] = frozenset()
    intervals: Mapping[str, int] = field(factory=dict)
    span: Span = field(default=NOWHERE, eq=False, repr=False)
    spans: Mapping[str, Span] = field(factory=dict, eq=False, repr=False)


@frozen
class Report:
    """A `report` block. With nothing to `show`, it shows every result."""

    name: str
    title: str | None = None
    show: tuple[str, ...] = ()
    comparisons: tuple[tuple[str, str], ...] = ()
    templates: tuple[Path, ...] = ()
    publisher: Publisher = Publisher()
    span: Span = field(default=NOWHERE, eq=False, repr=False)


@frozen
class Spec:
    """Everything that a file and its includes declare.

    `cycles` maps each declaration to its one cycle or its series. Each of `plans` comes after the one it
    starts from. `distance_unit` is `km` or `mi`, whichever the lines are written in.
    """

    path: Path = field(eq=False)
    network: Network
    stocks: Mapping[str, Stock]
    demands: Mapping[str, Demand]
    cycles: Mapping[str, tuple[Cycle, ...]]
    timetables: Mapping[str, GivenTimetable]
    plans: Mapping[str, Plan[Any]]
    reports: Mapping[str, Report]
    distance_unit: str = "km"

    def lineage(self, name: str) -> list[str]:
        """The name of a timetable or plan, then of the one that it starts from, and so on."""
        base = self.plans[name].base if name in self.plans else None
        return [name, *(self.lineage(base) if base else ())]
