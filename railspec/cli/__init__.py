"""The command line. Each command is a module with `configure(parser)` and `run(arguments)`."""

from __future__ import annotations

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from railspec.cli.output import Exit, exit_code, show
from railspec.cli.stdout import reserve_stdout, stdout
from railspec.diagnostics import SpecError

# Only the module of the command that runs is imported, so that each starts quickly.
COMMANDS = {
    "check": ("check", "report every error and warning in specs, without solving"),
    "solve": ("solve", "solve a spec's plans, and print the results"),
    "build": ("build", "solve a spec, and write its report and feeds"),
    "import": ("import_feed", "write an editable spec from a GTFS feed"),
    "new": ("new", "start a spec, or a package of plugins"),
    "fmt": ("fmt", "lay specs out in the one canonical way"),
    "diff": ("diff", "compare two specs or git revisions, and their results"),
    "explain": ("explain", "show each plan's form and size, and which back-end takes it"),
    "plugins": ("plugins", "list the installed plugins, and what each accepts"),
    "lsp": ("lsp", "serve an editor over standard input and output"),
}


def main(arguments: Sequence[str] | None = None) -> int:
    # A command makes many objects that last and few cycles, so frequent collection only costs time.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    words = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    parser = _parser(words[0] if words else "")
    if not words:
        parser.exit(Exit.WRONG_CALL, parser.format_help())
    parsed = parser.parse_args(words)
    # A caller that gives its own arguments shares the process, and keeps its streams.
    if arguments is None:
        reserve_stdout()
    try:
        code: int = parsed.run(parsed)
        stdout().flush()
    except SpecError as failure:
        show(failure.diagnostics)
        return exit_code(failure.diagnostics)
    except KeyboardInterrupt:
        return Exit.INTERRUPTED
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would complain again as it flushes on the way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stdout().fileno())
        return Exit.DONE
    return code


def _parser(chosen: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="railspec",
        description="Plan commuter rail service from .rail files.",
        epilog="Start with `railspec new DIR`. `railspec COMMAND --help` lists a command's options.",
    )
    if chosen == "--version":
        from importlib.metadata import version

        parser.add_argument("--version", action="version", version=f"railspec {version('railspec')}")
    else:
        parser.add_argument("--version", action="store_true", help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, (module_name, summary) in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        if name == chosen:
            module = import_module(f"railspec.cli.{module_name}")
            module.configure(command)
            command.set_defaults(run=module.run)
    return parser
