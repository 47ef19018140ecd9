"""The rules that every plan keeps, which are measured from the starting timetable."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from railspec.forms import Ints
from railspec.plugin import NoSolution
from railspec.units import number
from railspec_plugins.kinds.improve import Settings
from railspec_plugins.kinds.improve.kernel import tables
from railspec_plugins.kinds.improve.kernel.tables import KEEPS_SLACK, NONE, State
from railspec_plugins.kinds.improve.walker import Kernel, TimetableWalker

_OBSTACLES = {
    tables.UNEVEN: (
        "the repeating services hold each other up, and cannot keep their intervals",
        "lengthen the interval, or allow more to `change`",
        "every",
    ),
    tables.OVERLOAD: (
        "at best, passengers beyond the room in the longest trains number {}",
        "allow longer trains, or more to `change`; `stock none` lifts the limit",
        "stock",
    ),
    tables.SHIFTED: (
        "to keep clear of each other and to turn, trains must move {} min more than they may",
        "raise `max_shift`, or allow `times` to change",
        "max_shift",
    ),
    tables.GAPS: ("at best, waits exceed `max_gap` by {} min in all", "raise `max_gap`", "max_gap"),
    tables.STRANDED: (
        "at best, passengers who lose their journey once trains are timed by the line number {}",
        "allow more to `change`, or `keep` the last trains",
        "change",
    ),
}


def with_slack(state: State) -> Ints:
    """The decisions by which no train is anywhere earlier than in the starting timetable."""
    values, at = state.service.values.copy(), state.service.trains.values + KEEPS_SLACK
    values[at] = state.choices.most[at]
    return values


def set_guards(state: State, settings: Settings, kernel: Kernel) -> State:
    """The state with the guards that are measured from the starting timetable."""
    trains, departures = state.service.trains, state.service.given[2 * state.service.trains.first]
    frozen = trains.copy()
    frozen.fixed = True
    given = TimetableWalker(state._replace(service=state.service._replace(trains=frozen)), kernel).state
    if len(trains):
        heaviest = np.maximum.reduceat(given.depot.loads, trains.first)
        trains.most_load[trains.fixed] = np.maximum(trains.most_load, heaviest)[trains.fixed]
    if "times" not in settings.change:
        # A train may still start as late as it must to clear a conflict in the starting timetable.
        # Trains keep their slack for this, since one that ran early could make a conflict of its own.
        walker = TimetableWalker(state, kernel)
        walker.place(with_slack(state))
        latest = walker.state.service.times[2 * trains.first]
        trains.latest = np.where(trains.leader == NONE, latest, trains.latest)
    elif settings.max_shift is not None:
        trains.earliest, trains.latest = departures - settings.max_shift, departures + settings.max_shift
    owed = given.board.served
    return state._replace(riders=state.riders._replace(owed=owed, all_owed=float(owed.sum())))


def find_obstacle(walkers: Sequence[TimetableWalker]) -> NoSolution | None:
    """The guard that is broken by the nearest thing to a solution that any walker has stood on."""
    nearest = min(walkers, key=lambda walker: walker.best[0])
    nearest.place(nearest.best[1])
    for guard, (reason, remedy, setting) in _OBSTACLES.items():
        if excess := nearest.levels[guard]:
            return NoSolution(reason.format(number(excess)), remedy, setting)
    return None
