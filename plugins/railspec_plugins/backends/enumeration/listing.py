"""Scores each candidate of a moves form, or each path of a stages form."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import chain

from attrs import evolve

from railspec import limits
from railspec.forms import Budget, Ints, MoveForm, Paths, Score, Solution, StageForm, better

# What it takes to list and score one path, in the steps of `MoveForm.effort`.
_EFFORT_OF_A_PATH = 10


def too_many(count: int) -> str:
    """The reason to decline that many candidates."""
    power = math.floor(math.log10(count))
    shown = f"{count:,}" if power < 9 else f"about {count // 10**power}e{power}"
    return f"it has {shown} candidates, too many to try"


def decline(form: StageForm | MoveForm) -> str | None:
    if isinstance(form, StageForm):
        try:
            count, effort = Paths(form).count, float(_EFFORT_OF_A_PATH)
        except OverflowError as reason:
            return str(reason)
    elif form.candidates and form.count is not None:
        count, effort = form.count, max(form.effort, _EFFORT_OF_A_PATH)
    else:
        return "its candidates cannot be listed"
    return too_many(count) if count > limits.ENUMERATION_STEPS / effort else None


def solve(form: StageForm | MoveForm, budget: Budget) -> Solution:
    """The first of the best candidates."""
    best: Ints | None = None
    least: tuple[float, ...] = ()
    bound = form.bound if isinstance(form, MoveForm) else None
    for values, (violation, goals) in _scored(form):
        if violation <= 0 and (best is None or better(goals, least)):
            best, least = values.copy(), goals
            if not least or (bound and not better([-math.inf if b is None else b for b in bound], least)):
                break
            budget.progress(0, least[0], bound[0] if bound else None)
        if budget.expired:
            return Solution("unknown") if best is None else Solution("feasible", best, least, bound)
    return Solution("infeasible") if best is None else Solution("optimal", best, least, least)


def _scored(form: StageForm | MoveForm) -> Iterator[tuple[Ints, Score]]:
    if isinstance(form, StageForm):
        # A path that breaks a side row is scored too, so that the budget is seen between solutions.
        paths = Paths(evolve(form, side_rows=()))
        return (
            (path, Score(bool(form.side_rows and form.fault(path)), form.evaluate(path))) for path in paths
        )
    assert form.candidates, "a form whose candidates cannot be listed is declined"
    # The start comes first, so that an answer cut short is no worse than it.
    return ((values, form.score(values)) for values in chain([form.start], form.candidates()))
