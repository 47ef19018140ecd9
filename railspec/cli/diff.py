"""`railspec diff`."""

from __future__ import annotations

import argparse
import re
from collections.abc import Iterator, Mapping, Sequence

from attrs import evolve

from railspec.check import Compilation, compile_spec
from railspec.cli.columns import columns, wrapped
from railspec.cli.options import add_solve_options, recipe_of
from railspec.cli.output import exit_code, show
from railspec.cli.stdout import say
from railspec.cli.watching import watched
from railspec.diagnostics import NO_SOLUTION, Diagnostic, SpecError, printable
from railspec.diff.changes import Difference
from railspec.diff.results import result_changes
from railspec.diff.revisions import version_of
from railspec.diff.specs import spec_changes
from railspec.report.glossary import Glossary
from railspec.result import Result
from railspec.solve import solve_spec


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("old", metavar="OLD", help="a spec, or REVISION:path such as HEAD~1:net.rail")
    parser.add_argument("new", metavar="NEW", help="the same")
    add_solve_options(parser)
    parser.add_argument(
        "--format", choices=("text", "markdown"), default="text", help="markdown suits a pull request"
    )


def run(arguments: argparse.Namespace) -> int:
    errors: list[Diagnostic] = []
    old, old_results = _solved(arguments.old, arguments, errors, lenient=True)
    new, new_results = _solved(arguments.new, arguments, errors, lenient=False)
    glossary = Glossary(new.spec.distance_unit, new.plugins)
    changes = [*spec_changes(old, new), *result_changes(old_results, new_results, glossary)]
    lines = (_markdown if arguments.format == "markdown" else _text)(changes)
    say("\n".join(lines).strip() or "No change in the railway, the plans or their results.")
    show(errors)
    return exit_code(errors)


def _solved(
    argument: str, arguments: argparse.Namespace, errors: list[Diagnostic], *, lenient: bool
) -> tuple[Compilation, Mapping[str, Result]]:
    """One side. A plan with no solution is only a difference; if `lenient`, so is one that is absent."""
    with version_of(argument) as version:
        try:
            compilation = compile_spec(recipe_of(version.path, arguments))
            if not compilation.usable:
                raise SpecError(*compilation.errors)
            known = {*compilation.spec.plans, *compilation.spec.timetables}
            names = [name for name in arguments.plan if name in known or not lenient]
            if arguments.plan and not names:
                return compilation, {}
            with watched(arguments) as options:
                solved = solve_spec(compilation, names, options)
        except SpecError as failure:
            raise SpecError(*map(version.named, failure.diagnostics)) from None
    for found in map(version.named, solved.errors):
        errors.append(evolve(found, severity="warning") if found.code == NO_SOLUTION else found)
    return compilation, {**solved.results, **solved.unsolved}


def _text(changes: Sequence[Difference]) -> Iterator[str]:
    for change in changes:
        yield f"\n{printable(change.heading)}"
        yield from columns(change.table, right=(1, 2)) if change.table else ()
        for sentence in change.sentences:
            yield from wrapped(sentence, "  - ")


def _markdown(changes: Sequence[Difference]) -> Iterator[str]:
    for change in changes:
        yield f"\n### {_escaped(change.heading)}"
        if change.table:
            head, *rows = (f"| {' | '.join(map(_escaped, row))} |" for row in change.table)
            yield from ("", head, "|---|--:|--:|---|", *rows)
        if change.sentences:
            yield from ("", *(f"- {_escaped(sentence)}" for sentence in change.sentences))


def _escaped(text: str) -> str:
    """Text that stays text. An underscore inside a word is no emphasis, and is left as it is."""
    text = printable(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"[\\`*\[\]|#~$@]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)
