"""More service from the same fleet, after Pazoysky and Saveliev (2017)."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, ClassVar

from attrs import frozen

from railspec.diagnostics import Diagnostics
from railspec.ir import Line, Plan, Range, Spec
from railspec.plugin import Declined, Kind, Metric, Model, Problem, Result
from railspec.settings import (
    COUNT,
    DURATION,
    LINE,
    PERIOD,
    POSITIVE_DURATION,
    THE_ONLY,
    TIMETABLE,
    list_of,
    setting,
)
from railspec.units import MINUTE, plural

if TYPE_CHECKING:
    from railspec.report import Block


@frozen(kw_only=True)
class Settings:
    timetable: str = setting(TIMETABLE, "The trains to add to. They keep their times.", default=THE_ONLY)
    during: Range[int] | None = setting(
        PERIOD, "When added trains may leave; by default, from the first train to the last.", default=None
    )
    step: int = setting(POSITIVE_DURATION, "The grid of added departures.", default=5 * MINUTE)
    spacing: int = setting(DURATION, "The least gap to another train in the same direction.", default=0)
    lines: tuple[Line, ...] = setting(
        list_of(LINE), "The lines to add service on; by default all.", default=()
    )
    cars: int | None = setting(
        COUNT, "The length of an added train; by default that of the shortest given one.", default=None
    )


class Extras(Kind[Settings]):
    """Adds trains for idle cars, runs short trains on, and opens empty runs to passengers."""

    settings = Settings
    backends = ("assignment", "ilp")
    default_goals = ("-train_distance",)
    metrics: ClassVar = {
        "added_trains": Metric("Trains that the given timetable does not have."),
        "extended_trains": Metric("Given trains that run on to a farther turnback."),
    }

    def goals_for(self, plan: Plan[Settings]) -> tuple[str, ...]:
        return ("unserved", "passenger_time") if plan.demand and plan.demand.timed else self.default_goals

    def check(self, plan: Plan[Settings], spec: Spec, diagnostics: Diagnostics) -> None:
        cars, stock = plan.settings.cars, plan.stock
        if cars and stock and not stock.allows(cars):
            message = f"the stock {stock.name!r} does not allow a train of {plural(cars, 'car')}"
            allowed = f"{stock.min_cars}..{stock.max_cars}" if stock.max_cars else f"{stock.min_cars} or more"
            diagnostics.error("train-length", plan.span_of("cars"), message, f"choose from {allowed}")

    def formulate(self, problem: Problem[Settings]) -> Iterable[Model | Declined]:
        from railspec_plugins.kinds.extras.model import formulate

        return formulate(problem)

    def section(self, result: Result, spec: Spec) -> Iterable[Block]:
        from railspec_plugins.kinds.extras.section import describe

        return describe(result, spec)
