"""The schedule of a search: rounds of growing length, each of which cools once for each goal.

Rounds are counted in steps, so a search that settles before its time is up gives the same answer on every
run. Only a last round that fills the remaining time goes by the clock.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from attrs import evolve

from railspec.forms import Budget, MoveForm, Score, Solution, close
from railspec_plugins.backends.search.chain import Chain
from railspec_plugins.backends.search.plain import PlainWalker

CHAINS = 2
"""Walkers that run side by side. It is fixed, so that the answer does not depend on the machine."""
_GROWTH = 3
_PATIENCE = 3
"""Rounds in a row that find nothing better, after which the search has settled."""
_TRIAL_SHARE = 0.05
"""A round that would take more than this share of what remains takes all of it."""
_LEGS = 300
_LEG_EFFORT = 5e6
_MEETINGS = 20
_HOTTEST, _COLDEST = 0.3, 0.01
"""The share of moves for the worse that are taken, at the start of a long cooling and at the end of any."""


def anneal(form: MoveForm, budget: Budget) -> Solution:
    """The best allowed candidate that is found, which is no worse than the start."""
    if form.steps is not None:
        budget = evolve(budget, seconds=math.inf)
    with ThreadPoolExecutor(CHAINS) as threads:
        search = _Search(form, budget, threads)
        search.run()
    if search.score.violation > 0:
        return Solution("unknown", bound=form.bound)
    return Solution("feasible", search.values, search.score.goals, form.bound)


class _Search:
    def __init__(self, form: MoveForm, budget: Budget, threads: ThreadPoolExecutor) -> None:
        self.form, self.budget, self.threads = form, budget, threads
        walkers = [form.walker() for _ in range(CHAINS)] if form.walker else [PlainWalker(form, budget)]
        self.values = form.start
        self.score = form.score(form.start) if form.walker else walkers[0].best[0]
        self.goals = len(self.score.goals)
        self.random = np.random.default_rng(form.seed)
        self.chains = [
            Chain(walker, self.goals, random)
            for walker, random in zip(walkers, self.random.spawn(len(walkers)), strict=True)
        ]
        self.finds = [walkers[0].best]
        self.steps = 0
        self.started = time.monotonic()

    def run(self) -> None:
        length = max(25 * len(self.form.start), 10_000 if self.form.walker else 200)
        fruitless = 0
        while len(self.form.start) and not self._finished() and fruitless < _PATIENCE:
            before = self.score
            if self.steps and length > _TRIAL_SHARE * self._steps_left():
                self._round(self._steps_left(), timed=self.form.steps is None)
                return
            self._round(length if self.steps else self._first_length(length), timed=False)
            fruitless = 0 if _better(self.score, before) else fruitless + 1
            length *= _GROWTH

    def _first_length(self, length: int) -> float:
        """The first round finds the pace, so it is short where steps are few or may be slow."""
        return min(length, max(20, 10 * _LEG_EFFORT / self.form.effort), (self.form.steps or math.inf) / 10)

    def _steps_left(self) -> float:
        if self.form.steps is not None:
            return self.form.steps - self.steps
        return self.budget.remaining * self.steps / max(time.monotonic() - self.started, 1e-6)

    def _finished(self) -> bool:
        proven = self.score.violation == 0 and not self._open_goals()
        return (
            proven
            or self.budget.expired
            or self.steps >= (math.inf if self.form.steps is None else self.form.steps)
        )

    def _open_goals(self) -> list[int]:
        """The goals that are not known to be at their least."""
        pairs = enumerate(zip(self.score.goals, self.form.bound or [None] * self.goals, strict=True))
        return [goal for goal, (value, least) in pairs if least is None or not close(value, least)]

    def _round(self, steps: float, timed: bool) -> None:
        """Cool for each goal in turn. The last has twice the share, as it works within all the others."""
        goals = self._open_goals() or [0]
        for place, goal in enumerate(goals):
            last = place == len(goals) - 1
            share = (1 + last) / (len(goals) + 1)
            clock = self.budget.share(1 if last else 1 / (len(goals) - place + 1)) if timed else None
            if not self._finished():
                self._cool(goal if self.score.violation == 0 else 0, steps * share, clock)
                self._confirm()

    def _cool(self, goal: int, steps: float, clock: Budget | None) -> None:
        for chain in self.chains:
            chain.walker.place(self.values)
            chain.aim(goal, self.score)
        each = steps / len(self.chains)
        leg = math.ceil(min(each, max(10, min(each / _LEGS, _LEG_EFFORT / self.form.effort))))
        # A short cooling could not rebuild what a high temperature breaks up.
        hottest = min(_HOTTEST, max(2 * _COLDEST, each / len(self.form.start) / 200))
        met = 0
        for done in self._progress(steps, clock):
            uphill = hottest * (_COLDEST / hottest) ** done
            self._advance(leg, uphill, breach=0.5 * (1 - done**2))
            self._note(goal)
            if len(self.chains) > 1 and done * _MEETINGS >= met + 1:
                met += 1
                self._meet()
            if not self.goals and self.finds[-1][0].violation == 0:
                return

    def _progress(self, steps: float, clock: Budget | None) -> Iterator[float]:
        """How much of a cooling is done, from 0 to 1, until it is over."""
        first = self.steps
        while not self.budget.expired:
            done = 1 - clock.remaining / max(clock.seconds, 1e-9) if clock else (self.steps - first) / steps
            if done >= 1:
                return
            yield done

    def _advance(self, leg: int, uphill: float, breach: float) -> None:
        """Walk every chain one leg. The first stays in this thread, where a plugin's code expects to run."""
        first, *others = self.chains
        running = [self.threads.submit(chain.advance, leg, uphill, breach) for chain in others]
        self.steps += first.advance(leg, uphill, breach) + sum(future.result() for future in running)

    def _note(self, goal: int) -> None:
        found = min((chain.walker.best for chain in self.chains), key=lambda best: best[0])
        if _better(found[0], self.finds[-1][0]):
            # Old finds are thinned out: they matter only if the form overrules the newer ones.
            self.finds = [*(self.finds[::2] if len(self.finds) > 16 else self.finds), found]
        if self.goals and found[0].violation == 0:
            self.budget.progress(
                goal, found[0].goals[goal], self.form.bound[goal] if self.form.bound else None
            )

    def _meet(self) -> None:
        """Put every chain where the best of them stands."""
        judge = self.chains[0]
        values = min((chain.walker for chain in self.chains), key=lambda one: judge.energy(one.levels)).values
        for chain in self.chains:
            chain.walker.place(values)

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
    """Whether one score is better than another by more than rounding."""
    if (first.violation > 0) != (second.violation > 0):
        return second.violation > 0
    for one, other in zip((first.violation, *first.goals), (second.violation, *second.goals), strict=False):
        if not close(one, other):
            return one < other
    return False
