"""The settings of the language's own blocks. Kinds and readers declare theirs in the same way."""

from __future__ import annotations

import datetime
from pathlib import Path
from typing import Literal

from attrs import frozen

from railspec import limits
from railspec.ir import Demand, Range, Returns, Stock
from railspec.ir.network import STOP_TIME, TRANSFER_TIME, TURN_TIME
from railspec.settings import (
    CLOCK,
    COUNT,
    DATE,
    DEMAND,
    DISTANCE,
    DURATION,
    FLAG,
    INTEGER,
    NAME,
    NUMBER,
    PATH,
    PERCENTAGE,
    PERIOD,
    POSITIVE_DURATION,
    RETURNS,
    SPEED,
    STATION,
    STOCK,
    ValueType,
    either,
    link_of,
    list_of,
    one_of,
    optional,
    range_of,
    sequence,
    setting,
)

_CARS = COUNT.within(1, limits.CARS_IN_TRAIN)


@frozen(kw_only=True)
class StockSettings:
    capacity: int = setting(COUNT, "Passengers to a car.")
    cars: Range[int] | None = setting(range_of(_CARS), "The allowed length of a train.", default=None)


@frozen(kw_only=True)
class LineSettings:
    speed: float | None = setting(SPEED, "Gives the run time of a section that has no `run`.", default=None)
    stop_time: int = setting(DURATION, "All that one intermediate stop adds.", default=STOP_TIME)
    turn_time: int = setting(DURATION, "From an arrival until the cars can leave again.", default=TURN_TIME)
    dwell: int | None = setting(
        DURATION, "The part of `stop_time` at the platform, for printing.", default=None
    )
    transfer_time: int = setting(DURATION, "The least time to change trains.", default=TRANSFER_TIME)
    min_headway: int | None = setting(DURATION, "The least time between trains on one track.", default=None)
    passing_headway: int | None = setting(DURATION, "The same, where both trains pass.", default=None)


@frozen(kw_only=True)
class StationSettings:
    at: float | None = setting(DISTANCE.within(None), "Its distance along the line.", default=None)
    run: int | None = setting(DURATION, "The non-stop time from the station before.", default=None)
    turnback: int | Literal[True] | None = setting(
        optional(DURATION),
        "Trains may start, end or reverse here, perhaps in a time of its own.",
        default=None,
    )
    passing: bool = setting(FLAG, "Trains may overtake or cross here.", default=False)
    single: bool = setting(FLAG, "The section from the station before is single track.", default=False)
    stop_time: int | None = setting(DURATION, "All that a stop here adds.", default=None)
    transfer_time: int | None = setting(DURATION, "The least time to change trains here.", default=None)
    location: tuple[float, ...] = setting(
        list_of(NUMBER.within(-180, 180)), "Latitude, longitude.", default=()
    )
    alias: tuple[str, ...] = setting(list_of(NAME), "Its other names in feeds and tables.", default=())


@frozen(kw_only=True)
class DemandSettings:
    arriving: bool = setting(FLAG, "Times are wanted arrivals at the destination.", default=False)
    during: Range[int] | None = setting(PERIOD, "The times of flows that have none.", default=None)
    share: tuple[tuple[float, str, Range[int]], ...] = setting(
        sequence(PERCENTAGE, one_of("during"), PERIOD), "A part of each flow that has no time.", repeats=True
    )
    scale: float = setting(NUMBER, "Multiplies every flow.", default=1)


@frozen(kw_only=True)
class FlowSettings:
    during: Range[int] | None = setting(PERIOD, "The passengers are spread evenly over it.", default=None)
    at: int | None = setting(CLOCK, "The passengers come all at once.", default=None)


@frozen(kw_only=True)
class CycleSettings:
    departs: Range[int] | None = setting(range_of(CLOCK), "When it leaves the terminus.", default=None)
    arrives: Range[int] | None = setting(range_of(CLOCK), "When it reaches the terminus.", default=None)
    every: int | None = setting(POSITIVE_DURATION, "The time from one cycle to the next.", default=None)
    demand: Demand | str | None = setting(DEMAND, "Where its passengers come from.", default=None)
    cars: int | None = setting(_CARS, "Makes it one train of this length, never split.", default=None)
    to: str | None = setting(STATION, "The far end of a fixed train.", default=None)
    returns: Returns = setting(RETURNS, "How its trains come back.", default="empty")


@frozen(kw_only=True)
class TimetableSettings:
    turn_time: int | None = setting(DURATION, "Overrides every station's and line's.", default=None)
    transfer_time: int | None = setting(DURATION, "Overrides every station's and line's.", default=None)
    walk: tuple[tuple[tuple[str, str], int], ...] = setting(
        sequence(link_of(NAME), DURATION), "A change of train from one station to another.", repeats=True
    )


@frozen(kw_only=True)
class CarriageSettings:
    """What a timetable or a plan carries, and in what. `none` opts out of the only one declared."""

    stock: Stock | str | None = setting(STOCK, "The cars that its trains are made of.", default=None)
    demand: Demand | str | None = setting(DEMAND, "The passengers that it is measured against.", default=None)


@frozen(kw_only=True)
class TrainSettings:
    cars: int | None = setting(_CARS, "Its length; by default the least that holds its load.", default=None)
    empty: bool = setting(FLAG, "It carries no passengers.", default=False)
    service: str | None = setting(NAME, "The service or route that it belongs to.", default=None)


@frozen(kw_only=True)
class RepeatSettings:
    like: str = setting(NAME, "An earlier train, which this one repeats at another time.")
    departs: int = setting(CLOCK, "When the repeat leaves its first station.")


@frozen(kw_only=True)
class CallSettings:
    pick_up_only: bool = setting(FLAG, "Passengers may not get off here.", default=False)
    set_down_only: bool = setting(FLAG, "Passengers may not get on here.", default=False)
    untimed: bool = setting(FLAG, "The time is an estimate, and is not published.", default=False)


@frozen(kw_only=True)
class ServiceSettings:
    from_: str | None = setting(STATION, "Its first station; by default an end of the line.", default=None)
    to: str | None = setting(STATION, "Its last station; by default the line's other end.", default=None)
    stops: tuple[str, ...] | Literal["none"] | None = setting(
        either(one_of("none"), list_of(STATION)),
        "Where it stops on the way; by default everywhere.",
        default=None,
    )
    departs: tuple[Range[int], ...] = setting(list_of(range_of(CLOCK)), "When it leaves its first station.")
    every: int | None = setting(POSITIVE_DURATION, "The time from one train to the next.", default=None)
    returns: Returns = setting(RETURNS, "How its trains come back.", default="none")
    cars: int | None = setting(_CARS, "Its length; by default the least that holds its load.", default=None)


@frozen(kw_only=True)
class PlanSettings:
    using: str | None = setting(NAME, "The back-end; by default the fastest exact one.", default=None)
    time_limit: int = setting(POSITIVE_DURATION, "When to stop and give the best found.", default=60)
    sweep: tuple[tuple[str, tuple[str, ...]], ...] = setting(
        sequence(NAME, ValueType("values")), "Solve once for each value of a `let`.", repeats=True
    )


@frozen(kw_only=True)
class ReportSettings:
    title: str | None = setting(NAME, "The heading.", default=None)
    show: tuple[tuple[str, ...], ...] = setting(list_of(NAME), "The results to show.", repeats=True)
    compare: tuple[tuple[str, ...], ...] = setting(list_of(NAME), "Two results to compare.", repeats=True)
    template: tuple[Path, ...] = setting(PATH, "A template of your own, .html.j2 or .tex.j2.", repeats=True)
    agency: str | None = setting(NAME, "The agency's name in GTFS feeds.", default=None)
    url: str | None = setting(NAME, "The agency's web address in GTFS feeds.", default=None)
    timezone: str | None = setting(NAME, 'The time zone of GTFS feeds, such as "Europe/Rome".', default=None)
    dates: Range[datetime.date] | None = setting(
        range_of(DATE), "The days that GTFS feeds cover.", default=None
    )
    route_type: int | None = setting(
        INTEGER.within(0, 1799),
        "The mode of all routes in GTFS feeds: 0 tram, 1 metro, 2 rail.",
        default=None,
    )


VOCABULARY: dict[str, tuple[type, ...]] = {
    "stock": (StockSettings,),
    "line": (LineSettings,),
    "station": (StationSettings,),
    "demand": (DemandSettings,),
    "flow": (FlowSettings,),
    "cycle": (CycleSettings,),
    "timetable": (TimetableSettings, CarriageSettings),
    "train": (TrainSettings, RepeatSettings),
    "call": (CallSettings,),
    "service": (ServiceSettings,),
    "plan": (PlanSettings, CarriageSettings),
    "report": (ReportSettings,),
}
"""The settings classes of each sort of block or statement."""
