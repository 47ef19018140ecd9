"""What a `departures` plan may say, and what it then means."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Literal

from attrs import frozen

from railspec.diagnostics import Diagnostics, did_you_mean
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
    line, last = settings.line, len(settings.line.stations) - 1
    start = None if settings.from_ is None else line.position(settings.from_)
    end = None if settings.to is None else line.position(settings.to)
    if end == 0 and line.is_loop:
        end = last
    if start is None and end is None:
        ends = [(0, last)] if line.is_loop else [(0, last), (last, 0)]
    else:
        start = start if start is not None else last if end == 0 else 0
        ends = [(start, end if end is not None else 0 if start == last else last)]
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
    named = [
        ("from", settings.from_),
        ("to", settings.to),
        *(("stops", stop) for stop in settings.stops or ()),
    ]
    strays = [(keyword, name) for keyword, name in named if name is not None and name not in line.names]
    for keyword, name in strays:
        message = f"{name!r} is not on the line {line.name}"
        diagnostics.error("not-on-line", plan.span_of(keyword), message, did_you_mean(name, line.names))
    if not strays and plan.demand:
        _check_course(plan, spec, diagnostics)


def _check_course(plan: Plan[Settings], spec: Spec, diagnostics: Diagnostics) -> None:
    stops, riders = choose_course(plan)
    names = [plan.settings.line.names[position] for position in stops]
    if stops[0] == stops[-1]:
        message = f"the trains would start and end at {names[0]!r}"
        diagnostics.error("bad-value", plan.span_of("to"), message, "name another station")
        return
    for keyword, name in (("from", names[0]), ("to", names[-1])):
        if not spec.network.is_turnback(name):
            message = f"trains cannot start or end at {name!r}, which is no turnback"
            remedy = "mark the station `turnback`, or choose one that is"
            diagnostics.error("no-turnback", plan.span_of(keyword), message, remedy)
    for name in plan.settings.stops or ():
        if name not in names:
            message = f"{name!r} is not on the way from {names[0]} to {names[-1]}"
            diagnostics.error("not-on-line", plan.span_of("stops"), message, "leave it out, or run farther")
    check_riders(riders, plan, "check `from`, `to`, `stops` and `during` against the demand", diagnostics)
