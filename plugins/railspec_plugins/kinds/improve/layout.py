"""Lays a starting timetable out as the kernel's tables of trains, decisions and track."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, chain, pairwise
from typing import Any

import numpy as np

from railspec import limits
from railspec.forms import Ints
from railspec.ir import Call, Network, Timetable, Train
from railspec.planning import Track
from railspec.plugin import Problem
from railspec.units import HOUR
from railspec_plugins.kinds.improve import Settings
from railspec_plugins.kinds.improve.kernel import moves, tables
from railspec_plugins.kinds.improve.kernel.tables import (
    GIVES_WAY,
    KEEPS_SLACK,
    LET_STOP,
    NONE,
    PASS,
    SHIFT,
    SPLIT,
    STOP,
    STOPS,
)
from railspec_plugins.kinds.improve.start import Start

ANY_TIME = 2**30
_FEW_UNITS = 12
_TIME_MOVES = {moves.NUDGE: 14, moves.NUDGE_SEVERAL: 8, moves.NUDGE_ROSTER: 5, moves.SWAP_TIMES: 4}
_STOP_MOVES = {moves.FLIP: 20, moves.MOVE_STOP: 12, moves.TRADE: 22, moves.SWAP_STOPS: 9, moves.COPY_STOPS: 5}


def whole(values: Any) -> Ints:
    return np.array(list(values), np.int64)


def lay_out_service(start: Start, step: int) -> tables.Service:
    """The given trains, with the decisions that time them by their lines and change nothing else."""
    trains = start.timetable.trains
    table = tables.records(tables.TRAIN, len(trains))
    ends = whole(accumulate((len(train.calls) for train in trains), initial=0))
    table.first, table.last = ends[:-1], ends[1:] - 1
    values: list[int] = []
    for number, unit in enumerate(map(list, start.units)):
        table.unit[unit], table.values[unit], table.repeats[unit] = number, len(values), len(unit) > 1
        table.half[unit] = np.arange(len(unit)) % 2
        values += [0] * STOPS + _stops(trains[unit[0]])
    _link_returns(table, start)
    _describe_trains(table, start)
    return tables.Service(
        table,
        _lay_out_calls(start),
        given=(given := whole(time for train in trains for call in train.calls for time in call[1:3])),
        values=whole(values),
        times=given.copy(),
        before=given.copy(),
        stops=np.array([stop for train in trains for stop in _stops(train)], bool),
        changed=np.zeros(len(trains) + 1, np.int64),
        step=step,
    )


def _stops(train: Train) -> list[int]:
    return [1, *(call.stops for call in train.calls[1:-1]), 1]


def _link_returns(table: tables.Records, start: Start) -> None:
    trains = start.timetable.trains
    places = {train.name: place for place, train in enumerate(trains)}
    table.leader, table.root = NONE, table.values
    for place in chain.from_iterable(start.units):
        leader = places.get(trains[place].follows or "")
        if leader is not None and trains[place].name not in start.fixed:
            table.leader[place], table.root[place] = leader, table.root[leader]


def _describe_trains(table: tables.Records, start: Start) -> None:
    trains, stock = start.timetable.trains, start.timetable.stock
    routes: dict[tuple[str, ...], int] = {}
    table.route = [
        routes.setdefault(tuple(call.station for call in train.calls), len(routes)) for train in trains
    ]
    stations = {name: number for number, name in enumerate(start.timetable.stations)}
    table.origin = [stations[train.origin] for train in trains]
    table.destination = [stations[train.destination] for train in trains]
    table.fixed = [train.name in start.fixed for train in trains]
    table.turn, table.km = [train.turn_time for train in trains], [train.km for train in trains]
    table.earliest, table.latest = -ANY_TIME, ANY_TIME
    table.least_cars, table.most_load = [train.cars for train in trains], np.inf
    if stock:
        stated = [train.name in start.sized or (train.empty and not train.follows) for train in trains]
        table.least_cars[~(table.fixed | np.array(stated, bool))] = stock.min_cars
        table.most_load = (stock.max_cars or np.inf) * stock.capacity
        table.most_load[table.fixed] = table.least_cars[table.fixed] * stock.capacity


def _lay_out_calls(start: Start) -> tables.Records:
    network, rows = start.timetable.network, []
    platforms: dict[tuple[str, str], int] = {}
    timings: dict[tuple[str, ...], list[tuple[int, int]]] = {}
    for number, train in enumerate(start.timetable.trains):
        names = tuple(call.station for call in train.calls)
        if (key := (train.line, *names)) not in timings:
            timings[key] = list(_timing(train, network))
        free, zone = _free_calls(train, start), -1
        for index, (call, onward) in enumerate(zip(train.calls, (*names[1:], ""), strict=True)):
            shared = call.stops and index in free
            zone += 2 * shared
            platform = platforms.setdefault((call.station, onward), len(platforms)) if onward else NONE
            open_ = not call.stops and 0 < index < len(names) - 1
            flags = open_ or (call.stops and call.pick_up), open_ or (call.stops and call.set_down)
            overtaking = _overtaking(network, names[index - 1 : index + 2]) if index else 0
            rows.append((number, *timings[key][index], overtaking, zone * shared, platform, *flags))
    return np.array(rows, tables.CALL).view(np.recarray)


def _timing(train: Train, network: Network) -> Iterator[tuple[int, int]]:
    """The run time to each call and its stop time: by the train's own line, or else by the track's."""
    line = network.lines.get(train.line)
    own = {frozenset((near.name, far.name)): far.run for near, far in pairwise(line.stations if line else ())}
    yield 0, 0
    for near, far in pairwise(call.station for call in train.calls):
        section = network.sections.get((near, far))
        seen = (
            [line.stations[line.position(far)]]
            if line and far in line.names
            else network.stations.get(far, ())
        )
        run = own.get(frozenset((near, far)), section.run if section else 0)
        yield run, max((station.stop_time for station in seen), default=0)


def _overtaking(network: Network, way: tuple[str, ...]) -> int:
    """The least wait in which a train can be passed at the middle one of three stations, or else 0."""
    if len(way) < 3 or not network.is_passing(way[1]):
        return 0
    sections = (network.sections.get(ends) for ends in pairwise(way))
    return sum(section.min_headway or 0 for section in sections if section)


def _free_calls(train: Train, start: Start) -> set[int]:
    """The calls at which a train may or may not stop. It must stop to reverse."""
    calls: Sequence[Call] = () if train.empty or train.name in start.fixed else train.calls
    return {
        index
        for index in range(1, len(calls) - 1)
        if calls[index].station not in start.kept_stations
        and calls[index - 1].station != calls[index + 1].station
    }


def lay_out_track(timetable: Timetable, service: tables.Service) -> tables.Track:
    """For each two routes, the track on which their trains can meet."""
    trains, network = timetable.trains, timetable.network
    examples = {int(route): train for route, train in zip(service.trains.route, trains, strict=True)}
    track, users = Track(network), defaultdict(list)
    for route, train in examples.items():
        for claim in track.route(train).claims:
            users[claim.lane].append((route, claim))
    meetings = sorted(
        (
            route,
            other,
            *claim[1:3],
            *theirs[1:3],
            lane.headway,
            lane.passing_headway,
            lane.opposing is not None,
        )
        for lane, claims in users.items()
        for route, claim in claims
        for other, theirs in users.get(lane.opposing or lane, ())
    )
    shared = (
        np.zeros((len(examples), len(examples), 2), np.int64) if meetings else np.zeros((0, 0, 2), np.int64)
    )
    meetings.sort(key=lambda meeting: (meeting[:2], -meeting[3]))
    for at, (route, other, *_) in reversed(list(enumerate(meetings))):
        shared[route, other] = at, shared[route, other, 1] or at + 1
    periodic = bool(meetings) and (service.trains.repeats & ~service.trains.fixed).any()
    return tables.Track(
        np.array([meeting[2:] for meeting in meetings], tables.MEETING).view(np.recarray),
        shared,
        margin=max((max(1, *meeting[6:8]) for meeting in meetings), default=NONE),
        order=np.argsort([train.departure for train in trains], kind="stable").astype(np.int64),
        reach=np.zeros(len(trains), np.int64),
        pattern=np.zeros((2, 2 * len(service.values) * periodic), np.int64),
        others=np.zeros(len(trains) + 1, np.int64),
    )


def lay_out_platforms(timetable: Timetable, service: tables.Service, max_gap: int | None) -> tables.Platforms:
    platform, leaves = service.calls.platform, service.given[1::2]
    in_service = ~np.array([train.empty for train in timetable.trains], bool)[service.calls.train]
    calls = np.lexsort((leaves, platform))
    calls = calls[(platform[calls] != NONE) & in_service[calls]]
    stops, bounds = calls[service.stops[calls]], np.arange(platform.max(initial=NONE) + 2)
    first, given_first = (whole(np.searchsorted(platform[some], bounds)) for some in (calls, stops))
    return tables.Platforms(
        first, whole(calls), given_first, leaves[stops], np.zeros((2, 2), np.int64), max_gap or NONE
    )


def lay_out_choices(start: Start, service: tables.Service, problem: Problem[Settings]) -> tables.Choices:
    """The range of each decision, and the moves that can change any of them."""
    least, most, table = service.values.copy(), service.values.copy(), service.trains
    settings, junctions, day = problem.settings, _places_to_give_way(start.timetable), _day(start, problem)
    movable = [unit for unit in start.units if not table.fixed[unit[0]]]
    for unit in movable:
        row, trains = table[unit[0]], [start.timetable.trains[place] for place in unit]
        low, high = least[row.values :], most[row.values :]
        if "times" in settings.change and row.leader == NONE:
            low[SHIFT], high[SHIFT] = _shifts(trains, day, settings)
        if "stops" in settings.change:
            free = STOPS + whole(_free_calls(trains[0], start))
            low[free], high[free] = PASS, STOP
        if len(start.units) > 1:
            passed = STOPS + np.flatnonzero(service.calls.overtaking[row.first : row.last])
            high[passed] = np.where(high[passed], LET_STOP, PASS)
        if "splits" in settings.change and row.repeats:
            high[SPLIT] = max(0, service.calls.zone[row.first : row.last].max() - 2)
            low[SPLIT] = -high[SPLIT]
        high[GIVES_WAY] = any(call.station in junctions for call in trains[0].calls[:-1])
        high[KEEPS_SLACK] = (
            service.given[2 * row.first : 2 * row.last + 1] > line_times(service, unit[0])[:-1]
        ).any()
    return tables.Choices(
        least,
        most,
        movable=whole(chain.from_iterable(movable)),
        moves=_mix(least < most, table.values, "stops" in settings.change),
        edited=np.zeros(4 * int((table.last - table.first).max(initial=0)) + 32, np.int64),
        random=np.ones(1, np.int64),
        strict=len(movable) > _FEW_UNITS,
    )


def _mix(varies: tables.Flags, units: Ints, stops: bool) -> Ints:
    mix = (_TIME_MOVES if varies[units + SHIFT].any() else {}) | (_STOP_MOVES if stops else {})
    return whole(Counter({**mix, moves.SWITCH: 12 if varies[units + SPLIT].any() else 4}).elements())


def _day(start: Start, problem: Problem[Settings]) -> tuple[int, int]:
    """The times within which trains may leave: those of the trains and the demand, and a margin."""
    trains, demand = start.timetable.trains, start.timetable.demand
    flows = demand.flows if demand else ()
    moments = [train.departure for train in trains] + [time for flow in flows for time in flow[3:5]]
    if problem.settings.max_shift is not None:
        margin = problem.settings.max_shift
    elif len(start.units) <= _FEW_UNITS and (problem.uses("fleet") or problem.uses("crews")):
        # So few may be enumerated, and the proof must cover one set working them all in turn.
        margin = sum(trains[unit[0]].ready - trains[unit[0]].departure for unit in start.units)
    else:
        margin = max((train.arrival - train.departure for train in trains), default=0)
    latest = min(max(moments, default=0) + margin, limits.LATEST_HOUR * HOUR)
    return max(0, min(moments, default=0) - margin), latest


def _shifts(trains: list[Train], day: tuple[int, int], settings: Settings) -> tuple[int, int]:
    """The most steps by which a unit may leave earlier, as a negative number, and later."""
    limit = min(
        ANY_TIME if settings.max_shift is None else settings.max_shift, (settings.every or ANY_TIME) // 2
    )
    earlier, later = max(0, trains[0].departure - day[0]), max(0, day[1] - trains[-1].departure)
    return -(min(limit, earlier) // settings.step), min(limit, later) // settings.step


def _places_to_give_way(timetable: Timetable) -> set[str]:
    """Stations where it matters which train goes first: those to pass at, to join at or to meet at."""
    network = timetable.network
    came: Mapping[tuple[str, str], set[str]] = defaultdict(set)
    for names in {tuple(call.station for call in train.calls) for train in timetable.trains}:
        for before, way in zip(("", *names), pairwise(names), strict=False):
            came[way].add(before)
    return {
        way[0]
        for way, before in came.items()
        if (section := network.sections.get(way)) and section.min_headway is not None
        if len(before) > 1 or section.single or (network.is_passing(way[0]) and before != {""})
    }


def line_times(service: tables.Service, number: int) -> Ints:
    """The times of a train's events if it leaves as given and runs as fast as its line allows."""
    train = service.trains[number]
    calls = service.calls[train.first : train.last + 1]
    least = np.column_stack(
        [calls.run, calls.stop_time * service.stops[train.first : train.last + 1]]
    ).ravel()
    least[-1] = 0
    return whole(service.given[2 * train.first + 1] + least.cumsum())
