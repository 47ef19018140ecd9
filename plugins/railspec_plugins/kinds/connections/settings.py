"""What a `connections` plan may say, and which trains it then moves."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from attrs import frozen

from railspec.diagnostics import Diagnostic, Diagnostics, SpecError, did_you_mean
from railspec.ir import Plan, Range, Spec, Timetable, Train
from railspec.settings import DURATION, NAME, PERIOD, POSITIVE_DURATION, THE_ONLY, TIMETABLE, list_of, setting
from railspec.units import MINUTE, clock
from railspec_plugins.kinds.departures.settings import RuleSettings

Working = tuple[Train, ...]
"""A train, and those that follow it and move with it."""


@frozen(kw_only=True)
class Settings(RuleSettings):
    timetable: str = setting(TIMETABLE, "The timetable to start from.", default=THE_ONLY)
    retime: tuple[str, ...] = setting(
        list_of(NAME), "Services to shift, each as a whole; the most important first.", default=()
    )
    dispatch: tuple[str, ...] = setting(
        list_of(NAME), "Services whose departures are each free; the most important first.", default=()
    )
    during: Range[int] | None = setting(
        PERIOD, "Move only the trains that leave in this period.", default=None
    )
    step: int = setting(POSITIVE_DURATION, "Trains move by multiples of this.", default=MINUTE)
    earliness: int = setting(
        DURATION, "How long before a connection leaves the policy has its passengers there.", default=0
    )


class Service(NamedTuple):
    """A service that a plan names under a `keyword`, with the workings that move and those that stay."""

    name: str
    keyword: str
    moving: list[Working]
    staying: list[Working]


def named_services(plan: Plan[Settings], timetable: Timetable) -> list[Service]:
    """The services to move, in the order in which the plan names them. Raises SpecError for a bad name."""
    during, workings = plan.settings.during, _workings(timetable)
    services: list[Service] = []
    faults: list[Diagnostic] = []
    claimed: dict[str, str] = {}
    for keyword in sorted(
        ("retime", "dispatch"), key=lambda word: (plan.span_of(word).line, plan.span_of(word).column)
    ):
        span = plan.span_of(keyword)
        for name in getattr(plan.settings, keyword):
            own = _called(name, workings)
            moving = [
                found for found in own if not during or during.first <= found[0].departure <= during.last
            ]
            if not own:
                known = dict.fromkeys(train.service or train.name for train in timetable.trains)
                message = f"{plan.settings.timetable} has no service, line or train named {name!r}"
                faults.append(Diagnostic("unknown-service", span, message, did_you_mean(name, known)))
            elif other := next((claimed[found[0].name] for found in own if found[0].name in claimed), None):
                message = f"the trains of {name!r} are already moved as {other!r}"
                faults.append(Diagnostic("duplicate-name", span, message, "name each service once"))
            elif during and not moving:
                message = f"no train of {name!r} leaves during {clock(during.first)}..{clock(during.last)}"
                faults.append(Diagnostic("bad-value", span, message, "leave it out, or widen `during`"))
            claimed.update({found[0].name: name for found in own})
            moves = {found[0].name for found in moving}
            services.append(
                Service(name, keyword, moving, [found for found in own if found[0].name not in moves])
            )
    if faults:
        raise SpecError(*faults)
    return services


def _workings(timetable: Timetable) -> list[Working]:
    """All the trains, in order of departure."""
    heads: dict[str, str] = {}
    workings: defaultdict[str, list[Train]] = defaultdict(list)
    for train in sorted(timetable.trains, key=lambda train: (train.departure, train.follows is not None)):
        heads[train.name] = heads.get(train.follows or "", train.name)
        workings[heads[train.name]].append(train)
    return [tuple(working) for working in workings.values()]


def _called(name: str, workings: list[Working]) -> list[Working]:
    """Those of the service or route of that name, or else of the line, or else of the train.

    Failing those, it is a route's other name or its id.
    """
    for attribute in ("service", "line", "name"):
        if found := [one for one in workings if any(getattr(train, attribute) == name for train in one)]:
            return found
    return [one for one in workings if any(name in train.service_aliases for train in one)]


def check_settings(plan: Plan[Settings], spec: Spec, diagnostics: Diagnostics) -> None:
    if not (plan.settings.retime or plan.settings.dispatch):
        message = f"the plan {plan.name!r} names no service to move"
        diagnostics.error("missing-setting", plan.span, message, "add `retime SERVICE` or `dispatch SERVICE`")
    if given := spec.timetables.get(plan.settings.timetable):
        with diagnostics.collecting():
            named_services(plan, given.timetable)
