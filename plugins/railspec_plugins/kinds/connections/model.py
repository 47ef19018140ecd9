"""Lowers a `connections` plan to the moves form, starting from the paper's answer."""

from __future__ import annotations

from functools import partial

import numpy as np

from railspec.forms import Budget, Ints, MoveForm, better
from railspec.plugin import Draft, Model, Problem
from railspec_plugins.kinds.connections.board import Board
from railspec_plugins.kinds.connections.movers import count_shifts, list_shifts
from railspec_plugins.kinds.connections.procedure import time_in_turn
from railspec_plugins.kinds.connections.settings import Settings

_TRIES = 20
_STEPS_FOR_A_CALL = 10
_SHARE_FOR_TIDYING = 0.1


def formulate(problem: Problem[Settings]) -> Model:
    board = Board(problem)
    start = min(board.clear, time_in_turn(board), key=board.score)
    form = MoveForm(
        start=start,
        score=board.score,
        neighbour=partial(_neighbour, board),
        candidates=lambda: filter(board.allows, list_shifts(board.movers, board.groups, board.step)),
        count=count_shifts(board.movers, board.groups),
        effort=_STEPS_FOR_A_CALL * sum(len(train.calls) for train in board.given.trains),
    )
    return Model(form, partial(_lift, board))


def _neighbour(board: Board, shifts: Ints, random: np.random.Generator) -> Ints:
    """Other shifts that are allowed, if a few tries find some. Scoring is far dearer than trying."""
    for _ in range(_TRIES):
        movers = _some_movers(board, random)
        reach = len(board.movers[movers[0]].steps) // 2
        size = random.integers(1, reach + 2) if random.random() < 0.25 else random.geometric(0.5)
        moved = shifts.copy()
        moved[movers] += size * random.choice([-1, 1])
        if board.allows(moved):
            return moved
    return shifts


def _some_movers(board: Board, random: np.random.Generator) -> list[int]:
    """Part of a service or, now and then, of two, so that they can move without losing each other."""
    count = min(len(board.groups), 1 + (random.random() < 0.2))
    movers: list[int] = []
    for index in random.choice(len(board.groups), count, replace=False):
        group = board.groups[index]
        draw = random.random()
        if group.as_whole or draw < 0.1:
            movers += group.movers
            continue
        chosen = group.movers[random.integers(len(group.movers))]
        strand = next(strand.movers for strand in group.strands if chosen in strand.movers)
        length = len(strand) if draw < 0.25 else 1 if draw < 0.6 else random.integers(1, len(strand) + 1)
        first = random.integers(len(strand) - length + 1)
        movers += strand[first : first + length]
    return movers


def _lift(board: Board, shifts: Ints) -> Draft:
    """The draft, with trains put back at their given times where that makes no difference."""
    problem = board.problem
    budget = Budget(problem.plan.time_limit * _SHARE_FOR_TIDYING, interrupted=problem.budget.interrupted)
    goals = board.score(shifts).goals
    for index in np.flatnonzero(shifts):
        if budget.expired:
            break
        tidier = shifts.copy()
        tidier[index] = 0
        violation, found = board.score(tidier)
        if not (violation or better(goals, found) or better(found, goals)):
            shifts = tidier
    return board.draft(shifts)
