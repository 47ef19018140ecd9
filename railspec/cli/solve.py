"""`railspec solve`."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from railspec.cli.options import add_solve_options, compile_usable
from railspec.cli.output import exit_code, show
from railspec.cli.watching import solve_watched
from railspec.results_json import results_json


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("spec", type=Path, metavar="SPEC")
    add_solve_options(parser)
    parser.add_argument("--format", choices=("text", "json"), default="text")


def run(arguments: argparse.Namespace) -> int:
    compilation = compile_usable(arguments.spec, arguments)
    solved = solve_watched(compilation, arguments)
    if arguments.format == "json":
        sys.stdout.write(results_json(solved.results))
    else:
        for result in solved.results.values():
            print(
                result.name,
                result.status,
                result.backend,
                result.objective,
                result.bound,
                result.metrics,
                *result.notes,
            )
    show(solved.errors)
    return exit_code(solved.errors)
