"""One walker with its temperature and its prices, both of which it finds for itself."""

from __future__ import annotations

import numpy as np

from railspec.forms import Floats, Leg, Score, Walker

_SAMPLE = 2000
"""The recent moves from which the temperature is found."""
_OUTRIGHT = 1e9
"""The price of a level whose scale is not known yet: nothing pays for raising it."""
_PRICE_RANGE = (1e-2, 1e5)
_ROUNDING = 1e-9


class Chain:
    """Lowers one goal, while paying for each broken rule and for each earlier goal above its best value.

    A price is the usual change in the goal over the usual change in what is priced, times a factor that
    rises while the walker is mostly in breach and falls while it is not.
    """

    def __init__(self, walker: Walker, goals: int, random: np.random.Generator) -> None:
        self.walker, self._random = walker, random
        self._rules = len(walker.levels) - goals
        self.aim(0, walker.best[0])

    def aim(self, goal: int, best: Score) -> None:
        """Turn to a goal, and hold those before it to their values in `best`."""
        size = len(self.walker.levels)
        self._target = self._rules + goal
        self._floors = np.full(size, -np.inf)
        self._floors[: self._target] = [0] * self._rules + list(best.goals[:goal])
        self._scales = np.full(size, np.nan)
        self._factors = np.ones(self._target)
        self._recent = Leg(np.empty((0, size)), np.empty((0, size)))

    @property
    def weights(self) -> Floats:
        weights = np.zeros(len(self._scales))
        weights[self._target : self._target + 1] = 1
        goal_scale = np.nansum(self._scales[self._target : self._target + 1]) or 1.0
        prices = self._factors * goal_scale / self._scales[: self._target]
        weights[: self._target] = np.where(np.isnan(prices), _OUTRIGHT * goal_scale, prices)
        return weights

    def energy(self, levels: Floats) -> float:
        return float(self.weights @ np.maximum(levels, self._floors))

    def advance(self, steps: int, uphill: float, breach: float) -> int:
        """Walk a leg that takes about the share `uphill` of the moves that are for the worse.

        Prices aim to have each bound broken for the share `breach` of the time. Gives the steps made.
        """
        weights = self.weights
        stood, tried = (np.maximum(levels, self._floors) for levels in self._recent)
        temperature = _temperature((tried - stood) @ weights, uphill)
        allowances = temperature * self._random.standard_exponential(steps)
        leg = self.walker.walk(weights, self._floors, allowances, int(self._random.integers(1, 2**62)))
        self._recent = Leg(*(np.concatenate(pair)[-_SAMPLE:] for pair in zip(self._recent, leg, strict=True)))
        self._find_scales()
        self._reprice(leg, breach)
        return len(leg.stood)

    def _find_scales(self) -> None:
        for level in np.flatnonzero(np.isnan(self._scales)):
            stood = self._recent.stood[:, level]
            changes = np.abs(self._recent.tried[:, level] - stood)
            changes = changes[(changes > _ROUNDING * (1 + np.abs(stood))) & (changes < 1e20)]
            if len(changes):
                self._scales[level] = np.median(changes)

    def _reprice(self, leg: Leg, breach: float) -> None:
        floors = self._floors[: self._target]
        broken = (leg.stood[:, : self._target] > floors + _ROUNDING * (1 + np.abs(floors))).mean(axis=0)
        self._factors = np.clip(self._factors * np.exp(0.4 * (broken - breach)), *_PRICE_RANGE)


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
