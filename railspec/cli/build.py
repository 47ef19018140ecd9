"""`railspec build`."""

from __future__ import annotations

import argparse
from collections.abc import Iterable, Mapping
from pathlib import Path

from attrs import evolve

from railspec.check import Compilation
from railspec.cli.options import add_solve_options, compile_usable, folder_path
from railspec.cli.output import exit_code, show
from railspec.cli.stdout import say
from railspec.cli.watching import solve_watched
from railspec.diagnostics import COMMAND_LINE, Diagnostics, Span, SpecError, error
from railspec.files import safe_name, write_files
from railspec.plugin import Emitter
from railspec.report.document import Document, make_document
from railspec.report.emitting import emit
from railspec.result import Result

_FILES_TO_LIST = 4


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("spec", type=Path, metavar="SPEC")
    parser.add_argument(
        "-o",
        "--output",
        type=folder_path,
        default=Path("build"),
        metavar="DIR",
        help="a folder; default: build",
    )
    parser.add_argument(
        "--to", default="html", metavar="FORMAT,...", help="html (the default), latex, pdf, gtfs, csv, json"
    )
    parser.add_argument(
        "--trust-templates", action="store_true", help="let a PDF use the spec's LaTeX template"
    )
    add_solve_options(parser)


def run(arguments: argparse.Namespace) -> int:
    compilation = compile_usable(arguments.spec, arguments)
    emitters = {name.strip(): _emitter(name.strip(), compilation) for name in arguments.to.split(",")}
    solved = solve_watched(compilation, arguments)
    if solved.errors:
        raise SpecError(*solved.errors)
    if not solved.results:
        raise error(
            "nothing-to-do",
            Span(str(arguments.spec)),
            "there is nothing to report",
            "add a plan or a timetable",
        )

    diagnostics = Diagnostics()
    written: list[dict[Path, str | bytes]] = []
    writers: dict[Path, str] = {}
    for folder, document in _documents(compilation, solved.results).items():
        for name, emitter in emitters.items():
            with diagnostics.collecting():
                files = emit(name, emitter, evolve(document, trusted=arguments.trust_templates), diagnostics)
                written.append({arguments.output / folder / path: files[path] for path in files})
                _claim(written[-1], name, writers)
    show(diagnostics)
    if not diagnostics.errors:
        write_files({path: content for files in written for path, content in files.items()})
        for paths in map(list, written):
            more = f" and {len(paths) - 1} more files" if len(paths) > _FILES_TO_LIST else ""
            for path in paths[:1] if more else paths:
                say(f"wrote {path}{more}")
    return exit_code(diagnostics)


def _claim(paths: Iterable[Path], name: str, writers: dict[Path, str]) -> None:
    for path in paths:
        if writers.setdefault(path, name) != name:
            message = f"the formats {writers[path]!r} and {name!r} both write {path}"
            raise error("plugin-clash", Span(str(path)), message, "build each into a folder of its own")


def _emitter(name: str, compilation: Compilation) -> Emitter:
    emitters = compilation.plugins.emitters
    return emitters.load(name, Span(str(compilation.spec.path)) if name in emitters.names() else COMMAND_LINE)


def _documents(compilation: Compilation, results: Mapping[str, Result]) -> dict[str, Document]:
    """The document of each report, under its folder. Several reports each get a folder of their name."""
    spec = compilation.spec
    documents: dict[str, Document] = {}
    for report in spec.reports.values() or [None]:
        folder = safe_name(report.name) if report and len(spec.reports) > 1 else ""
        while folder.casefold() in map(str.casefold, documents):
            folder += "_"
        documents[folder] = make_document(spec, results, report, compilation.plugins)
    # With --plan a report may have nothing to show, and an empty page must not replace a full one.
    showing = {folder: one for folder, one in documents.items() if one.results or one.comparisons}
    only = evolve(documents[""].report, show=()) if "" in documents else None
    return showing or {"": make_document(spec, results, only, compilation.plugins)}
