"""Runs every benchmark, or those named, and prints one table: `python benchmarks/run.py [feeds ...]`."""

import subprocess
import sys
from pathlib import Path

from harness import HEADER

if __name__ == "__main__":
    folder = Path(__file__).parent
    scripts = [folder / f"bench_{name}.py" for name in sys.argv[1:]] or sorted(folder.glob("bench_*.py"))
    print(HEADER, flush=True)
    failed = [script.name for script in scripts if subprocess.run([sys.executable, script]).returncode]
    sys.exit(f"failed: {', '.join(failed)}" if failed else 0)
