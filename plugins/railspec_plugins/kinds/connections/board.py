"""A timetable whose movers can be shifted: which shifts are allowed, and what they come to."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from railspec.forms import Budget, Ints, Score
from railspec.ir import Train
from railspec.planning import Occupancy
from railspec.plugin import Draft, Problem
from railspec.units import duration, plural
from railspec_plugins.kinds.connections.clocks import Clocks
from railspec_plugins.kinds.connections.movers import MoverGroup, make_movers
from railspec_plugins.kinds.connections.settings import Settings, named_services

_TRAINS_REMEMBERED = 20_000
# A plan is to be no worse than the paper's procedure, so that has this long whatever the time limit.
_LEAST_SECONDS = 5


class Board:
    """*Shifts* give each mover's steps from its given time.

    Shifts are allowed if like trains stay in order, a dispatched service needs no more sets than it did, and
    no mover is in conflict. `clear` are allowed shifts: none, but for movers that were in conflict. One
    that no shift can clear is excused as long as it stays where it was.
    """

    def __init__(self, problem: Problem[Settings]) -> None:
        assert problem.base
        self.problem, self.given, self.step = problem, problem.base.timetable, problem.settings.step
        self.budget = Budget(
            max(problem.budget.remaining, _LEAST_SECONDS), interrupted=problem.budget.interrupted
        )
        written = problem.spec.timetables.get(problem.settings.timetable)
        services = named_services(problem.plan, self.given)
        self.movers, self.groups = make_movers(
            services, problem.settings, written.intervals if written else {}
        )
        stated = written.sized if written else frozenset()
        self._size_by_load = self.given.stock is not None and stated.isdisjoint(
            train.name for mover in self.movers for train in mover.trains
        )
        self._placed = np.zeros(len(self.movers), np.int64)
        self._sets = {
            group: group.sets(self._placed, self.step) for group in self.groups if not group.as_whole
        }
        self._bounds = np.array([(mover.steps[0], mover.steps[-1]) for mover in self.movers]).T
        self._trains = lru_cache(1 + _TRAINS_REMEMBERED // max(len(m.trains) for m in self.movers))(
            self._shifted
        )
        self._track = (
            Occupancy(self.given.network, self.given.trains) if self.given.network.has_headways else None
        )
        self._excused = {index for index in range(len(self.movers)) if not self._fit([index], self._placed)}
        self.clear = self._cleared()
        self.clocks = Clocks(self.given, self.groups, problem.settings)

    def allows(self, shifts: Ints) -> bool:
        if (shifts < self._bounds[0]).any() or (shifts > self._bounds[1]).any():
            return False
        for group, sets in self._sets.items():
            if not self._in_order(group, shifts) or group.sets(shifts, self.step) > sets:
                return False
        return self._place(shifts)

    def score(self, shifts: Ints) -> Score:
        if not self.allows(shifts):
            return Score(math.inf, (math.inf,) * len(self.problem.goals))
        if self._size_by_load:
            return self.problem.services.score(self.problem, self.draft(shifts))
        # The track has been seen to be clear, and trains that are fixed are not pathed again.
        draft = Draft(self.given.with_trains(self._timetable(shifts)), frozenset(self.given.by_name))
        return self.problem.services.score(self.problem, draft)

    def draft(self, shifts: Ints) -> Draft:
        delays = self.delays(shifts)
        notes = [self._note(group, shifts) for group in self.groups]
        if forced := int(np.count_nonzero(self.clear)):
            notes.append(
                f"To clear conflicts in {self.problem.settings.timetable}, "
                f"{plural(forced, 'move')} had to be made, whatever the cost to the goals."
            )
        fixed = frozenset(self.given.by_name.keys() - delays.keys())
        return Draft(
            self.given.with_trains(self._timetable(shifts)),
            fixed,
            size_by_load=self._size_by_load,
            notes=tuple(notes),
            details=(self.groups, delays),
        )

    def delays(self, shifts: Ints) -> dict[str, int]:
        """The seconds by which each train that moves is later."""
        moving = ((self.movers[index], int(shifts[index]) * self.step) for index in np.flatnonzero(shifts))
        return {train.name: seconds for mover, seconds in moving for train in mover.trains}

    def _timetable(self, shifts: Ints) -> list[Train]:
        moved = {
            train.name: train
            for index, steps in enumerate(shifts.tolist())
            if steps
            for train in self._trains(index, steps)
        }
        return [moved.get(train.name, train) for train in self.given.trains]

    def _shifted(self, index: int, steps: int) -> list[Train]:
        return [train.shifted(steps * self.step) if steps else train for train in self.movers[index].trains]

    def _in_order(self, group: MoverGroup, shifts: Ints) -> bool:
        for strand in group.strands:
            gaps = np.diff(strand.departures)
            if (gaps + np.diff(shifts[strand.movers]) * self.step < np.minimum(gaps, 1)).any():
                return False
        return True

    def _place(self, shifts: Ints) -> bool:
        """Move the trains on the track to these shifts, if they are clear there."""
        changed = np.flatnonzero(shifts != self._placed).tolist()
        suspects = [index for index in changed if shifts[index] or index not in self._excused]
        if len(suspects) < len(changed):
            suspects = sorted({*suspects, *np.flatnonzero(shifts).tolist()})
        self._put(changed, shifts)
        if self._fit(suspects, shifts):
            self._placed = shifts.copy()
            return True
        self._put(changed, self._placed)
        return False

    def _put(self, movers: Iterable[int], shifts: Ints) -> None:
        if self._track:
            for index in movers:
                for train in self._trains(index, int(shifts[index])):
                    self._track.add(train)

    def _fit(self, movers: Iterable[int], shifts: Ints) -> bool:
        """Whether the trains of some movers, which are on the track, are each clear of all others."""
        if self._track:
            for index in movers:
                for train in self._trains(index, int(shifts[index])):
                    self._track.remove(train.name)
                    fits = self._track.fits(train)
                    self._track.add(train)
                    if not fits:
                        return False
        return True

    def _cleared(self) -> Ints:
        """Move those that are in conflict as little as will clear them, the least important first."""
        for index in sorted(self._excused, reverse=True):
            if not self.budget.expired and self._clear(index):
                self._excused.remove(index)
        return self._placed.copy()

    def _clear(self, index: int) -> bool:
        """Place a mover clear of the others, unless that strands passengers or breaks a requirement."""
        given = self._placed.copy()
        shifts, violation = given.copy(), self.score(given).violation
        for steps in self.movers[index].nearest(0):
            if self.budget.expired:
                break
            shifts[index] = steps
            if self.score(shifts).violation <= violation if steps else self._fit([index], shifts):
                return True
        self._place(given)
        return False

    def _note(self, group: MoverGroup, shifts: Ints) -> str:
        name, seconds = group.service.name, shifts[group.movers] * self.step
        if not seconds.any():
            return f"{name} keeps its times."
        if group.as_whole:
            return f"{name} runs {duration(abs(seconds[0]))} {'later' if seconds[0] > 0 else 'earlier'}."
        moved = f"{np.count_nonzero(seconds)} of its {plural(len(seconds), 'departure')}"
        return f"{name} moves {moved}, by up to {duration(abs(seconds).max())}."
