"""Lays out a `Chart`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import groupby, pairwise

from attrs import evolve, frozen

from railspec.report.blocks import Axis, Chart, Mark, Series
from railspec.report.drawing import PAGE_HEIGHT, Box, Drawing, Key, Label, Point, Ring, Sample, Shape
from railspec.report.labels import LINE_HEIGHT, gutter_for, kept_inside, spread
from railspec.report.pens import GRID, LEVEL, RULE, SERIES, Pen
from railspec.report.scales import Scale, scale_for
from railspec.units import clock, number

_TOP = 26
_HEIGHT = 230
_CLOCK_HEIGHT = 320
_ROW_HEIGHT = 18
_CATEGORY_WIDTH = 90
_BAR_SHARE = 0.72
_THINNEST_BAR = 0.002
_WIDEST_BAR = 0.08
_MOST_TIPS = 400
_MARGIN = 0.07
_SAMPLES: dict[str, Sample] = {"bars": "box", "points": "dot"}


@frozen
class _Plot:
    """The two scales of a chart. Categories run down its side, and figures run up."""

    chart: Chart
    across: Scale
    up: Scale
    height: float

    def y(self, value: float) -> float:
        share = self.up.share(value)
        return _TOP + self.height * (share if self.chart.y.categories else 1 - share)

    def place(self, point: Point) -> Point:
        return self.across.share(point[0]), self.y(point[1])

    def tip(self, series: Series, point: Point) -> str:
        return f"{series.name}: {written(self.chart.x, point[0])}, {written(self.chart.y, point[1])}"


def draw_chart(chart: Chart) -> Drawing:
    plot = _plot(chart)
    chart, across, bottom = plot.chart, plot.across, _TOP + plot.height
    ticks = [tick for tick in plot.up.ticks if tick.room <= 2 * plot.height]
    scale = [Label(0, plot.y(tick.value), tick.text, "end") for tick in ticks]
    shapes = [Shape(GRID, [((0, label.y), (1, label.y)) for label in scale])]
    if not (chart.x.categories and _bars(chart)):
        shapes += across.grid(_TOP, bottom)
    floor = plot.y(0) if _bars(chart) and not chart.y.categories else bottom
    shapes.append(Shape(RULE, [((0, floor), (1, floor))]))
    legend = []
    for index, series in enumerate(chart.series):
        pen = LEVEL if series.style == "levels" else SERIES[index % len(SERIES)]
        shapes += _draw_series(plot, series, pen)
        if series.points:
            legend.append(Key(series.name, pen, _SAMPLES.get(series.style, "line")))
    return Drawing(
        title=chart.title,
        caption=chart.caption,
        height=bottom + across.depth + 4,
        gutter=gutter_for(scale),
        scale=scale,
        shapes=shapes,
        labels=[*across.labels(bottom + LINE_HEIGHT), *spread(_places(plot, mark) for mark in chart.marks)],
        rings=[Ring(*plot.place((mark.x, mark.y)), mark.label) for mark in chart.marks if mark.ringed],
        legend=legend if len(legend) > 1 else (),
        x_title=chart.x.label,
        y_title=chart.y.label,
        least_width=across.least_width,
        most_width=max(across.least_width, max(6, len(chart.x.categories)) * _CATEGORY_WIDTH)
        if chart.x.categories
        else None,
    )


def written(axis: Axis, value: float) -> str:
    """A value as its axis would have it."""
    if axis.categories and 0 <= round(value) < len(axis.categories):
        return axis.categories[round(value)]
    return clock(round(value)) if axis.clock else number(value)


def _plot(chart: Chart) -> _Plot:
    series = chart.series
    chart = evolve(chart, marks=[mark for mark in chart.marks if _is_finite((mark.x, mark.y))])
    points = [point for one in series for point in (*one.points, *one.dots) if _is_finite(point)]
    points += [(mark.x, mark.y) for mark in chart.marks]
    xs, ys = [x for x, _ in points], [y for _, y in points]
    across = scale_for(chart.x, xs)
    if _bars(chart) and not chart.x.categories:
        across = across.widened(_bar_width(chart, across) * 0.6)
    counted = any(one.style in ("bars", "steps") for one in series)
    height = min(PAGE_HEIGHT - 80, len(chart.y.categories) * _ROW_HEIGHT) or (
        _CLOCK_HEIGHT if chart.y.clock else _HEIGHT
    )
    up = scale_for(chart.y, ys, zero=counted)
    if not counted and (chart.marks or any(one.style == "points" for one in series)):
        across, up = across.widened(_MARGIN / 2), up.widened(_MARGIN)
    return _Plot(chart, across, up, height)


def _is_finite(point: Point) -> bool:
    return math.isfinite(point[0]) and math.isfinite(point[1])


def _bars(chart: Chart) -> list[Series]:
    return [series for series in chart.series if series.style == "bars"]


def _bar_width(chart: Chart, across: Scale) -> float:
    """The share of the plot's width that the bars at one `x` fill together."""
    if chart.x.categories:
        return _BAR_SHARE / max(3, len(chart.x.categories))
    places = sorted(
        {across.share(x) for series in _bars(chart) for x, _ in filter(_is_finite, series.points)}
    )
    nearest = min((right - left for left, right in pairwise(places)), default=1)
    return min(_WIDEST_BAR, max(_THINNEST_BAR, nearest * _BAR_SHARE))


def _draw_series(plot: _Plot, series: Series, pen: Pen) -> list[Shape]:
    if series.style in ("line", "steps"):
        return [_draw_line(plot, series, pen)]
    points = list(filter(_is_finite, series.points))
    places = [plot.place(point) for point in points]
    if series.style == "points":
        shapes = [Shape(pen, dots=[place]) for place in places]
    elif series.style == "levels":
        reach = _bar_width(plot.chart, plot.across) * 0.62
        shapes = [Shape(pen, [((x - reach, y), (x + reach, y))]) for x, y in places]
    else:
        shapes = [
            Shape(pen, boxes=[box] if box.top < box.bottom else []) for box in _boxes(plot, series, places)
        ]
    if len(shapes) > _MOST_TIPS:
        return shapes
    return [evolve(shape, tip=plot.tip(series, at)) for shape, at in zip(shapes, points, strict=True)]


def _draw_line(plot: _Plot, series: Series, pen: Pen) -> Shape:
    lines = [list(map(plot.place, run)) for finite, run in groupby(series.points, _is_finite) if finite]
    dots = [plot.place(dot) for dot in series.dots if _is_finite(dot)]
    dots += [line[0] for line in lines if len(line) == 1]
    if series.style == "steps":
        lines = [
            [line[0], *(corner for (_, before), (x, y) in pairwise(line) for corner in ((x, before), (x, y)))]
            for line in lines
        ]
    return Shape(pen, [line for line in lines if len(line) > 1], dots, tip=series.name)


def _boxes(plot: _Plot, series: Series, places: Sequence[Point]) -> list[Box]:
    sides = [{(x, y > 0) for x, y in one.points if y} for one in _bars(plot.chart)]
    hiding = sum(map(len, sides)) > len(set().union(*sides))
    beside = _bars(plot.chart) if hiding else [series]
    width = _bar_width(plot.chart, plot.across) / len(beside)
    offset = ([other is series for other in beside].index(True) - len(beside) / 2) * width
    floor = plot.y(min(max(0, plot.up.low), plot.up.high))
    return [Box(x + offset, min(y, floor), x + offset + width, max(y, floor)) for x, y in places]


def _places(plot: _Plot, mark: Mark) -> list[Label]:
    """Above its ring, or else below."""
    x, y = plot.place((mark.x, mark.y))
    label = kept_inside(Label(x, y, mark.label, strong=mark.ringed))
    return [evolve(label, y=y - 16), evolve(label, y=y + 17)]
