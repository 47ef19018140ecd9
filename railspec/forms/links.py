"""The links form: a flow of least cost, of which assignment is a special case."""

from __future__ import annotations

from collections.abc import Callable
from typing import ClassVar

import numpy as np
from attrs import frozen

from railspec.forms.base import Floats, Ints, SideRow, side_row_fault


@frozen(eq=False)
class LinkForm:
    """Whole flows from `lower` to `upper` on each arc, so that each node sends `supply` more than it gets.

    `costs` has a row for each goal and a column for each arc; `constants` has a value to add to each goal.
    A solution is the flow on each arc.
    """

    name: ClassVar[str] = "links"

    supply: Ints
    tails: Ints
    heads: Ints
    lower: Ints
    upper: Ints
    costs: Floats
    constants: Floats
    side_rows: tuple[SideRow, ...] = ()
    arc_name: Callable[[int], str] = "arc_{}".format

    @property
    def size(self) -> str:
        return f"{len(self.supply):,} nodes, {len(self.tails):,} arcs"

    def evaluate(self, values: Ints) -> tuple[float, ...]:
        return tuple((self.costs @ values + self.constants).tolist())

    def fault(self, values: Ints) -> str | None:
        if values.shape != self.tails.shape:
            return f"it has {values.size} flows for {len(self.tails)} arcs"
        for arc in np.flatnonzero((values < self.lower) | (values > self.upper))[:1]:
            return f"the flow on {self.arc_name(arc)} is {values[arc]}, outside its bounds"
        nodes = len(self.supply)
        sent = np.bincount(self.tails, values, nodes) - np.bincount(self.heads, values, nodes)
        for node in np.flatnonzero(sent != self.supply)[:1]:
            return f"the flows at node {node} do not balance"
        return side_row_fault(self.side_rows, values)
