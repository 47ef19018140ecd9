"""The options that several commands share."""

from __future__ import annotations

import argparse
import math
import os
from pathlib import Path

from railspec.check import Compilation, Recipe, compile_spec
from railspec.cli.output import show
from railspec.diagnostics import SpecError

_FILE_SUFFIXES = (".csv", ".html", ".json", ".pdf", ".py", ".rail", ".tex", ".zip")


def add_plugin_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--plugin", action="append", default=[], type=Path, metavar="FILE.py", help="run a file of plugins"
    )


def add_compile_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        type=_assignment,
        metavar="NAME=VALUE",
        help="give a value in place of the spec's `let NAME`",
    )
    add_plugin_option(parser)


def add_plan_options(parser: argparse.ArgumentParser) -> None:
    add_compile_options(parser)
    add = parser.add_argument
    add("--plan", action="append", default=[], metavar="NAME", help="only this plan, and what it starts from")
    add("--backend", metavar="NAME", help="override each plan's back-end")
    add("--time-limit", type=_seconds, metavar="SECONDS", help="override each plan's time limit")


def add_solve_options(parser: argparse.ArgumentParser) -> None:
    add_plan_options(parser)
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=_count, default=1, metavar="N", help="solve a sweep in N processes")
    where.add_argument("--scheduler", metavar="ADDRESS", help="solve a sweep on a Dask cluster")


def recipe_of(path: Path, arguments: argparse.Namespace) -> Recipe:
    return Recipe(path, tuple(arguments.set), tuple(arguments.plugin))


def compile_usable(path: Path, arguments: argparse.Namespace) -> Compilation:
    """Compile a spec and show its warnings. Raises if it has errors that stop everything."""
    compilation = compile_spec(recipe_of(path, arguments))
    if not compilation.usable:
        raise SpecError(*compilation.diagnostics)
    show(compilation.warnings)
    return compilation


def folder_path(text: str) -> Path:
    """A folder to write into. A name such as report.pdf was meant for a file, unless it is a folder now."""
    path = Path(text)
    if path.suffix.lower() in _FILE_SUFFIXES and not os.path.isdir(path):  # noqa: PTH112 (which can raise)
        raise argparse.ArgumentTypeError(f"{text!r} looks like a file; name a folder, such as {path.stem!r}")
    return path


def _assignment(text: str) -> tuple[str, str]:
    name, equals, value = (part.strip() for part in text.partition("="))
    if not (name and equals and value):
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE, such as cap=12")
    return name, value


def _seconds(text: str) -> float:
    try:
        seconds = float(text.removesuffix("s"))
    except ValueError:
        seconds = math.nan
    if not 0 < seconds < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds above zero")
    return seconds


def _count(text: str) -> int:
    if not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above zero")
    return int(text)
