"""The ways in which one cycle may be split at its turnbacks."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from itertools import combinations, pairwise

from attrs import frozen

from railspec.ir import Range, Timetable
from railspec.plugin import NoSolution
from railspec.units import number, plural
from railspec_plugins.kinds.cycle_trains import CycleTrains, Load

# Splits multiply with the turnbacks. Past this many, a cycle's zones are chosen one by one instead.
_MOST_LISTED = 300


@frozen(eq=False)
class Zone:
    """The positions after `near` up to `far`, served by a train that leaves after `rank` others."""

    maker: CycleTrains
    rank: int
    near: int
    far: int
    load: Load


Choice = tuple[Zone, ...]
"""The zones that one variable stands for, longest first."""


class Splits:
    """The splits of one cycle whose trains are all short enough. Raises NoSolution if there is none.

    `count` is how many there would be with trains of any length. `simplest` is one with the fewest trains.
    """

    def __init__(self, maker: CycleTrains, trains: Range[int], blank: Timetable) -> None:
        self.maker, self._stock = maker, blank.stock
        fixed = maker.cycle.cars is not None
        self._cuts = [] if fixed else maker.turnbacks[:-1]
        self.trains = Range(1, 1) if fixed else Range(trains.first, min(trains.last, len(self._cuts) + 1))
        self._loads: dict[tuple[int, int], Load] = {}
        self._zones: dict[tuple[int, int, int], Zone] = {}
        self.count = sum(
            math.comb(len(self._cuts), cuts) for cuts in range(self.trains.first - 1, self.trains.last)
        )
        self.simplest = self._split(self._fewest_cuts())

    @property
    def listed(self) -> bool:
        """Whether each choice is a whole split, and not a single zone."""
        return self.count <= _MOST_LISTED

    @property
    def zone_count(self) -> int:
        """No fewer than the zones in all the choices."""
        return min(self.count, math.comb(len(self._cuts) + 2, 2)) * self.trains.last

    def choices(self) -> list[Choice]:
        """Every split, those with fewer trains first; or, if they are too many to be `listed`, every zone."""
        if self.listed:
            sizes = range(self.trains.first - 1, self.trains.last)
            choices = [self._split(cuts) for size in sizes for cuts in combinations(self._cuts, size)]
        else:
            choices = [(zone,) for zone in self._every_zone()]
        return [choice for choice in choices if all(zone.load.fits for zone in choice)]

    def _every_zone(self) -> Iterator[Zone]:
        """Each zone, at each rank that leaves room for the trains before and after it."""
        ends = [0, *self._cuts, self.maker.end]
        for near, far in combinations(range(len(ends)), 2):
            beyond = len(ends) - 1 - far
            for rank in range(min(1, beyond), beyond + 1):
                if rank + 1 + min(1, near) <= self.trains.last and rank + 1 + near >= self.trains.first:
                    yield self._zone(rank, ends[near], ends[far])

    def _split(self, cuts: Iterable[int]) -> Choice:
        ends = [self.maker.end, *sorted(cuts, reverse=True), 0]
        return tuple(self._zone(rank, near, far) for rank, (far, near) in enumerate(pairwise(ends)))

    def _zone(self, rank: int, near: int, far: int) -> Zone:
        if (rank, near, far) not in self._zones:
            self._zones[rank, near, far] = Zone(self.maker, rank, near, far, self._load(near, far))
        return self._zones[rank, near, far]

    def _load(self, near: int, far: int) -> Load:
        if (near, far) not in self._loads:
            self._loads[near, far] = self.maker.load(range(near + 1, far + 1))
        return self._loads[near, far]

    def _fewest_cuts(self) -> list[int]:
        """Each zone is made as long as its train can carry, since a shorter zone never needs more cars."""
        cycle, end = self.maker.cycle, self.maker.end
        if self.trains.first > self.trains.last:
            reason = (
                f"the cycle {cycle.name!r} cannot run {self.trains.first} trains, "
                f"as the line {cycle.line.name!r} has {plural(len(self._cuts), 'turnback')} on the way"
            )
            raise NoSolution(reason, f"allow trains {self.trains.last}, or mark more turnbacks", "trains")
        cuts = [0]
        for near, far in pairwise([0, *self._cuts, end]) if not self._load(0, end).fits else ():
            if not self._load(cuts[-1], far).fits:
                cuts.append(near)
                self._insist_on_room(near, far)
        if len(cuts) > self.trains.last:
            assert self._stock and self._stock.max_cars
            longest = plural(self._stock.max_cars, "car")
            reason = f"the cycle {cycle.name!r} needs {len(cuts)} trains of at most {longest}"
            raise NoSolution(
                reason, f"allow trains {self.trains.first}..{len(cuts)}, or longer ones", "trains"
            )
        spare = [cut for cut in self._cuts if cut not in cuts]
        return cuts[1:] + spare[: max(0, self.trains.first - len(cuts))]

    def _insist_on_room(self, near: int, far: int) -> None:
        """Raise unless one train can serve the stations from one turnback to the next."""
        load, cycle = self._load(near, far), self.maker.cycle
        if load.fits:
            return
        assert self._stock
        first, last = cycle.line.names[near + 1], cycle.line.names[far]
        stations = repr(last) if first == last else f"{first!r} to {last!r}"
        reason = (
            f"in the cycle {cycle.name!r}, the {number(load.passengers)} passengers of {stations} need "
            f"{load.cars} cars, and a train of {self._stock.name!r} has at most {self._stock.max_cars}"
        )
        turnback = "" if first == last else ", or mark a turnback between those stations"
        raise NoSolution(reason, f"allow longer trains, or run cycles more often{turnback}", "stock")
