"""How soon a command answers, against Python starting up with the two libraries that none can do without."""

import statistics
import subprocess
import sys
import time
from pathlib import Path

from harness import Timing, measure, row

SPEC = Path(__file__).parent.parent / "specs" / "hand-example.rail"
RUNS = 15


def median_seconds(*arguments):
    times = []
    for _ in range(RUNS):
        start = time.perf_counter()
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def command(*arguments):
    timing = measure(median_seconds, *arguments)
    return Timing(timing.answer, timing.megabytes, None)


if __name__ == "__main__":
    baseline = command("-c", "import lark, attrs")
    for name in ("check", "solve"):
        ours = command("-m", "railspec", name, str(SPEC))
        note = f"{ours.seconds / baseline.seconds:.1f} times as long; median of {RUNS}"
        row(f"`{name}`, the hand example", ours, "`import lark, attrs`", baseline, note)
