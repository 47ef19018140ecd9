"""Refers the passengers of a service to the departures of its workings from their first stations."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from railspec.forms import Floats, Ints
from railspec.ir import Timetable
from railspec_plugins.kinds.connections.arrivals import Stage
from railspec_plugins.kinds.connections.movers import MoverGroup, Strand
from railspec_plugins.kinds.connections.paths import Trip, find_trips
from railspec_plugins.kinds.connections.settings import Settings


class Crowd(NamedTuple):
    """The groups of passengers who come for one strand, on the clock of its departures times `Clocks.sign`.

    Where `bursts`, the two times are a service window. `trips` are indices into `Clocks.trips`.
    """

    start: Ints
    end: Ints
    passengers: Floats
    bursts: Ints
    trips: Ints


class Clocks:
    """A timetable's trips on their preferential paths. `sign` is -1 where time runs backwards for them."""

    def __init__(self, timetable: Timetable, groups: Sequence[MoverGroup], settings: Settings) -> None:
        self._earliness = settings.earliness
        self._numbers = {train.name: number for number, train in enumerate(timetable.trains)}
        self.sign = -1 if timetable.demand and timetable.demand.arriving else 1
        names = {
            train.name: group.service.name
            for group in groups
            for working in (*group.service.moving, *group.service.staying)
            for train in working
        }
        self.trips: list[Trip] = find_trips(timetable, names, settings.during)

    def crowds(
        self, group: MoverGroup, untimed: Container[str | None], delays: Mapping[str, int]
    ) -> Iterator[tuple[Strand, Crowd]]:
        """Who comes for each strand of a service, with some trains later by so many seconds.

        Passengers belong to the strand of the train that they would take as things stand.
        """
        late = self.sign * np.array([delays.get(name, 0) for name in self._numbers])
        strands, clocks = np.full(len(late), -1), np.zeros(len(late), np.int64)
        for index, strand in enumerate(group.strands):
            for working in strand.workings:
                own = [self._numbers[train.name] for train in working]
                strands[own], clocks[own] = index, self.sign * working[0].departure + late[own]
        stage, parts = Stage(group.service.name, untimed, late, self._earliness), []
        for index, trip in enumerate(self.trips):
            for bursts, start, end, passengers, trains, leaves in stage.arrivals(trip):
                back, ones = clocks[trains] - leaves, np.ones_like(trains)
                parts.append(
                    (strands[trains], start + back, end + back, passengers, ones * bursts, ones * index)
                )
        if parts:
            owners, *columns = map(np.concatenate, zip(*parts, strict=True))
            for index in np.unique(owners[owners >= 0]):
                yield group.strands[index], Crowd(*(column[owners == index] for column in columns))
