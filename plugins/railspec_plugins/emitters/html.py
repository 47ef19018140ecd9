"""One web page that needs no network and reads without JavaScript."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from itertools import pairwise

from markupsafe import Markup, escape

from railspec.diagnostics import Diagnostics
from railspec.plugin import Emitter
from railspec.report import PENS, ROOMS, Document
from railspec_plugins.emitters.templating import Filters, Templates, one_line

_UNITS_ACROSS = 40_000
Point = tuple[float, float]


class Html(Emitter):
    """index.html: the whole report in one page."""

    def emit(self, document: Document, diagnostics: Diagnostics) -> Mapping[str, str]:
        filters: Filters = {
            "short": _short,
            "percent": lambda share: f"{round(share * 100, 3):g}%",
            "room_class": _room_class,
            "lines_path": _lines_path,
            "dots_path": _dots_path,
            "boxes_path": _boxes_path,
        }
        templates = Templates(document, ".html.j2", _text, filters)
        return {"index.html": templates.render_report(pens=PENS, rooms=ROOMS, units_across=_UNITS_ACROSS)}


def _text(value: object) -> Markup:
    plain = isinstance(value, str) and not isinstance(value, Markup)
    return escape(one_line(str(value)) if plain else value)


def _short(value: float) -> str:
    return f"{round(value, 1) + 0.0:g}"


def _room_class(room: float) -> str:
    """The class that hides something until its plot is wide enough."""
    return f"r{min(bisect_left(ROOMS, room), len(ROOMS) - 1)}" if room > ROOMS[0] else ""


def _moves(points: Sequence[Point]) -> list[str]:
    """The first point, and then the step to each next one, which takes fewer digits."""
    rounded = [(0, 0.0), *((round(x * _UNITS_ACROSS), round(y, 1)) for x, y in points)]
    return [f"{x - left} {_short(y - top)}" for (left, top), (x, y) in pairwise(rounded)]


def _lines_path(lines: Sequence[Sequence[Point]]) -> str:
    return "".join(f"M{first}l{' '.join(rest)}" for first, *rest in map(_moves, lines) if rest)


def _dots_path(dots: Sequence[Point]) -> str:
    """Strokes of no length, which stay round however far the plot is stretched."""
    return "".join(f"m{move}h0" for move in _moves(dots))


def _boxes_path(boxes: Sequence[tuple[float, float, float, float]]) -> str:
    return "".join(
        f"M{round(left * _UNITS_ACROSS)} {_short(top)}H{round(right * _UNITS_ACROSS)}V{_short(bottom)}"
        f"H{round(left * _UNITS_ACROSS)}z"
        for left, top, right, bottom in boxes
    )
