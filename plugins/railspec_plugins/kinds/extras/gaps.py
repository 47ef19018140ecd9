"""What passengers lose by each gap that the options leave unfilled.

Between two stations, a passenger takes the first added ride that beats their journey by the given trains.
So their cost is that of the first such ride, plus a step for each run of rides, from the first on, of which
none is chosen. Such a run is a *gap*. Stations that the same options serve share their gaps.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from attrs import define, frozen
from numpy.typing import NDArray

from railspec import limits
from railspec.diagnostics import Span, error
from railspec.forms import Floats, Ints, LinearBuilder
from railspec.ir import Flow, Timetable
from railspec.plugin import Cost, CostTerm, Problem
from railspec.units import MINUTE
from railspec_plugins.kinds.circulation.day import NEVER
from railspec_plugins.kinds.extras.journeys import Journeys, Rides
from railspec_plugins.kinds.extras.options import Pattern
from railspec_plugins.kinds.extras.spreading import spread

Mask = NDArray[np.bool_]
Slots = tuple[tuple[int, ...], ...]
"""Rides in order, each as the options that would give it."""


def is_passenger_term(term: CostTerm) -> bool:
    return term.name in ("passenger_time", "unserved") or term.sort == "delay"


@frozen(eq=False)
class Gaps:
    """Gap `g` is the `slots` from `firsts[g]` to `lasts[g]`, and costs `weights[:, g]` if none is filled.

    Gaps are in order, so one that is longer than a slot follows the one that is a slot shorter. The last row
    of `weights` and of `constants` is passenger time; those before it are for each cost.
    """

    slots: Slots
    firsts: Ints
    lasts: Ints
    weights: Floats
    constants: Floats
    _members: Ints
    """A row of slots, and a row of the options in each."""

    def unfilled(self, chosen: Mask) -> Mask:
        slots, options = self._members
        filled = np.cumsum(np.bincount(slots[chosen[options]] + 1, minlength=len(self.slots) + 1))
        return np.asarray(filled[self.lasts + 1] == filled[self.firsts])

    def value(self, chosen: Mask) -> Floats:
        return np.asarray(self.constants + self.weights @ self.unfilled(chosen))

    def savings(self, chosen: Mask) -> Floats:
        """What each option would save, by itself, beside those that are chosen."""
        slots, options = self._members
        gaps, size = np.flatnonzero(self.unfilled(chosen)), len(self.slots) + 1
        savings = np.zeros((len(self.weights), len(chosen)))
        for saving, weights in zip(savings, self.weights[:, gaps], strict=True):
            steps = np.bincount(self.firsts[gaps], weights, size) - np.bincount(
                self.lasts[gaps] + 1, weights, size
            )
            saving += np.bincount(options, np.cumsum(steps)[slots], len(chosen))
        return savings.round(6)

    def add_to(self, builder: LinearBuilder, chosen: Sequence[int]) -> None:
        """Add a variable for each gap, which is 1 if it is unfilled, given those of the options."""
        # Left to itself a variable falls to 0 where it may, unless to be unfilled is a gain.
        tempted = set(self.firsts[(self.weights < 0).any(axis=0)].tolist())
        for first, last in zip(self.firsts.tolist(), self.lasts.tolist(), strict=True):
            name = f"gap_{first}_{last}"
            gap, fillers = builder.variable(name), [(chosen[option], 1) for option in self.slots[last]]
            shorter = [(gap - 1, -1)] if last > first else []
            builder.row(f"{name}_stays", [(gap, 1), *shorter, *fillers], lower=0 if shorter else 1)
            if first in tempted:
                builder.row(f"{name}_within", [(gap, 1), *shorter], upper=0 if shorter else 1)
                for filler in fillers:
                    builder.row(f"{name}_filled_{filler[0]}", [(gap, 1), filler], upper=1)


def find_gaps(problem: Problem[Any], timetable: Timetable, patterns: Sequence[Pattern]) -> Gaps:
    """The gaps for a timetable's demand, if it has one that is timed and the problem has any cost."""
    constants, allowance = np.zeros(len(problem.costs) + 1), _Allowance(problem.plan.span_of("step"))
    steps: defaultdict[Slots, list[tuple[Ints, Floats]]] = defaultdict(list)
    for trip in _trips(timetable, patterns) if problem.costs else ():
        slots, least, keys, weights = _weigh(trip, problem.costs, allowance)
        constants += least
        steps[slots].append((keys, weights))
    all_slots: list[tuple[int, ...]] = []
    ends, all_weights = [np.empty((2, 0), np.int64)], [np.empty((len(constants), 0))]
    for slots, parts in steps.items():
        keys, weights = _gather(
            np.concatenate([keys for keys, _ in parts]), np.hstack([own for _, own in parts])
        )
        ends.append(np.stack(np.divmod(keys, max(1, len(slots)))) + len(all_slots))
        all_weights.append(weights)
        all_slots += slots
    members = np.array(
        [(slot, option) for slot, options in enumerate(all_slots) for option in options], np.int64
    )
    firsts, lasts = np.hstack(ends)
    return Gaps(tuple(all_slots), firsts, lasts, np.hstack(all_weights), constants, members.reshape(-1, 2).T)


@define
class _Allowance:
    """Counts the rides that are weighed, each for one group of passengers, and refuses too many."""

    span: Span
    spent: int = 0

    def spend(self, rides: int) -> None:
        self.spent += rides
        if self.spent > limits.EXTRA_RIDES or rides > limits.EXTRA_RIDES_BETWEEN_TWO_STATIONS:
            message = (
                f"the passengers have too many added trains to choose from: {self.spent:,} rides or more"
            )
            raise error(
                "too-large", self.span, message, "use a longer step, a shorter `during` or fewer lines"
            )


class _Trip(NamedTuple):
    """The flows between two stations as rows of start, end and passengers, with their ways to go."""

    flows: Floats
    backwards: bool
    given: tuple[Ints, Ints]
    offered: Rides


def _trips(timetable: Timetable, patterns: Sequence[Pattern]) -> Iterator[_Trip]:
    by_pair: defaultdict[tuple[str, str, bool], list[Flow]] = defaultdict(list)
    for flow in timetable.demand.flows if timetable.demand and timetable.demand.timed else ():
        by_pair[flow.origin, flow.destination, flow.arriving].append(flow)
    both_ways = {backwards: Journeys(timetable, patterns, backwards) for backwards in (False, True)}
    for (origin, destination, backwards), flows in by_pair.items():
        rows = np.array([(flow.start, flow.end, flow.passengers) for flow in flows], float)
        if backwards:
            origin, destination, rows = destination, origin, rows[:, [1, 0, 2]] * [-1, -1, 1]
        journeys = both_ways[backwards]
        yield _Trip(
            rows, backwards, journeys.given(origin, destination), journeys.offered(origin, destination)
        )


def _weigh(trip: _Trip, costs: Sequence[Cost], allowance: _Allowance) -> tuple[Slots, Floats, Ints, Floats]:
    """A trip's slots, its cost if all are filled, its gaps as `first * slots + last`, and their weights."""
    slots, departures, arrivals = _into_slots(trip.offered)
    groups = _groups(trip.flows, np.union1d(departures, trip.given[0]))
    falls_to = np.searchsorted(trip.given[0], groups[:, 1])
    given = trip.given[0][falls_to], trip.given[1][falls_to]
    fallbacks = _costs(groups, *given, trip.backwards, costs)
    firsts = np.searchsorted(departures, groups[:, 1])
    ends = np.searchsorted(arrivals, given[1])
    allowance.spend(int(np.maximum(ends - firsts, 0).sum()))
    group, last = spread(firsts, ends)
    rides = _costs(groups[group], departures[last], arrivals[last], trip.backwards, costs)
    next_best = np.where(last + 1 == ends[group], fallbacks[:, group], np.roll(rides, -1, axis=1))
    least = rides[:, last == firsts[group]].sum(axis=1) + fallbacks[:, ends <= firsts].sum(axis=1)
    return slots, least, *_gather(firsts[group] * len(slots) + last, next_best - rides)


def _into_slots(rides: Rides) -> tuple[Slots, Ints, Ints]:
    """Gather the rides that have the same times. One that overtakes is counted as staying behind."""
    starts = np.flatnonzero(np.diff(rides.departures, prepend=NEVER) | np.diff(rides.arrivals, prepend=NEVER))
    options = rides.options.tolist()
    slots = tuple(tuple(options[start:end]) for start, end in pairwise([*starts.tolist(), len(options)]))
    return slots, rides.departures[starts], np.maximum.accumulate(rides.arrivals[starts])


def _groups(flows: Floats, departures: Ints) -> Floats:
    """The flows cut at each departure, so that all in a group have the same choices."""
    starts, ends, passengers = flows.T
    lasts = np.searchsorted(departures, ends)
    flow, closes = spread(np.minimum(np.searchsorted(departures, starts, "right"), lasts), lasts + 1)
    early = np.maximum(starts[flow], np.append(-NEVER, departures)[closes])
    late = np.minimum(ends[flow], departures[closes])
    whole = (ends - starts)[flow]
    share = np.divide(late - early, whole, out=np.ones(len(flow)), where=whole > 0)
    return np.column_stack([early, late, passengers[flow] * share])


def _costs(
    groups: Floats, departures: Ints, arrivals: Ints, backwards: bool, costs: Sequence[Cost]
) -> Floats:
    """Each cost, and then the passenger time, of each group on its ride. At NEVER there is none."""
    early, late, passengers = groups.T
    served = arrivals < NEVER
    minutes = served * passengers * (arrivals - (early + late) / 2) / MINUTE
    totals = np.zeros((len(costs), len(groups)))
    for total, cost in zip(totals, costs, strict=True):
        total += cost.weight("passenger_time") * minutes + cost.weight("unserved") * ~served * passengers
        for term in cost.terms:
            if term.objective and term.sort == "delay":
                waits = served * (term.objective.part != ("platform" if backwards else "early"))
                means = term.mean_over(waits * (departures - late), waits * (departures - early))
                total += term.weight * served * passengers * means
    return np.vstack([totals, minutes])


def _gather(keys: Ints, weights: Floats) -> tuple[Ints, Floats]:
    """The keys in order, each once, with the sum of its weights."""
    unique, places = np.unique(keys, return_inverse=True)
    return unique, np.array([np.bincount(places, row, len(unique)) for row in weights], float)
