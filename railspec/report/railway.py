"""A result's timetable, made ready to print: every train on a line, and every line in its directions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import pairwise

from attrs import frozen

from railspec.feeds import with_inferred_lines
from railspec.ir import Call, Line, Spec, Station, Timetable, Train
from railspec.report.directions import Direction, split_by_direction
from railspec.report.glossary import Glossary, car_noun
from railspec.units import clock, plural


@frozen(slots=False, eq=False)
class Railway:
    """`given` is the result's own timetable. All else is seen after lines are inferred for trains on none."""

    given: Timetable
    spec: Spec
    glossary: Glossary

    @cached_property
    def timetable(self) -> Timetable:
        return with_inferred_lines(self.given)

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

    @cached_property
    def onward(self) -> Mapping[str, Sequence[str]]:
        """For each train, the trains that its cars work next."""
        onward: defaultdict[str, dict[str, None]] = defaultdict(dict)
        for roster in self.timetable.rosters:
            for name, following in pairwise(roster):
                onward[name][following] = None
        return {name: list(following) for name, following in onward.items()}

    def declares(self, line: Line) -> bool:
        return line.name in self.given.network.lines

    def at_platform(self, train: Train, call: Call) -> int:
        """The arrival to print. A stop timed by its line starts with braking, and only `dwell` is standing."""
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


def _way_of(train: Train) -> Line:
    return Line(train.line, tuple(Station(call.station, call.km, 0, 0) for call in train.calls))
