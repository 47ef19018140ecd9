"""Undoes the changes that a search made in passing, which gain nothing."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice, pairwise

import numpy as np

from railspec.forms import Ints, MoveForm, close
from railspec_plugins.kinds.improve.kernel.tables import KEEPS_SLACK, SHIFT, STOPS, State
from railspec_plugins.kinds.improve.walker import TimetableWalker

LITTLE_EFFORT = 2e7
"""About a second's work."""


def tidied(values: Ints, form: MoveForm, walker: TimetableWalker, state: State) -> Ints:
    """A candidate with the same score that is nearer to the start, which `state` holds."""
    goals, tidy, tries = form.score(values).goals, values.copy(), int(LITTLE_EFFORT / form.effort)
    # Each trial is made from `tidy` as it stands at the time.
    nearer = islice(chain(_swaps(tidy, state), _undoings(tidy, state)), tries)
    for trial in chain(nearer, islice(_late_starts(tidy, walker), tries)):
        if (state.choices.least <= trial).all() and (trial <= state.choices.most).all():
            score = form.score(trial)
            if score.violation == 0 and all(map(close, score.goals, goals)):
                tidy[:] = trial
    return tidy


def _swaps(values: Ints, state: State) -> Iterator[Ints]:
    """Trains on one route that have taken each other's places, with their paths exchanged."""
    trains, step = state.service.trains, state.service.step
    single = ~(trains.fixed | trains.repeats) & (values[trains.values + KEEPS_SLACK] == 0)
    for route in np.unique(trains.route[single]):
        alike = trains[single & (trains.route == route)]
        alike = alike[np.argsort(state.service.given[2 * alike.first], kind="stable")]
        given, at = state.service.given[2 * alike.first], alike.values
        own = np.arange(STOPS + alike[0].last + 1 - alike[0].first)
        for place in range(len(alike)):
            first = place + np.argmin((given + step * values[at + SHIFT])[place:])
            if first != place:
                trial, apart = values.copy(), (given[first] - given[place]) // step
                trial[at[place] + own], trial[at[first] + own] = (
                    values[at[first] + own],
                    values[at[place] + own],
                )
                trial[at[[place, first]] + SHIFT] += apart, -apart
                yield trial


def _late_starts(values: Ints, walker: TimetableWalker) -> Iterator[Ints]:
    """Trains that are held at their first station, shifted to leave that much later."""
    walker.place(values)
    service = walker.state.service
    at, leaves = service.trains.values + SHIFT, 2 * service.trains.first
    shifts = (service.times[leaves] - service.given[leaves]) // service.step
    for train in np.flatnonzero(shifts > values[at]):
        trial = values.copy()
        trial[at[train]] = shifts[train]
        yield trial


def _undoings(values: Ints, state: State) -> Iterator[Ints]:
    """Whole units and then single decisions, put back or part of the way back."""
    plain = state.service.values
    units = list(pairwise([*np.unique(state.service.trains.values), len(plain)]))
    before = None
    while not np.array_equal(before, values):  # type: ignore[arg-type]
        before = values.copy()
        for first, end in units:
            if (values[first:end] != plain[first:end]).any():
                yield np.concatenate([values[:first], plain[first:end], values[end:]])
        for at in np.flatnonzero(values != plain):
            change = values[at] - plain[at]
            for undone in dict.fromkeys((change, int(change / 2) or change, np.sign(change))):
                if values[at] - plain[at] == change:
                    trial = values.copy()
                    trial[at] -= undone
                    yield trial
