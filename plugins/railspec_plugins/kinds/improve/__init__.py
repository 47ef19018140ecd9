"""`improve`: better stops and times for a timetable that exists. After Sone (1994), section 2, and beyond."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from attrs import frozen

from railspec.diagnostics import Diagnostics
from railspec.ir import Plan, Spec
from railspec.plugin import Kind, Model, Problem, Result
from railspec.settings import (
    COUNT,
    DURATION,
    INTEGER,
    NAME,
    POSITIVE_DURATION,
    THE_ONLY,
    TIMETABLE,
    list_of,
    one_of,
    setting,
)
from railspec_plugins.kinds.improve.keep import find_kept

if TYPE_CHECKING:
    from railspec.report import Block


@frozen(kw_only=True)
class Settings:
    timetable: str = setting(TIMETABLE, "The timetable or plan to start from.", default=THE_ONLY)
    change: tuple[str, ...] = setting(
        list_of(one_of("stops", "times", "splits", "nothing")),
        "What may change. With `nothing`, trains are only timed by the line and cleared of conflicts.",
        default=("stops", "times", "splits"),
    )
    max_shift: int | None = setting(DURATION, "The most that a train's departure may move.", default=None)
    max_gap: int | None = setting(
        POSITIVE_DURATION, "The longest wait between stops at a station, if not already longer.", default=None
    )
    keep: tuple[tuple[str, ...], ...] = setting(
        list_of(NAME), "Trains, services or stations to leave alone.", repeats=True
    )
    every: int | None = setting(
        POSITIVE_DURATION, "Repeat a plan of one cycle at this interval, while there is demand.", default=None
    )
    step: int = setting(POSITIVE_DURATION, "Departures move by multiples of this.", default=30)
    seed: int = setting(INTEGER, "The seed of the search.", default=0)
    steps: int | None = setting(
        COUNT, "Try so many moves, whatever the time limit, for the same result every time.", default=None
    )


class Improve(Kind[Settings]):
    """Better stops and times for an existing timetable."""

    settings = Settings
    backends = ("enumeration", "search")
    default_goals = ("passenger_time",)
    reports = ("loss_time", "max_loss_time")

    def check(self, plan: Plan[Settings], spec: Spec, diagnostics: Diagnostics) -> None:
        if given := spec.timetables.get(plan.settings.timetable):
            with diagnostics.collecting():
                find_kept(plan, given.timetable)
        if "nothing" in plan.settings.change and len(set(plan.settings.change)) > 1:
            message = f"`change {', '.join(plan.settings.change)}` contradicts itself"
            diagnostics.error("bad-value", plan.span_of("change"), message, "remove `nothing`, or the others")
        if plan.settings.max_shift and "times" not in plan.settings.change:
            message = "`max_shift` has no effect, since times may not change"
            diagnostics.warn("unused-setting", plan.span_of("max_shift"), message, "add `times` to `change`")

    def formulate(self, problem: Problem[Settings]) -> Iterable[Model]:
        from railspec_plugins.kinds.improve.model import formulate

        yield formulate(problem)

    def section(self, result: Result, spec: Spec) -> Iterable[Block]:
        from railspec_plugins.kinds.improve.section import describe

        return describe(result)
