"""`railspec lsp`."""

from __future__ import annotations

import argparse
import sys
from importlib.util import find_spec

from railspec.cli.options import add_plugin_option
from railspec.cli.output import Exit
from railspec.cli.stdout import stdout
from railspec.diagnostics import COMMAND_LINE, error


def configure(parser: argparse.ArgumentParser) -> None:
    add_plugin_option(parser)
    parser.add_argument("--stdio", action="store_true", help="what it does anyway; some editors add this")


def run(arguments: argparse.Namespace) -> int:
    if not find_spec("pygls"):
        remedy = "install railspec with its lsp extra: pip install '.[lsp]' in its folder"
        raise error("missing-extra", COMMAND_LINE, "the language server needs pygls", remedy)
    from railspec.lsp.server import make_server

    make_server(tuple(arguments.plugin)).start_io(sys.stdin.buffer, stdout().buffer)
    return Exit.DONE
