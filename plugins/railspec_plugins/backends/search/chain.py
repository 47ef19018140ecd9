"""Walkers on one candidate, with a temperature and prices that they find for themselves."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from itertools import pairwise

import numpy as np

from railspec.forms import Floats, Ints, Score, Trace, Walker

_SAMPLE = 2000
"""The recent moves from which the temperature is found."""
_OUTRIGHT = 1e9
"""The price of a level whose scale is not known yet: nothing pays for raising it."""
_PRICE_RANGE = (1e-2, 1e4)
_REPRICING = 0.4
_CLASH = 10
"""Merged changes may be worse than their parts by so many temperatures, and one for each step uphill."""
_ROUNDING = 1e-9


class Chain:
    """Lowers one goal, while paying for each broken rule and for each earlier goal above its best value.

    A price is the usual change in the goal over the usual change in what is priced, times a factor that
    rises while the walker is mostly in breach and falls while it is not.
    """

    def __init__(self, walkers: Sequence[Walker], threads: Executor, seed: int) -> None:
        self._walkers, self._threads, self._random = walkers, threads, np.random.default_rng(seed)
        self._rules = len(walkers[0].levels) - len(self.best[0].goals)

    @property
    def best(self) -> tuple[Score, Ints]:
        return min((walker.best for walker in self._walkers), key=lambda best: best[0])

    def restart(self, values: Ints, score: Score, goal: int) -> None:
        """Turn to a goal from a candidate, and hold the goals before it to their values there."""
        for walker in self._walkers:
            walker.place(values)
        size = len(self._walkers[0].levels)
        self._target = self._rules + goal
        self._floors = np.full(size, -np.inf)
        self._floors[: self._target] = [0] * self._rules + list(score.goals[:goal])
        self._scales = np.full(size, np.nan)
        self._factors = np.ones(self._target)
        self._recent = Trace(np.empty((0, size)), np.empty((0, size)))

    def _weights(self) -> Floats:
        weights = np.zeros(len(self._scales))
        weights[self._target : self._target + 1] = 1
        goal_scale = np.nansum(self._scales[self._target : self._target + 1]) or 1.0
        prices = self._factors * goal_scale / self._scales[: self._target]
        weights[: self._target] = np.where(np.isnan(prices), _OUTRIGHT * goal_scale, prices)
        return weights

    def advance(self, steps: int, uphill: float, breach: float) -> int:
        """Walk each walker a leg that takes about the share `uphill` of the moves that are for the worse.

        Prices aim to have each bound broken for the share `breach` of the time. Gives the steps made in all.
        """
        weights, start = self._weights(), self._walkers[0].values
        stood, tried = (np.maximum(levels, self._floors) for levels in self._recent)
        temperature = _temperature((tried - stood) @ weights, uphill)
        traces = self._walk(weights, temperature, steps, len(start))
        if len(traces) > 1:
            self._merge(start, traces[0].stood[0], weights, temperature * (_CLASH + steps * uphill))
        trace = Trace(*(np.concatenate(rows) for rows in zip(*traces, strict=True)))
        thinned = (rows[:: 1 + 2 * len(rows) // _SAMPLE] for rows in trace)
        self._recent = Trace(
            *(np.concatenate(two)[-_SAMPLE:] for two in zip(self._recent, thinned, strict=True))
        )
        self._find_scales()
        self._reprice(trace, breach)
        return len(trace.stood)

    def _walk(self, weights: Floats, temperature: float, steps: int, size: int) -> list[Trace]:
        """Share the values out afresh. The first walker stays in this thread, where plugins expect to run."""
        cuts = self._random.integers(size) + np.arange(len(self._walkers) + 1) * size // len(self._walkers)
        first, *others = [
            partial(
                walker.walk,
                weights,
                self._floors,
                temperature * self._random.standard_exponential(steps),
                int(self._random.integers(2**62)),
                range(*focus),
            )
            for walker, focus in zip(self._walkers, pairwise(cuts), strict=True)
        ]
        running = list(map(self._threads.submit, others))
        return [first(), *(future.result() for future in running)]

    def _merge(self, start: Ints, levels: Floats, weights: Floats, tolerance: float) -> None:
        """Put all walkers on the sum of their changes or, if those clash, where the best of them stands."""

        def energy(levels: Floats) -> float:
            return float(weights @ np.maximum(levels, self._floors))

        best, *others = sorted(self._walkers, key=lambda walker: energy(walker.levels))
        alone = merged = best.values
        expected = least = energy(best.levels)
        for walker in others:
            merged = np.where(merged == start, walker.values, merged)
            expected += energy(walker.levels) - energy(levels)
        best.place(merged)
        clash = energy(best.levels) > max(least, expected + tolerance)
        for walker in self._walkers if clash else others:
            walker.place(alone if clash else merged)

    def _find_scales(self) -> None:
        for level in np.flatnonzero(np.isnan(self._scales)):
            stood = self._recent.stood[:, level]
            changes = np.abs(self._recent.tried[:, level] - stood)
            changes = changes[(changes > _ROUNDING * (1 + np.abs(stood))) & (changes < 1e20)]
            if len(changes):
                self._scales[level] = np.median(changes)

    def _reprice(self, trace: Trace, breach: float) -> None:
        """A bound that no move has pressed against keeps its price."""
        floors = self._floors[: self._target]
        broken, pressed = (
            rows[:, : self._target] > floors + _ROUNDING * (1 + np.abs(floors)) for rows in trace
        )
        rise = _REPRICING * (broken.mean(axis=0) - breach) * pressed.any(axis=0)
        self._factors = np.clip(self._factors * np.exp(rise), *_PRICE_RANGE)


def _temperature(rises: Floats, uphill: float) -> float:
    """The temperature at which the share `uphill` of these rises in energy would be taken."""
    rises = rises[(rises > 10 * _ROUNDING) & (rises < 1e20)]
    if not len(rises):
        return 0.0
    cold, hot = np.log(rises.min() / 20), np.log(rises.max() * 20)
    for _ in range(12):
        middle = (cold + hot) / 2
        if np.exp(np.maximum(-rises / np.exp(middle), -50)).mean() > uphill:
            hot = middle
        else:
            cold = middle
    return float(np.exp(cold))
