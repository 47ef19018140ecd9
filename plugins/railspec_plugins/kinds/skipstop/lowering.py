"""The linear form of some segments together."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from operator import add
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
from attrs import evolve

from railspec.forms import Ints, LinearBuilder, LinearForm
from railspec.plugin import Problem
from railspec_plugins.kinds.skipstop.bits import Schedule, members, transposed, unconnected
from railspec_plugins.kinds.skipstop.greedy import greedy_patterns
from railspec_plugins.kinds.skipstop.prices import Prices
from railspec_plugins.kinds.skipstop.settings import Settings
from railspec_plugins.kinds.skipstop.views import Part, Terms, View, by_station, by_train


class Lowered(NamedTuple):
    """A form, the way from its solutions to a schedule, and any back-ends to ask first."""

    form: LinearForm
    schedule: Callable[[Ints], Schedule]
    backends: tuple[str, ...] = ()


class Task(NamedTuple):
    """Segments, and the numbers of trains that they may have.

    Each cost has a rate `per_train`. The goals come first, and the other costs have `bounds`, by name.
    `prices` are what trains cost beyond all rates, if they differ in that.
    """

    parts: Sequence[Part]
    counts: Sequence[int]
    per_train: Sequence[float]
    bounds: Sequence[tuple[str, float]] = ()
    prices: Prices = MappingProxyType({})

    @property
    def spaced(self) -> bool:
        return any(rates.spacing for part in self.parts for rates in part.rates)

    def with_prices(self, prices: Prices) -> Task:
        """A price that all patterns have is only a rate for each train, and ties no segments together."""
        distinct = set(prices.values())
        if len(distinct) == 1:
            return self._replace(per_train=list(map(add, self.per_train, distinct.pop())))
        return self._replace(parts=[part._replace(priced=bool(prices)) for part in self.parts], prices=prices)

    def form(self, builder: LinearBuilder, sums: Sequence[Terms]) -> LinearForm:
        """Finish a form, given the sum that each cost comes to."""
        goals = len(sums) - len(self.bounds)
        for terms in sums[:goals]:
            builder.goal(terms)
        for terms, (name, upper) in zip(sums[goals:], self.bounds, strict=True):
            builder.row(name, terms, upper=upper)
        return builder.build()


def is_counted(problem: Problem[Settings]) -> bool:
    """Counts have no symmetry to trouble an integer solver; enumeration gets round it by a family."""
    return bool(problem.costs) and problem.plan.backend != "enumeration"


def all_at_once(problem: Problem[Settings], task: Task, start: Schedule = ()) -> Lowered:
    """The form. One with no costs is for a search, which may be given a schedule to `start` from."""
    builder = LinearBuilder()
    running = dict(zip(task.counts, builder.choose_one("trains", map(str, task.counts)), strict=True))
    parts = task.parts
    if task.spaced:
        if not task.bounds and not task.prices:
            parts, start = zip(*(_head_start(problem, part) for part in parts), strict=True)
        views = [by_station(builder, part) for part in parts]
    else:
        counted, ordered = is_counted(problem), not problem.costs
        views = [by_train(builder, part, running, counted=counted, ordered=ordered) for part in parts]
    sums = [[(variable, rate * trains) for trains, variable in running.items()] for rate in task.per_train]
    for part, view in zip(parts, views, strict=True):
        for terms, rates in zip(sums, part.rates, strict=True):
            terms += view.cost(rates)
    whole = _whole_trains(builder, task, views) if task.prices else {}
    for (_, patterns), variable in whole.items():
        for terms, price in zip(sums, task.prices[patterns], strict=True):
            terms.append((variable, price))
    form = task.form(builder, sums)
    if not (start and all(start)) and is_counted(problem):
        start = tuple(greedy_patterns(part.needs, max(task.counts)) for part in parts)
    if start and all(start):
        ones = [running[len(start[0])]]
        ones += [one for view, patterns in zip(views, start, strict=True) for one in view.ones(patterns)]
        trains = enumerate(zip(*start, strict=True)) if whole else ()
        ones += [whole[place if task.spaced else 0, train] for place, train in trains]
        form = evolve(form, hint=np.bincount(ones, minlength=len(form.lower)))
    # Rows that connect pairs tell an integer solver little about spacing, but cut enumeration's tree short.
    paired = task.spaced and any(part.needs.direct or part.optional_pairs for part in parts)
    backends = ("enumeration",) if paired else ()

    def schedule(values: Ints) -> Schedule:
        trains = [patterns for (_, patterns), variable in whole.items() for _ in range(values[variable])]
        return tuple(zip(*trains, strict=True)) or tuple(view.patterns(values) for view in views)

    return Lowered(form, schedule, backends)


def _whole_trains(
    builder: LinearBuilder, task: Task, views: Sequence[View]
) -> dict[tuple[int, tuple[int, ...]], int]:
    """Variables that count the trains of each tally, by their pattern in every segment."""
    whole, most = {}, 1 if task.spaced else max(task.counts)
    for place, tallies in enumerate(zip(*(view.tallies for view in views), strict=True)):
        rows = [{stations: list(terms) for stations, terms in tally.items()} for tally in tallies]
        for patterns in task.prices:
            count = builder.variable(f"whole_{place}_{'_'.join(map(str, patterns))}", 0, most)
            whole[place, patterns] = count
            for of_segment, own in zip(rows, patterns, strict=True):
                for stations in [1 << station for station in members(own)] if task.spaced else [own]:
                    of_segment[stations].append((count, -1))
        for segment, of_segment in enumerate(rows):
            for stations, terms in of_segment.items():
                builder.row(f"joined_{place}_{segment}_{stations}", terms, 0, 0)
    return whole


def _head_start(problem: Problem[Settings], part: Part) -> tuple[Part, tuple[int, ...]]:
    """Where pairs come before spacing, connect them first in the view by train, which does that far better.

    Gives the patterns to start from and the part with what that has proven of its pairs.
    """
    first = next((rates for rates in part.rates if rates.matters), None)
    if not first or first.spacing:
        return part, ()
    ((trains, _),) = part.needs.quotas
    lowered = all_at_once(problem, Task([part._replace(rates=(first,))], [trains], [0]))
    solution = problem.services.solve(lowered.form, problem.budget.share(0.3))
    if solution.values is None:
        return part, ()
    (patterns,) = lowered.schedule(solution.values)
    apart = len(unconnected(transposed(patterns, part.needs.size)))
    only_pairs = first.pair > 0 and len(set(first.stops)) == 1
    if only_pairs and not apart:
        part = part._replace(needs=part.needs.all_connected())
    elif only_pairs and solution.status == "optimal":
        part = part._replace(least_apart=apart)
    return part, patterns
