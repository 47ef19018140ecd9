"""Lowers a `connections` plan to the moves form, starting from the paper's answer."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from operator import eq

import numpy as np

from railspec.forms import Budget, Ints, MoveForm, better
from railspec.ir import Timetable
from railspec.plugin import Draft, Model, Problem
from railspec_plugins.kinds.connections.board import Board
from railspec_plugins.kinds.connections.movers import MoverGroup, count_shifts, list_shifts
from railspec_plugins.kinds.connections.procedure import time_in_turn
from railspec_plugins.kinds.connections.settings import Settings

_TRIES = 20
_SHARE_FOR_TIDYING = 0.1


def formulate(problem: Problem[Settings]) -> Model:
    board = Board(problem)
    starts = [board.clear, time_in_turn(board)]
    if problem.settings.dispatch:
        starts.append(time_in_turn(board, as_whole=True))
    form = MoveForm(
        start=min(starts, key=board.score),
        score=board.score,
        neighbour=partial(_neighbour, board),
        candidates=lambda: filter(board.allows, list_shifts(board.movers, board.groups, board.step)),
        count=count_shifts(board.movers, board.groups),
        effort=_effort(board.given),
    )
    return Model(form, partial(_lift, board))


def _effort(timetable: Timetable) -> int:
    """The steps in one score: some for each call and each flow, and many however small the timetable is."""
    assert timetable.demand
    return 600 + 5 * (sum(len(train.calls) for train in timetable.trains) + len(timetable.demand.flows))


def _neighbour(board: Board, shifts: Ints, random: np.random.Generator) -> Ints:
    """Other shifts that are allowed, if a few tries find some. Scoring is far dearer than trying."""
    for _ in range(_TRIES):
        movers = _some_movers(board, random)
        reach = max(group.interval for group in board.groups) // board.step
        size = random.integers(1, 2 * reach + 2) if random.random() < 0.2 else random.geometric(0.5)
        moved = shifts.copy()
        moved[movers] += size * random.choice([-1, 1])
        if board.allows(moved):
            return moved
    return shifts


def _some_movers(board: Board, random: np.random.Generator) -> list[int]:
    """Part of a service or, now and then, of two, so that they can move without losing each other."""
    count = min(len(board.groups), 1 + (random.random() < 0.2))
    chosen = random.choice(len(board.groups), count, replace=False)
    return [mover for index in chosen for mover in _part_of(board.groups[index], random)]


def _part_of(group: MoverGroup, random: np.random.Generator) -> Sequence[int]:
    """A whole service, its trains that share an end, some like trains in a row, or one train."""
    part = random.choice(["whole", "direction", "row", "one"], p=[0.15, 0.25, 0.3, 0.3])
    if group.as_whole or part == "whole":
        return group.movers
    mover = group.movers[random.integers(len(group.movers))]
    strand = next(strand for strand in group.strands if mover in strand.movers)
    if part == "direction":
        alike = (other for other in group.strands if any(map(eq, other.ends, strand.ends)))
        return [mover for other in alike for mover in other.movers]
    first, last = sorted(random.integers(len(strand.movers), size=2))
    return strand.movers[first : last + 1] if part == "row" else [mover]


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
