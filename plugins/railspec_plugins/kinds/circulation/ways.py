"""The quickest ways for empty cars over the track."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property
from heapq import heappop, heappush
from itertools import pairwise, permutations

from attrs import evolve, field, frozen

from railspec.ir import Call, Timetable, Train
from railspec.units import DAY

Stations = tuple[str, ...]
Runs = dict[tuple[str, str], int]


@frozen(slots=False, eq=False)
class Ways:
    """Finds empty trains between the stations of a timetable's network."""

    timetable: Timetable
    _found: dict[str, dict[str, list[Stations]]] = field(factory=dict, init=False)
    _trains: dict[tuple[str, str], list[Train]] = field(factory=dict, init=False)

    def between(self, origin: str, destination: str) -> list[Train]:
        """The quickest empty trains of one car, leaving at time 0; none if no track joins the two.

        There are several where another way, as round a loop, loses less time than a turn that it may save.
        """
        if (origin, destination) not in self._trains:
            trains = list(map(self._train_along, self._from(origin).get(destination, ())))
            turn = max(map(self.timetable.turn_time_at, (origin, destination)))
            others = [train for train in trains[1:] if train.arrival < trains[0].arrival + turn]
            self._trains[origin, destination] = trains[:1] + others
        return self._trains[origin, destination]

    def joins(self, origin: str, destination: str) -> bool:
        return destination in self._from(origin)

    def side(self, station: str, toward: str) -> str | None:
        """The neighbour of a station that lies toward another, if the track says."""
        if (station, toward) in self.timetable.network.sections:
            return toward
        ways = self._from(station).get(toward)
        return ways[0][1] if ways else None

    @cached_property
    def _neighbours(self) -> dict[str, list[str]]:
        neighbours = defaultdict(list)
        for near, far in self.timetable.network.sections:
            neighbours[near].append(far)
        return neighbours

    @cached_property
    def _forks(self) -> set[tuple[str, str, str]]:
        """Moves by a junction from one branch to another, where lines run to both from one trunk."""
        onward: defaultdict[tuple[str, str], set[str]] = defaultdict(set)
        for line in self.timetable.network.lines.values():
            for names in (line.names, line.names[::-1]):
                for before, here, after in zip(names, names[1:], names[2:], strict=False):
                    onward[before, here].add(after)
        return {
            (one, junction, other)
            for (_, junction), branches in onward.items()
            for one, other in permutations(branches, 2)
            if other not in onward[one, junction]
        }

    def _pause(self, before: str, here: str, after: str) -> int:
        if (before, here, after) not in self._forks:
            return 0
        stop_times = (seen.stop_time for seen in self.timetable.network.stations[here])
        return max(self.timetable.turn_time_at(here), *stop_times)

    def _run_time(self, near: str, far: str) -> int:
        # A run that took no time could close a ring of trains that needs no cars.
        return max(1, self.timetable.network.sections[near, far].run)

    def _from(self, origin: str) -> dict[str, list[Stations]]:
        """The ways to each other station, quickest and then shortest first: one for each way out and in."""
        if origin in self._found:
            return self._found[origin]
        found: dict[str, list[Stations]] = {}
        entered: set[Stations] = set()
        heap: list[tuple[int, float, Stations]] = [(0, 0, (origin,))]
        while heap:
            seconds, km, stations = heappop(heap)
            if (ends := stations[:2] + stations[-2:]) in entered:
                continue
            entered.add(ends)
            here = stations[-1]
            found.setdefault(here, []).append(stations)
            for after in self._neighbours[here]:
                if after not in stations:
                    pause = self._pause(stations[-2], here, after) if here != origin else 0
                    farther = km + self.timetable.network.sections[here, after].km
                    heappush(
                        heap, (seconds + pause + self._run_time(here, after), farther, (*stations, after))
                    )
        del found[origin]
        return self._found.setdefault(origin, found)

    def _train_along(self, stations: Stations) -> Train:
        line, runs = self._line_of(stations)
        calls = [Call(stations[0], 0, 0)]
        for (before, here), after in zip(pairwise(stations), (*stations[2:], None), strict=True):
            arrival = calls[-1].departure + max(runs.get((before, here), 0), self._run_time(before, here))
            pause = self._pause(before, here, after) if after else 0
            km = calls[-1].km + self.timetable.network.sections[before, here].km
            calls.append(Call(here, arrival, arrival + pause, km, stops=bool(pause) or not after))
        turn_time = self.timetable.turn_time_at(stations[-1], line)
        return Train("", line, tuple(calls), empty=True, turn_time=turn_time)

    def _line_of(self, stations: Stations) -> tuple[str, Runs]:
        """The quickest line that has all the stations, with its run times; else a line that they begin on."""
        lines, sections = self.timetable.network.lines, list(pairwise(stations))
        first = [name for name, runs in self._runs.items() if sections[0] in runs]
        whole = [name for name in first if set(stations).issubset(lines[name].names)]
        if not whole:
            return first[0], {}
        line = min(whole, key=lambda name: sum(self._runs[name].get(section, DAY) for section in sections))
        return line, self._runs[line]

    @cached_property
    def _runs(self) -> dict[str, Runs]:
        """Each line's own run times, which may be slower than another's on the same track."""
        return {
            name: {
                section: far.run
                for near, far in pairwise(line.stations)
                for section in ((near.name, far.name), (far.name, near.name))
            }
            for name, line in self.timetable.network.lines.items()
        }


def stations_of(way: Train) -> Stations:
    return tuple(call.station for call in way.calls)


def empty_train(way: Train, departure: int, cars: int) -> Train:
    """A train as `Ways.between` gives it, with its own time and length."""
    return evolve(way.shifted(departure), cars=cars)
