"""The plain names and units of a report's figures."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from attrs import frozen

from railspec.diagnostics import SpecError
from railspec.ir import Goal, Line, Timetable, Train
from railspec.ir.network import NOWHERE
from railspec.plugin import Metric
from railspec.registry import Plugins
from railspec.result import Result
from railspec.units import UNITS, listed, number, plural

_LABELS = {
    "max_load": "greatest load",
    "max_loss_time": "greatest loss time",
    "loss_time": "mean loss time",
    "unserved": "unserved passengers",
    "transfers": "changes of train",
    "passenger_stops": "stops sat through",
}


class Reading(NamedTuple):
    """A metric or a goal with its value. Distances are in the spec's unit, and `label` is in lower case."""

    name: str
    label: str
    value: float
    unit: str

    def __str__(self) -> str:
        return f"{number(self.value)} {self.shown_unit}".strip()

    @property
    def shown_unit(self) -> str:
        return self.unit.removesuffix("s") if self.value == 1 and self.name == "fleet" else self.unit

    @property
    def heading(self) -> str:
        """For a column or an axis."""
        return capitalised(self.label) + (f" ({self.unit})" if self.unit else "")


@frozen
class Glossary:
    distance_unit: str
    plugins: Plugins

    def distance(self, km: float) -> float:
        return km / UNITS[self.distance_unit].size

    def readings(self, result: Result) -> list[Reading]:
        return [self.reading(result, name) for name in result.metrics]

    def reading(self, result: Result, name: str) -> Reading:
        return self._read(result, name, _label(name), result.metrics[name], self._unit(result, name))

    def goal(self, result: Result, goal: Goal, value: float) -> Reading:
        """A value of a weighted sum."""
        if len(goal.terms) == 1 and goal.terms[0].weight == 1:
            return self._read(result, goal.label, _label(goal.label), value, goal.unit)
        return self._read(result, goal.label, _spelt(goal.label).replace("*", "×"), value, goal.unit)

    def own_metrics(self, result: Result) -> Mapping[str, Metric]:
        """The metrics that the result's kind adds to the usual ones."""
        return self.plugins.kinds.load(result.kind, result.plan.span).metrics if result.plan else {}

    def _read(self, result: Result, name: str, label: str, value: float, unit: str) -> Reading:
        if name == "fleet":
            unit = f"{car_noun(result.timetable)}s"
        if unit.endswith("km"):
            value, unit = self.distance(value), unit.removesuffix("km") + self.distance_unit
        return Reading(name, label, value, unit)

    def _unit(self, result: Result, name: str) -> str:
        objective = name.partition("(")[0]
        if own := self.own_metrics(result).get(name):
            return own.unit
        # A broken objective stops only the plans that need it.
        with suppress(SpecError):
            return self.plugins.objectives.load(objective, NOWHERE).unit
        return ""


def _label(name: str) -> str:
    return _LABELS.get(name) or _spelt(name)


def _spelt(name: str) -> str:
    return name.replace("_", " ").replace("(", " (")


def car_noun(timetable: Timetable) -> str:
    """What the fleet counts: without stock, and with no train of several cars, whole sets."""
    return "car" if timetable.stock or any(train.cars > 1 for train in timetable.trains) else "set"


def line_title(line: Line) -> str:
    """`Line 6`, where the bare name would not read as that of a line."""
    return f"Line {line.name}" if re.fullmatch(r"[A-Z0-9]{1,3}", line.name) else line.name


def counted(trains: Sequence[Train]) -> str:
    """`12 trains and 3 empty runs`."""
    empty = sum(train.empty for train in trains)
    counts = (len(trains) - empty, "train"), (empty, "empty run")
    return listed([plural(count, noun) for count, noun in counts if count])


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def same(one: float, other: float) -> bool:
    """Whether two figures differ only by rounding."""
    return math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-6)


def signed(value: float) -> str:
    """The figure with a plus or a true minus sign, unless it rounds to nothing."""
    text = number(abs(value))
    return text if text == "0" else f"{'+' if value > 0 else '−'}{text}"


def percent_change(before: float, after: float) -> str:
    """Such as `+2.2%`, or nothing where that has no meaning."""
    if before <= 0 or same(before, after) or not math.isfinite(after / before):
        return ""
    change = 100 * (after / before - 1)
    return f"{'+' if change > 0 else '−'}{abs(change):,.{1 if abs(change) >= 0.1 else 2}f}%"
