"""`railspec check`."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from railspec.check import compile_spec
from railspec.cli.options import add_compile_options, recipe_of
from railspec.cli.output import exit_code, show
from railspec.cli.stdout import say
from railspec.diagnostics import Diagnostic, Diagnostics
from railspec.units import plural


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("specs", nargs="+", type=Path, metavar="SPEC")
    add_compile_options(parser)
    parser.add_argument("--format", choices=("text", "json"), default="text", help="json is for tools")


def run(arguments: argparse.Namespace) -> int:
    diagnostics = Diagnostics()
    for path in arguments.specs:
        with diagnostics.collecting():
            diagnostics.add(*compile_spec(recipe_of(path, arguments)).diagnostics)
    if arguments.format == "json":
        import json

        say(
            json.dumps(
                {"format": 1, "diagnostics": [*map(_fields, diagnostics)]}, indent=2, ensure_ascii=False
            )
        )
    else:
        show(diagnostics)
        if not diagnostics.errors:
            warnings = sum(found.severity == "warning" for found in diagnostics)
            say(f"{plural(len(arguments.specs), 'spec')} checked: no errors, {plural(warnings, 'warning')}")
    return exit_code(diagnostics)


def _fields(found: Diagnostic) -> dict[str, Any]:
    span = found.span
    return {
        "file": span.file,
        "line": span.line,
        "column": span.column,
        "end_column": span.column + span.width,
        "severity": found.severity,
        "code": found.code,
        "message": found.message,
        "remedy": found.remedy,
    }
