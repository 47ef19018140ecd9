"""What a `schedule` plan may say, and what it then means."""

from __future__ import annotations

from typing import Literal

from attrs import frozen

from railspec.diagnostics import Diagnostics
from railspec.ir import Line, Network, Plan, Range, Returns, Spec
from railspec.settings import (
    COUNT,
    FLAG,
    FREQUENCY,
    LINE,
    PERCENTAGE,
    PERIOD,
    POSITIVE_DURATION,
    RETURNS,
    THE_ONLY,
    one_of,
    range_of,
    setting,
)
from railspec.units import HOUR, MINUTE, duration, number, plural
from railspec_plugins.kinds.departures.riders import Riders, check_riders, choose_riders

Direction = Literal["inbound", "outbound"]


@frozen(kw_only=True)
class Settings:
    line: Line = setting(LINE, "The line to serve. Its first station is the terminus.", default=THE_ONLY)
    zones: Range[int] | None = setting(range_of(COUNT), "How many zones; by default any.", default=None)
    alternate: bool = setting(
        FLAG, "In place of zones, two services that stop at every other station.", default=False
    )
    frequency: float = setting(FREQUENCY, "The fewest trains an hour in each zone.", default=0)
    load_factor: float = setting(
        PERCENTAGE.above_zero(), "The share of seats that `cars_needed` fills.", default=1
    )
    save_cars: bool = setting(
        FLAG, "Time each zone within the cars that it needs, as well as the crews.", default=False
    )
    direction: Direction | None = setting(
        one_of("inbound", "outbound"), "To the terminus or from it; by default the busier.", default=None
    )
    during: Range[int] | None = setting(PERIOD, "The part of the demand to plan for.", default=None)
    step: int = setting(POSITIVE_DURATION, "The grid that the trains' times lie on.", default=MINUTE)
    returns: Returns = setting(RETURNS, "How trains come back.", default="empty")

    @property
    def max_interval(self) -> int | None:
        return int(HOUR / self.frequency + 1e-9) if self.frequency else None


def choose_peak(plan: Plan[Settings]) -> tuple[Direction, Riders]:
    """The direction of the peak, and those who travel that way between the terminus and a station."""
    assert plan.demand
    settings, (terminus, *stations) = plan.settings, plan.settings.line.names
    ways: dict[Direction, tuple[set[tuple[str, str]], str]] = {
        "inbound": ({(station, terminus) for station in stations}, "to"),
        "outbound": ({(terminus, station) for station in stations}, "from"),
    }
    peaks = [
        (
            way,
            choose_riders(
                plan.demand, trips, settings.during, f"travel {word} {terminus} on {settings.line.name}"
            ),
        )
        for way, (trips, word) in ways.items()
        if settings.direction in (None, way)
    ]
    return max(peaks, key=lambda peak: peak[1].demand.passengers)


def zone_ends(line: Line, network: Network) -> list[int]:
    """The positions at which a zone can end."""
    return [position for position, name in enumerate(line.names) if position and network.is_turnback(name)]


def check_settings(plan: Plan[Settings], spec: Spec, diagnostics: Diagnostics) -> None:
    settings, line = plan.settings, plan.settings.line
    if line.is_loop:
        message = f"{line.name} is a loop, which has no zones"
        diagnostics.error("bad-value", plan.span_of("line"), message, "time its trains with `departures`")
        return
    if settings.zones and settings.zones.first > (ends := len(zone_ends(line, spec.network))):
        message = (
            f"{line.name} has {plural(ends, 'turnback')} to end a zone at, too few for {settings.zones.first}"
        )
        diagnostics.error(
            "no-turnback",
            plan.span_of("zones"),
            message,
            "mark more stations `turnback`, or ask for fewer zones",
        )
    if settings.alternate and settings.zones:
        diagnostics.error(
            "bad-value",
            plan.span_of("zones"),
            "an `alternate` service has no zones",
            "leave out one of the two",
        )
    if settings.alternate and len(line.names) < 3:
        message = f"{line.name} has only one station beyond {line.names[0]}, so stops cannot alternate"
        diagnostics.error("bad-value", plan.span_of("alternate"), message, "leave it out")
    if settings.max_interval is not None and settings.max_interval < settings.step:
        message = (
            f"{number(settings.frequency)} trains an hour do not fit on a step of {duration(settings.step)}"
        )
        diagnostics.error(
            "bad-value", plan.span_of("frequency"), message, "use a smaller step, or a lower frequency"
        )
    if plan.demand:
        check_riders(
            choose_peak(plan)[1],
            plan,
            "check `line`, `direction` and `during` against the demand",
            diagnostics,
        )
