"""Integrates the cost of a wait over passengers who are spread evenly in time."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from attrs import define, field

from railspec.forms import Floats
from railspec.units import MINUTE

# Three-point Gauss-Legendre rule on one second. Times are whole seconds, so it is exact for any cost
# that is a polynomial of degree five or less between whole seconds, kinks and steps included.
_NODES = (0.5 - 0.15**0.5, 0.5, 0.5 + 0.15**0.5)
_WEIGHTS = (5 / 18, 8 / 18, 5 / 18)


@define
class WaitTable:
    """The running integral of `cost(minutes)`, second by second, as far as it has been needed."""

    cost: Callable[[float], float]
    _integral: Floats = field(factory=lambda: np.zeros(1))

    def mean(self, shortest: Floats, longest: Floats) -> Floats:
        """The mean cost of waits spread evenly from `shortest` to `longest` seconds, which may be equal."""
        first, last = np.rint(shortest).astype(np.int64), np.rint(longest).astype(np.int64)
        spread = last > first
        means = np.empty(first.shape)
        self._extend(int(last[spread].max(initial=0)))
        starts, ends = first[spread], last[spread]
        means[spread] = (self._integral[ends] - self._integral[starts]) / (ends - starts)
        waits, places = np.unique(first[~spread], return_inverse=True)
        means[~spread] = np.array([self.cost(wait / MINUTE) for wait in waits.tolist()])[places]
        return means

    def _extend(self, seconds: int) -> None:
        new = range(len(self._integral) - 1, seconds)
        if new:
            samples = np.array([[self.cost((second + node) / MINUTE) for node in _NODES] for second in new])
            self._integral = np.append(self._integral, self._integral[-1] + np.cumsum(samples @ _WEIGHTS))
