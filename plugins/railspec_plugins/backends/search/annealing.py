"""The schedule of a search: rounds of growing length, each of which cools once for each goal.

Rounds are counted in steps, so a search that settles before its time is up gives the same answer on every
run. Only a last round that fills the remaining time goes by the clock.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import repeat

from attrs import evolve

from railspec.forms import Budget, MoveForm, Score, Solution, better, close
from railspec_plugins.backends.search.chain import Chain
from railspec_plugins.backends.search.plain import PlainWalker

_WALKERS = 2
"""Walkers that run side by side. It is fixed, so that the answer does not depend on the machine."""
_GROWTH = 3
_PATIENCE = 3
"""Rounds in a row that find nothing better, after which the search has settled."""
_VISITS = 20
"""After so many steps for each candidate that there is, one such round is enough."""
_COUNTLESS = 10**18
_TRIAL_SHARE = 0.05
"""A round that would take more than this share of what remains takes all of it."""
_LEG_STEPS = 10
"""A cooling has legs of so many times more steps than it has legs, unless they would take too long."""
_LEG_EFFORT = 5e6
_HOTTEST, _COLDEST = 0.3, 0.01
"""The share of moves for the worse that are taken, at the start of a long cooling and at the end of any."""
_BREACH = 0.5
"""The share of the time for which a rule may be broken, at the start of a cooling."""


def anneal(form: MoveForm, budget: Budget) -> Solution:
    """The best allowed candidate that is found, which is no worse than the start."""
    if form.steps is not None:
        budget = evolve(budget, seconds=math.inf)
    with ThreadPoolExecutor(_WALKERS) as threads:
        search = _Search(form, budget, threads)
        search.run()
    if search.score.violation > 0:
        return Solution("unknown", bound=form.bound)
    return Solution("feasible", search.values, search.score.goals, form.bound)


class _Search:
    def __init__(self, form: MoveForm, budget: Budget, threads: ThreadPoolExecutor) -> None:
        self.form, self.budget = form, budget
        walkers = [form.walker() for _ in range(_WALKERS)] if form.walker else [PlainWalker(form, budget)]
        self.values = form.start
        self.score = form.score(form.start) if form.walker else walkers[0].best[0]
        self.goals = len(self.score.goals)
        self.walkers, self.chain = len(walkers), Chain(walkers, threads, form.seed)
        self.finds = [walkers[0].best]
        self.steps = 0
        self.started = time.monotonic()

    def run(self) -> None:
        fruitless, plenty = 0, _VISITS * min(self.form.count or _COUNTLESS, _COUNTLESS)
        length = max(25 * len(self.form.start), 4000 if self.form.walker else 200)
        length = min(length, max(200, plenty // _GROWTH))
        while len(self.form.start) and not self._finished() and fruitless < _PATIENCE:
            before, left = self.score, self._steps_left()
            if self.steps and length > _TRIAL_SHARE * left:
                self._round(min(left, max(plenty, length)), timed=self.form.steps is None and left < plenty)
                return
            self._round(length if self.steps else self._first_length(length), timed=False)
            fruitless = 0 if _better(self.score, before) else fruitless + 1
            if fruitless and self.steps > plenty:
                return
            length *= _GROWTH

    def _first_length(self, length: int) -> float:
        """The first round finds the pace, so it is short where steps are few or may be slow."""
        return min(length, max(20, 10 * _LEG_EFFORT / self.form.effort), (self.form.steps or math.inf) / 10)

    def _steps_left(self) -> float:
        if self.form.steps is not None:
            return self.form.steps - self.steps
        return self.budget.remaining * self.steps / max(time.monotonic() - self.started, 1e-6)

    def _finished(self) -> bool:
        spent = self.form.steps is not None and self.steps >= self.form.steps
        return spent or self.budget.expired or _is_proven(self.score, self.form.bound, self.goals)

    def _round(self, steps: float, timed: bool) -> None:
        """Cool for each goal in turn, but for those that are known to be at their least."""
        goals = [g for g in range(self.goals) if not _is_proven(self.score, self.form.bound, g + 1)] or [0]
        for place, goal in enumerate(goals):
            clock = self.budget.share(1 / (len(goals) - place)) if timed else None
            if not self._finished():
                self._cool(goal if self.score.violation == 0 else 0, steps / len(goals), clock)
                self._confirm()

    def _cool(self, goal: int, steps: float, clock: Budget | None) -> None:
        self.chain.restart(self.values, self.score, goal)
        each = steps / self.walkers
        leg = math.ceil(min(each, max(10, min(math.sqrt(each * _LEG_STEPS), _LEG_EFFORT / self.form.effort))))
        # A short cooling could not rebuild what a high temperature breaks up.
        hottest = min(_HOTTEST, max(2 * _COLDEST, steps / len(self.form.start) / 400))
        for done in self._progress(steps, clock):
            uphill = hottest * (_COLDEST / hottest) ** done
            self.steps += self.chain.advance(leg, uphill, breach=_BREACH * (1 - done**2))
            self._note(goal)
            if _is_proven(self.finds[-1][0], self.form.bound, goal + 1):
                return

    def _progress(self, steps: float, clock: Budget | None) -> Iterator[float]:
        """How much of a cooling is done, from 0 to 1, until it is over."""
        first = self.steps
        while not self.budget.expired:
            done = 1 - clock.remaining / max(clock.seconds, 1e-9) if clock else (self.steps - first) / steps
            if done >= 1:
                return
            yield done

    def _note(self, goal: int) -> None:
        found = self.chain.best
        if _better(found[0], self.finds[-1][0]):
            # Old finds are thinned out: they matter only if the form overrules the newer ones.
            self.finds = [*(self.finds[::2] if len(self.finds) > 16 else self.finds), found]
        if self.goals and found[0].violation == 0:
            self.budget.progress(
                goal, found[0].goals[goal], self.form.bound[goal] if self.form.bound else None
            )

    def _confirm(self) -> None:
        """Keep the newest find that the form's own score allows, if it is the best so far."""
        for claimed, values in reversed(self.finds[1:]):
            score = self.form.score(values) if self.form.walker else claimed
            if _better(score, self.score):
                self.score, self.values = score, values
            if score.violation == 0 or claimed.violation > 0:
                break
        self.finds = self.finds[-1:]


def _better(first: Score, second: Score) -> bool:
    return better(*((score.violation > 0, score.violation, *score.goals) for score in (first, second)))


def _is_proven(score: Score, bound: tuple[float | None, ...] | None, goals: int) -> bool:
    """Whether a candidate is allowed, and has its first so many goals at their bounds."""
    pairs = zip(score.goals[:goals], bound or repeat(None), strict=False)
    return score.violation == 0 and all(least is not None and close(value, least) for value, least in pairs)
