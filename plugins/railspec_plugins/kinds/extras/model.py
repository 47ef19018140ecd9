"""Formulates extras, and lifts the chosen options into a timetable."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from attrs import evolve

from railspec.forms import Ints
from railspec.plugin import Declined, Draft, Fidelity, Model, Problem
from railspec.units import plural
from railspec_plugins.kinds.circulation.day import Day
from railspec_plugins.kinds.circulation.names import unused_names
from railspec_plugins.kinds.circulation.opening import given_trains
from railspec_plugins.kinds.circulation.prices import wants_more_cars
from railspec_plugins.kinds.circulation.rosters import link_around, through_links
from railspec_plugins.kinds.extras.changes import find_changes
from railspec_plugins.kinds.extras.choices import Choices
from railspec_plugins.kinds.extras.gaps import Mask, is_passenger_term
from railspec_plugins.kinds.extras.options import find_patterns
from railspec_plugins.kinds.extras.order import runs_in_order
from railspec_plugins.kinds.extras.settling import settle

if TYPE_CHECKING:
    from railspec_plugins.kinds.extras import Settings

# Past these sizes an integer program does not better the settled flow within the usual minute.
_MOST_GAPS = 20_000
_MOST_CLASHES = 300_000


def formulate(problem: Problem[Settings]) -> Iterator[Model | Declined]:
    assert problem.base
    known = ("fleet", "added_trains", "extended_trains", "passenger_time", "unserved")
    if refusal := wants_more_cars(problem) or problem.beyond(*known, sorts=("train", "delay")):
        yield Declined("links", refusal)
        return
    day = Day(given_trains(problem, on_lines=True), through_links(problem.base.timetable))
    choices = Choices(problem, day, find_patterns(problem, day))
    nothing = np.zeros(len(choices.options), bool)
    relaxed = choices.relaxed(choices.gaps.savings(nothing), nothing)
    if not choices.unit:
        yield Declined("links", "a flow cannot keep trains of different lengths whole")
    if not choices.clashes.size and not len(choices.gaps.firsts):
        yield Model(relaxed, partial(_lift, choices), _fidelity(choices, exact=True))
        return
    small = len(choices.gaps.firsts) <= _MOST_GAPS and choices.clashes.size <= _MOST_CLASHES
    # Savings that are taken to add up would let a plan through that breaks a bound on its passengers.
    bounds_passengers = any(is_passenger_term(term) for limit in problem.limits for term in limit.cost.terms)
    if small or bounds_passengers:
        budget = problem.budget.share(0.25)
        start = problem.services.solve(relaxed, budget).values if problem.goals else None
        form = choices.exact(None if start is None else settle(choices, start, budget))
        yield Model(form, partial(_lift, choices), _fidelity(choices, exact=True))
    if bounds_passengers:
        yield Declined("links", "a flow cannot keep to a bound on what passengers meet with")
    else:
        yield Model(relaxed, partial(_lift_settled, choices), _fidelity(choices, exact=False))


def _fidelity(choices: Choices, *, exact: bool) -> Fidelity:
    """Passengers are known exactly only by the exact form, and only if they never gain by changing trains."""
    terms = choices.problem.terms
    if not any(map(is_passenger_term, terms)):
        return Fidelity.BOUND
    # Trains of different paces may arrive together, and then the wait depends on which one is taken.
    at_one_pace = any(term.sort == "delay" for term in terms)
    known = exact and runs_in_order(choices.day.timetable, choices.patterns, at_one_pace=at_one_pace)
    return Fidelity.BOUND if known else Fidelity.ESTIMATE


def _lift(choices: Choices, values: Ints) -> Draft:
    return _draft(choices, choices.chosen(values))


def _lift_settled(choices: Choices, values: Ints) -> Draft:
    settled = settle(choices, values, choices.problem.budget)
    return _draft(
        choices, np.zeros(len(choices.options), bool) if settled is None else choices.chosen(settled)
    )


def _draft(choices: Choices, chosen: Mask) -> Draft:
    given = choices.day.timetable
    options = sorted(
        (choices.options[index] for index in np.flatnonzero(chosen)), key=lambda option: option.departure
    )
    changed = {option.train.name: option.train for option in options if option.pattern.replaces}
    # A train no longer follows one that has been run on, or slowed.
    trains = [changed.get(train.name, train) for train in given.trains]
    trains = [evolve(train, follows=None) if train.follows in changed else train for train in trains]
    names = unused_names("X", given)
    trains += [evolve(option.train, name=next(names)) for option in options if not option.pattern.replaces]
    timetable = link_around(given.with_trains(trains), choices.day.ties)
    slowed = {
        option.train.name for option in options if option.pattern.replaces and not option.pattern.new_from
    }
    changes = find_changes(given, timetable)
    added, opened = plural(len(changes.added), "train"), plural(len(changes.opened), "empty run")
    note = f"{added} added, {len(changes.extended):,} run on farther, and {opened} opened to passengers."
    metrics = {"added_trains": len(changes.added), "extended_trains": len(changes.extended)}
    return Draft(timetable, frozenset(given.by_name.keys() - slowed), metrics=metrics, notes=(note,))
