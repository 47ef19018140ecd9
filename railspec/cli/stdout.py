"""Keeps standard output for a command's own results, which other programs read."""

from __future__ import annotations

import os
import sys
from typing import TextIO

_reserved: TextIO | None = None


def reserve_stdout() -> None:
    """Send all else that is printed to standard error, for the rest of the process.

    Plugins print, and so do the compiled solvers and the processes that they start, which only the file
    descriptor reaches. It is never put back, since a C library may flush as the process ends.
    """
    global _reserved
    if sys.stdout and sys.stderr:
        _reserved = os.fdopen(os.dup(1), "w", encoding=sys.stdout.encoding, errors=sys.stdout.errors)
        os.dup2(2, 1)
        sys.stdout = sys.stderr


def stdout() -> TextIO:
    return _reserved or sys.stdout


def say(*lines: str) -> None:
    """Print lines of the command's results."""
    stdout().writelines(f"{line}\n" for line in lines)
    stdout().flush()
