"""`railspec solve`."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from railspec.cli.options import add_solve_options, compile_usable
from railspec.cli.output import exit_code, show
from railspec.cli.stdout import stdout
from railspec.cli.watching import solve_watched, watched
from railspec.diagnostics import Diagnostic, Span
from railspec.results_json import results_json


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("spec", type=Path, metavar="SPEC")
    add_solve_options(parser)
    parser.add_argument("--format", choices=("text", "json"), default="text", help="json is for tools")
    parser.add_argument("--cross-check", action="store_true", help="compare every exact back-end that fits")


def run(arguments: argparse.Namespace) -> int:
    compilation = compile_usable(arguments.spec, arguments)
    if not (compilation.spec.plans or compilation.spec.timetables or compilation.errors):
        span, remedy = Span(str(arguments.spec)), "add a plan or a timetable"
        show([Diagnostic("nothing-to-do", span, "there is nothing to solve", remedy, "warning")])
    solved = solve_watched(compilation, arguments)
    checks = None
    if arguments.cross_check:
        from railspec.solve.cross_checking import cross_check

        with watched(arguments) as options:
            checks = cross_check(compilation, solved.results, options)
    if arguments.format == "json":
        stdout().write(results_json(solved.results))
    else:
        from railspec.cli.summary import summary

        stdout().write(summary(solved.results, compilation))
    if checks:
        print(*checks.lines, sep="\n", file=sys.stderr)
    errors = [*solved.errors, *(checks.errors if checks else ())]
    show(errors)
    return exit_code(errors)
