"""States the most that is ever drawn from a pool, in as few rows as will do.

The fleet is the sum of those peaks over the stations, since cars are added only where none is ready.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from operator import add
from typing import NamedTuple

import numpy as np

from railspec.forms import Ints, LinearBuilder
from railspec.units import clock
from railspec_plugins.kinds.cutbacks.usage import Pool, Usage

# Past this many weights, each row builds on the one before instead of repeating it.
_MOST_WEIGHTS = 200_000
_Terms = list[tuple[int, int]]


class Offer(NamedTuple):
    """The usages of some variables that are each 0 or 1. If it is `exclusive`, exactly one of them is 1."""

    usages: Sequence[Usage]
    exclusive: bool


class Peak:
    """One pool's peak, which is `least` or more, and can be more only at its `moments`."""

    def __init__(self, pool: Pool, offers: Sequence[Offer]) -> None:
        self.pool = pool
        self.moments = _high_tides(pool, offers)
        least, most = np.zeros((2, len(self.moments)), np.int64)
        for offer in offers:
            drawn = self.drawn(offer)
            least += drawn.min(axis=0) if offer.exclusive else np.minimum(drawn, 0).sum(axis=0)
            most += drawn.max(axis=0) if offer.exclusive else np.maximum(drawn, 0).sum(axis=0)
        self.least = int(least.max(initial=0))
        self._most = int(most.max(initial=0))
        self.moments = self.moments[most > self.least]

    def drawn(self, offer: Offer) -> Ints:
        """How many each variable has out at each of the moments."""
        return self._changes(offer).cumsum(axis=1)

    def state(
        self, builder: LinearBuilder, offers: Sequence[tuple[Sequence[int], Offer]], hint: dict[int, int]
    ) -> int:
        """Add the peak's rows over each offer's variables, and give its own. New variables join `hint`."""
        name = "_".join(filter(None, self.pool))
        base, steps = self._steps(offers)
        hinted = (sum(change * hint[variable] for variable, change in step) for step in steps)
        out = list(accumulate(map(add, base, hinted)))
        labels = [f"{name}_at_{clock(moment).replace(':', '')}" for moment in self.moments.tolist()]
        rows = _repeated(steps, list(accumulate(base)))
        if rows is None:
            rows = _running(builder, labels, steps, base)
            hint.update((terms[0][0], value) for (terms, _), value in zip(rows, out, strict=True))
        peak = builder.variable(name, self.least, self._most)
        hint[peak] = max([self.least, *out])
        for label, (terms, constant) in zip(labels, rows, strict=True):
            builder.row(label, [*terms, (peak, -1)], upper=-constant)
        return peak

    def _changes(self, offer: Offer) -> Ints:
        """What each variable draws since the moment before each."""
        draws = [
            (index, time, amount)
            for index, usage in enumerate(offer.usages)
            for pool, time, amount in usage.draws
            if pool == self.pool
        ]
        indices, times, amounts = np.array(draws, np.int64).reshape(-1, 3).T
        changes = np.zeros((len(offer.usages), len(self.moments) + 1), np.int64)
        np.add.at(changes, (indices, np.searchsorted(self.moments, times)), amounts)
        return changes[:, :-1]

    def _steps(self, offers: Sequence[tuple[Sequence[int], Offer]]) -> tuple[list[int], list[_Terms]]:
        """The change at each moment if every cycle takes its first choice, and what other choices add to it.

        The splits of a cycle have most of their draws in common, so their differences make far shorter rows.
        """
        base = np.zeros(len(self.moments), np.int64)
        steps: list[_Terms] = [[] for _ in self.moments]
        for variables, offer in offers:
            changes = self._changes(offer)
            if offer.exclusive:
                base += changes[0]
                changes = changes - changes[0]
            for index, place in np.argwhere(changes).tolist():
                steps[place].append((variables[index], int(changes[index, place])))
        return base.tolist(), steps


def _repeated(steps: list[_Terms], constants: list[int]) -> list[tuple[_Terms, int]] | None:
    """What is out at each moment, as terms and a constant; None if that takes too many weights."""
    out: dict[int, int] = {}
    rows, weights = [], 0
    for step, constant in zip(steps, constants, strict=True):
        for variable, change in step:
            out[variable] = out.get(variable, 0) + change
            if not out[variable]:
                del out[variable]
        rows.append((list(out.items()), constant))
        if (weights := weights + len(out)) > _MOST_WEIGHTS:
            return None
    return rows


def _running(
    builder: LinearBuilder, labels: list[str], steps: list[_Terms], base: list[int]
) -> list[tuple[_Terms, int]]:
    """What is out at each moment, as a variable that is the one before plus the changes since."""
    before: _Terms = []
    rows = []
    for label, step, constant in zip(labels, steps, base, strict=True):
        out = builder.variable(f"out_{label}", -np.inf, np.inf)
        builder.row(f"total_{label}", [*before, *step, (out, -1)], -constant, -constant)
        before = [(out, 1)]
        rows.append((before, 0))
    return rows


def _high_tides(pool: Pool, offers: Sequence[Offer]) -> Ints:
    """The moments at which something is taken, but for those with nothing given back before the next."""
    draws = [draw for offer in offers for usage in offer.usages for draw in usage.draws if draw.pool == pool]
    taken = np.array(sorted({draw.time for draw in draws if draw.amount > 0}), np.int64)
    given_back = np.searchsorted(sorted(draw.time for draw in draws if draw.amount < 0), taken, side="right")
    return taken[np.diff(given_back, append=len(draws) + 1) > 0]
