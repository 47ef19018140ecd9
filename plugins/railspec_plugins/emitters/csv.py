"""Tables for a spreadsheet, with the rows of all results together."""

from __future__ import annotations

import codecs
from collections.abc import Mapping
from functools import partial

from markupsafe import Markup

from railspec.diagnostics import Diagnostics
from railspec.plugin import Emitter
from railspec.report import Document
from railspec.units import clock
from railspec_plugins.emitters.templating import Filters, Templates, one_line

_TABLES = ("trains", "calls", "rosters", "metrics", "conflicts", "holds")
_FORMULA_SIGNS = ("=", "+", "-", "@")


class Csv(Emitter):
    """trains.csv, calls.csv, rosters.csv, metrics.csv, conflicts.csv and holds.csv."""

    def emit(self, document: Document, diagnostics: Diagnostics) -> Mapping[str, bytes]:
        glossary = document.glossary
        filters: Filters = {
            "clock": partial(clock, seconds=True),
            "distance": lambda km: round(glossary.distance(km), 3),
            "readings": glossary.readings,
        }
        templates = Templates(document, ".csv.j2", _field, filters)
        context = {"results": document.results.values(), "distance_unit": glossary.distance_unit}
        return {f"{table}.csv": _encoded(templates.render(f"{table}.csv.j2", **context)) for table in _TABLES}


def _field(value: object) -> Markup:
    if value is None:
        return Markup()
    if isinstance(value, bool):
        return Markup("yes" if value else "no")
    if isinstance(value, float):
        return Markup(f"{round(value, 6) + 0.0:f}".rstrip("0").rstrip("."))
    if not isinstance(value, str):
        return Markup(value)
    text = one_line(value)
    # A spreadsheet would run such text as a formula, even in quotes.
    text = f"'{text}" if text.lstrip().startswith(_FORMULA_SIGNS) else text
    quoted = any(char in text for char in ',;"') or text != text.strip()
    return Markup('"' + text.replace('"', '""') + '"' if quoted else text)


def _encoded(text: str) -> bytes:
    """Excel takes a file for UTF-8 only if it starts with a byte-order mark."""
    return codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode()
