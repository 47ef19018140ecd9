"""`railspec fmt`."""

from __future__ import annotations

import argparse
from pathlib import Path

from railspec.check.sources import read_spec_text
from railspec.cli.output import exit_code, show
from railspec.cli.stdout import say
from railspec.diagnostics import Diagnostics, Span
from railspec.files import write_files
from railspec.syntax.formatting import formatted


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("specs", nargs="+", type=Path, metavar="SPEC", help="a file, or a folder of them")
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if a file would change")


def run(arguments: argparse.Namespace) -> int:
    diagnostics = Diagnostics()
    for named in arguments.specs:
        for path in sorted(named.rglob("*.rail")) if named.is_dir() else [named]:
            with diagnostics.collecting():
                _format(path, diagnostics, only_check=arguments.check)
    show(diagnostics)
    return exit_code(diagnostics)


def _format(path: Path, diagnostics: Diagnostics, *, only_check: bool) -> None:
    text = read_spec_text(path, Span(str(path)))
    canonical = formatted(text, str(path))
    if canonical.encode("utf-8") == path.read_bytes():
        return
    if not only_check:
        write_files({path: canonical})
        say(f"formatted {path}")
        return
    pairs = enumerate(zip(text.split("\n"), canonical.split("\n"), strict=False), 1)
    number, line = next(((number, old) for number, (old, new) in pairs if old != new), (1, ""))
    what = "its encoding or line ends are" if text == canonical else "its layout is"
    span = Span(str(path), number, 1, len(line), line)
    diagnostics.error("not-formatted", span, f"{what} not canonical", f"run railspec fmt {path}")
