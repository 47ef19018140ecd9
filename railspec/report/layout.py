"""Turns blocks into the items that templates print."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence

from railspec.diagnostics import display_width
from railspec.report.blocks import Block, Cell, Chart, Paragraph, SpanChart, Table
from railspec.report.charts import draw_chart
from railspec.report.gantt import draw_spans
from railspec.report.view import Column, Grid, Item, Row
from railspec.units import number

_LETTERS_ACROSS = 112
_LETTERS_ACROSS_TIGHT = 140
_PADDING = 3
_SHORT = 16
_FIGURE = re.compile(r"[-+−]?\d[\d,]*(\.\d+)?%?")


class Numeral(str):
    """Text that is aligned as a figure, such as `+12%`."""


def lay_out(blocks: Iterable[Block]) -> list[Item]:
    """Raises TypeError or ValueError for a block that is not well formed."""
    items: list[Item] = []
    for block in blocks:
        match block:
            case Paragraph():
                items.append(block)
            case Table():
                items.append(_grid(block))
            case Chart():
                items.append(draw_chart(block))
            case SpanChart():
                items += draw_spans(block)
            case _:
                raise TypeError(f"a section is made of paragraphs, tables and charts, not {block!r}")
    return items


def _grid(table: Table) -> Grid:
    for row in table.rows:
        if len(row) != len(table.columns):
            raise ValueError(
                f"the table {table.title!r} has {len(table.columns)} columns but a row of {len(row)}"
            )
    cells = [[row[index] for row in table.rows] for index in range(len(table.columns))]
    texts = [_written(column) for column in cells]
    widths = [max(map(display_width, column), default=0) for column in texts]
    shares, tight = _shares(table.columns, widths)
    columns = [
        Column(title, _is_numeric(column), share, width > _SHORT)
        for title, column, share, width in zip(table.columns, cells, shares, widths, strict=True)
    ]
    rows = [Row(row, index in table.marked) for index, row in enumerate(zip(*texts, strict=True))]
    lines = 2 + sum(max(map(_lines, row.cells, shares)) for row in rows)
    return Grid(table.title, table.caption, columns, rows, lines, tight)


def _lines(text: str, share: float) -> int:
    return 1 + int(display_width(text) / (share * _LETTERS_ACROSS))


def _is_numeric(column: Sequence[Cell]) -> bool:
    """Plain digits may be the names of trains, but text with a decimal point or a comma is figures."""
    filled = [cell for cell in column if cell is not None and cell != ""]
    texts = [cell for cell in filled if isinstance(cell, str) and not isinstance(cell, Numeral)]
    if texts:
        return all(map(_FIGURE.fullmatch, texts)) and not all(map(str.isdigit, texts))
    return bool(filled)


def _written(column: Sequence[Cell]) -> list[str]:
    """Figures in one column get the same decimals, as many as the largest warrants, so that they line up."""
    figures = [
        cell for cell in column if cell is not None and not isinstance(cell, str) and math.isfinite(cell)
    ]
    largest = max(map(abs, figures), default=0)
    most = 0 if largest >= 10_000 else 1 if largest >= 100 else 2
    places = max((len(number(round(figure, most)).partition(".")[2]) for figure in figures), default=0)
    return [
        cell if isinstance(cell, str) else "" if cell is None else f"{round(cell, places) + 0.0:,.{places}f}"
        for cell in column
    ]


def _shares(titles: Sequence[str], widths: Sequence[int]) -> tuple[list[float], bool]:
    """Each column's share of a page, and whether that takes small type. Titles wrap first, then long text."""

    def letters(longest_text: int, whole_titles: bool) -> list[int]:
        heads = (([title] if whole_titles else title.split()) or [""] for title in titles)
        return [
            max(min(width, longest_text), *(min(display_width(word) + 1, 30) for word in words)) + _PADDING
            for width, words in zip(widths, heads, strict=True)
        ]

    tries = [letters(_LETTERS_ACROSS, True)]
    tries += (letters(longest, False) for longest in range(_LETTERS_ACROSS, _SHORT - 1, -2))
    fitting = next((needs for needs in tries if sum(needs) <= _LETTERS_ACROSS), None)
    needs = fitting or tries[-1]
    page = _LETTERS_ACROSS if fitting else max(_LETTERS_ACROSS_TIGHT, sum(needs))
    return [need / page for need in needs], not fitting
