"""Turns a solution of the relaxed choice into one with no clash, whose savings are not counted twice.

Options are settled a few at a time, the best first. Each bans its rivals and takes its passengers from
the others, and the cars are then routed again. A settled option may fall out of use, so the whole is
repeated from what was used, for as long as that gains.
"""

from __future__ import annotations

import numpy as np

from railspec.forms import Budget, Ints, better
from railspec_plugins.kinds.extras.choices import Choices
from railspec_plugins.kinds.extras.gaps import Mask

_PASSES = 8
_LAST_SECONDS = 5
# An option is settled only if it still saves this much of what it was chosen for.
_SAVING_KEPT = 0.7


def settle(choices: Choices, values: Ints, budget: Budget) -> Ints | None:
    """The best solution found from one of the relaxed form, or None if none keeps to the limits."""
    best = _settle_once(choices, values, np.zeros(len(choices.options), bool), budget)
    for _ in range(_PASSES):
        if best is None or budget.expired or not choices.goal_rows:
            break
        again = _settle_once(choices, None, choices.chosen(best), budget)
        if again is None or not better(choices.goals(again), choices.goals(best)):
            break
        best = again
    return best


def _settle_once(choices: Choices, values: Ints | None, kept: Mask, budget: Budget) -> Ints | None:
    """Settle options beside those that are `kept`, starting if it is given from a solution."""
    gaps, settled, banned = choices.gaps, kept.copy(), np.zeros(len(kept), bool)
    savings = gaps.savings(settled)
    for option in np.flatnonzero(kept).tolist():
        banned[choices.clashes.rivals(option)] = True
        savings[:, option] = gaps.savings(kept & (np.arange(len(kept)) != option))[:, option]
    while True:
        if values is None:
            # Once the time is up, one last routing over the settled options gives a plan.
            allowed, time = (
                (settled, Budget(_LAST_SECONDS)) if budget.expired else (~banned, budget.share(0.25))
            )
            values = choices.problem.services.solve(choices.relaxed(savings, ~allowed), time).values
        if values is None or not len(new := np.flatnonzero(choices.chosen(values) & ~settled)):
            return values
        promised, now = savings[-1], savings
        for option in new[np.argsort(-promised[new], kind="stable")].tolist():
            enough = min(promised[option], _SAVING_KEPT * promised[option])
            if not banned[option] and now[-1, option] >= enough:
                settled[option], banned[choices.clashes.rivals(option)] = True, True
                now = np.where(settled, now, gaps.savings(settled))
        savings, values = now, None
