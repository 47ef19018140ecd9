"""The three sorts of objective, and the decorators that make them.

An objective's keyword-only parameters are its arguments in a spec, typed by their annotations: `float`,
`int`, `bool` or `str`. A `float` may be written with a unit, and arrives in minutes or kilometres.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Literal

from attrs import frozen

Sort = Literal["train", "delay", "timetable"]
WaitPart = Literal["all", "platform", "early"]
Function = Callable[..., float]


@frozen
class Objective:
    """A function to minimise, maximise or bound. Calling the objective calls the function."""

    function: Function
    sort: Sort
    unit: str = ""
    part: WaitPart = "all"
    needs_demand: bool = False

    def __call__(self, subject: Any, **arguments: Any) -> float:
        return self.function(subject, **arguments)


def train_objective(*, unit: str = "") -> Callable[[Function], Objective]:
    """Make an objective from `f(train)`, summed over all trains, empty ones too.

    Every exact back-end can take it. It should not depend on the train's name, which a plan gives last.
    """
    return lambda function: Objective(function, "train", unit)


def delay_objective(*, unit: str = "", part: WaitPart = "all") -> Callable[[Function], Objective]:
    """Make an objective from `f(minutes)`, the cost of one passenger's wait, summed over all who are served.

    The wait is all the time that is not spent riding, or only the `part` spent on platforms or being early.
    """
    return lambda function: Objective(function, "delay", unit, part, needs_demand=True)


def timetable_objective(*, unit: str = "", needs_demand: bool = False) -> Callable[[Function], Objective]:
    """Make an objective from `f(timetable)`, any function of a finished timetable with its rosters.

    Nothing is known of its shape, so plans with it are enumerated or searched.
    """
    return lambda function: Objective(function, "timetable", unit, needs_demand=needs_demand)
