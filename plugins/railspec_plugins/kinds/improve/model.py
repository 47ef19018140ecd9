"""Lowers an `improve` plan to the moves form."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np
from attrs import evolve

from railspec.forms import Budget, Ints, MoveForm
from railspec.plugin import Draft, Fidelity, Model, Problem
from railspec_plugins.kinds.improve import Settings
from railspec_plugins.kinds.improve.guards import find_obstacle, set_guards, with_slack
from railspec_plugins.kinds.improve.kernel import walk
from railspec_plugins.kinds.improve.kernel.tables import Choices, State
from railspec_plugins.kinds.improve.lifting import Lifter, find_holds, unheld
from railspec_plugins.kinds.improve.scoring import Scorer, lower_bounds
from railspec_plugins.kinds.improve.start import Starts, make_start
from railspec_plugins.kinds.improve.state import goals_of, is_known, make_state
from railspec_plugins.kinds.improve.tidying import LITTLE_EFFORT, tidied
from railspec_plugins.kinds.improve.walker import Kernel, TimetableWalker

_INTERPRETED_CALLS = 1500
"""So many calls, over all the candidates that are scored, take about as long as numba does to load."""
_SCORED_ANYWAY = 10
_TRIES = 10
_EFFORT_A_SECOND = 1e6
_LEAST_SHARE = 0.25


def formulate(problem: Problem[Settings]) -> Model:
    settings, start = problem.settings, make_start(problem)
    state = make_state(problem, start)
    count = math.prod((state.choices.most - state.choices.least + 1).tolist())
    calls = (count + _SCORED_ANYWAY) * len(state.service.calls)
    compiled = calls > _INTERPRETED_CALLS or problem.plan.backend not in (None, "enumeration")
    kernel = _compiled_kernel() if compiled else walk.walk
    state = set_guards(state, settings, kernel)
    walkers: list[TimetableWalker] = []

    def make_walker() -> TimetableWalker:
        walkers.append(TimetableWalker(state, kernel))
        return walkers[-1]

    scorer = Scorer(problem, start, make_walker())
    form = MoveForm(
        min(state.service.values, with_slack(state), key=scorer.known_score),
        scorer.known_score,
        partial(_neighbour, scorer.walker),
        partial(_candidates, state.choices),
        count,
        scorer.known_effort,
        lower_bounds(state),
        settings.seed,
        settings.steps,
        make_walker if compiled and count > 1 else None,
    )
    if scorer.unknown:
        form = _with_every_term(form, problem, scorer, state)
    if compiled and settings.steps is None:
        form = _with_least_search(form, problem)

    def lift(values: Ints) -> Draft:
        retimed = scorer.timetable(state.service.values)
        details = Starts(start.timetable, Lifter(start).timetable(unheld(scorer.walker.state)), retimed)
        timetable = scorer.timetable(tidied(values, form, scorer.walker, state))
        holds = find_holds(timetable, scorer.walker.state)
        repeated = start.timetable if settings.every else None
        return Draft(timetable, start.fixed, holds=holds, notes=start.notes, details=details, start=repeated)

    # An enumeration that the clock cuts short is worse than a search, and is not the same on every run.
    searched = compiled and (
        settings.steps or count > _EFFORT_A_SECOND * problem.budget.seconds / form.effort
    )
    backends = ("search",) if searched else ()
    return Model(form, lift, Fidelity.EXACT, backends=backends, obstacle=partial(find_obstacle, walkers))


def _compiled_kernel() -> Kernel:
    from railspec_plugins.kinds.improve.kernel import compiled

    return compiled.walk


def _with_least_search(form: MoveForm, problem: Problem[Settings]) -> MoveForm:
    """The form with a better start, where compiling has left the search too little of the time limit."""
    budget = problem.budget
    if budget.remaining >= _LEAST_SHARE * budget.seconds:
        return form
    found = problem.services.solve(
        form, Budget(_LEAST_SHARE * budget.seconds, budget.progress, budget.interrupted)
    )
    return form if found.values is None else evolve(form, start=found.values, bound=found.bound)


def _with_every_term(known: MoveForm, problem: Problem[Settings], scorer: Scorer, state: State) -> MoveForm:
    """The form with a plugin's objectives. They are slow, so the kernel first does what it can alone."""
    assert known.bound is not None and known.count
    goals = zip(known.bound, goals_of(problem), strict=True)
    bound = tuple(least if all(map(is_known, goal.terms)) else None for least, goal in goals)
    form = evolve(known, score=scorer.score, effort=scorer.effort, bound=bound, walker=None)
    if known.count < LITTLE_EFFORT / form.effort:
        return form
    found = problem.services.solve(known, problem.budget.share(0.3)).values
    if found is None:
        return form
    return evolve(form, start=min(known.start, tidied(found, known, scorer.walker, state), key=scorer.score))


def _neighbour(walker: TimetableWalker, values: Ints, random: np.random.Generator) -> Ints:
    """The first move that changes anything; mostly, one that the kernel finds to break no more rules."""
    rules = (np.arange(len(walker.levels)) < walker.state.costs.rules).astype(float)
    walker.place(values)
    allowances = [0.0] * _TRIES * (random.random() < 0.8) + [math.inf] * _TRIES
    for allowance in allowances if len(walker.state.choices.movable) else ():
        walker.walk(rules, np.zeros_like(rules), np.array([allowance]), int(random.integers(2**31)))
        if (walker.values != values).any():
            break
    return walker.values


def _candidates(choices: Choices) -> Iterator[Ints]:
    free = np.flatnonzero(choices.least < choices.most)
    for choice in product(*(range(choices.least[at], choices.most[at] + 1) for at in free)):
        values = choices.least.copy()
        values[free] = choice
        yield values
