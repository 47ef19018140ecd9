"""What the trains of one zone add to the goals and the requirements."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from railspec.ir import Train
from railspec.plugin import Problem
from railspec_plugins.kinds.costs import PEAKS
from railspec_plugins.kinds.cutbacks.passengers import journey_minutes
from railspec_plugins.kinds.cutbacks.splits import Zone


class Pool(NamedTuple):
    """Where trains draw from: the cars of one station, or all crews. Its peak adds to `objective`."""

    objective: str
    station: str = ""


class Draw(NamedTuple):
    """So many taken from a pool at a moment, or given back if `amount` is negative."""

    pool: Pool
    time: int
    amount: int


class Usage(NamedTuple):
    """`sums` has a value for each of the problem's costs, less their peaks, which come from the `draws`."""

    sums: tuple[float, ...]
    draws: tuple[Draw, ...]

    def less(self, other: Usage) -> Usage:
        sums = tuple(mine - theirs for mine, theirs in zip(self.sums, other.sums, strict=True))
        return Usage(
            sums, _net([*self.draws, *(Draw(pool, time, -amount) for pool, time, amount in other.draws)])
        )


def total(usages: Sequence[Usage]) -> Usage:
    sums = tuple(map(sum, zip(*(usage.sums for usage in usages), strict=True)))
    return Usage(sums, tuple(draw for usage in usages for draw in usage.draws))


class Tariff:
    """Prices trains by a problem's costs, and then by driver time, which serves to break ties."""

    def __init__(self, problem: Problem[Any]) -> None:
        self._costs = [
            (cost, cost.weight("passenger_stops"), cost.weight("passenger_time")) for cost in problem.costs
        ]
        self._fleet, self._crews = map(problem.uses, PEAKS)

    def usage(self, zone: Zone, trains: Sequence[Train]) -> Usage:
        """The usage of a zone that is run by these trains: its own, and then any return."""
        sums = [
            sum(map(cost.of_train, trains))
            + per_stop * zone.load.passenger_stops
            + (per_minute and per_minute * journey_minutes(zone, trains[0]))
            for cost, per_stop, per_minute in self._costs
        ]
        return Usage((*sums, sum(train.driver_minutes for train in trains)), _net(self._draws(trains)))

    def _draws(self, trains: Iterable[Train]) -> Iterator[Draw]:
        for train in trains:
            departure, ready = train.departure, train.ready
            if self._fleet:
                yield Draw(Pool("fleet", train.origin), departure, train.cars)
                yield Draw(Pool("fleet", train.destination), ready, -train.cars)
            if self._crews:
                yield Draw(Pool("crews"), departure, 1)
                yield Draw(Pool("crews"), max(ready, departure + 1), -1)


def _net(draws: Iterable[Draw]) -> tuple[Draw, ...]:
    """The draws without those that cancel, as when a return takes the cars that its train has brought."""
    net: defaultdict[tuple[Pool, int], int] = defaultdict(int)
    for pool, time, amount in draws:
        net[pool, time] += amount
    return tuple(Draw(pool, time, amount) for (pool, time), amount in net.items() if amount)
