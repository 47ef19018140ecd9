"""The pieces that a kind's section is made of. They hold plain text and data; each format draws them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar, Literal

from attrs import frozen

Cell = str | float | None
"""Text, a figure that the report rounds and aligns, or a blank."""


@frozen
class Paragraph:
    template: ClassVar[str] = "paragraph"
    text: str


@frozen
class Table:
    """Rows of cells. Rows whose index is in `marked` stand out, and `caption` should say why."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    caption: str = ""
    marked: frozenset[int] = frozenset()


@frozen
class Axis:
    """A scale of numbers, of clock times in seconds, or of `categories` placed at 0, 1, 2 and so on."""

    label: str
    clock: bool = False
    categories: Sequence[str] = ()


@frozen
class Series:
    """Points to draw. `steps` holds each value until the next point; `dots` marks some points of a line.

    `levels` draws a short dash at each point, as a limit for the bars there. Bars of several series stand
    side by side where they would hide each other. A point that is not a number breaks a line.
    """

    name: str
    points: Sequence[tuple[float, float]]
    style: Literal["line", "steps", "points", "bars", "levels"] = "line"
    dots: Sequence[tuple[float, float]] = ()


@frozen
class Mark:
    """A labelled point, such as a peak. Where labels would collide, the earlier is kept."""

    x: float
    y: float
    label: str
    ringed: bool = True


@frozen
class Chart:
    """Series on two axes. `caption` says what to see in it, and serves readers who cannot see it."""

    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    marks: Sequence[Mark] = ()
    caption: str = ""


@frozen
class Stretch:
    """A bar in one row of a `SpanChart`. Bars of one `group` share a colour and a place in the legend.

    `tip` is told to a reader who points at it; by default, that is its label and its two ends.
    """

    row: int
    start: float
    end: float
    label: str = ""
    group: str = ""
    tip: str = ""


@frozen
class SpanChart:
    """Named rows of bars along one axis: a Gantt chart."""

    title: str
    x: Axis
    rows: Sequence[str]
    stretches: Sequence[Stretch]
    caption: str = ""


Block = Paragraph | Table | Chart | SpanChart
