"""`railspec import`."""

from __future__ import annotations

import argparse
import datetime
import os
from pathlib import Path

from attrs import evolve

from railspec import limits
from railspec.check import Recipe, compile_spec
from railspec.cli.output import Exit, show
from railspec.cli.stdout import say, stdout
from railspec.diagnostics import COMMAND_LINE, Diagnostic, Span, SpecError, error, printable
from railspec.feeds import with_inferred_lines
from railspec.feeds.spec_text import describe_fit, write_spec
from railspec.files import write_files
from railspec.ir import Timetable
from railspec.syntax.tree import quote
from railspec.units import plural

_TIMETABLE = "Today"
_STAND_IN = Path("<import>")
_AS_OPTIONS = {
    "`date`": "`--date`",
    "`routes`": "`--routes`",
    "`modes ": "`--modes ",
    "`encoding ": "`--encoding ",
    "`skip_invalid`": "`--skip-invalid`",
}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("feed", type=Path, metavar="FEED", help="a GTFS zip file or folder")
    add("--date", type=_date, metavar="YYYY-MM-DD", help="the service day; leave it out to be told of one")
    add("-o", "--output", type=Path, metavar="SPEC", help="default: standard output")
    add("--force", action="store_true", help="replace SPEC if it exists")
    add("--routes", type=_list, default=[], metavar="ROUTE,...", help="only these, by id or name")
    add(
        "--modes", type=_list, default=[], metavar="MODE,...", help="rail (the default), all, metro, bus, ..."
    )
    add("--encoding", metavar="NAME", help="the code page of a feed that is not in UTF-8")
    add("--skip-invalid", action="store_true", help="leave out faulty trips, with a warning")


def run(arguments: argparse.Namespace) -> int:
    output: Path | None = arguments.output
    if output and os.path.lexists(output):
        _check_replaceable(output, arguments)
    timetable = with_inferred_lines(_read(arguments))
    text = write_spec(timetable, _TIMETABLE, f"{arguments.feed.resolve().name} for {arguments.date}")
    if len(text.encode()) > limits.SPEC_BYTES:
        message = f"the spec would be larger than the limit of {limits.SPEC_BYTES // 2**20} MB"
        raise error("too-large", Span(str(arguments.feed)), message, "import a part of it with --routes")
    if output:
        write_files({output: text})
        lines, trains = plural(len(timetable.network.lines), "line"), plural(len(timetable.trains), "train")
        say(f"wrote {printable(str(output))}: {trains} on {lines}; {describe_fit(timetable)}")
    else:
        stdout().write(text)
    return Exit.DONE


def _check_replaceable(output: Path, arguments: argparse.Namespace) -> None:
    if (
        Path(os.path.realpath(output)).is_relative_to(os.path.realpath(arguments.feed))
        and output.suffix != ".rail"
    ):
        raise error("cannot-write", Span(str(output)), f"{output} is part of the feed", "choose another name")
    if not arguments.force:
        remedy = "choose another name, or replace it with --force"
        raise error("file-exists", Span(str(output)), f"{output} already exists", remedy)


def _read(arguments: argparse.Namespace) -> Timetable:
    """The feed as a spec would read it, so that the options mean just what the settings do."""
    settings = {
        "date": str(arguments.date or ""),
        "routes": ", ".join(map(quote, arguments.routes)),
        "modes": ", ".join(mode if mode.isalnum() else quote(mode) for mode in arguments.modes),
        "encoding": arguments.encoding and quote(arguments.encoding),
    }
    statements = [f"{name} {value}" for name, value in settings.items() if value]
    statements += ["skip_invalid"] * arguments.skip_invalid
    text = "\n".join((f"timetable {_TIMETABLE} from gtfs {quote(str(arguments.feed))} {{", *statements, "}"))
    compilation = compile_spec(Recipe(_STAND_IN), {_STAND_IN.resolve(): text})
    diagnostics = [_of_the_call(found, arguments.feed) for found in compilation.diagnostics]
    if compilation.errors:
        raise SpecError(*diagnostics)
    show(diagnostics)
    return compilation.spec.timetables[_TIMETABLE].timetable


def _of_the_call(found: Diagnostic, feed: Path) -> Diagnostic:
    """A message about the stand-in spec, made to speak of the command line."""
    span, message, remedy = found.span, found.message, found.remedy
    for setting, option in _AS_OPTIONS.items():
        message, remedy = message.replace(setting, option), remedy.replace(setting, option)
    if span.file == str(_STAND_IN):
        wrong_call = span.text.startswith(("modes", "encoding")) and found.code != "no-service"
        span = COMMAND_LINE if wrong_call else Span(str(feed))
    return evolve(found, span=span, message=message, remedy=remedy)


def _date(text: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date such as 2019-02-05") from None


def _list(text: str) -> list[str]:
    return [item.strip() for item in text.split(",")]
