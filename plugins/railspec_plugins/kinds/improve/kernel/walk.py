"""The loop: propose, score, and keep or undo."""

from __future__ import annotations

import math

from railspec.forms import Floats, Ints
from railspec_plugins.kinds.improve.kernel.journeys import TALLIES, relabel, relink, settle
from railspec_plugins.kinds.improve.kernel.levels import (
    count_fleet,
    count_passengers,
    find_gaps,
    size_trains,
    time_trains,
    weigh,
)
from railspec_plugins.kinds.improve.kernel.loads import follow_passengers
from railspec_plugins.kinds.improve.kernel.moves import draw, ease_pinch, propose
from railspec_plugins.kinds.improve.kernel.pathing import list_changed, path_changed
from railspec_plugins.kinds.improve.kernel.tables import (
    FLEET,
    GAPS,
    GUARDS,
    NONE,
    OVERLOAD,
    SHIFTED,
    STOPS,
    STRANDED,
    UNEVEN,
    Board,
    Costs,
    Kept,
    Service,
    State,
)

_HUGE = 1e300
_PINCH_ODDS = 30


def walk(
    state: State,
    weights: Floats,
    floors: Floats,
    allowances: Floats,
    trace: Floats,
    score: Floats,
    best: Ints,
) -> None:
    """Score the decisions as they have been set, and then try one move for each allowance.

    `trace[0]` gets the levels stood at before each move and after the last, and `trace[1]` those tried.
    Row 0 of `score` is the violation and goals of `best`; row 1 gets those of the last candidate kept.
    """
    service, costs, choices = state.service, state.costs, state.choices
    standing, short_of_cars = math.inf, False
    for step in range(-1, len(allowances)):
        choices.edited[0] = 0
        if step >= 0 and short_of_cars and draw(choices.random, _PINCH_ODDS) == 0:
            ease_pinch(service, choices, state.depot.pinch)
        elif step >= 0:
            propose(service, state.platforms, choices, trace[0, step, GAPS] > 0)
        _list_edited(service, state.kept, choices.edited, step < 0)
        energy, most = math.inf, min(standing + allowances[step], _HUGE) if step >= 0 else _HUGE
        if step < 0 or service.changed[0]:
            for guard in range(OVERLOAD):
                costs.barred[guard] = step >= 0 and choices.strict and trace[0, step, guard] == 0
            energy = _weigh_changes(state, weights, floors, most)
            _conclude(service, state.kept, state.board, energy <= most)
        for level in range(len(weights)):
            if step >= 0:
                trace[1, step, level] = costs.smooth[level] if energy < math.inf else trace[0, step, level]
            trace[0, step + 1, level] = costs.smooth[level] if energy <= most else trace[0, step, level]
        if energy <= most:
            standing, short_of_cars = energy, _pays_for_cars(costs, weights, floors)
            for end in range(2):
                state.platforms.ends[1, end] = state.platforms.ends[0, end]
            _note(costs, service.values, score, best)
    _add_up(state.board)


def _weigh_changes(state: State, weights: Floats, floors: Floats, most: float) -> float:
    """The energy with the changed trains. Work stops once it must exceed `most`, or a barred guard breaks."""
    service, _, track, riders, board, platforms, depot, costs, _ = state
    costs.exact[UNEVEN] = path_changed(service, track) / 60
    costs.exact[SHIFTED] = time_trains(service, costs.metrics)
    costs.exact[GAPS] = find_gaps(service, platforms) if platforms.max_gap != NONE else 0
    for guard in (UNEVEN, SHIFTED, GAPS):
        if costs.barred[guard] and costs.exact[guard]:
            return math.inf
    relink(service, board, True)
    relabel(service, riders, board)
    stranded = costs.exact[STRANDED] = count_passengers(riders, board.totals, costs.metrics)
    if costs.barred[STRANDED] and stranded:
        return math.inf
    for followed in range(1 + board.detail):
        if followed:
            follow_passengers(service, riders, board, depot.loads, costs.metrics)
            costs.exact[OVERLOAD] = size_trains(service, depot, costs.metrics)
        weigh(costs, count_fleet(service, depot, costs.metrics), stranded, riders.passengers)
        energy = _energy(costs, weights, floors, followed == board.detail)
        if energy > most:
            break
    return energy


def _list_edited(service: Service, kept: Kept, edited: Ints, anywhere: bool) -> None:
    """List the trains of the units whose decisions differ from those kept: the `edited`, or `anywhere`."""
    for number in range(len(service.trains)):
        train, suspect = service.trains[number], anywhere
        for at in range(1, edited[0] + 1):
            suspect |= edited[at] == train.values or edited[at] == train.root
        if suspect:
            differs = service.values[train.root] != kept.values[train.root]
            for at in range(train.values, train.values + STOPS + train.last + 1 - train.first):
                differs |= service.values[at] != kept.values[at]
            if differs:
                list_changed(service, number)


def _energy(costs: Costs, weights: Floats, floors: Floats, complete: bool) -> float:
    """The energy or, until the levels are `complete`, the least that it can be."""
    energy = 0.0
    for level in range(len(weights)):
        if weights[level]:
            known = complete or not costs.loaded[level]
            energy += weights[level] * (max(costs.smooth[level], floors[level]) if known else floors[level])
    return energy


def _pays_for_cars(costs: Costs, weights: Floats, floors: Floats) -> bool:
    """Whether a smaller fleet would lower the energy."""
    pays = False
    for level in range(GUARDS, len(weights)):
        pays |= (
            weights[level] * costs.weights[level - GUARDS, FLEET] > 0 and costs.smooth[level] > floors[level]
        )
    return pays


def _conclude(service: Service, kept: Kept, board: Board, keep: bool) -> None:
    """Make the changed trains the kept ones, or put the kept ones back."""
    new = Kept(service.trains, service.values, service.times, service.stops)
    source, target = (new, kept) if keep else (kept, new)
    for at in range(1, service.changed[0] + 1):
        number = service.changed[at]
        train = service.trains[number]
        train.listed = False
        target.trains[number].held = source.trains[number].held
        target.trains[number].priority = source.trains[number].priority
        for decision in range(train.values, train.values + STOPS + train.last + 1 - train.first):
            target.values[decision] = source.values[decision]
        for call in range(train.first, train.last + 1):
            target.stops[call] = source.stops[call]
            target.times[2 * call], target.times[2 * call + 1] = (
                source.times[2 * call],
                source.times[2 * call + 1],
            )
    settle(board, keep)
    if not keep:
        relink(service, board, False)
    service.changed[0] = 0


def _note(costs: Costs, values: Ints, score: Floats, best: Ints) -> None:
    score[1, 0] = 0
    for level in range(len(costs.exact)):
        if level < costs.rules:
            score[1, 0] += costs.exact[level]
        else:
            score[1, 1 + level - costs.rules] = costs.exact[level]
    for part in range(score.shape[1]):
        rise = score[1, part] - score[0, part]
        if abs(rise) > 1e-7 + 1e-10 * abs(score[1, part]):
            if rise < 0:
                for at in range(score.shape[1]):
                    score[0, at] = score[1, at]
                for at in range(len(values)):
                    best[at] = values[at]
            return


def _add_up(board: Board) -> None:
    """Sum the tallies afresh, so that rounding cannot build up."""
    for tally in range(TALLIES):
        total = 0.0
        for call in range(len(board.row)):
            total += board.tallies[call, tally]
        board.totals[0, tally] = board.totals[1, tally] = total
