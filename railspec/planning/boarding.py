"""Shares passengers out among cycles, of one series or of several that have track in common.

The work is done for the evening. The morning is its mirror image: time negated, and journeys reversed.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from attrs import evolve

from railspec.ir import Cycle, Flow


class _Waiting(NamedTuple):
    """The passengers between two stations."""

    timed: list[Flow]
    untimed: list[Flow]


class _Way(NamedTuple):
    """A cycle's way to one destination: when it would arrive with every stop, and where people board.

    Each of its `origins` comes with the run time from the terminus, and its stop time.
    """

    arrival: int
    place: int
    origins: dict[str, tuple[int, int]]


def board(cycles: Sequence[Cycle], timed: Iterable[Flow], untimed: Iterable[Flow] = ()) -> tuple[Cycle, ...]:
    """The cycles, which all depart or all arrive, with the flows that go their way in place of their own.

    Each takes all of `untimed`, and those of `timed` who came since the last cycle that could carry them.
    The first of a series looks back by its `every`.
    """
    if cycles[0].arrives:
        evening = board([_reflected(cycle) for cycle in cycles], _mirror(timed), _mirror(untimed))
        return tuple(map(_reflected, evening))
    journeys: defaultdict[str, defaultdict[str, _Waiting]]
    journeys = defaultdict(lambda: defaultdict(lambda: _Waiting([], [])))
    for has_no_time, flows in enumerate((timed, untimed)):
        for flow in flows:
            journeys[flow.destination][flow.origin][has_no_time].append(flow)
    boarded: list[dict[str, list[Flow]]] = [{} for _ in cycles]
    for destination, waiting in journeys.items():
        for place, taken in _board_for(cycles, _ways(cycles, destination, waiting), waiting).items():
            boarded[place][destination] = taken
    return tuple(
        evolve(cycle, flows=tuple(flow for name in cycle.line.names for flow in taken.get(name, ())))
        for cycle, taken in zip(cycles, boarded, strict=True)
    )


def _ways(cycles: Sequence[Cycle], destination: str, waiting: Mapping[str, _Waiting]) -> list[_Way]:
    """Those of the cycles that reach a destination, in order of arrival."""
    by_line: dict[str, tuple[int, dict[str, tuple[int, int]]]] = {}
    ways = []
    for place, cycle in enumerate(cycles):
        line = cycle.line
        if destination not in line.names[1 : (cycle.reach or len(line.names)) + 1]:
            continue
        if line.name not in by_line:
            before = line.stations[: line.position(destination)]
            journey = line.run_time(0, len(before)) + sum(station.stop_time for station in before[1:])
            origins = {
                station.name: (line.run_time(0, position), station.stop_time if position else 0)
                for position, station in enumerate(before)
                if station.name in waiting
            }
            by_line[line.name] = journey, origins
        journey, origins = by_line[line.name]
        ways.append(_Way(cycle.time + journey, place, origins))
    return sorted(ways)


def _board_for(
    cycles: Sequence[Cycle], ways: Sequence[_Way], waiting: Mapping[str, _Waiting]
) -> dict[int, list[Flow]]:
    """Each cycle's passengers for one destination.

    Their train must stop wherever one of them boards, so it leaves each origin no sooner than a train with
    just those stops. That moment is the cut between this cycle and the next.
    """
    reaches = {
        origin: _reaches(cycles, [way for way in ways if origin in way.origins], passengers.timed)
        for origin, passengers in waiting.items()
    }
    cuts: defaultdict[str, float] = defaultdict(lambda: -math.inf)
    boarded: dict[int, list[Flow]] = {way.place: [] for way in ways}
    for arrival, place, origins in ways:
        stopped = 0
        for origin, (run, stop_time) in origins.items():
            cut = cycles[place].time + run + stopped + stop_time
            back, ahead = reaches[origin][place]
            taken = [flow._replace(start=cut, end=cut, arriving=False) for flow in waiting[origin].untimed]
            for flow in waiting[origin].timed:
                if flow.arriving:
                    taken += _part(_setting_off(flow, cut, arrival), cut - ahead, cut)
                else:
                    taken += _part(flow, max(cuts[origin], cut - back), cut)
            cuts[origin] = max(cuts[origin], cut)
            boarded[place] += taken
            stopped += stop_time if taken else 0
    return boarded


def _reaches(
    cycles: Sequence[Cycle], ways: Sequence[_Way], flows: Sequence[Flow]
) -> dict[int, tuple[float, float]]:
    """How long each cycle's passengers between two stations may wait, and how early they may arrive.

    Between them, the cycles take everyone whom any would take alone.
    """
    first = min((flow.start for flow in flows if not flow.arriving), default=-math.inf)
    opens, closes = [], []
    for way in ways:
        cycle = cycles[way.place]
        every = cycle.every or math.inf
        # Down the line, the first train comes long after a demand that starts with the series.
        opens.append(-math.inf if first >= cycle.time - every else way.arrival - every)
        closes.append(way.arrival + every)
    opens = list(accumulate(reversed(opens), min))[::-1]
    closes = list(accumulate(closes, max))
    arrivals = [-math.inf, *(way.arrival for way in ways), math.inf]
    return {
        way.place: (
            way.arrival - opens[index] if opens[index] > arrivals[index] else math.inf,
            min(closes[index], arrivals[index + 2]) - way.arrival,
        )
        for index, way in enumerate(ways)
    }


def _setting_off(flow: Flow, cut: int, arrival: int) -> Flow:
    """Passengers with a wanted arrival, as ones who wait for the train as long as they would be early."""
    return flow._replace(start=cut + arrival - flow.end, end=cut + arrival - flow.start, arriving=False)


def _part(flow: Flow, after: float, until: int) -> list[Flow]:
    """Those of a flow who come after one moment and no later than another."""
    if flow.start == flow.end:
        return [flow] if after < flow.start <= until else []
    start, end = int(max(flow.start, after)), min(flow.end, until)
    share = (end - start) / (flow.end - flow.start)
    return [flow._replace(passengers=flow.passengers * share, start=start, end=end)] if share > 0 else []


def _reflected(cycle: Cycle) -> Cycle:
    return evolve(cycle, time=-cycle.time, arrives=not cycle.arrives, flows=tuple(_mirror(cycle.flows)))


def _mirror(flows: Iterable[Flow]) -> list[Flow]:
    return [
        Flow(flow.destination, flow.origin, flow.passengers, -flow.end, -flow.start, not flow.arriving)
        for flow in flows
    ]
