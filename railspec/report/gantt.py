"""Lays out a `SpanChart`."""

from __future__ import annotations

import math
from collections.abc import Mapping

from railspec.report.blocks import SpanChart, Stretch
from railspec.report.charts import written
from railspec.report.drawing import LEAST_DAY_WIDTH, PAGE_HEIGHT, ROOMS, Box, Drawing, Key, Label, Shape
from railspec.report.labels import LINE_HEIGHT, gutter_for, shortened, text_width
from railspec.report.pens import GRID, TINTS, Pen
from railspec.report.scales import Scale, scale_for
from railspec.units import HOUR

_TOP = 22
_ROW = 19
_BAR = 14
_ROWS_ON_A_PAGE = (PAGE_HEIGHT - 2 * _TOP) // _ROW
_PIXELS_AN_HOUR = 24


def draw_spans(chart: SpanChart) -> list[Drawing]:
    """One drawing for each page of rows, all on the same axis."""
    ends = [end for stretch in chart.stretches for end in (stretch.start, stretch.end)]
    across = scale_for(chart.x, ends, widest=ROOMS[-1])
    groups = dict.fromkeys(stretch.group for stretch in chart.stretches)
    pens = {group: TINTS[index % len(TINTS)] for index, group in enumerate(groups)}
    pages = max(1, math.ceil(len(chart.rows) / _ROWS_ON_A_PAGE))
    cuts = [len(chart.rows) * page // pages for page in range(pages + 1)]
    return [_draw_rows(chart, range(cuts[page], cuts[page + 1]), across, pens) for page in range(pages)]


def _draw_rows(chart: SpanChart, rows: range, across: Scale, pens: Mapping[str, Pen]) -> Drawing:
    def middle(row: int) -> float:
        return _TOP + (row - rows.start + 0.5) * _ROW

    bottom = _TOP + len(rows) * _ROW
    scale = [Label(0, middle(row), shortened(chart.rows[row], 34), "end") for row in rows]
    shapes = [Shape(GRID, [((0, label.y), (1, label.y)) for label in scale]), *across.grid(_TOP, bottom)]
    labels = across.labels(bottom + LINE_HEIGHT)
    if len(rows) > 12 and not across.upright:
        labels += across.labels(_TOP - LINE_HEIGHT + 2)
    for stretch in (stretch for stretch in chart.stretches if stretch.row in rows):
        left, right = sorted((across.share(stretch.start), across.share(stretch.end)))
        pen, y, tip = pens[stretch.group], middle(stretch.row), stretch.tip or _tip(chart, stretch)
        if left == right:
            shapes.append(Shape(pen, dots=[(left, y)], tip=tip))
            continue
        shapes.append(Shape(pen, boxes=[Box(left, y - _BAR / 2, right, y + _BAR / 2)], tip=tip))
        room = (text_width(stretch.label, small=True) + 2) / (right - left)
        if stretch.label and room <= ROOMS[-1]:
            labels.append(Label((left + right) / 2, y, stretch.label, small=True, room=room))
    full_width = (across.high - across.low) / HOUR * _PIXELS_AN_HOUR if chart.x.clock else None
    part = "" if len(rows) == len(chart.rows) else f": {chart.rows[rows[0]]} to {chart.rows[rows[-1]]}"
    return Drawing(
        title=chart.title + part,
        caption="" if rows.start else chart.caption,
        height=bottom + across.depth + 4,
        gutter=gutter_for(scale),
        scale=scale,
        shapes=shapes,
        labels=labels,
        legend=[Key(group, pen, "box") for group, pen in pens.items() if group],
        x_title=chart.x.label,
        least_width=min(full_width or across.least_width, LEAST_DAY_WIDTH),
        full_width=full_width,
    )


def _tip(chart: SpanChart, stretch: Stretch) -> str:
    name = stretch.label or stretch.group or chart.rows[stretch.row]
    return f"{name}: {written(chart.x, stretch.start)} to {written(chart.x, stretch.end)}"
