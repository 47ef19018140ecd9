"""The three sorts of objective, and the decorators that make them.

An objective's keyword-only parameters are its arguments in a spec, typed by their annotations: `float`,
`int`, `bool` or `str`. A `float` may be written with a unit, and arrives in minutes or kilometres.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Literal, overload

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


Decorator = Callable[[Function], Objective]


@overload
def train_objective(function: Function, /) -> Objective: ...
@overload
def train_objective(*, unit: str = "") -> Decorator: ...
def train_objective(function: Function | None = None, /, *, unit: str = "") -> Objective | Decorator:
    """Make an objective from `f(train)`, summed over all trains, empty ones too.

    Every exact back-end can take it. A plan names its trains last, so one that reads `name` may have to be
    enumerated or searched.
    """
    return _decorate(function, lambda own: Objective(own, "train", unit))


@overload
def delay_objective(function: Function, /) -> Objective: ...
@overload
def delay_objective(*, unit: str = "", part: WaitPart = "all") -> Decorator: ...
def delay_objective(
    function: Function | None = None, /, *, unit: str = "", part: WaitPart = "all"
) -> Objective | Decorator:
    """Make an objective from `f(minutes)`, the cost of one passenger's wait, summed over all who are served.

    The wait is all the time that is not spent riding, or only the `part` spent on platforms or being early.
    """
    return _decorate(function, lambda own: Objective(own, "delay", unit, part, needs_demand=True))


@overload
def timetable_objective(function: Function, /) -> Objective: ...
@overload
def timetable_objective(*, unit: str = "", needs_demand: bool = False) -> Decorator: ...
def timetable_objective(
    function: Function | None = None, /, *, unit: str = "", needs_demand: bool = False
) -> Objective | Decorator:
    """Make an objective from `f(timetable)`, any function of a finished timetable with its rosters.

    Nothing is known of its shape, so plans with it are enumerated or searched.
    """
    return _decorate(function, lambda own: Objective(own, "timetable", unit, needs_demand=needs_demand))


def _decorate(function: Function | None, decorator: Decorator) -> Objective | Decorator:
    """With no options, a decorator may be written with no brackets."""
    return decorator if function is None else decorator(function)
