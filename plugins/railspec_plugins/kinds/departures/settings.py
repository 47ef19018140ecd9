"""What a `departures` plan may say, and what it then means."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Literal

from attrs import frozen

from railspec.diagnostics import Diagnostics
from railspec.ir import Line, Plan, Range, Returns, Spec
from railspec.settings import (
    COUNT,
    LINE,
    NUMBER,
    PERIOD,
    POSITIVE_DURATION,
    RETURNS,
    STATION,
    THE_ONLY,
    either,
    list_of,
    one_of,
    range_of,
    setting,
)
from railspec.units import MINUTE, duration
from railspec_plugins.kinds.courses import off_the_course, off_the_line
from railspec_plugins.kinds.departures.riders import Riders, check_riders, choose_riders

RuleName = Literal["count", "wait", "burst"]


@frozen(kw_only=True)
class RuleSettings:
    """The settings of every kind that can dispatch trains by rule."""

    rule: RuleName = setting(
        one_of("count", "wait", "burst"), "The dispatching rule of `using policy`.", default="burst"
    )
    alpha: float = setting(
        NUMBER, "Standard deviations after the mean arrival at which `burst` leaves.", default=math.sqrt(3)
    )


@frozen(kw_only=True)
class Settings(RuleSettings):
    line: Line = setting(LINE, "The line to run on.", default=THE_ONLY)
    from_: str | None = setting(STATION, "The first station; by default an end of the line.", default=None)
    to: str | None = setting(STATION, "The last station; by default the line's other end.", default=None)
    stops: tuple[str, ...] | None = setting(
        list_of(STATION), "The stops on the way; by default every station.", default=None
    )
    during: Range[int] | None = setting(PERIOD, "The part of the demand to plan for.", default=None)
    trains: Range[int] | Literal["free"] = setting(
        either(range_of(COUNT), one_of("free")), "How many trains; by default free.", default="free"
    )
    step: int = setting(POSITIVE_DURATION, "The grid that the trains' times lie on.", default=MINUTE)
    max_interval: int | None = setting(POSITIVE_DURATION, "The longest time between trains.", default=None)
    returns: Returns | None = setting(
        RETURNS, "How trains come back; by default empty, and not at all round a loop.", default=None
    )


def choose_course(plan: Plan[Settings]) -> tuple[tuple[int, ...], Riders]:
    """The positions at which the trains stop, in order, and the passengers whom they carry."""
    courses = [(stops, _riders(plan, stops)) for stops in _courses(plan.settings)]
    return max(courses, key=lambda course: course[1].demand.passengers)


def _courses(settings: Settings) -> Iterator[tuple[int, ...]]:
    """One course or, where neither end is given, one in each direction."""
    line = settings.line
    ends = [line.ends(settings.from_, settings.to)]
    if not (settings.from_ or settings.to or line.is_loop):
        ends.append(ends[0][::-1])
    for start, end in ends:
        between = range(start, end, 1 if end > start else -1)[1:]
        yield (
            start,
            *(at for at in between if settings.stops is None or line.names[at] in settings.stops),
            end,
        )


def _riders(plan: Plan[Settings], stops: tuple[int, ...]) -> Riders:
    assert plan.demand
    names = [plan.settings.line.names[position] for position in stops]
    trips = {(origin, onward) for index, origin in enumerate(names) for onward in names[index + 1 :]}
    purpose = f"travel between the stops from {names[0]} to {names[-1]}"
    return choose_riders(plan.demand, trips, plan.settings.during, purpose)


def check_settings(plan: Plan[Settings], spec: Spec, diagnostics: Diagnostics) -> None:
    settings, line = plan.settings, plan.settings.line
    if settings.max_interval and settings.max_interval < settings.step:
        message = (
            f"max_interval {duration(settings.max_interval)} is less than the step, {duration(settings.step)}"
        )
        diagnostics.error("bad-value", plan.span_of("max_interval"), message, "use a smaller step")
    named = {"from": (settings.from_,), "to": (settings.to,), "stops": settings.stops or ()}
    strays = list(off_the_line(plan, line, named))
    diagnostics.add(*strays)
    if not strays and plan.demand:
        _check_course(plan, spec, diagnostics)


def _check_course(plan: Plan[Settings], spec: Spec, diagnostics: Diagnostics) -> None:
    stops, riders = choose_course(plan)
    names = [plan.settings.line.names[position] for position in stops]
    if stops[0] == stops[-1]:
        message = f"the trains would start and end at {names[0]!r}"
        diagnostics.error("bad-value", plan.span_of("to"), message, "name another station")
        return
    diagnostics.add(*off_the_course(plan, spec.network, names, "stops", plan.settings.stops or ()))
    check_riders(riders, plan, "check `from`, `to`, `stops` and `during` against the demand", diagnostics)
