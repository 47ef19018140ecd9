"""Prices each way of stopping by the train objectives that are no sum over its stops.

When a train leaves, its name and its load all depend on the other trains. So an objective is shown a train
in which those are blanks. If it gives a value without touching one, that value holds in every schedule.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import total_ordering
from itertools import product
from typing import Any, NoReturn

from attrs import evolve

from railspec import limits
from railspec.diagnostics import SpecError
from railspec.ir import Train
from railspec.plugin import Cost, Problem
from railspec_plugins.kinds.costs import PLAIN
from railspec_plugins.kinds.skipstop.bits import subsets
from railspec_plugins.kinds.skipstop.service import Service
from railspec_plugins.kinds.skipstop.settings import Settings

Prices = Mapping[tuple[int, ...], tuple[float, ...]]
"""What a train adds to each cost, by its pattern in each segment."""


class _Touched(BaseException):
    """A blank was used. It is no Exception, so that an objective cannot catch it by the way."""


class _Blank:
    def _touch(self, *_: object) -> NoReturn:
        raise _Touched

    __eq__ = __hash__ = __bool__ = __repr__ = __getattr__ = _touch


@total_ordering
class _Moment(_Blank):
    """A blank time, some seconds into a train's run. Only the time between two of them is known."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds

    def __add__(self, seconds: float) -> _Moment:
        return _Moment(self._seconds + seconds)

    def __sub__(self, other: Any) -> Any:
        return self._seconds - other._seconds if isinstance(other, _Moment) else self + -other

    def __eq__(self, other: object) -> bool:  # type: ignore[override]
        return self._seconds == other._seconds if isinstance(other, _Moment) else self._touch()

    def __lt__(self, other: object) -> bool:
        return self._seconds < other._seconds if isinstance(other, _Moment) else self._touch()


def opaque_part(cost: Cost) -> Cost:
    return Cost(tuple(cost.beyond(PLAIN, ("kind",))))


def prices_of(problem: Problem[Settings], service: Service) -> Prices | None:
    """The prices by the costs' opaque parts, over the least cycles; empty if there are no such parts.

    None if patterns are too many, or if their prices would bound nothing.
    """
    opaque = list(map(opaque_part, problem.costs))
    segments = service.segments
    if not any(cost.terms for cost in opaque):
        return {}
    if problem.settings.patterns > limits.SKIPSTOP_PATTERNS:
        return None
    prices = {}
    for patterns in product(*(subsets(len(small), stops) for small, stops, _ in segments)):
        small = [
            at for segment, bits in zip(segments, patterns, strict=True) for at in segment.positions(bits)
        ]
        trains = [_blanked(train, sized=service.sized) for train in service.timing.first_run(small)]
        try:
            each = [sum(map(cost.of_train, trains)) for cost in opaque]
        except (_Touched, SpecError):
            # An objective that is broken will fail again on a real train, and be named then.
            return None
        if service.may_run_more and min(each) < 0:
            return None
        prices[patterns] = tuple(round(service.least_cycles * price, 12) for price in each)
    return prices


def _blanked(train: Train, *, sized: bool) -> Train:
    blank: Any = _Blank()
    moment: Any = _Moment
    calls = (
        call._replace(arrival=moment(call.arrival), departure=moment(call.departure)) for call in train.calls
    )
    return evolve(
        train,
        name=blank,
        service=blank,
        follows=train.follows and blank,
        calls=tuple(calls),
        cars=blank if sized else train.cars,
    )
