"""Makes the trains of a skip-stop schedule, and spaces them round the cycle."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from attrs import evolve

from railspec import limits
from railspec.diagnostics import error
from railspec.ir import Network, Train
from railspec.planning import Occupancy, make_train, return_train
from railspec.plugin import Cost, Draft, NoSolution, Problem
from railspec.units import MINUTE, clock, duration, number, plural
from railspec_plugins.kinds.skipstop.bits import Schedule, members, spacing, transposed, unconnected
from railspec_plugins.kinds.skipstop.needs import carried
from railspec_plugins.kinds.skipstop.repeats import cycles_needed
from railspec_plugins.kinds.skipstop.settings import Settings

_SONES_HEADWAY = 2 * MINUTE


class Details(NamedTuple):
    """The trains of one cycle by name, and the trains among them that stop at each small station."""

    trains: list[str]
    columns: dict[int, int]
    unconnected: list[tuple[int, int]]


class Service:
    """The line and the passengers of a plan. `demand` is those who go the trains' way."""

    def __init__(self, problem: Problem[Settings]) -> None:
        self._plan, self._settings = problem.plan, problem.settings
        self.segments = self._settings.segments
        self.demand, self.trips = carried(self._settings, problem.blank.demand)
        self._blank = evolve(problem.blank, demand=self.demand)
        self._left_out = (
            problem.blank.demand.passengers - self.demand.passengers
            if problem.blank.demand and self.demand
            else 0
        )
        self._track = _without_overtaking(problem.blank.network)
        self._gaps: dict[tuple[frozenset[int], frozenset[int]], int] = {}
        self._insist_on_time()

    @property
    def may_repeat(self) -> bool:
        return self._settings.departs.first < self._settings.departs.last or bool(
            self.demand and self.demand.timed
        )

    @property
    def crossing(self) -> bool:
        """Whether anyone travels between the small stations of two segments."""
        segment = {position: index for index, found in enumerate(self.segments) for position in found.small}
        return any(
            segment[near] != segment[far] for near, far in self.trips if near in segment and far in segment
        )

    def columns(self, schedule: Schedule) -> dict[int, int]:
        """The trains that stop at each small station, by its position."""
        return {
            position: column
            for (small, _, _), patterns in zip(self.segments, schedule, strict=True)
            for position, column in zip(small, transposed(patterns, len(small)), strict=True)
        }

    def cost(self, cost: Cost, small: Iterable[int]) -> float:
        """What the train objectives make of a first train with these small stations, and its return."""
        if not any(term.sort == "train" for term in cost.terms):
            return 0
        return sum(
            map(cost.of_train, self._with_return(self._train("P1", small, self._settings.departs.first)))
        )

    def draft(self, schedule: Schedule) -> Draft:
        stops = [
            frozenset(
                segment.small[at]
                for segment, pattern in zip(self.segments, train, strict=True)
                for at in members(pattern)
            )
            for train in zip(*schedule, strict=True)
        ]
        least = [self._gap(*pair) for pair in pairwise([*stops, stops[0]])]
        cycle_time = self._settings.every or sum(least)
        times = accumulate(_widened(least, cycle_time), initial=self._settings.departs.first)
        cycle = [
            self._train(f"P{n}", small, time)
            for n, (small, time) in enumerate(zip(stops, times, strict=False), 1)
        ]
        cycles = self._cycles(cycle, cycle_time, spare=cycle_time < sum(least))
        runs = [
            evolve(
                train.shifted(index * cycle_time),
                name=f"{train.name}-{number}" if len(cycles) > 1 else train.name,
            )
            for number, index in enumerate(cycles, 1)
            for train in cycle
        ]
        columns = self.columns(schedule)
        apart = [
            (small[i], small[j])
            for small, _, _ in self.segments
            for i, j in unconnected([columns[at] for at in small])
        ]
        return Draft(
            self._blank.with_trains([train for run in runs for train in self._with_return(run)]),
            size_by_load=True,
            metrics={
                "unconnected_pairs": len(apart),
                "stop_spacing": round(
                    math.fsum(spacing(column, len(cycle)) for column in columns.values()), 9
                ),
                "trains_per_cycle": len(cycle),
                "cycle_time": cycle_time / MINUTE,
            },
            notes=tuple(self._notes(columns, sum(least), cycles, runs)),
            details=Details([train.name for train in runs[: len(cycle)]], columns, apart),
        )

    def _train(self, name: str, small: Iterable[int], departure: int) -> Train:
        settings, stock = self._settings, self._blank.stock
        start, *_, end = majors = settings.major_positions
        cars = stock.min_cars if stock else 1
        return make_train(
            name,
            settings.line,
            start,
            end,
            departure,
            {*majors, *small},
            within=self._blank,
            cars=cars,
            service=name,
        )

    def _with_return(self, train: Train) -> list[Train]:
        settings = self._settings
        back = return_train(
            train, settings.line, settings.route[0], settings.route[-1], settings.returns, self._blank
        )
        return [train, back] if back else [train]

    def _gap(self, ahead: frozenset[int], behind: frozenset[int]) -> int:
        """The least time between the departures of two trains for the second to run without a hold."""
        if (ahead, behind) not in self._gaps:
            occupancy = Occupancy(self._track, [self._train("ahead", ahead, 0)])
            self._gaps[ahead, behind] = occupancy.earliest_start(self._train("behind", behind, 0))
        return self._gaps[ahead, behind]

    def _insist_on_time(self) -> None:
        """Raise NoSolution if the trains cannot even leave within the cycle time."""
        settings, (start, after, *_) = self._settings, self._settings.route
        headway = self._blank.network.sections[
            settings.line.names[start], settings.line.names[after]
        ].min_headway
        if settings.every and settings.every < (least := settings.trains.first * (headway or 0)):
            reason = (
                f"{plural(settings.trains.first, 'train')} cannot leave within {duration(settings.every)}"
            )
            raise NoSolution(
                f"{reason}, at a headway of {duration(headway or 0)}",
                f"make every at least {duration(least)}",
                "every",
            )

    def _cycles(self, cycle: Sequence[Train], cycle_time: int, *, spare: bool) -> range:
        """The cycles to run, where 0 is the one at `departs`. A `spare` one makes up for changes lost to holds."""
        first, last = 0, (self._settings.departs.last - self._settings.departs.first) // cycle_time
        if self.demand and self.demand.timed and self.demand.flows:
            before, after = cycles_needed(cycle, cycle_time, self._blank)
            first, last = (
                min(first, before - spare * self.demand.arriving),
                max(last, after + spare * bool(after)),
            )
        if (trains := (last + 1 - first) * len(cycle)) > limits.TRAINS_FROM_EVERY:
            message = f"a cycle every {duration(cycle_time)} makes {trains:,} trains; the limit is {limits.TRAINS_FROM_EVERY:,}"
            raise error(
                "too-large",
                self._plan.span_of("every"),
                message,
                "lengthen the cycle, or plan a shorter period",
            )
        return range(first, last + 1)

    def _notes(
        self, columns: dict[int, int], least: int, cycles: range, runs: Sequence[Train]
    ) -> Iterator[str]:
        settings = self._settings
        if settings.every and settings.every < least and settings.line.min_headway is not None:
            yield f"These patterns need a cycle of {duration(least)} to run without holds, and it is {duration(settings.every)}."
        if settings.line.min_headway is None and not settings.every:
            yield f"The line has no min_headway, so the trains are spaced as if it were {duration(_SONES_HEADWAY)}."
        if len(cycles) > 1:
            yield f"The cycle runs {len(cycles)} times, with trains from {clock(runs[0].departure)} to {clock(runs[-1].departure)}."
        if changing := sum(
            riders
            for (near, far), riders in self.trips.items()
            if not columns.get(near, -1) & columns.get(far, -1)
        ):
            yield f"No direct train serves {plural(changing, 'passenger')}, who must change."
        if round(self._left_out, 6):
            ends = settings.line.names[settings.route[0]], settings.line.names[settings.route[-1]]
            yield f"Of the demand, the {number(self._left_out)} who do not travel on the way from {ends[0]} to {ends[1]} are left out."


def _without_overtaking(network: Network) -> Network:
    """The network with no passing places, and a headway on every line."""
    lines = {
        name: evolve(
            line,
            stations=tuple(evolve(station, passing=False) for station in line.stations),
            min_headway=line.min_headway or _SONES_HEADWAY,
        )
        for name, line in network.lines.items()
    }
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
