"""Makes the trains of a skip-stop cycle, and spaces them round it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from attrs import evolve

from railspec.ir import Line, Network, Timetable, Train
from railspec.planning import Occupancy, make_train, return_train
from railspec.plugin import NoSolution
from railspec.units import MINUTE, duration, plural
from railspec_plugins.kinds.skipstop.bits import Schedule
from railspec_plugins.kinds.skipstop.settings import Settings

SONES_HEADWAY = 2 * MINUTE
_Stops = tuple[int, ...]


class Round(NamedTuple):
    """The trains of the first cycle, its length, and the least that would let them run without holds."""

    trains: list[Train]
    seconds: int
    least: int


class Timing:
    """The trains that a plan's settings allow."""

    def __init__(self, settings: Settings, blank: Timetable) -> None:
        self._settings, self._blank = settings, blank
        self._segments, self._majors = settings.segments, settings.major_positions
        self._track = _without_overtaking(blank.network, settings.line)
        self._gaps: dict[tuple[_Stops, _Stops], int] = {}

    def insist_on_time(self) -> None:
        """Raise NoSolution if the trains cannot even leave within the cycle time."""
        settings = self._settings
        every, trains, headway = settings.every, settings.trains.first, settings.line.min_headway
        if every and headway and every < trains * headway:
            reason = f"{plural(trains, 'train')} cannot leave {duration(headway)} apart in {duration(every)}"
            raise NoSolution(reason, f"make every at least {duration(trains * headway)}", "every")

    def round_of(self, schedule: Schedule) -> Round:
        stops, settings = self._stops(schedule), self._settings
        least = (
            self._least_gaps(stops) if settings.line.min_headway or not settings.every else [0] * len(stops)
        )
        seconds = settings.every or sum(least)
        times = list(accumulate(_widened(least, seconds), initial=settings.departs.first))
        trains = [self._train(f"P{place + 1}", small, times[place]) for place, small in enumerate(stops)]
        return Round(trains, seconds, sum(least))

    def overrun(self, schedule: Schedule) -> int:
        """The seconds by which `every` is too short for these trains to run without holds."""
        if not self._settings.every or not self._settings.line.min_headway:
            return 0
        return max(0, sum(self._least_gaps(self._stops(schedule))) - self._settings.every)

    def first_run(self, small: Iterable[int]) -> list[Train]:
        """A first train with these small stations, and its return."""
        return self.with_return(self._train("P1", small, self._settings.departs.first))

    def with_return(self, train: Train) -> list[Train]:
        settings, start, end = self._settings, self._majors[0], self._majors[-1]
        back = return_train(train, settings.line, start, end, settings.returns, self._blank)
        return [train, back] if back else [train]

    def _train(self, name: str, small: Iterable[int], departure: int) -> Train:
        line, majors, stock = self._settings.line, self._majors, self._blank.stock
        train = make_train(
            name, line, majors[0], majors[-1], departure, {*majors, *small}, within=self._blank
        )
        return evolve(train, cars=stock.min_cars if stock else 1, service=name)

    def _stops(self, schedule: Schedule) -> list[_Stops]:
        """The positions of each train's small stations."""
        trains: list[_Stops] = [()] * len(schedule[0])
        for segment, patterns in zip(self._segments, schedule, strict=True):
            trains = [stops + segment.positions(more) for stops, more in zip(trains, patterns, strict=True)]
        return trains

    def _least_gaps(self, stops: Sequence[_Stops]) -> list[int]:
        """From each train's departure to the next, round the cycle, for the second to run without a hold."""
        pairs = list(pairwise([*stops, stops[0]]))
        for ahead, behind in set(pairs).difference(self._gaps):
            occupancy = Occupancy(self._track, [self._train("ahead", ahead, 0)])
            self._gaps[ahead, behind] = occupancy.earliest_start(self._train("behind", behind, 0))
        return [self._gaps[pair] for pair in pairs]


def _without_overtaking(network: Network, own: Line) -> Network:
    """The network with no passing places, and with a headway on the plan's own line."""
    lines = {**network.lines, own.name: evolve(own, min_headway=own.min_headway or SONES_HEADWAY)}
    for name, line in lines.items():
        lines[name] = evolve(line, stations=tuple(evolve(at, passing=False) for at in line.stations))
    return Network(lines)


def _widened(least: Sequence[int], total: int) -> list[int]:
    """Gaps that add up to `total` and are as equal as their least values allow; equal if those do not fit."""
    gaps = list(least) if sum(least) <= total else [0] * len(least)
    even = sorted(range(len(gaps)), key=gaps.__getitem__)
    while gaps[even[-1]] * len(even) > total:
        total -= gaps[even.pop()]
    for place, index in enumerate(even):
        gaps[index] = (total + place) // len(even)
    return gaps
