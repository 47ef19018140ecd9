"""Axes: where a value falls, and where the ticks go."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from attrs import evolve, frozen

from railspec.report.blocks import Axis
from railspec.report.drawing import ROOMS, Label, Shape
from railspec.report.labels import LINE_HEIGHT, shortened, spread, text_width
from railspec.report.pens import GRID
from railspec.units import HOUR, MINUTE, clock

# Each divides the one before, so that a wider plot only ever adds ticks.
_CLOCK_STEPS = (*(hours * HOUR for hours in (24, 12, 4, 2, 1)), *(m * MINUTE for m in (30, 10, 5, 1)))
_CLOCK_TICK_WIDTH = 42
_TICKS = 6
_WIDEST_LEVEL_NAMES = 640


class Tick(NamedTuple):
    value: float
    text: str
    room: float = 0


@frozen
class Scale:
    """Its ticks are written `upright` if they are many names, and need `least_width` pixels."""

    low: float
    high: float
    ticks: Sequence[Tick]
    upright: bool = False
    least_width: float = 0

    def share(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 1."""
        return (value - self.low) / (self.high - self.low)

    def widened(self, share: float) -> Scale:
        """The same ticks, with a margin at each end."""
        margin = (self.high - self.low) * share
        return evolve(self, low=self.low - margin, high=self.high + margin)

    @property
    def depth(self) -> float:
        """The pixels that its labels need below a plot."""
        longest = max(text_width(tick.text) for tick in self.ticks) if self.upright else LINE_HEIGHT
        return longest + 8

    def grid(self, top: float, bottom: float) -> list[Shape]:
        """An upright line at each tick."""
        shapes = []
        for room in sorted({tick.room for tick in self.ticks}):
            shares = (self.share(tick.value) for tick in self.ticks if tick.room == room)
            shapes.append(Shape(GRID, [((x, top), (x, bottom)) for x in shares], room=room))
        return shapes

    def labels(self, y: float) -> list[Label]:
        """Its ticks, written along a level line."""
        if self.upright:
            return [
                Label(self.share(value), y - 4, text, "end", upright=True) for value, text, _ in self.ticks
            ]
        labels = [Label(self.share(value), y, text, room=room) for value, text, room in self.ticks]
        return labels if any(label.room for label in labels) else spread([label] for label in labels)


def scale_for(axis: Axis, values: Collection[float], *, widest: float = 1200, zero: bool = False) -> Scale:
    """A scale that holds the values, and 0 too if `zero`. A clock has ticks for up to `widest` pixels."""
    if axis.categories:
        ticks = [Tick(index, shortened(name)) for index, name in enumerate(axis.categories)]
        level = max(text_width(tick.text) + 8 for tick in ticks) * len(ticks)
        upright = level > _WIDEST_LEVEL_NAMES
        return Scale(
            -0.5, len(ticks) - 0.5, ticks, upright, len(ticks) * (LINE_HEIGHT - 1) if upright else level
        )
    low, high = min(values, default=0), max(values, default=0)
    if axis.clock:
        return clock_scale(low, high, widest)
    whole = all(value == round(value) for value in values)
    return _number_scale(min(low, 0), max(high, 0), whole) if zero else _number_scale(low, high, whole)


def clock_scale(first: float, last: float, widest: float = ROOMS[-1]) -> Scale:
    """Round times from before `first` to after `last`, with finer ticks for wider plots."""
    unit = next((step for step in _CLOCK_STEPS if step <= HOUR and last - first >= 8 * step), MINUTE)
    low = math.floor(first / unit) * unit
    high = max(math.ceil(last / unit) * unit, low + unit)
    ticks: dict[int, Tick] = {}
    for step in _CLOCK_STEPS:
        room = _CLOCK_TICK_WIDTH * (high - low) / step
        if room <= widest:
            for time in range(math.ceil(low / step) * step, high + 1, step):
                ticks.setdefault(time, Tick(time, clock(time), room))
    return Scale(low, high, sorted(ticks.values()))


def _number_scale(low: float, high: float, whole: bool) -> Scale:
    if math.isclose(low, high):
        low, high = (low - 1 if low else 0), high + 1
    power = 10.0 ** math.floor(math.log10((high - low) / _TICKS))
    step = next(power * size for size in (1, 2, 5, 10, 20) if power * size * _TICKS >= high - low)
    step = max(step, 1) if whole else step
    places = max(0, -math.floor(math.log10(step)))
    counts = range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)
    ticks = [Tick(count * step, f"{count * step:,.{places}f}") for count in counts]
    return Scale(ticks[0].value, ticks[-1].value, ticks)
