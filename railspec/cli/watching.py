"""Solves while the planner watches: progress on a terminal, and Ctrl-C for the best so far."""

from __future__ import annotations

import argparse
import shutil
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from railspec.check import Compilation
from railspec.cli.output import show
from railspec.diagnostics import printable
from railspec.ir import Plan
from railspec.solve import Options, Solved, solve_spec
from railspec.units import number

_QUIET_SECONDS = 1
_REFRESH_SECONDS = 0.25
_CLEAR_LINE = "\r\x1b[K"


class _ProgressLine:
    """One line that rewrites itself, once solving has taken long enough to wonder about."""

    def __init__(self) -> None:
        self._text = "solving"
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._tick, daemon=True)

    def __call__(self, plan: Plan[Any], index: int, best: float | None, bound: float | None) -> None:
        self._text = plan.name
        if index < len(plan.goals):
            goal = plan.goals[index]
            shown = (
                f"{word} {number(goal.sign * value)}"
                for word, value in (("best", best), ("bound", bound))
                if value is not None and abs(value) < float("inf")
            )
            self._text = ", ".join([f"{plan.name}: {goal.label}", *shown])

    @contextmanager
    def showing(self) -> Iterator[None]:
        self._thread.start()
        try:
            yield
        finally:
            self._done.set()
            self._thread.join()

    def _tick(self) -> None:
        started = time.monotonic()
        if self._done.wait(_QUIET_SECONDS):
            return
        while not self._done.wait(_REFRESH_SECONDS):
            line = (
                f"{printable(self._text)}, {time.monotonic() - started:.0f} s (Ctrl-C keeps the best so far)"
            )
            print(
                _CLEAR_LINE + line[: shutil.get_terminal_size().columns - 1],
                end="",
                file=sys.stderr,
                flush=True,
            )
        print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)


@contextmanager
def watched(arguments: argparse.Namespace) -> Iterator[Options]:
    """The options to solve with. A first Ctrl-C asks the solvers to stop, and a second ends the command."""
    line = _ProgressLine() if sys.stderr.isatty() else None
    options = Options(arguments.backend, arguments.time_limit, arguments.jobs, arguments.scheduler, line)

    def interrupt(*_: object) -> None:
        options.interrupted.set()
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, interrupt))
        if line:
            stack.enter_context(line.showing())
        yield options
    if options.interrupted.is_set():
        print(
            "railspec: interrupted; this is the best found so far, and later plans were not begun",
            file=sys.stderr,
        )


def solve_watched(compilation: Compilation, arguments: argparse.Namespace) -> Solved:
    """Solve what the arguments ask for, and show the results' warnings."""
    with watched(arguments) as options:
        solved = solve_spec(compilation, arguments.plan, options)
    show(warning for result in solved.results.values() if result.solved for warning in result.warnings)
    return solved
