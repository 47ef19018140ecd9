"""Lays a timetable and its demand out in columns, scans them, and reads the journeys back."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from itertools import accumulate, chain
from operator import attrgetter, itemgetter
from typing import Literal, NamedTuple

from attrs import define, frozen

from railspec.diagnostics import error
from railspec.ir import Call, Demand, Flow, Timetable
from railspec.limits import MEASURED_HOURS
from railspec.measures import scan as plain
from railspec.measures.memory import remembering
from railspec.measures.scan import GROUP_WIDTH, NEVER, Calls, Flows, Groups, Tally, unpack
from railspec.units import HOUR, clock

Engine = Literal["plain", "compiled"]

# A step is one call looked at for one destination. These many take about as long as loading the compiled
# scan, and as handing it its arrays.
_STEPS_TO_LOAD = 1_500_000
_STEPS_TO_CALL = 300
_STEPS_FOR_FLOW = 10
_CALL_FIELDS = [
    itemgetter(Call._fields.index(name))
    for name in ("station", "arrival", "departure", "stops", "pick_up", "set_down")
]
_BATCH = 50_000 * GROUP_WIDTH


class Journey(NamedTuple):
    """From first boarding to last alighting, with the seconds aboard and the stops sat through."""

    departure: int
    arrival: int
    transfers: int
    riding: int
    stops: int


class PassengerGroup(NamedTuple):
    """The part of a flow, from `start` to `end` on the flow's clock, that makes one journey or has none."""

    flow: Flow
    passengers: float
    start: int
    end: int
    journey: Journey | None

    def seconds(self, moment: float) -> float:
        """The passenger time of someone served, who sets off or wants to arrive at `moment`."""
        assert self.journey
        return moment - self.journey.departure if self.flow.arriving else self.journey.arrival - moment


@frozen
class Routing:
    """The journeys of all who set off, or of all who are `arriving`.

    The tally's columns by call are in the timetable's order. `listed` gives the scan's own groups, which are
    mirrored if `arriving`.
    """

    arriving: bool
    flows: Sequence[Flow]
    passengers: float
    tally: Tally
    listed: Callable[[], Groups]

    def groups(self) -> Iterator[PassengerGroup]:
        """Flow by flow, and within a flow from the earliest or, if `arriving`, from the latest."""
        columns, sizes = self.listed()
        for at in range(0, len(columns), _BATCH):
            values = map(int, columns[at : at + _BATCH])
            batch = map(float, sizes[at // GROUP_WIDTH : (at + _BATCH) // GROUP_WIDTH])
            for size, flow, start, end, departure, label in zip(batch, *[values] * GROUP_WIDTH, strict=True):
                arrival, *rest = unpack(label)
                if self.arriving:
                    start, end, departure, arrival = -end, -start, -arrival, -departure
                journey = None if label == NEVER else Journey(departure, arrival, *rest)
                yield PassengerGroup(self.flows[flow], size, start, end, journey)


class _Side(NamedTuple):
    """The flows that set off, or the mirror images of those that arrive."""

    arriving: bool
    flows: Sequence[Flow]
    columns: Flows
    passengers: float
    destinations: int


@define
class _Meter:
    """Chooses the engine. The plain one serves until it has cost as much as loading the other would."""

    steps: int = 0

    def choose(self, steps: int) -> Engine:
        if steps < _STEPS_TO_CALL:
            return "plain"
        self.steps += steps
        loaded = "railspec.measures.kernel" in sys.modules
        return "compiled" if loaded or self.steps > _STEPS_TO_LOAD else "plain"


_METER = _Meter()


def route(timetable: Timetable, demand: Demand, engine: Engine | None = None) -> tuple[Routing, ...]:
    """Find every passenger's journey. Both engines give the very same numbers."""
    numbers, sides = _lay_out_flows(demand)
    if not sides:
        return ()
    calls, changes = _lay_out_calls(timetable, dict(numbers))
    _check_times(calls, demand)
    routings = []
    for side in sides:
        steps = len(calls.station) * side.destinations + len(side.flows) * _STEPS_FOR_FLOW
        facing = _mirrored(calls, changes) if side.arriving else calls
        routings.append(_scan(facing, side, engine or _METER.choose(steps)))
    return tuple(routings)


def _scan(calls: Calls, side: _Side, engine: Engine) -> Routing:
    """Compiled, listing the groups costs as much as the scan, so a second scan does that if need be."""
    scan = plain.scan
    if engine == "compiled":
        from railspec.measures import kernel

        scan = kernel.scan
    tally, groups = scan(calls, side.columns, side.arriving, engine == "plain")

    @cache
    def listed() -> Groups:
        return groups if engine == "plain" else scan(calls, side.columns, side.arriving, True)[1]

    if side.arriving:
        totals, on, off, changing, change_wait = tally
        tally = Tally(totals, off[::-1], on[::-1], changing[::-1], change_wait[::-1])
    return Routing(side.arriving, side.flows, side.passengers, tally, listed)


@remembering
def _lay_out_flows(demand: Demand) -> tuple[Mapping[str, int], list[_Side]]:
    """Numbers for the demand's stations, and its flows by those numbers."""
    numbers: dict[str, int] = {}
    sides = []
    for arriving in (False, True):
        flows = [flow for flow in demand.flows if flow.arriving == arriving and flow.passengers > 0]
        if not flows:
            continue
        flows.sort(key=attrgetter("origin" if arriving else "destination"))
        origins, destinations, passengers, starts, ends, _ = zip(*flows, strict=True)
        if arriving:
            origins, destinations = destinations, origins
            starts, ends = tuple(-end for end in ends), tuple(-start for start in starts)
        columns = Flows(
            _numbered(origins, numbers), _numbered(destinations, numbers), passengers, starts, ends
        )
        sides.append(_Side(arriving, flows, columns, math.fsum(passengers), len(set(destinations))))
    return numbers, sides


def _numbered(stations: Sequence[str], numbers: dict[str, int]) -> list[int]:
    """The stations' numbers. New stations are added to `numbers`."""
    for station in dict.fromkeys(stations):
        numbers.setdefault(station, len(numbers))
    return list(map(numbers.__getitem__, stations))


_Change = tuple[int, int, int]
"""From a station, to a station, in so many seconds."""


def _lay_out_calls(timetable: Timetable, numbers: dict[str, int]) -> tuple[Calls, list[_Change]]:
    """The calls of the trains in passenger service, and the changes between them."""
    trains = [train.calls for train in timetable.trains if not train.empty]
    calls = list(chain.from_iterable(trains))
    names, arrival, departure, stops, pick_up, set_down = (list(map(field, calls)) for field in _CALL_FIELDS)
    station = _numbered(names, numbers)
    final = [False] * len(station)
    for end in accumulate(map(len, trains)):
        final[end - 1] = True
    changes = [(number, number, timetable.transfer_time_at(name)) for name, number in numbers.items()]
    changes += [
        (numbers[origin], numbers[destination], seconds)
        for origin, destination, seconds in timetable.walks
        if origin in numbers and destination in numbers and origin != destination
    ]
    return Calls(station, arrival, departure, stops, pick_up, set_down, final, *_indexed(changes)), changes


def _indexed(changes: list[_Change]) -> tuple[list[int], Sequence[int], Sequence[int]]:
    """The changes as `Calls` has them. Every station has at least one, to itself."""
    origins, destinations, seconds = zip(*sorted(changes), strict=True)
    firsts = [index for index, origin in enumerate(origins) if index == 0 or origin != origins[index - 1]]
    return [*firsts, len(origins)], destinations, seconds


def _mirrored(calls: Calls, changes: list[_Change]) -> Calls:
    """The calls with time running backwards."""
    return Calls(
        calls.station[::-1],
        [-time for time in reversed(calls.departure)],
        [-time for time in reversed(calls.arrival)],
        calls.stops[::-1],
        calls.set_down[::-1],
        calls.pick_up[::-1],
        [*calls.final[-2::-1], *calls.final[-1:]],
        *_indexed([(destination, origin, seconds) for origin, destination, seconds in changes]),
    )


def _check_times(calls: Calls, demand: Demand) -> None:
    """Refuse times that a label has no room for."""
    farthest = max(min(calls.arrival, default=0), max(calls.departure, default=0), key=abs)
    if abs(farthest) > MEASURED_HOURS * HOUR:
        message = (
            f"{demand.name} cannot be measured on a train that runs at {clock(farthest)}, "
            f"more than {MEASURED_HOURS} hours from the start of the day"
        )
        raise error(
            "too-large", demand.span, message, "check the run times, speeds and distances of its line"
        )
