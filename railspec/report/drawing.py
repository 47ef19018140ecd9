"""Charts that are laid out, in primitives that every format prints as they stand.

A drawing stretches sideways to fit a phone, a page or a zoom, while its text and pens keep their size. So
`x` is a share of the plot's width, from 0 to 1, and `y` is in pixels from the top. Whatever would crowd a
narrow plot has a `room`: the least width of plot, in pixels, at which it is shown.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import ClassVar, Literal, NamedTuple

from attrs import evolve, frozen

from railspec.report.pens import Pen

Point = tuple[float, float]
Sample = Literal["line", "dot", "box", "ring"]
PAGE_WIDTH = 750
"""The pixels across a printed page."""
PAGE_HEIGHT = 900
ROOMS = tuple(round(200 * 2 ** (step / 2)) for step in range(14))
"""The widths at which a screen shows more."""
LEAST_DAY_WIDTH = 480
"""A phone scrolls a long day sideways, and does not squeeze it below this."""
_MOST_PANELS = 6


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float


@frozen
class Shape:
    """Lines, dots and filled boxes in one pen. `tip` says what it is to a reader who points at it."""

    pen: Pen
    lines: Sequence[Sequence[Point]] = ()
    dots: Sequence[Point] = ()
    boxes: Sequence[Box] = ()
    tip: str = ""
    room: float = 0


@frozen
class Label:
    """One line of text, whose middle is level with `y`, moved `shift` pixels to the right of `x`.

    Text that is `upright` reads from the bottom up.
    """

    x: float
    y: float
    text: str
    anchor: Literal["start", "middle", "end"] = "middle"
    shift: float = 0
    small: bool = False
    strong: bool = False
    upright: bool = False
    room: float = 0


@frozen
class Ring:
    """A ring around a point that matters."""

    x: float
    y: float
    tip: str = ""


@frozen
class Key:
    """One entry of a legend."""

    text: str
    pen: Pen
    sample: Sample = "line"


@frozen
class Drawing:
    """A plot, with `scale` written in a `gutter` of so many pixels to its left.

    The plot needs `least_width` pixels, and gains nothing beyond `most_width`. If it has a `full_width`,
    it needs that to be read in detail: a screen zooms it, and paper splits it into `panels`. Dots are shown
    in plots at least `dot_room` wide, and a screen draws finer lines in those narrower than `fine_below`.
    """

    template: ClassVar[str] = "drawing"
    title: str
    caption: str
    height: float
    gutter: float
    scale: Sequence[Label]
    shapes: Sequence[Shape]
    labels: Sequence[Label]
    rings: Sequence[Ring] = ()
    legend: Sequence[Key] = ()
    x_title: str = ""
    y_title: str = ""
    least_width: float = 0
    most_width: float | None = None
    full_width: float | None = None
    dot_room: float = 0
    fine_below: float = 0

    @property
    def panels(self) -> tuple[Drawing, ...]:
        """The drawing in slices from left to right that each fit a page. Shapes may overhang a slice."""
        return tuple(self._panel(index, self._panel_count) for index in range(self._panel_count))

    @property
    def stretch(self) -> float:
        """How much taller to print its panels, where each would have a page to itself anyway."""
        alone = self._panel_count > 1 and 2 * self.height > PAGE_HEIGHT
        return max(1, PAGE_HEIGHT / self.height) if alone else 1

    @property
    def layers(self) -> list[tuple[Pen, list[Shape]]]:
        """The shapes by pen, for a format in which a change of pen is dear."""
        layers: dict[Pen, list[Shape]] = {}
        for shape in self.shapes:
            layers.setdefault(shape.pen, []).append(shape)
        return list(layers.items())

    @property
    def _panel_count(self) -> int:
        wanted = max(self.least_width, self.full_width or 0)
        return min(_MOST_PANELS, max(1, math.ceil(wanted / (PAGE_WIDTH - self.gutter))))

    def _panel(self, index: int, count: int) -> Drawing:
        def fits(room: float) -> bool:
            return room / count <= PAGE_WIDTH - self.gutter

        def within(x: float) -> bool:
            return count == 1 or index <= x * count <= index + 1

        shapes = (_sliced(shape, index, count, fits(self.dot_room)) for shape in self.shapes)
        return evolve(
            self,
            title=self.title if count == 1 else f"{self.title} ({index + 1} of {count})",
            caption=self.caption if index == 0 else "",
            shapes=[
                shape
                for shape in shapes
                if fits(shape.room * count) and (shape.lines or shape.dots or shape.boxes)
            ],
            labels=[
                evolve(label, x=label.x * count - index, room=label.room / count)
                for label in self.labels
                if within(label.x) and fits(label.room)
            ],
            rings=[evolve(ring, x=ring.x * count - index) for ring in self.rings if within(ring.x)],
        )


def _sliced(shape: Shape, index: int, count: int, with_dots: bool) -> Shape:
    lines = ([(x * count - index, y) for x, y in line] for line in shape.lines)
    dots = ((x * count - index, y) for x, y in shape.dots if with_dots)
    boxes = (
        Box(max(0, left * count - index), top, min(1, right * count - index), bottom)
        for left, top, right, bottom in shape.boxes
    )
    return evolve(
        shape,
        lines=[line for line in lines if min(line)[0] <= 1 and max(line)[0] >= 0],
        dots=[dot for dot in dots if 0 <= dot[0] <= 1],
        boxes=[box for box in boxes if box.left <= box.right],
        room=shape.room / count,
    )
