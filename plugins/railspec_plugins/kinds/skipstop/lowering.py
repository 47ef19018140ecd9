"""The linear form of some segments together."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from attrs import evolve

from railspec.forms import Ints, LinearBuilder, LinearForm
from railspec.plugin import Problem
from railspec_plugins.kinds.skipstop.bits import Schedule, transposed, unconnected
from railspec_plugins.kinds.skipstop.settings import Settings
from railspec_plugins.kinds.skipstop.views import Part, Terms, by_station, by_train


class Lowered(NamedTuple):
    """A form, the way from its solutions to a schedule, and any back-ends to ask first."""

    form: LinearForm
    schedule: Callable[[Ints], Schedule]
    backends: tuple[str, ...] = ()


class Task(NamedTuple):
    """Segments, and the numbers of trains that they may have.

    Each cost has a rate `per_train`. The goals come first, and the other costs have `bounds`, by name.
    """

    parts: Sequence[Part]
    counts: Sequence[int]
    per_train: Sequence[float]
    bounds: Sequence[tuple[str, float]] = ()

    @property
    def spaced(self) -> bool:
        return any(rates.spacing for part in self.parts for rates in part.rates)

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
        if not task.bounds:
            parts, start = zip(*(_head_start(problem, part) for part in parts), strict=True)
        views = [by_station(builder, part) for part in parts]
    else:
        counted, ordered = is_counted(problem), not problem.costs
        views = [by_train(builder, part, running, counted=counted, ordered=ordered) for part in parts]
    sums = [[(variable, rate * trains) for trains, variable in running.items()] for rate in task.per_train]
    for part, view in zip(parts, views, strict=True):
        for terms, rates in zip(sums, part.rates, strict=True):
            terms += view.cost(rates)
    form = task.form(builder, sums)
    if start and all(start):
        hint = np.zeros(len(form.lower), np.int64)
        for view, patterns in zip(views, start, strict=True):
            hint[[running[len(patterns)], *view.ones(patterns)]] = 1
        form = evolve(form, hint=hint)
    # Rows that connect pairs tell an integer solver little about spacing, but cut enumeration's tree short.
    paired = task.spaced and any(part.needs.direct or part.optional_pairs for part in parts)
    backends = ("enumeration",) if paired else ()
    return Lowered(form, lambda values: tuple(view.patterns(values) for view in views), backends)


def _head_start(problem: Problem[Settings], part: Part) -> tuple[Part, tuple[int, ...]]:
    """Where pairs come before spacing, connect them first in the view by train, which does that far better.

    Gives the patterns to start from and, if they connect every pair, the part with that as a need.
    """
    first = next((rates for rates in part.rates if rates.matters), None)
    if not first or first.spacing:
        return part, ()
    ((trains, _),) = part.needs.quotas
    lowered = all_at_once(problem, Task([part._replace(rates=(first,))], [trains], [0]))
    values = problem.services.solve(lowered.form, problem.budget.share(0.3)).values
    if values is None:
        return part, ()
    (patterns,) = lowered.schedule(values)
    only_pairs = first.pair > 0 and len(set(first.stops)) == 1
    if only_pairs and not unconnected(transposed(patterns, part.needs.size)):
        part = part._replace(needs=part.needs.all_connected())
    return part, patterns
