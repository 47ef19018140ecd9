"""What several kinds know of the built-in objectives, and how they put a problem's costs into a form."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from railspec.forms import Floats, Ints, SideRow, StageForm
from railspec.ir import Term
from railspec.plugin import Cost, CostTerm, Problem

PLAIN = ("trains", "train_distance", "empty_distance", "car_distance", "driver_time")
"""For a train between two given stations, each is linear in its cars and in the time that it stands."""

PEAKS = ("fleet", "crews")
"""Each is the most that is in use at once, and so in general no sum over trains."""

PASSENGER = ("passenger_stops", "passenger_time")
"""Each is a sum over the trains of a cycle, as long as passengers keep to the train that is made for them."""


def goal_of(objective: str) -> Cost:
    """The goal of one objective, for a part of a problem whose form knows it by name."""
    return Cost((CostTerm(1, Term(objective), None),))


def most_within(upper: float, weight: float) -> int:
    """The greatest whole number that keeps to a limit when it is multiplied by a positive weight."""
    return math.floor(upper / weight + 1e-9)


def stage_form(
    problem: Problem[Any],
    nodes: int,
    tails: Ints,
    heads: Ints,
    costs: Floats,
    name: Callable[[int], str],
    steps: tuple[int, int] | None = None,
) -> StageForm:
    """The form in which `costs` has a row for each goal, and then for each requirement."""
    goals = len(problem.goals)
    rows = zip(problem.limits, costs[goals:], strict=True)
    side_rows = tuple(SideRow(limit.name, weights, limit.upper) for limit, weights in rows)
    return StageForm(nodes, tails, heads, costs[:goals], steps, side_rows, name)
