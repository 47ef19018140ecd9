"""Passengers, the cars that carry them, and the cycles that gather them."""

from __future__ import annotations

import math
from typing import Literal, NamedTuple

from attrs import field, frozen

from railspec.diagnostics import Span
from railspec.ir.network import NOWHERE, Line

Returns = Literal["none", "empty", "stopping"]
_ROUNDING = 1e-6


@frozen
class Stock:
    """A type of car. `capacity` is passengers to a car; `max_cars` is None where length is unlimited."""

    name: str
    capacity: int
    min_cars: int = 1
    max_cars: int | None = None
    span: Span = field(default=NOWHERE, eq=False, repr=False)

    def cars_for(self, load: float) -> int:
        """The fewest cars that hold `load`: at least `min_cars`, and perhaps more than `max_cars`."""
        return max(self.min_cars, math.ceil(load / self.capacity - _ROUNDING))

    def allows(self, cars: int) -> bool:
        return self.min_cars <= cars and (self.max_cars is None or cars <= self.max_cars)


class Flow(NamedTuple):
    """Passengers spread evenly from `start` to `end`, or all at one moment if the two are equal.

    The times are when they reach their origin or, if `arriving`, when they want to be at their destination.
    """

    origin: str
    destination: str
    passengers: float
    start: int = 0
    end: int = 0
    arriving: bool = False


@frozen
class Demand:
    """Flows between stations. Unless it is `timed`, their times mean nothing and it measures no timetable."""

    name: str
    flows: tuple[Flow, ...] = field(repr=False)
    timed: bool = True
    span: Span = field(default=NOWHERE, eq=False, repr=False)

    @property
    def passengers(self) -> float:
        return math.fsum(flow.passengers for flow in self.flows)

    @property
    def arriving(self) -> bool:
        return any(flow.arriving for flow in self.flows)


@frozen
class Cycle:
    """Trains that leave the terminus together at `time` or, if `arrives`, reach it together.

    Its flows run in its own direction, are `arriving` if it `arrives`, and are timed so that any train of
    the cycle that serves them is in time for them. A cycle with `cars` is one train that may not be split,
    between the terminus and position `reach`. `series` is the name of its declaration, and `demand` that
    of the demand it was fed from.
    """

    name: str
    line: Line = field(repr=False)
    time: int
    arrives: bool = False
    flows: tuple[Flow, ...] = field(default=(), repr=False)
    returns: Returns = "empty"
    cars: int | None = None
    reach: int | None = None
    every: int | None = None
    series: str = ""
    demand: str | None = None
    span: Span = field(default=NOWHERE, eq=False, repr=False)
