"""Formulates a circulation, and lifts a flow of cars into empty trains and rosters."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from attrs import evolve

from railspec import limits
from railspec.diagnostics import error
from railspec.forms import Ints
from railspec.plugin import Declined, Draft, Fidelity, Model, Problem
from railspec.units import plural
from railspec_plugins.kinds.circulation.day import Day
from railspec_plugins.kinds.circulation.hauls import Consist, Delay, find_delays, occupy, place
from railspec_plugins.kinds.circulation.lowering import Lowered, Lowering
from railspec_plugins.kinds.circulation.opening import open_day
from railspec_plugins.kinds.circulation.pinches import account_for
from railspec_plugins.kinds.circulation.prices import Prices
from railspec_plugins.kinds.circulation.rosters import link_around
from railspec_plugins.kinds.circulation.web import Web

if TYPE_CHECKING:
    from railspec_plugins.kinds.circulation import Settings

Lower = Callable[[Lowering], Lowered[Any]]

# Each round rules out at least one link. Real timetables need a handful.
_PATHING_ROUNDS = 30
# Past this many runs, an integer program that counts coupled trains does not get beyond the flow.
_RUNS_TO_COUNT_TRAINS = 100_000


def formulate(problem: Problem[Settings]) -> Iterator[Model | Declined]:
    day = open_day(problem)
    if refusal := Prices(problem, day).refusal:
        yield Declined("links", refusal)
        return
    if day.possible_runs > limits.EMPTY_RUNS:
        message = (
            f"{problem.plan.base} offers {day.possible_runs:,} empty runs to choose from, "
            f"and the limit is {limits.EMPTY_RUNS:,}"
        )
        remedy = "plan each group of routes that shares its cars apart, or remove `empty_runs`"
        raise error("too-large", problem.plan.span_of("empty_runs"), message, remedy)
    lowering = _learn_delays(_lower(problem, day))
    if not lowering.flow_is_exact and (day.possible_runs <= _RUNS_TO_COUNT_TRAINS or not lowering.unit):
        flow = _solve_flow(lowering)
        yield _model(lowering, lowering.linear(flow[0] if flow else None), Lowering.linear)
    if lowering.unit:
        yield _model(lowering, lowering.links(), Lowering.links)
    else:
        yield Declined("links", f"a flow cannot keep empty trains to {plural(day.lengths[0], 'car')} or more")


def _lower(problem: Problem[Settings], day: Day, delays: Sequence[Delay] = ()) -> Lowering:
    prices = Prices(problem, day)
    return Lowering(prices, Web(day, prices.timed, delays))


def _model(lowering: Lowering, lowered: Lowered[Any], again: Lower) -> Model:
    """No model is exact, as linking first in, first out may better a solution that is not the best."""
    prices = lowering.prices
    # A price is known only for the time at which it was asked, and a path may move the train from there.
    priced = prices.timeless or (prices.timed and not prices.day.timetable.network.has_headways)
    lift = partial(_lift, lowering, lowered, again)
    return Model(lowered.form, lift, Fidelity.BOUND if priced else Fidelity.ESTIMATE)


def _solve_flow(lowering: Lowering) -> tuple[Ints, list[Consist]] | None:
    """The cars on each arc and the empty trains, in the best flow that takes no notice of limits."""
    problem = lowering.prices.problem
    if not lowering.unit or not problem.goals:
        return None
    form, consists = lowering.links()
    flow = problem.services.solve(evolve(form, side_rows=()), problem.budget.share(0.25)).values
    return None if flow is None else (flow * lowering.unit, consists(flow))


def _learn_delays(lowering: Lowering) -> Lowering:
    """Slow the empty runs that the given trains would hold up, until the best flow needs none that is late.

    No empty train can beat these delays, so the form still gives a true bound.
    """
    day, problem = lowering.web.day, lowering.prices.problem
    if not day.ways or not day.timetable.network.has_headways:
        return lowering
    track, budget = occupy(day.timetable), problem.budget.share(0.5)
    for _ in range(_PATHING_ROUNDS):
        flow = None if budget.expired else _solve_flow(lowering)
        if not flow or not (delays := find_delays(flow[1], track)):
            break
        lowering = _lower(problem, day, [*lowering.web.delays, *delays])
    return lowering


def _lift(lowering: Lowering, lowered: Lowered[Any], again: Lower, values: Ints) -> Draft:
    """Path the empty trains. While some are too late, keep the others and plan the rest `again`."""
    opened, problem = lowering.web.day, lowering.prices.problem
    placing = place(opened, lowered.consists(values))
    holds, delays, missed = placing.holds, list(lowering.web.delays), len(placing.delays)
    for _ in range(_PATHING_ROUNDS):
        if not placing.delays or not problem.goals or problem.budget.expired:
            break
        delays += placing.delays
        form, consists = again(_lower(problem, placing.day, delays))
        if (rest := problem.services.solve(form).values) is None:
            break
        placing = place(placing.day, consists(rest))
        holds += placing.holds
    timetable = link_around(placing.day.timetable, placing.day.ties)
    account = account_for(opened, timetable, placing.day.ties)
    notes = [*account.notes]
    if missed:
        notes.append(
            f"The track had no path in time for {plural(missed, 'empty run')} of the best plan on paper."
        )
    fixed = frozenset(opened.timetable.by_name)
    return Draft(timetable, fixed, holds=holds, notes=tuple(notes), details=account)
