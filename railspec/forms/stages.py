"""The stages form: a shortest path with additive costs, perhaps of a given number of arcs."""

from __future__ import annotations

from collections.abc import Callable
from typing import ClassVar

import numpy as np
from attrs import frozen

from railspec.forms.base import Floats, Ints, SideRow, side_row_fault


@frozen(eq=False)
class StageForm:
    """The cheapest path from node 0 to node `nodes - 1`, where every arc leads to a higher node.

    `costs` has a row for each goal and a column for each arc. `steps` is the least and the most arcs that
    the path may have, so that a count such as the number of trains needs no layer of nodes for each value.
    A solution is the path's arcs, in order.
    """

    name: ClassVar[str] = "stages"

    nodes: int
    tails: Ints
    heads: Ints
    costs: Floats
    steps: tuple[int, int] | None = None
    side_rows: tuple[SideRow, ...] = ()
    arc_name: Callable[[int], str] = "arc_{}".format

    @property
    def size(self) -> str:
        return f"{self.nodes:,} nodes, {len(self.tails):,} arcs"

    @property
    def binding_steps(self) -> tuple[int, int] | None:
        """`steps`, cut down to what a path can have; None if it rules out no path."""
        if self.steps is None or (
            self.steps[0] <= min(1, self.nodes - 1) and self.steps[1] >= self.nodes - 1
        ):
            return None
        return max(0, self.steps[0]), max(0, min(self.steps[1], self.nodes - 1))

    @property
    def layers(self) -> int:
        """The states of each node: one for each number of arcs that may lead to it, if that matters."""
        return self.binding_steps[1] + 1 if self.binding_steps else 1

    def evaluate(self, values: Ints) -> tuple[float, ...]:
        return tuple(self.costs[:, values].sum(axis=1).tolist())

    def fault(self, values: Ints) -> str | None:
        if values.ndim != 1 or np.any((values < 0) | (values >= len(self.tails))):
            return "it names an arc that does not exist"
        if [0, *self.heads[values]] != [*self.tails[values], self.nodes - 1]:
            return "its arcs are no path from the first node to the last"
        if self.steps and not self.steps[0] <= len(values) <= self.steps[1]:
            return f"its path has {len(values)} arcs, outside {self.steps[0]}..{self.steps[1]}"
        return side_row_fault(self.side_rows, np.bincount(values, minlength=len(self.tails)))
