"""Shares passengers out among the cycles of a series.

The work is done for the evening. The morning is its mirror image: time negated, and journeys reversed.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from railspec.ir import Flow, Line


def board(
    line: Line, times: Sequence[int], every: int | None, arrives: bool, timed: list[Flow], untimed: list[Flow]
) -> list[tuple[Flow, ...]]:
    """The flows of each cycle: all of `untimed`, and those of `timed` who came since the cycle before."""
    if arrives:
        mirrored = board(
            line, [-time for time in reversed(times)], every, False, _mirror(timed), _mirror(untimed)
        )
        return [tuple(_mirror(flows)) for flows in reversed(mirrored)]
    journeys: defaultdict[int, defaultdict[int, tuple[list[Flow], list[Flow]]]]
    journeys = defaultdict(lambda: defaultdict(lambda: ([], [])))
    for has_no_time, flows in enumerate((timed, untimed)):
        for flow in flows:
            journeys[line.position(flow.destination)][line.position(flow.origin)][has_no_time].append(flow)
    boarded: list[list[Flow]] = [[] for _ in times]
    for destination, origins in sorted(journeys.items()):
        _board_for(line, destination, dict(sorted(origins.items())), times, every, boarded)
    return [tuple(flows) for flows in boarded]


def _board_for(
    line: Line,
    destination: int,
    origins: dict[int, tuple[list[Flow], list[Flow]]],
    times: Sequence[int],
    every: int | None,
    boarded: list[list[Flow]],
) -> None:
    """Add the passengers for one destination.

    Their train must stop wherever one of them boards, so it leaves each origin no sooner than a train with
    just those stops. That moment is the cut between this cycle and the next.
    """
    all_stops = sum(station.stop_time for station in line.stations[1:destination])
    journey = line.run_time(0, destination) + all_stops
    runs = {origin: line.run_time(0, origin) for origin in origins}
    cuts: dict[int, float] = {}
    for time, flows in zip(times, boarded, strict=True):
        stopped = 0
        for origin, (timed, untimed) in origins.items():
            stop_time = line.stations[origin].stop_time if origin else 0
            cut = time + runs[origin] + stopped + stop_time
            since = cuts.get(origin, cut - (every or math.inf))
            cuts[origin] = max(cut, since)
            taken = [flow._replace(start=cut, end=cut, arriving=False) for flow in untimed]
            for flow in timed:
                if flow.arriving:
                    taken += _part(_setting_off(flow, cut, time + journey), cut - (every or math.inf), cut)
                else:
                    taken += _part(flow, since, cut)
            flows += taken
            stopped += stop_time if taken else 0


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


def _mirror(flows: Iterable[Flow]) -> list[Flow]:
    return [
        Flow(flow.destination, flow.origin, flow.passengers, -flow.end, -flow.start, not flow.arriving)
        for flow in flows
    ]
