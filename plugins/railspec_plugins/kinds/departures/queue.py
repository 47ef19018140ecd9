"""Passengers who gather on one clock, between the moments at which a train may take them."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Literal

import numpy as np
from attrs import frozen

from railspec.forms import Floats, Ints
from railspec.units import MINUTE

MeanCost = Callable[[Floats, Floats], Floats]
"""The mean cost of waits that are spread evenly between so many seconds."""


def slots_from(first: int, last: int, step: int) -> Ints:
    """Multiples of `step`, from the last that is before `first` to the first that is not before `last`."""
    return np.arange(-(-first // step) - 1, -(-last // step) + 1) * step


@frozen(slots=False, eq=False)
class Queue:
    """Groups of passengers, each spread evenly from its `start` to its `end`, in order of time.

    `slots` are evenly spaced times. Everyone comes after the first and by the last, and no group straddles
    one. `slot` is the index of the first slot that a group can catch.
    """

    slots: Ints
    start: Ints
    end: Ints
    passengers: Floats
    slot: Ints

    @classmethod
    def gather(cls, start: Ints, end: Ints, passengers: Floats, slots: Ints) -> Queue:
        """The queue of some flows, which may overlap. One whose two times are equal is a burst."""
        spread = end > start
        times = np.unique(np.concatenate([start, end, slots]))
        opens, closes = np.searchsorted(times, start[spread]), np.searchsorted(times, end[spread])

        def running(weights: Floats | None) -> Floats:
            changes = np.bincount(opens, weights, len(times)) - np.bincount(closes, weights, len(times))
            return np.cumsum(changes, dtype=float)[:-1]

        # Flows are counted too, since the running sum of their rates does not come back to exactly nothing.
        busy = running(None) > 0
        sizes = np.maximum(running(passengers[spread] / (end - start)[spread]), 0) * np.diff(times)
        start = np.concatenate([times[:-1][busy], start[~spread]])
        end = np.concatenate([times[1:][busy], end[~spread]])
        sizes = np.concatenate([sizes[busy], passengers[~spread]])
        order = np.lexsort((start, end))
        return cls(slots, start[order], end[order], sizes[order], np.searchsorted(slots, end[order]))

    @property
    def step(self) -> int:
        return int(self.slots[1] - self.slots[0])

    @cached_property
    def count(self) -> Floats:
        """The passengers who have come by each slot."""
        return np.cumsum(np.bincount(self.slot, self.passengers, len(self.slots)), dtype=float)

    @cached_property
    def waited(self) -> Floats:
        """The minutes that all who have come by each slot would have waited, had no train left."""
        moments = self.passengers * ((self.start + self.end) / 2 - self.slots[0])
        came = np.cumsum(np.bincount(self.slot, moments, len(self.slots)))
        return np.asarray((self.count * (self.slots - self.slots[0]) - came) / MINUTE)

    def waiting(self, previous: Ints | int, slot: Ints) -> Floats:
        """The minutes waited by all who miss the train in one slot and take that in a later one."""
        minutes = (self.slots[slot] - self.slots[previous]) / MINUTE
        total = self.waited[slot] - self.waited[previous] - self.count[previous] * minutes
        return np.where(self.count[slot] > self.count[previous], np.maximum(total, 0), 0)

    def delay_cost(self, previous: Ints, slot: Ints, mean_cost: MeanCost) -> Floats:
        """As `waiting`, for any cost of one passenger's wait."""
        lags = int((slot - previous).max(initial=1))
        # Groups that lie alike in their steps cost the same for each passenger, and most do.
        ends = self.slots[self.slot]
        shapes, shape = np.unique(
            (ends - self.end) * (self.step + 1) + ends - self.start, return_inverse=True
        )
        shortest, longest = (
            np.add.outer(np.arange(lags) * self.step, part) for part in divmod(shapes, self.step + 1)
        )
        each = mean_cost(shortest.astype(float), longest.astype(float))
        costs, running = np.zeros(len(slot)), np.zeros(len(self.slots))
        by_gap = np.argsort(slot - previous, kind="stable")
        for lag, pairs in enumerate(np.split(by_gap, np.cumsum(np.bincount(slot - previous))[1:-1])):
            cost = np.bincount(self.slot, self.passengers * each[lag, shape], len(running))
            running[lag:] += cost[: len(running) - lag]
            costs[pairs] = running[slot[pairs]]
        return costs

    def spread(self, previous: int, slot: int) -> tuple[float, float]:
        """The mean and standard deviation of the times of those who come between two slots. Some must."""
        groups = slice(*np.searchsorted(self.slot, [previous, slot], "right"))
        middles, sizes = (self.start[groups] + self.end[groups]) / 2, self.passengers[groups]
        mean = np.average(middles, weights=sizes)
        squares = (middles - mean) ** 2 + (self.end[groups] - self.start[groups]) ** 2 / 12
        return float(mean), float(np.sqrt(np.average(squares, weights=sizes)))

    def busiest(self, seconds: int) -> float:
        """The most passengers in any window of this length, which holds only one of its ends."""
        times = np.unique(np.concatenate([self.start, self.end]))
        opens = np.unique(np.concatenate([times, times - seconds]))
        most = np.maximum(
            *(self._by(opens + seconds, side) - self._by(opens, side) for side in ("left", "right"))
        )
        return float(most.max())

    def _by(self, times: Ints, side: Literal["left", "right"]) -> Floats:
        """The passengers who have come by each time, with a burst at that very time if `side` is `right`."""
        whole = np.searchsorted(self.end, times, side)
        partial = np.minimum(whole, len(self.end) - 1)
        share = np.clip((times - self.start[partial]) / np.maximum(self.end - self.start, 1)[partial], 0, 1)
        counts = np.append(0, np.cumsum(self.passengers))
        return np.asarray(counts[whole] + share * self.passengers[partial] * (whole < len(self.end)))
