"""Lays demand and departures out as the kernel's tables of riders and journeys."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from itertools import chain, pairwise

import numpy as np

from railspec import limits
from railspec.diagnostics import Span, error
from railspec.forms import Floats, Ints
from railspec.ir import Timetable
from railspec.units import number
from railspec_plugins.kinds.improve.kernel import tables
from railspec_plugins.kinds.improve.kernel.journeys import EPOCH, NEVER, TALLIES, node_key
from railspec_plugins.kinds.improve.kernel.tables import NONE

_LANES = 8
"""Rows of labels are padded to a multiple of this, so that the processor takes them in whole vectors."""
_FAR = 2**30


def lay_out_passengers(
    timetable: Timetable, service: tables.Service, detail: bool, span: Span
) -> tuple[tables.Riders, tables.Board]:
    """Passengers who want to arrive are laid out as their mirror image, who set off."""
    flows = [flow for flow in (timetable.demand.flows if timetable.demand else ()) if flow.passengers > 0]
    if len({flow.arriving for flow in flows}) > 1:
        message = "some of this plan's passengers set off at given times, and others want to arrive at them"
        raise error("mixed-demand", span, message, "name a `demand` of one sort")
    ahead = -1 if flows and flows[0].arriving else 1
    names = dict.fromkeys(
        chain(timetable.stations, timetable.network.stations, *(flow[:2] for flow in flows))
    )
    stations = {name: place for place, name in enumerate(names)}
    ends = np.array([(stations[flow.origin], stations[flow.destination]) for flow in flows], np.int64)
    times = EPOCH + ahead * np.array([flow[3:5] for flow in flows], np.int64)
    ends, times = ends.reshape(-1, 2)[:, ::ahead], times.reshape(-1, 2)[:, ::ahead]
    width = -(-len(np.unique(ends[:, 1])) // _LANES) * _LANES
    if (
        cells := (len(service.calls) + len(np.unique(ends[:, :1] * _FAR + times))) * width
    ) > limits.IMPROVE_CELLS:
        message = f"this plan needs {number(cells)} journeys at hand, from each call to each destination"
        remedy = (
            f"the limit is {number(limits.IMPROVE_CELLS)}: take fewer routes, or a shorter part of the day"
        )
        raise error("too-large", span, message, remedy)
    non_stop = _quickest(timetable, stations) if flows else np.zeros((len(stations), 0))
    sizes = np.array([flow.passengers for flow in flows], float)
    riders, pieces = _riders(ends, times, sizes, non_stop.T if ahead < 0 else non_stop, width)
    nodes, node, spread = _nodes(timetable, service, stations, pieces, ahead, bool(flows))
    rows = 2 * len(service.calls) + 2
    aboard, waiting = np.full((2, rows, width), NEVER, np.int64)
    board = tables.Board(
        nodes,
        node,
        spread,
        np.arange(len(service.calls) + 1, dtype=np.int64),
        aboard,
        waiting,
        tallies=np.zeros((rows, TALLIES)),
        totals=np.zeros((2, TALLIES)),
        served=np.zeros((len(stations), width)),
        relabelled=np.zeros(rows, np.int64),
        queue=np.zeros(rows, np.int64),
        ahead=ahead,
        detail=int(detail),
    )
    return riders, board


def _quickest(timetable: Timetable, stations: Mapping[str, int]) -> Floats:
    """The seconds from each station to each other without a stop: by track, else by any train; or on foot."""
    sections = timetable.network.sections
    seconds = np.full((len(stations), len(stations)), float(_FAR))
    np.fill_diagonal(seconds, 0)
    runs = (
        (near.station, far.station, far.arrival - near.departure)
        for train in timetable.trains
        for near, far in pairwise(train.calls)
    )
    others = chain((run for run in runs if run[:2] not in sections), timetable.walks)
    for near, far, run in chain(((*way, section.run) for way, section in sections.items()), others):
        if near in stations and far in stations:
            seconds[stations[near], stations[far]] = min(run, seconds[stations[near], stations[far]])
    for via in range(len(stations)):
        np.minimum(seconds, seconds[:, via, None] + seconds[via], out=seconds)
    return seconds


def _riders(
    ends: Ints, times: Ints, sizes: Floats, non_stop: Floats, width: int
) -> tuple[tables.Riders, Ints]:
    """The riders, and where each station's pieces begin."""
    destinations, columns = np.unique(ends[:, 1], return_inverse=True)
    origins = (np.flatnonzero(ends[:, 0] == station) for station in range(len(non_stop)))
    parts = [_pieces(columns[own], times[own], sizes[own], width) for own in origins]
    column, to_columns = np.full(len(non_stop), NONE, np.int64), np.zeros((len(non_stop), width))
    column[destinations], to_columns[:, : len(destinations)] = (
        range(len(destinations)),
        non_stop[:, destinations],
    )
    starts, arrived, rate, moment, resumes = map(np.concatenate, zip(*parts, strict=True))
    owed = np.zeros_like(to_columns)
    riders = tables.Riders(
        starts, arrived, rate, moment, resumes, column, to_columns, owed, float(sizes.sum()), 0.0
    )
    return riders, np.cumsum([0, *(len(part[0]) for part in parts)])


def _pieces(
    columns: Ints, times: Ints, sizes: Floats, width: int
) -> tuple[Ints, Floats, Floats, Floats, Ints]:
    """One origin's part of the tables, between a piece from long before and one that never comes."""
    starts = np.concatenate([[0], np.unique(times), [_FAR]]).astype(np.int64)
    begin, end = np.searchsorted(starts, times).T
    at_once, rate, flowing = np.zeros((3, len(starts), width))
    spread = end > begin
    np.add.at(at_once, (begin[~spread], columns[~spread]), sizes[~spread])
    for piece, sign in ((begin[spread], 1), (end[spread], -1)):
        np.add.at(rate, (piece, columns[spread]), sign * sizes[spread] / np.diff(times[spread]).ravel())
        np.add.at(flowing, (piece, columns[spread]), sign)
    rate = np.where(flowing.cumsum(0) > 0, rate.cumsum(0), 0)
    arrived, moment = at_once.copy(), at_once * starts[:, None]
    within = rate[:-1] * np.diff(starts)[:, None]
    arrived[1:] += within
    moment[1:] += within * (starts[:-1] + starts[1:])[:, None] / 2
    resumes = np.full(rate.shape, _FAR, np.int64)
    resumes[:-1] = np.minimum.accumulate(np.where(rate + at_once > 0, starts[:, None], _FAR)[:0:-1])[::-1]
    return starts, arrived.cumsum(0), rate, moment.cumsum(0), resumes


def _nodes(
    timetable: Timetable,
    service: tables.Service,
    stations: Mapping[str, int],
    pieces: Ints,
    ahead: int,
    used: bool,
) -> tuple[tables.Records, Ints, Ints]:
    """Each station's first and last nodes, and then those of each call in the direction of travel."""
    changes = defaultdict(list, {name: [(name, timetable.transfer_time_at(name))] for name in stations})
    for *way, seconds in timetable.walks:
        near, far = way[::ahead]
        if near != far and far in stations:
            changes[near].append((far, seconds))
    calls = [(train, index) for train in timetable.trains for index in range(len(train.calls))]
    alights = (service.calls.set_down if ahead > 0 else service.calls.pick_up).tolist()
    node, spread = np.zeros((2, len(calls)), np.int64)
    rows = []
    for station in stations.values():
        rows.append((-1, NONE, 0, 0, pieces[station], station, 0, 0, False, False, False, False))
        rows.append(
            (_FAR << 32, len(calls), 0, 0, pieces[station + 1] - 2, station, 0, 0, True, True, True, False)
        )
    for call in range(len(calls))[::ahead]:
        train, index = calls[call]
        if train.empty or not used:
            continue
        origin, terminus = (0, len(train.calls) - 1)[::ahead]
        name, node[call] = train.calls[index].station, len(rows)
        ways = changes[name] if alights[call] and index != origin else []
        for place, (to, offset) in enumerate([(name, 0), *ways]):
            departs, station = place == 0, stations[to]
            event = 2 * call + (departs == (ahead > 0))
            key = node_key(EPOCH + ahead * int(service.given[event]) + offset, departs, len(rows))
            serves = not departs or index != terminus
            rows.append(
                (key, call, event, offset, pieces[station], station, 0, 0, departs, serves, False, False)
            )
        spread[call] = 1 + len(ways)
    nodes = np.array(rows, tables.NODE).view(np.recarray)
    order = np.lexsort((nodes.key, nodes.station))
    nodes.earlier[order[1:]], nodes.later[order[:-1]] = order[:-1], order[1:]
    return nodes, node, spread
