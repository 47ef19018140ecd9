"""How commands end, and how they tell of diagnostics."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterable
from enum import IntEnum

from railspec.diagnostics import COMMAND_LINE, NO_SOLUTION, Diagnostic

_COLOURS = {"error": 31, "warning": 33, "note": 36}
_MOST_SHOWN = 100


class Exit(IntEnum):
    DONE = 0
    ERROR = 1
    WRONG_CALL = 2
    NO_SOLUTION = 3
    INTERRUPTED = 130


def exit_code(diagnostics: Iterable[Diagnostic]) -> Exit:
    errors = [found for found in diagnostics if found.severity == "error"]
    if any(found.span == COMMAND_LINE for found in errors):
        return Exit.WRONG_CALL
    if any(found.code != NO_SOLUTION for found in errors):
        return Exit.ERROR
    return Exit.NO_SOLUTION if errors else Exit.DONE


def show(diagnostics: Iterable[Diagnostic]) -> None:
    """Print diagnostics on standard error, in colour on a terminal."""
    unique = list(dict.fromkeys(diagnostics))
    for found in unique[:_MOST_SHOWN]:
        text = str(found)
        if found.span == COMMAND_LINE:
            text = text.replace(str(COMMAND_LINE), "railspec", 1)
        if sys.stderr.isatty() and not os.environ.get("NO_COLOR"):
            paint = f"\x1b[1;{_COLOURS[found.severity]}m\\g<0>\x1b[0m"
            text = re.sub(rf"{found.severity}\[{found.code}\]|\^+$", paint, text, flags=re.MULTILINE)
        print(text, file=sys.stderr)
    if len(unique) > _MOST_SHOWN:
        print(f"railspec: {len(unique) - _MOST_SHOWN:,} more messages are not shown", file=sys.stderr)
