"""A result's timetable, made ready to print: every train on a line, and every line in its directions."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise

from attrs import evolve, frozen

from railspec.feeds import with_inferred_lines
from railspec.ir import Call, Line, Spec, Station, Timetable, Train
from railspec.report.directions import Direction, split_by_direction
from railspec.report.glossary import Glossary, car_noun
from railspec.units import clock, plural

_WORD = re.compile(r"(?:[^\W_]|:)+")
_LONG_NAME = 26
_SHORTEST_TAIL = 5


@frozen(slots=False, eq=False)
class Railway:
    """`given` is the result's own timetable. All else is seen after lines are inferred for trains on none."""

    given: Timetable
    spec: Spec
    glossary: Glossary

    @cached_property
    def timetable(self) -> Timetable:
        """A route with several ends stays together: a train goes with the rest if it mostly can."""
        inferred = with_inferred_lines(self.given)
        lines = inferred.network.lines
        routes = {train.name: train.line for train in self.given.trains}
        counts = Counter((routes[train.name], train.line) for train in inferred.trains if train.line in lines)
        homes = {route: lines[line] for (route, line), _ in reversed(counts.most_common())}

        def gathered(train: Train) -> Train:
            home = homes.get(routes[train.name])
            if home is None or home.name == train.line:
                return train
            shared = sum(call.station in home.names for call in train.calls)
            return evolve(train, line=home.name) if 2 * shared > len(train.calls) else train

        return evolve(inferred, trains=tuple(map(gathered, inferred.trains)))

    @property
    def trains(self) -> Sequence[Train]:
        return self.timetable.trains

    @cached_property
    def car(self) -> str:
        return car_noun(self.given)

    @cached_property
    def lines(self) -> Mapping[str, Line]:
        """The network's lines, and then the way of the longest train of each route that fits none."""
        through = [train for train in self.trains if train.line not in self.timetable.network.lines]
        longest = {train.line: train for train in sorted(through, key=lambda train: len(train.calls))}
        return {**self.timetable.network.lines, **{name: _way_of(longest[name]) for name in sorted(longest)}}

    @cached_property
    def directions(self) -> Sequence[Direction]:
        trains: defaultdict[str, list[Train]] = defaultdict(list)
        for train in self.trains:
            trains[train.line].append(train)
        return [way for name, line in self.lines.items() for way in split_by_direction(line, trains[name])]

    def trains_by_track(self) -> Iterator[tuple[Line, list[Train]]]:
        """Each line with its trains. A line with none has those on the part of it that no other shows."""
        shown: set[frozenset[str]] = set()
        used = {train.line for train in self.trains}
        for line in sorted(self.timetable.network.lines.values(), key=lambda line: line.name not in used):
            trains = [train for train in self.trains if train.line == line.name]
            if not trains and (unseen := _sections(line.names) - shown):
                trains = [
                    one for one in self.trains if unseen & _sections(call.station for call in one.calls)
                ]
            if trains:
                stretch = line if self.declares(line) or line.is_loop else _part_used(line, trains)
                shown |= _sections(stretch.names)
                yield stretch, trains

    @cached_property
    def onward(self) -> Mapping[str, Sequence[str]]:
        """For each train, the trains that its cars work next."""
        onward: defaultdict[str, dict[str, None]] = defaultdict(dict)
        for roster in self.timetable.rosters:
            for name, following in pairwise(roster):
                onward[name][following] = None
        return {name: list(following) for name, following in onward.items()}

    @cached_property
    def labels(self) -> Mapping[str, str]:
        """Each train's name or, for long identifiers, as few of their last words as tell them apart."""
        names = [train.name for train in self.trains]
        starts = {
            name: [word.start() for word in _WORD.finditer(name)] for name in names if len(name) > _LONG_NAME
        }
        for count in range(1, max(map(len, starts.values()), default=0)):
            tails = {name: name[own[-count] :] if count < len(own) else name for name, own in starts.items()}
            if len(set(tails.values())) == len(tails) and min(map(len, tails.values())) >= _SHORTEST_TAIL:
                return {name: name if tails.get(name, name) == name else f"…{tails[name]}" for name in names}
        return {name: name for name in names}

    def declares(self, line: Line) -> bool:
        return line.name in self.given.network.lines

    def at_platform(self, train: Train, call: Call) -> int:
        """The arrival to print. Of a stop that is timed by its line, only `dwell` is standing."""
        line = self.lines[train.line]
        if line.dwell is None or call.arrival == call.departure or call.station not in line.names:
            return call.arrival
        if (train.name, train.origin) in self._stated:
            return call.arrival
        braking = max(0, line.stations[line.position(call.station)].stop_time - line.dwell)
        return min(call.arrival + braking, call.departure)

    def describe(self, train: Train) -> str:
        """A train in one line."""
        cars = f", {plural(train.cars, 'car')}" if self.car == "car" else ""
        return (
            f"{train.name}{', empty' if train.empty else ''}{cars}: {train.origin} {clock(train.departure)} "
            f"to {train.destination} {clock(train.arrival)}"
        )

    @cached_property
    def _stated(self) -> frozenset[tuple[str, str]]:
        """The trains whose arrivals were written out or read from a feed, and so are printed as they are."""
        return frozenset(
            (train.name, train.origin)
            for given in self.spec.timetables.values()
            for train in given.timetable.trains
            if train.service is None or given.timetable.places
        )


def _sections(stations: Iterable[str]) -> set[frozenset[str]]:
    return set(map(frozenset, pairwise(stations)))


def _part_used(line: Line, trains: Iterable[Train]) -> Line:
    reached = {call.station for train in trains for call in train.calls}
    positions = [position for position, name in enumerate(line.names) if name in reached]
    return evolve(line, stations=line.stations[positions[0] : positions[-1] + 1])


def _way_of(train: Train) -> Line:
    return Line(train.line, tuple(Station(call.station, call.km, 0, 0) for call in train.calls))
