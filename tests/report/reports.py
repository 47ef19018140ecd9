"""Makes the report of a spec whose text is in the test."""

import tempfile
from pathlib import Path
from textwrap import dedent

import railspec
from railspec.diagnostics import Diagnostics
from railspec.registry import Plugins
from railspec.report.document import make_document

KING = "<b>King</b> & Co_1 #2 50%"
ODD_NAMES = f"""
stock "{{car}}" {{ capacity 50; cars 1..2 }}
line "$L^1~" {{
  speed 60 km/h; min_headway 2 min
  station "{KING}" at 0 km
  station "=1+1" at 5 km turnback
  station "[x] *a--b, 'c'" at 9 km
  station "Zürich–Москва" at 14 km
}}
demand "</script>" {{ "{KING}" -> "=1+1" 300 during 06:00..07:00; "=1+1" -> "Zürich–Москва" 40 at 06:30 }}
timetable "</title><i>" {{
  service "@S" {{ departs 06:00..07:00; every 30 min; returns stopping }}
  train "-T_1" on "$L^1~" {{ "{KING}" 06:01; "Zürich–Москва" 06:15 }}
}}
timetable "+2 \\\\relax" {{ service "*U" {{ departs 06:10..07:10; every 20 min; returns empty }} }}
report R {{ title "{KING}"; compare "</title><i>", "+2 \\\\relax" }}
"""
"""An invented railway whose names mean something in HTML, in LaTeX or in a spreadsheet."""


def document(text, files=None):
    """The document of the spec's first report. `files` are written beside it, and gone afterwards."""
    with tempfile.TemporaryDirectory() as folder:
        for name, content in {"test.rail": text, **(files or {})}.items():
            Path(folder, name).write_text(dedent(content).lstrip("\n"), encoding="utf-8")
        return document_of(Path(folder, "test.rail"))


def document_of(path):
    program = railspec.load(path)
    report = next(iter(program.spec.reports.values()), None)
    return make_document(program.spec, program.solve(), report, Plugins())


def emitted(made, name, diagnostics=None):
    return made.glossary.plugins.emitters.load(name, made.span).emit(made, diagnostics or Diagnostics())


def exhibits(made, template, title=""):
    return [item for item in made.exhibits.values() if item.template == template and title in item.title]


def facts(chapter):
    (found,) = (item for item in chapter.summary if item.template == "facts")
    return {fact.label: fact.text for fact in found.facts}


def cells(grid):
    return [list(row.cells) for row in grid.rows]
