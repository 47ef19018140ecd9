"""Each cycle's own passengers, their journeys, and whether they can be trusted to keep to it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

from railspec.ir import Cycle, Demand, Train
from railspec.planning import board
from railspec.units import MINUTE
from railspec_plugins.kinds.cutbacks.splits import Splits, Zone


def counted_once(cycles: Sequence[Cycle], demands: Mapping[str, Demand]) -> list[Cycle]:
    """Series that are fed from one demand have each been given all who go their way, as if it ran alone."""
    fed: defaultdict[tuple[str, bool], list[Cycle]] = defaultdict(list)
    for cycle in cycles:
        if cycle.demand and demands[cycle.demand].timed:
            fed[cycle.demand, cycle.arrives].append(cycle)
    shared = {
        (cycle.series, cycle.time): cycle
        for (demand, _), rivals in fed.items()
        if len({cycle.series for cycle in rivals}) > 1
        for cycle in board(rivals, demands[demand].flows)
    }
    return [shared.get((cycle.series, cycle.time), cycle) for cycle in cycles]


def journey_minutes(zone: Zone, train: Train) -> float:
    """The passenger time of those who ride a zone's train."""
    cycle = zone.maker.cycle
    served = set(cycle.line.names[zone.near + 1 : zone.far + 1])
    calls = {call.station: call for call in train.calls if call.station in served}
    seconds = 0.0
    for flow in cycle.flows:
        if call := calls.get(flow.origin if cycle.arrives else flow.destination):
            moment = (flow.start + flow.end) / 2
            seconds += flow.passengers * (moment - call.departure if cycle.arrives else call.arrival - moment)
    return seconds / MINUTE


def keep_to_their_cycles(cycles: Sequence[Splits]) -> bool:
    """Whether no passenger can do as well by another train than their own, however the cycles are split.

    That is so if the lines only fan out from one terminus, no return carries passengers, and each cycle is
    clear of all who wait for the next one along the same track.
    """
    reached_by: dict[str, tuple[str, int]] = {}
    windows: defaultdict[str, list[tuple[int, int]]] = defaultdict(list)
    first = cycles[0].maker.cycle
    for splits in cycles:
        cycle = splits.maker.cycle
        if cycle.returns == "stopping" or (cycle.arrives, cycle.line.names[0]) != (
            first.arrives,
            first.line.names[0],
        ):
            return False
        for before, station in pairwise(cycle.line.stations):
            if reached_by.setdefault(station.name, (before.name, station.run)) != (before.name, station.run):
                return False
        windows[cycle.line.names[1]].append(_window(splits))
    return all(one[1] < other[0] for branch in windows.values() for one, other in pairwise(sorted(branch)))


def _window(splits: Splits) -> tuple[int, int]:
    """From a cycle's first passenger to its last train, as departures of non-stop trains that meet them.

    The morning's times are negated, which makes them an evening's.
    """
    cycle, line = splits.maker.cycle, splits.maker.cycle.line
    if cycle.arrives:
        time, came = -cycle.time, [(-flow.end, flow.destination) for flow in cycle.flows]
    else:
        time, came = cycle.time, [(flow.start, flow.origin) for flow in cycle.flows]
    earliest = min(
        (moment - line.run_time(0, line.position(station)) for moment, station in came), default=time
    )
    lost = (splits.trains.last - 1) * splits.maker.headway + sum(s.stop_time for s in line.stations[1:-1])
    return min(time, earliest), time + lost
