"""Makes the trains of a cycle, for the kinds that share its stations out among them.

Each passenger rides the one train that serves the outer end of their journey. Stations are positions on the
cycle's line, and all is told for the evening, of which a morning cycle is the mirror image.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, count, product

from attrs import evolve, frozen

from railspec.ir import Cycle, Demand, Timetable, Train
from railspec.planning import make_train, mirrored, return_train
from railspec.plugin import Draft
from railspec.units import number, plural

# An `r` marks a return.
_LETTERS = "abcdefghijklmnopqstuvwxyz"


@frozen
class Load:
    """What it takes to serve some stations with one train.

    It also stops at `pick_ups`, for those who board there. `passengers` is the most aboard at once, and
    `cars` may be more than the stock allows, in which case it does not `fit`.
    """

    serves: tuple[int, ...]
    pick_ups: tuple[int, ...]
    passengers: float
    cars: int
    fits: bool
    passenger_stops: float


class CycleTrains:
    """The trains that one cycle might run. It serves positions 1 to `end`, with trains `headway` apart."""

    def __init__(self, cycle: Cycle, blank: Timetable) -> None:
        self.cycle, self._blank = cycle, blank
        line = cycle.line
        self.end = cycle.reach or len(line.stations) - 1
        self.headway = blank.network.sections[line.names[0], line.names[1]].min_headway or 0
        self.trips: defaultdict[int, dict[int, float]] = defaultdict(dict)
        """Passengers by the outer end of their journey, and then by the inner."""
        positions = {name: position for position, name in enumerate(line.names)}
        for flow in cycle.flows:
            inner, outer = sorted((positions[flow.origin], positions[flow.destination]))
            if flow.passengers and inner < outer:
                self.trips[outer][inner] = self.trips[outer].get(inner, 0) + flow.passengers

    @property
    def turnbacks(self) -> list[int]:
        """Where a train of the cycle may end, from the nearest to `end`."""
        names, network = self.cycle.line.names, self._blank.network
        return [*(place for place in range(1, self.end) if network.is_turnback(names[place])), self.end]

    def load(self, serves: Iterable[int]) -> Load:
        """The load of a train that serves these positions, and ends at the farthest of them."""
        served = sorted(serves)
        trips = [(inner, outer, riders) for outer in served for inner, riders in self.trips[outer].items()]
        pick_ups = sorted({inner for inner, _, _ in trips}.difference(served, [0]))
        order = {position: index for index, position in enumerate(sorted([0, *served, *pick_ups]))}
        changes = [0.0] * len(order)
        for inner, outer, riders in trips:
            changes[order[inner]] += riders
            changes[order[outer]] -= riders
        passengers, stock = max(accumulate(changes)), self._blank.stock
        cars = self.cycle.cars or (stock.cars_for(passengers) if stock else 1)
        sat_through = math.fsum(riders * (order[outer] - order[inner] - 1) for inner, outer, riders in trips)
        return Load(
            tuple(served), tuple(pick_ups), passengers, cars, not stock or stock.allows(cars), sat_through
        )

    def trains(self, load: Load, rank: int = 0, name: str | None = None) -> tuple[Train, ...]:
        """The train for a load, then its return if it has one. It leaves `rank` headways into the cycle."""
        cycle, line, last = self.cycle, self.cycle.line, load.serves[-1]
        train = make_train(
            name or cycle.name,
            line,
            0,
            last,
            cycle.time + rank * self.headway,
            {*load.serves, *load.pick_ups},
            within=self._blank,
            pick_up_only=load.pick_ups,
            cars=load.cars,
            service=cycle.series or cycle.name,
        )
        back = return_train(train, line, 0, last, cycle.returns, self._blank)
        if back and back.name != (named := _return_name(train.name, cycle.name)):
            back = evolve(back, name=named)
        if not cycle.arrives:
            return (train, back) if back else (train,)
        inbound = mirrored(train, cycle.time, self._blank.turn_time_at(line.names[0], line.name))
        if not back:
            return (inbound,)
        outbound = mirrored(back, cycle.time, train.turn_time)
        return evolve(inbound, follows=back.name), evolve(outbound, follows=None)


def cycles_draft(blank: Timetable, chosen: Sequence[tuple[CycleTrains, Sequence[Load]]]) -> Draft:
    """The draft in which each cycle runs its loads in the order given, with the cycles' flows as its demand.

    A cycle's only train has its name, `C1`, and several are `C1a`, `C1b` and so on. After a letter
    there is a hyphen: `Evening-a`.
    """
    trains: list[Train] = []
    cycles = [maker.cycle for maker, _ in chosen]
    taken: set[str] = set()
    for maker, loads in chosen:
        names = free_names(maker.cycle.name, len(loads) == 1, taken)
        for rank, (load, name) in enumerate(zip(loads, names, strict=False)):
            trains += maker.trains(load, rank, name)
    timetable = evolve(blank, trains=tuple(trains), demand=cycles_demand(cycles))
    return Draft(timetable, backwards=all(cycle.arrives for cycle in cycles))


def cycles_demand(cycles: Sequence[Cycle]) -> Demand | None:
    """The flows of the cycles as one demand, named for where they came from; None if they have none."""
    carrying = [cycle for cycle in cycles if cycle.flows]
    if not carrying:
        return None
    sources = list(dict.fromkeys(cycle.demand or cycle.series or cycle.name for cycle in carrying))
    name = ", ".join(sources) if len(sources) <= 3 else f"{sources[0]} to {sources[-1]}"
    return Demand(name, tuple(flow for cycle in carrying for flow in cycle.flows), span=carrying[0].span)


def left_out(cycles: Sequence[Cycle], demands: Mapping[str, Demand]) -> Iterator[str]:
    """A note for each demand with times of which the cycles take only a part, since no metric shows that."""
    for name in dict.fromkeys(cycle.demand for cycle in cycles):
        if name and demands[name].timed:
            taken = math.fsum(flow.passengers for c in cycles if c.demand == name for flow in c.flows)
            if number(taken) != number(everyone := demands[name].passengers):
                yield (
                    f"This plan is for {number(taken)} of the {plural(everyone, 'passenger')} of {name}. "
                    "The others go another way, or travel before or after its cycles."
                )


def free_names(cycle: str, alone: bool, taken: set[str]) -> Iterator[str]:
    """Names for a cycle's trains. Each is added to `taken` as it is given out, with that of its return."""
    joint = "-" if cycle[-1:].isalpha() else ""
    for length in count(0 if alone else 1):
        for letters in product(_LETTERS, repeat=length):
            name = cycle + joint + "".join(letters) if letters else cycle
            if taken.isdisjoint(both := (name, _return_name(name, cycle))):
                taken.update(both)
                yield name


def _return_name(train: str, cycle: str) -> str:
    """`C1r` and `Evening-ar`, but `Evening-r`, where the `r` would read as the end of a word."""
    return f"{train}-r" if train == cycle and train[-1:].islower() else f"{train}r"
