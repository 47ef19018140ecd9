"""Lifts a schedule into a timetable: its cycle, run as often as the passengers need."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from attrs import evolve

from railspec import limits
from railspec.diagnostics import error
from railspec.ir import Train
from railspec.plugin import Draft, Problem
from railspec.units import MINUTE, clock, duration, plural
from railspec_plugins.kinds.skipstop.bits import Pair, Schedule, spacing, transposed, unconnected
from railspec_plugins.kinds.skipstop.needs import carried
from railspec_plugins.kinds.skipstop.repeats import cycles_needed
from railspec_plugins.kinds.skipstop.settings import Settings
from railspec_plugins.kinds.skipstop.timing import SONES_HEADWAY, Round, Timing


class Details(NamedTuple):
    """One cycle's trains by name, each small station's column, and the pairs with no direct train."""

    trains: list[str]
    columns: dict[int, int]
    unconnected: list[Pair]


class Service:
    """The line and the passengers of a plan. `demand` and `trips` are those who go the trains' way."""

    def __init__(self, problem: Problem[Settings]) -> None:
        self._plan, self._settings = problem.plan, problem.settings
        self.segments = self._settings.segments
        self.demand, self.trips = carried(self._settings, problem.blank.demand)
        self._blank = evolve(problem.blank, demand=self.demand)
        self.timing = Timing(self._settings, self._blank)
        offered = problem.blank.demand
        self._left_out = round(offered.passengers - sum(self.trips.values()), 6) if offered else 0

    @property
    def measured(self) -> bool:
        """Whether it has passengers with times, who decide the number of cycles and of cars."""
        return bool(self.demand and self.demand.timed and self.demand.flows)

    @property
    def sized(self) -> bool:
        """Whether the trains' lengths depend on their loads."""
        return self.measured and self._blank.stock is not None

    @property
    def least_cycles(self) -> int:
        (first, last), every = self._settings.departs, self._settings.every
        return (last - first) // every + 1 if every else 1

    @property
    def may_run_more(self) -> bool:
        """Whether some schedules may run more than the least cycles."""
        return self.measured or (len(set(self._settings.departs)) > 1 and not self._settings.every)

    def columns(self, schedule: Schedule) -> dict[int, int]:
        """The trains that stop at each small station, by its position."""
        return {
            position: column
            for (small, _, _), patterns in zip(self.segments, schedule, strict=True)
            for position, column in zip(small, transposed(patterns, len(small)), strict=True)
        }

    def draft(self, schedule: Schedule) -> Draft:
        first, columns = self.timing.round_of(schedule), self.columns(schedule)
        runs, count = self._repeated(first), len(first.trains)
        apart = [
            (small[i], small[j])
            for small, _, _ in self.segments
            for i, j in unconnected([columns[at] for at in small])
        ]
        return Draft(
            self._blank.with_trains([train for run in runs for train in self.timing.with_return(run)]),
            size_by_load=True,
            metrics={
                "unconnected_pairs": len(apart),
                "stop_spacing": round(math.fsum(spacing(column, count) for column in columns.values()), 9),
                "trains_per_cycle": count,
                "cycle_time": first.seconds / MINUTE,
            },
            notes=(*self._timing_notes(first, runs), *self._passenger_notes(columns)),
            details=Details([train.name for train in runs[:count]], columns, apart),
        )

    def _repeated(self, first: Round) -> list[Train]:
        """The trains of every cycle. Where there are several, those of the second are `P1-2` and so on."""
        earliest, latest = 0, (self._settings.departs.last - self._settings.departs.first) // first.seconds
        if self.measured:
            before, after = cycles_needed(first.trains, first.seconds, self._blank)
            # Holds may break a change of train, which one more cycle mends.
            spare = first.seconds < first.least
            earliest, latest = min(0, before - (spare and before < 0)), max(latest, after + spare)
        if (trains := (latest + 1 - earliest) * len(first.trains)) > limits.TRAINS_FROM_EVERY:
            message = f"the cycles would have {trains:,} trains; the limit is {limits.TRAINS_FROM_EVERY:,}"
            raise error("too-large", self._plan.span_of("every"), message, "lengthen the cycle")
        if earliest == latest:
            return first.trains
        return [
            evolve(train.shifted(index * first.seconds), name=f"{train.name}-{index - earliest + 1}")
            for index in range(earliest, latest + 1)
            for train in first.trains
        ]

    def _timing_notes(self, first: Round, runs: Sequence[Train]) -> Iterator[str]:
        if first.seconds < first.least:
            yield f"These trains need {duration(first.least)} between cycles, not {duration(first.seconds)}."
        if not self._settings.line.min_headway and not self._settings.every:
            yield f"The line has no min_headway, so trains keep {duration(SONES_HEADWAY)} apart."
        if (cycles := len(runs) // len(first.trains)) > 1:
            times = f"from {clock(runs[0].departure)} to {clock(runs[-1].departure)}"
            yield f"The cycle runs {cycles} times, with departures {times}."

    def _passenger_notes(self, columns: dict[int, int]) -> Iterator[str]:
        # A major has no column, and is served by every train.
        apart = (pair for pair in self.trips if not columns.get(pair[0], -1) & columns.get(pair[1], -1))
        if changing := sum(map(self.trips.__getitem__, apart)):
            yield f"There is no direct train for {plural(changing, 'passenger')}."
        if self._left_out:
            yield f"This leaves out {plural(self._left_out, 'passenger')} going another way."
