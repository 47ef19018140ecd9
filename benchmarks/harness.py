"""Times railspec beside a baseline in one run, and prints rows of a Markdown table."""

from __future__ import annotations

import multiprocessing
import os
import resource
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

HEADER = (
    "| Case | railspec | Peak memory | Baseline | Its time | Ratio | Note |\n|---|--:|--:|---|--:|--:|---|"
)


class Timing(NamedTuple):
    seconds: float
    megabytes: float
    answer: Any


def measure(work: Callable[..., Any], *arguments: Any, prepare: Callable[..., Any] | None = None) -> Timing:
    """Time `work(*arguments)` in a process of its own, so that its peak memory is its own.

    With `prepare`, time `work(prepare(*arguments))` and leave the preparing out of the time.
    """
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_timed, args=(sender, work, arguments, prepare))
    process.start()
    sender.close()
    timing: Timing = receiver.recv()
    process.join()
    return timing


def row(case: str, ours: Timing, baseline: str = "", theirs: Timing | None = None, note: str = "") -> None:
    """Print one comparison. The ratio is the baseline's time over railspec's."""
    against = f"{theirs.seconds:.2f} s | {theirs.seconds / ours.seconds:.1f}" if theirs else " | "
    print(
        f"| {case} | {ours.seconds:.2f} s | {ours.megabytes:.0f} MB | {baseline} | {against} | {note} |",
        flush=True,
    )


def published() -> Path | None:
    """The folder of published feeds and counts, or None after saying that those cases are skipped."""
    if folder := os.environ.get("RAILSPEC_TEST_DATA"):
        return Path(folder).resolve()
    print("| Cases on published data | | | | | | skipped: RAILSPEC_TEST_DATA is not set |")
    return None


def _timed(sender: Any, work: Callable[..., Any], arguments: Any, prepare: Callable[..., Any] | None) -> None:
    if prepare:
        arguments = (prepare(*arguments),)
    start = time.perf_counter()
    answer = work(*arguments)
    seconds = time.perf_counter() - start
    sender.send(Timing(seconds, _peak_megabytes(), answer))


def _peak_megabytes() -> float:
    """Linux's own count where there is one, since `ru_maxrss` inherits the parent's peak across an exec."""
    status = Path("/proc/self/status")
    if status.exists():
        own = int(status.read_text().partition("VmHWM:")[2].split()[0])
        return max(own, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss) / 1024
    return (
        max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        / 2**20
    )
