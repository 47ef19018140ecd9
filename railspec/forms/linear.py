"""The linear form: integer variables, groups to choose one from, linear rows, and goals in order."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import ClassVar

import numpy as np
from attrs import define, field, frozen

from railspec.forms.base import TOLERANCE, Floats, Ints

Terms = Iterable[tuple[int, float]]


@frozen
class Group:
    """Variables of which exactly one is 1 and the rest are 0.

    Groups with the same `family` are interchangeable: they have as many variables, and swapping the places
    chosen in two of them changes neither the goals nor whether the rows can hold.
    """

    name: str
    variables: range
    family: str | None = None


@frozen(eq=False, slots=False)
class LinearForm:
    """Minimise each of `goals @ x + constants` in turn, over integers `x` from `lower` to `upper`.

    Row `r` is `row_lower[r] <= sum(weights[k] * x[columns[k]]) <= row_upper[r]`, over `k` from `starts[r]`
    up to `starts[r + 1]`. Groups are not repeated among the rows. `hint` is a solution to start from.
    """

    name: ClassVar[str] = "linear"

    names: Sequence[str]
    lower: Floats
    upper: Floats
    groups: tuple[Group, ...]
    row_names: Sequence[str]
    starts: Ints
    columns: Ints
    weights: Floats
    row_lower: Floats
    row_upper: Floats
    goals: Floats
    constants: Floats
    hint: Ints | None = None

    @property
    def size(self) -> str:
        return f"{len(self.lower):,} variables, {len(self.groups):,} groups, {len(self.row_lower):,} rows"

    @cached_property
    def free(self) -> Ints:
        """The variables that are in no group."""
        grouped = [variable for group in self.groups for variable in group.variables]
        return np.setdiff1d(np.arange(len(self.lower)), grouped)

    @cached_property
    def entry_rows(self) -> Ints:
        """The row of each of `columns` and `weights`."""
        return np.repeat(np.arange(len(self.row_lower)), np.diff(self.starts))

    def row(self, index: int) -> list[tuple[int, float]]:
        """One row's variables, each with its weight."""
        part = slice(self.starts[index], self.starts[index + 1])
        return list(zip(self.columns[part].tolist(), self.weights[part].tolist(), strict=True))

    def row_totals(self, values: Ints) -> Floats:
        return np.bincount(self.entry_rows, self.weights * values[self.columns], len(self.row_lower)).astype(
            float
        )

    def evaluate(self, values: Ints) -> tuple[float, ...]:
        return tuple((self.goals @ values + self.constants).tolist())

    def fault(self, values: Ints) -> str | None:
        if values.shape != self.lower.shape:
            return f"it has {values.size} values for {len(self.lower)} variables"
        for index in np.flatnonzero((values < self.lower) | (values > self.upper))[:1]:
            return f"{self.names[index]} is {values[index]}, outside its bounds"
        for group in self.groups:
            if values[group.variables.start : group.variables.stop].sum() != 1:
                return f"it does not choose exactly one of {group.name}"
        totals = self.row_totals(values)
        slack = TOLERANCE * np.maximum(1, np.abs(totals))
        broken = (totals < self.row_lower - slack) | (totals > self.row_upper + slack)
        for index in np.flatnonzero(broken)[:1]:
            return f"it breaks the row {self.row_names[index]}"
        return None


@define
class LinearBuilder:
    """Collects a linear form piece by piece. A variable is its index, and terms are (variable, weight)."""

    _variables: list[tuple[str, float, float]] = field(factory=list)
    _groups: list[Group] = field(factory=list)
    _rows: list[tuple[str, dict[int, float], float, float]] = field(factory=list)
    _goals: list[tuple[dict[int, float], float]] = field(factory=list)

    def variable(self, name: str, lower: float = 0, upper: float = 1) -> int:
        self._variables.append((name, lower, upper))
        return len(self._variables) - 1

    def choose_one(self, name: str, options: Iterable[str], family: str | None = None) -> range:
        """Add a group, with one variable for each of `options`."""
        first = len(self._variables)
        self._variables += [(f"{name}_{option}", 0, 1) for option in options]
        self._groups.append(Group(name, range(first, len(self._variables)), family))
        return self._groups[-1].variables

    def row(self, name: str, terms: Terms, lower: float = -math.inf, upper: float = math.inf) -> None:
        self._rows.append((name, _gather(terms), lower, upper))

    def goal(self, terms: Terms, constant: float = 0) -> None:
        self._goals.append((_gather(terms), constant))

    def build(self, hint: Ints | None = None) -> LinearForm:
        goals = np.zeros((len(self._goals), len(self._variables)))
        for goal, (terms, _) in zip(goals, self._goals, strict=True):
            goal[list(terms)] = list(terms.values())
        rows = [terms for _, terms, _, _ in self._rows]
        return LinearForm(
            names=[name for name, _, _ in self._variables],
            lower=np.array([lower for _, lower, _ in self._variables], float),
            upper=np.array([upper for _, _, upper in self._variables], float),
            groups=tuple(self._groups),
            row_names=[name for name, _, _, _ in self._rows],
            starts=np.cumsum([0, *map(len, rows)], dtype=np.int64),
            columns=np.array([variable for terms in rows for variable in terms], np.int64),
            weights=np.array([weight for terms in rows for weight in terms.values()], float),
            row_lower=np.array([lower for _, _, lower, _ in self._rows], float),
            row_upper=np.array([upper for _, _, _, upper in self._rows], float),
            goals=goals,
            constants=np.array([constant for _, constant in self._goals], float),
            hint=hint,
        )


def _gather(terms: Terms) -> dict[int, float]:
    """Add up the weights of each variable, and drop those that come to nothing."""
    total: dict[int, float] = {}
    for variable, weight in terms:
        total[variable] = total.get(variable, 0) + weight
    return {variable: weight for variable, weight in total.items() if weight}
