"""The dispatching rules of Minciardi, Paolucci and Pesenti (1996), section 3.3."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from attrs import frozen

from railspec.units import MINUTE
from railspec_plugins.kinds.departures.queue import Queue
from railspec_plugins.kinds.departures.settings import RuleSettings

_ROUNDING = 1e-9
_HALVINGS = 18


@frozen(eq=False)
class Rule:
    """Sends trains off as a queue builds up. `train_cost` is the paper's K, in minutes of waiting."""

    queue: Queue
    settings: RuleSettings
    train_cost: float

    @classmethod
    def sending(cls, trains: int, queue: Queue, settings: RuleSettings) -> Rule:
        """The rule with the least cost of a train at which it sends no more than so many."""
        low, high = math.log(1e-6), math.log(float(queue.count[-1] * np.ptp(queue.slots)) + 1)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            sent = sum(
                1 for _ in zip(range(trains + 1), cls(queue, settings, math.exp(middle)), strict=False)
            )
            low, high = (middle, high) if sent > trains else (low, middle)
        return cls(queue, settings, math.exp(high))

    def __iter__(self) -> Iterator[int]:
        """The slots of its trains, where nothing else holds them back."""
        slot = 0
        while slot < self.queue.slot[-1]:
            yield (slot := self.next_slot(slot))

    def next_slot(self, previous: int) -> int:
        """The slot of the train after the one in `previous`, or of the first train if that is 0.

        A train leaves for the last passenger whether the rule calls for it or not.
        """
        queue, name = self.queue, self.settings.rule
        later = np.arange(previous + 1, queue.slot[-1] + 1)
        if not later.size:
            return previous + 1
        waiting = queue.count[later] - queue.count[previous]
        since = queue.slots[previous] if previous else queue.start.min()
        by_count = waiting * (queue.slots[later] - since) / (2 * MINUTE)
        by_wait = queue.waiting(previous, later)
        pressure = (
            by_count if name == "count" else by_wait if name == "wait" else np.maximum(by_count, by_wait)
        )
        due = later[(pressure >= self.train_cost * (1 - _ROUNDING)) & (waiting > 0)]
        latest = int(due[0] if due.size else later[-1])
        if name != "burst" or not waiting[-1] > 0:
            return latest
        mean, deviation = queue.spread(previous, latest)
        steps = (mean + self.settings.alpha * deviation - queue.slots[0]) / queue.step
        return min(latest, max(previous + 1, math.ceil(steps - _ROUNDING)))
