"""The time-distance diagram of a line."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from attrs import evolve, frozen

from railspec.ir import Call, Line, Train
from railspec.report.directions import runs_outward
from railspec.report.drawing import (
    LEAST_DAY_WIDTH,
    PAGE_HEIGHT,
    ROOMS,
    Drawing,
    Key,
    Label,
    Point,
    Ring,
    Shape,
)
from railspec.report.glossary import counted, line_title
from railspec.report.labels import LINE_HEIGHT, gutter_for, kept_inside, shortened, spread
from railspec.report.pens import EMPTY, GRID, LEADER, OTHER, RING, RULE, TRAINS, TURN, Pen
from railspec.report.railway import Railway
from railspec.report.scales import Scale, clock_scale
from railspec.result import Conflict
from railspec.units import HOUR, MINUTE, clock

_TOP = 58
_BELOW = 42
_HEIGHT = range(240, 500)
_TALLEST = PAGE_HEIGHT - _TOP - _BELOW - 40
_STATION_HEIGHT = 20
_MOST_DISTORTION = 1.25
_LONGEST_TURN = 90 * MINUTE
_TURN_LANES = (4, 7, 10, 13)
_NAME_OFFSETS = (21, 32)
_LONGEST_NAME = 32
_PIXELS_A_TRAIN = 15
_PIXELS_A_DOTTED_TRAIN = 9
_PIXELS_A_BOLD_TRAIN = 4.5
_MOST_PIXELS_AN_HOUR = 170


class _Visit(NamedTuple):
    call: Call
    position: int


_Leg = Sequence[_Visit]
"""An unbroken stretch of a train's run on the line."""


@frozen(slots=False)
class _Plot:
    line: Line
    railway: Railway
    times: Scale

    @cached_property
    def levels(self) -> list[float]:
        """The `y` of each station: to scale, except where that would put names too close to read."""
        stations = self.line.stations
        gaps = [abs(far.km - near.km) for near, far in pairwise(stations)]
        height = min(max(len(stations) * _STATION_HEIGHT, _HEIGHT.start), _HEIGHT.stop)
        steps = [max(LINE_HEIGHT, height * (gap / sum(gaps) if sum(gaps) else 1 / len(gaps))) for gap in gaps]
        squeeze = min(1, _TALLEST / sum(steps))
        return list(accumulate((step * squeeze for step in steps), initial=float(_TOP)))

    @property
    def to_scale(self) -> bool:
        """Whether a steady speed is drawn at about one slope all along the line."""
        sections = zip(pairwise(self.line.stations), pairwise(self.levels), strict=True)
        km_a_pixel = [abs(far.km - near.km) / (low - high) for (near, far), (high, low) in sections]
        return max(km_a_pixel) <= _MOST_DISTORTION * min(km_a_pixel)

    def place(self, time: float, position: int) -> Point:
        return self.times.share(time), self.levels[position]

    def path(self, train: Train, leg: _Leg) -> list[Point]:
        times = (
            (time, position)
            for call, position in leg
            for time in dict.fromkeys((self.railway.at_platform(train, call), call.departure))
        )
        return [self.place(time, position) for time, position in times]


def draw_diagram(
    line: Line, own: Sequence[Train], railway: Railway, conflicts: Sequence[Conflict]
) -> Drawing | None:
    """Some trains on a line and, if it is declared, the others that use its track. None if none is on it."""
    trains = railway.trains if railway.declares(line) else own
    steps, names_of_own = _steps(line), {train.name for train in own}
    legs = {train.name: found for train in trains if (found := _legs(train, line, steps))}
    if not legs:
        return None
    trains = sorted((train for train in trains if train.name in legs), key=lambda train: train.departure)
    first = min(found[0][0].call.departure for found in legs.values())
    last = max(found[-1][-1].call.arrival for found in legs.values())
    plot = _Plot(line, railway, clock_scale(first, last))
    own = [train for train in trains if train.name in names_of_own]
    keys = _keys(line, trains, names_of_own)
    turns = _turns(plot, own, legs)
    names, leaders = _names(plot, {train.name: legs[train.name][0] for train in own})
    rings = list(_rings(plot, conflicts, legs))
    bottom = plot.levels[-1] + _BELOW
    hours = (plot.times.high - plot.times.low) / HOUR
    crowding = _crowding(own or trains)
    full_width = hours * min(crowding * _PIXELS_A_TRAIN, _MOST_PIXELS_AN_HOUR)
    scale = _station_names(plot)
    slopes = (
        "The steeper its line, the faster a train runs."
        if plot.to_scale
        else "Close stations are spread out to be read, so a train's line may bend where its speed does not."
    )
    return Drawing(
        title=f"{line_title(line)}: time and distance",
        caption=f"{counted(trains)} from {clock(first - first % MINUTE)} to {clock(last - last % MINUTE)}. "
        f"{slopes} Given room, it has its name and a dot at each stop.",
        height=bottom + plot.times.depth,
        gutter=gutter_for(scale),
        scale=scale,
        shapes=[
            *plot.times.grid(_TOP - _BELOW, bottom),
            *_station_lines(plot),
            *leaders,
            turns,
            *(_shape(plot, train, legs[train.name], keys[train.name].pen) for train in trains),
        ],
        labels=[
            *plot.times.labels(_TOP - _BELOW - 8),
            *plot.times.labels(bottom + 10),
            *names,
        ],
        rings=rings,
        legend=[
            *sorted(dict.fromkeys(keys.values()), key=lambda key: (key.pen not in TRAINS, key.pen.name)),
            *([Key("Turnaround", TURN)] if turns.lines else []),
            *([Key("Conflict", RING, "ring")] if rings else []),
        ],
        least_width=min(full_width, LEAST_DAY_WIDTH),
        full_width=full_width,
        fine_below=hours * crowding * _PIXELS_A_BOLD_TRAIN,
        dot_room=hours * crowding * _PIXELS_A_DOTTED_TRAIN,
    )


def _steps(line: Line) -> dict[tuple[str, str], tuple[int, int]]:
    """The positions of each two neighbours, which tell the two ends of a loop apart."""
    steps = {}
    for position, (near, far) in enumerate(pairwise(line.names)):
        steps[near, far], steps[far, near] = (position, position + 1), (position + 1, position)
    return steps


def _legs(train: Train, line: Line, steps: Mapping[tuple[str, str], tuple[int, int]]) -> list[_Leg]:
    legs: list[list[_Visit]] = []
    for call, ahead in pairwise(train.calls):
        step = steps.get((call.station, ahead.station))
        if not step and train.line == line.name and {call.station, ahead.station} <= set(line.names):
            step = line.position(call.station), line.position(ahead.station)
        if step:
            if not legs or legs[-1][-1] != (call, step[0]):
                legs.append([_Visit(call, step[0])])
            legs[-1].append(_Visit(ahead, step[1]))
    return list(legs)


def _crowding(trains: Sequence[Train]) -> float:
    """The most trains that leave one station in an hour of the clock."""
    counts: defaultdict[tuple[str, str, int], int] = defaultdict(int)
    for train in trains:
        for call, ahead in pairwise(train.calls):
            counts[call.station, ahead.station, call.departure // HOUR] += 1
    return max(counts.values())


def _keys(line: Line, trains: Sequence[Train], own: Container[str]) -> dict[str, Key]:
    """Trains are coloured by service if there are a few of those, else by their stops, else by direction."""
    serving = [train for train in trains if train.name in own and not train.empty]
    services = list(dict.fromkeys(train.service or "Other trains" for train in serving))
    by_service = 1 < len(services) <= min(len(TRAINS), len(serving) / 2)
    skips = {train.name: not all(call.stops for call in train.calls) for train in serving}

    def key(train: Train) -> Key:
        if train.empty:
            return Key("Empty run", EMPTY)
        if train.name not in own:
            return Key("Train of another line", OTHER)
        if by_service:
            service = train.service or "Other trains"
            return Key(service, TRAINS[services.index(service)])
        if len(set(skips.values())) == 1:
            return Key("Outbound", TRAINS[0]) if runs_outward(train, line) else Key("Inbound", TRAINS[1])
        return (
            Key("Passes some stations", TRAINS[1])
            if skips[train.name]
            else Key("Stops everywhere", TRAINS[0])
        )

    return {train.name: key(train) for train in trains}


def _shape(plot: _Plot, train: Train, legs: Sequence[_Leg], pen: Pen) -> Shape:
    visits = (visit for leg in legs for visit in leg if visit.call.stops and pen in TRAINS)
    dots = [plot.place(call.departure, position) for call, position in visits]
    return Shape(pen, [plot.path(train, leg) for leg in legs], dots, tip=plot.railway.describe(train))


def _outside(plot: _Plot, visit: _Visit, toward: _Visit, pixels: float) -> float:
    """A `y` beyond the end of a run, on the side away from the rest of it."""
    return plot.levels[visit.position] + (-pixels if toward.position > visit.position else pixels)


def _names(plot: _Plot, firsts: Mapping[str, _Leg]) -> tuple[list[Label], list[Shape]]:
    """Each train's name beyond the start of its first leg, and the leaders that join the two."""
    choices = []
    starts: dict[Label, float] = {}
    # Where trains are too close to tell apart, a name points at no one of them and only hides the rest.
    least_room = min(len(firsts) * _PIXELS_A_BOLD_TRAIN, ROOMS[-1])
    for name, (start, ahead, *_) in sorted(firsts.items(), key=lambda first: first[1][0].call.departure):
        x, y = plot.place(start.call.departure, start.position)
        label = Label(x, y, shortened(plot.railway.labels[name], _LONGEST_NAME), small=True, room=least_room)
        choices.append(
            [kept_inside(evolve(label, y=_outside(plot, start, ahead, dy))) for dy in _NAME_OFFSETS]
        )
        starts |= dict.fromkeys(choices[-1], y)
    labels = spread(choices)
    leaders: defaultdict[float, list[tuple[Point, Point]]] = defaultdict(list)
    for label in labels:
        y = starts[evolve(label, room=least_room)]
        leaders[label.room].append(((label.x, y), (label.x, label.y + math.copysign(5, y - label.y))))
    return labels, [Shape(LEADER, lines, room=room) for room, lines in leaders.items()]


def _turns(plot: _Plot, trains: Sequence[Train], legs: Mapping[str, Sequence[_Leg]]) -> Shape:
    """A bracket from each arrival to the departures that its cars work, in lanes where they overlap."""
    brackets = []
    busy: defaultdict[int, dict[int, float]] = defaultdict(lambda: dict.fromkeys(_TURN_LANES, -math.inf))
    for train in sorted(trains, key=lambda train: train.arrival):
        *_, before, end = legs[train.name][-1]
        for start in (legs[name][0][0] for name in plot.railway.onward.get(train.name, ()) if name in legs):
            turns_here = start.call.station == end.call.station == train.destination
            if turns_here and 0 < start.call.departure - train.arrival <= _LONGEST_TURN:
                lanes = busy[end.position]
                lane = min(lanes, key=lambda lane: max(lanes[lane], train.arrival - 1))
                lanes[lane] = start.call.departure
                (left, y), right = plot.place(train.arrival, end.position), plot.times.share(lanes[lane])
                depth = _outside(plot, end, before, lane)
                brackets.append(((left, y), (left, depth), (right, depth), (right, y)))
    return Shape(TURN, brackets)


def _rings(plot: _Plot, conflicts: Sequence[Conflict], legs: Mapping[str, Sequence[_Leg]]) -> Iterator[Ring]:
    """Each conflict on this line: where its trains cross, if they do, and otherwise where it begins."""
    for conflict in conflicts:
        first, second = (
            [_nearest(legs.get(name, ()), at, conflict.time) for at in conflict.place]
            for name in conflict.trains
        )
        visits = [visit for visit in (*first, *second) if visit]
        if len(visits) == 2 * len(conflict.place):
            start = min(visits, key=lambda visit: _time_from(visit.call, conflict.time))
            crossing = len(visits) == 4 and _crossing(plot, visits[:2], visits[2:])
            yield Ring(*(crossing or plot.place(conflict.time, start.position)), conflict.message)


def _nearest(legs: Sequence[_Leg], station: str, time: int) -> _Visit | None:
    visits = (visit for leg in legs for visit in leg if visit.call.station == station)
    return min(visits, key=lambda visit: _time_from(visit.call, time), default=None)


def _time_from(call: Call, time: int) -> int:
    return max(call.arrival - time, time - call.departure, 0)


def _crossing(plot: _Plot, first: _Leg, second: _Leg) -> Point | None:
    """Where two trains meet between the same two stations, if each keeps a steady speed."""

    def times(near: _Visit, far: _Visit) -> tuple[int, int]:
        onward = near.call.departure <= far.call.arrival
        return (near.call.departure, far.call.arrival) if onward else (near.call.arrival, far.call.departure)

    (start, end), (other_start, other_end) = times(*first), times(*second)
    lead, lag = other_start - start, other_end - end
    if lead * lag >= 0:
        return None
    share = lead / (lead - lag)
    near, far = (plot.levels[visit.position] for visit in first)
    return plot.times.share(start + share * (end - start)), near + share * (far - near)


def _station_names(plot: _Plot) -> list[Label]:
    """Turnbacks first, where a very long line has no room for all."""
    stations = sorted(
        zip(plot.line.stations, plot.levels, strict=True), key=lambda pair: not pair[0].turnback
    )
    names: list[Label] = []
    for station, y in stations:
        if all(abs(y - name.y) >= LINE_HEIGHT - 3 for name in names):
            names.append(Label(0, y, shortened(station.name), "end", strong=station.turnback))
    return sorted(names, key=lambda name: name.y)


def _station_lines(plot: _Plot) -> list[Shape]:
    levels = list(zip(plot.line.stations, plot.levels, strict=True))
    return [
        Shape(pen, [((0, y), (1, y)) for station, y in levels if station.turnback == turnback])
        for pen, turnback in ((GRID, False), (RULE, True))
    ]
