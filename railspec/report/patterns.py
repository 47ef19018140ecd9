"""The chart of stopping patterns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import groupby

from railspec.report.directions import Direction, Run
from railspec.report.drawing import PAGE_HEIGHT, Drawing, Label, Shape
from railspec.report.labels import LINE_HEIGHT, gutter_for, shortened, text_width
from railspec.report.pens import GRID, LEADER, PATTERN
from railspec.units import listed, plural

_ROW = range(16, 30)
_HEIGHT = 280
_COLUMN = range(15, 48)
_ACROSS = 36
_TRAINS_IN_TIP = 6


def draw_patterns(direction: Direction, labels: Mapping[str, str]) -> list[Drawing]:
    """A column for each different set of stops, the most used first. None if all stop everywhere."""
    patterns: dict[tuple[tuple[int, bool], ...], list[Run]] = {}
    for run in direction.runs:
        if not run.train.empty:
            stops = (call.stops for call in run.train.calls)
            patterns.setdefault(tuple(zip(run.rows, stops, strict=True)), []).append(run)
    if len(patterns) == 1 and all(stops for _, stops in next(iter(patterns))):
        return []
    columns = sorted(patterns.values(), key=len, reverse=True)
    return [_draw(direction, columns, start, labels) for start in range(0, len(columns), _ACROSS)]


def _draw(
    direction: Direction, patterns: Sequence[Sequence[Run]], start: int, train_labels: Mapping[str, str]
) -> Drawing:
    columns = patterns[start : start + _ACROSS]
    rows = sorted({row for runs in columns for row in runs[0].rows})
    names = [shortened(train_labels[runs[0].train.name], 18) for runs in columns]
    top = max(text_width(name, small=True) for name in names) + 14
    step = min(max(_ROW.start, _HEIGHT / len(rows)), _ROW.stop, (PAGE_HEIGHT - top - 60) / len(rows))
    levels = {row: top + index * step for index, row in enumerate(rows)}
    bottom = levels[rows[-1]] + LINE_HEIGHT + 4
    named = rows[:: 1 + int((LINE_HEIGHT - 3) // step)]
    scale = [Label(0, levels[row], shortened(direction.stations[row]), "end") for row in named]
    shapes = [Shape(GRID, [((0, y), (1, y)) for y in levels.values()])]
    labels = []
    for index, (runs, name) in enumerate(zip(columns, names, strict=True)):
        x = (index + 0.5) / len(columns)
        shapes.append(Shape(LEADER, [((x, levels[runs[0].rows[0]]), (x, levels[runs[0].rows[-1]]))]))
        shapes.append(_column(runs, x, levels))
        labels.append(Label(x, top - 9, name, "start", small=True, upright=True))
        labels.append(Label(x, bottom, str(len(runs)), small=True, strong=True))
    scale += [
        Label(0, top - 15, "First train", "end", strong=True),
        Label(0, bottom, "Trains", "end", strong=True),
    ]
    part = f", {start + 1} to {start + len(columns)}" if len(patterns) > len(columns) else ""
    caption = f"{plural(len(patterns), 'pattern')}. A dot is a stop, and a plain line passes."
    return Drawing(
        title=f"{direction.title}, stopping patterns{part}",
        caption="" if start else caption,
        height=bottom + LINE_HEIGHT,
        gutter=gutter_for(scale),
        scale=scale,
        shapes=shapes,
        labels=labels,
        least_width=len(columns) * _COLUMN.start,
        most_width=max(len(columns), 3) * _COLUMN.stop,
    )


def _column(runs: Sequence[Run], x: float, levels: dict[int, float]) -> Shape:
    """The line breaks where the trains take another route."""
    train, rows = runs[0]
    stretches = [
        list(levels_) for used, levels_ in groupby(levels.items(), lambda row: row[0] in rows) if used
    ]
    return Shape(
        PATTERN,
        [((x, stretch[0][1]), (x, stretch[-1][1])) for stretch in stretches],
        [(x, levels[row]) for row, call in zip(rows, train.calls, strict=True) if call.stops],
        tip=f"{plural(len(runs), 'train')}: {listed([run.train.name for run in runs], _TRAINS_IN_TIP)}",
    )
