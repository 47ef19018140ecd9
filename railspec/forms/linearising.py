"""Converts a path or a flow to the linear form."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from railspec.forms.base import Floats, Form, Ints, SideRow
from railspec.forms.linear import LinearForm
from railspec.forms.links import LinkForm
from railspec.forms.stages import StageForm


def to_linear(form: Form) -> tuple[LinearForm, Callable[[Ints], Ints]]:
    """The same problem with a variable for each arc, and the way back from its solutions to the form's own.

    A linear form is given back as it is. Raises TypeError for any form but linear, stages and links.
    """
    if isinstance(form, LinearForm):
        return form, lambda values: values
    if isinstance(form, LinkForm):
        return _flow_rows(form), lambda flows: flows
    if isinstance(form, StageForm):
        tails = form.tails

        def path(flows: Ints) -> Ints:
            used = np.flatnonzero(flows)
            return used[np.argsort(tails[used])]

        return _flow_rows(_unit_flow(form)), path
    raise TypeError(f"the {form.name} form has no linear equivalent")


def _unit_flow(form: StageForm) -> LinkForm:
    """One unit from the first node to the last. It can only follow a path, since no arc leads back."""
    supply = np.zeros(form.nodes, np.int64)
    supply[0] += 1
    supply[-1] -= 1
    ones = np.ones(len(form.tails))
    side_rows = form.side_rows
    if form.steps:
        least, most = form.steps
        side_rows = (SideRow("least_steps", -ones, -least), SideRow("most_steps", ones, most), *side_rows)
    return LinkForm(
        supply=supply,
        tails=form.tails,
        heads=form.heads,
        lower=np.zeros_like(form.tails),
        upper=np.ones_like(form.tails),
        costs=form.costs,
        constants=np.zeros(len(form.costs)),
        side_rows=side_rows,
        arc_name=form.arc_name,
    )


def _flow_rows(form: LinkForm) -> LinearForm:
    """A row of balance for each node, and then the side rows."""
    nodes, sides = len(form.supply), form.side_rows
    moving = np.flatnonzero(form.tails != form.heads)
    entries: list[tuple[Ints, Ints, Floats]] = [
        (form.tails[moving], moving, np.ones(len(moving))),
        (form.heads[moving], moving, -np.ones(len(moving))),
    ]
    for row, side in enumerate(sides, nodes):
        weighed = np.flatnonzero(side.weights)
        entries.append((np.full(len(weighed), row), weighed, side.weights[weighed]))
    rows, columns, weights = map(np.concatenate, zip(*entries, strict=True))
    order = np.lexsort((columns, rows))
    return LinearForm(
        names=[form.arc_name(arc) for arc in range(len(form.tails))],
        lower=form.lower.astype(float),
        upper=form.upper.astype(float),
        groups=(),
        row_names=[*(f"node_{node}" for node in range(nodes)), *(side.name for side in sides)],
        starts=np.searchsorted(rows[order], np.arange(nodes + len(sides) + 1)),
        columns=columns[order],
        weights=weights[order],
        row_lower=np.append(form.supply, [-math.inf] * len(sides)).astype(float),
        row_upper=np.append(form.supply, [side.upper for side in sides]).astype(float),
        goals=form.costs.astype(float),
        constants=form.constants.astype(float),
    )
