"""Times `improve` beside scoring every candidate afresh, and shows how its answer varies with the seed.

By default Caltrain's line is the one of docs/tutorial.md: imported from the feed, with an assumed headway,
turn time and passing places. `--long` adds searches of 120 s each, for 19, 17 and 16 sets and for BART.
"""

from __future__ import annotations

import argparse
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from harness import Timing, measure, published, row

import railspec
from railspec.forms import Budget
from railspec.plugin import Draft
from railspec_plugins.backends.search import Search
from railspec_plugins.kinds.improve import Improve
from railspec_plugins.kinds.improve.lifting import Lifter
from railspec_plugins.kinds.improve.model import formulate
from railspec_plugins.kinds.improve.start import make_start

COUNTS = """
demand Riders from counts "{data}/caltrain-2019/counts-by-train.csv" {{
  timetable Today; train "Traincode"; station "Station"; boardings "On"; alightings "off"
}}"""
BART = """
timetable Today from gtfs "{data}/bart-2016/gtfs.zip" {{ date 2016-03-31; transfer_time 2 min }}
demand Riders from table "{data}/bart-2016/od-2016-03-31.xls" {{
  origin "ENTRY"; destination "EXIT"; hour "HOUR"; passengers "NUM"; day_starts 03:00
}}"""
SEEDS, STEPS_FOR_A_SEED = 5, 400_000


def import_caltrain(data: Path) -> str:
    command = ["-m", "railspec", "import", str(data / "caltrain-2019/gtfs"), "--date", "2019-02-05"]
    text = subprocess.run(
        [sys.executable, *command], capture_output=True, encoding="utf-8", check=True
    ).stdout
    text = text.replace("turn_time 5 min", "turn_time 10 min\n  min_headway 3 min")
    for station in ("Bayshore", "Lawrence"):
        text = text.replace(f'station "{station} Caltrain"', f'station "{station} Caltrain" passing')
    text = text.replace(' Caltrain"', '"').replace("California Ave", "California Avenue")
    return text + COUNTS.format(data=data)


def load(railway: str, plan: str) -> railspec.Program:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "bench.rail")
        path.write_text(f"{railway}\nplan Better: improve {{ timetable Today; {plan} }}", encoding="utf-8")
        return railspec.load(path)


class Posed(BaseException):
    """Carries a plan's problem out of the compiler, unsolved."""


def pose(railway: str, plan: str) -> tuple[Any, Any]:
    def stop(self: Improve, problem: Any) -> None:
        raise Posed(problem)

    try:
        with patch.object(Improve, "formulate", stop):
            load(railway, plan).solve()
    except Posed as posed:
        return posed.args[0], formulate(posed.args[0]).form
    raise AssertionError("the plan was not posed")


def search(posed: tuple[Any, Any]) -> None:
    assert Search().solve(posed[1], Budget()).values is not None


def draw_candidates(railway: str, plan: str, count: int) -> tuple[Any, list[Draft], list[float]]:
    """Some candidates in a row, each as a timetable and with the kernel's score."""
    problem, form = pose(railway, plan)
    start, walker, random = make_start(problem), form.walker(), np.random.default_rng(0)
    lifter, values, drafts, scores = Lifter(start), form.start, [], []
    for _ in range(count + 1):
        values = form.neighbour(values, random)
        walker.place(values)
        drafts.append(Draft(lifter.timetable(walker.state), start.fixed))
        scores.append(walker.score.goals[0])
    problem.services.score(problem, drafts[0])
    return problem, drafts[1:], scores[1:]


def score_afresh(drawn: tuple[Any, list[Draft], list[float]]) -> None:
    problem, drafts, scores = drawn
    assert np.allclose(
        [problem.services.score(problem, draft).goals[0] for draft in drafts], scores, rtol=1e-9
    )


def race(name: str, railway: str, plan: str, steps: int, sample: int) -> None:
    ours = measure(search, railway, f"{plan}; steps {steps}", prepare=pose)
    theirs = measure(score_afresh, railway, plan, sample, prepare=draw_candidates)
    rates = f"{steps / ours.seconds:,.0f} candidates a second against {sample / theirs.seconds:,.0f}"
    scaled = Timing(theirs.seconds * steps / sample, theirs.megabytes, None)
    baseline = f"each measured afresh (scaled from {sample})"
    row(f"improve, {name}, {steps:,} candidates", ours, baseline, scaled, rates)


def solve(railway: str, plan: str) -> tuple[float, str]:
    """The plan's passenger time as a percentage of the published one, and the rest in words."""
    result = load(railway, plan).solve()["Better"]
    assert result.base and not result.conflicts
    before, after = result.base.metrics, result.metrics
    share = 100 * after["passenger_time"] / before["passenger_time"]
    return (
        share,
        f"{share:.2f}% of the published passenger time, with {after['fleet']} sets for {before['fleet']}",
    )


def spread(railway: str) -> None:
    plan = f"require fleet <= 17; steps {STEPS_FOR_A_SEED}"
    runs = [measure(solve, railway, f"{plan}; seed {seed}") for seed in range(SEEDS)]
    shares = [run.answer[0] for run in runs]
    note = f"{min(shares):.2f}% to {max(shares):.2f}% of the published passenger time"
    typical = runs[0]._replace(seconds=statistics.mean(run.seconds for run in runs))
    row(f"improve, Caltrain, 17 sets, {STEPS_FOR_A_SEED:,} steps, {SEEDS} seeds", typical, note=note)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--long", action="store_true", help="add the searches of 120 s")
    parser.add_argument(
        "--caltrain", type=Path, help="a spec with another line for Caltrain's Today and demand"
    )
    options = parser.parse_args()
    if not (data := published()):
        return
    caltrain = f'include "{options.caltrain.resolve()}"' if options.caltrain else import_caltrain(data)
    bart = BART.format(data=data)
    fleet = load(bart, "").solve(plan="Today")["Today"].metrics["fleet"]
    race("Caltrain", caltrain, "require fleet <= 17", 400_000, 200)
    race("BART", bart, f"require fleet <= {fleet}", 100_000, 20)
    spread(caltrain)
    cases = [("Caltrain", caltrain, sets) for sets in (19, 17, 16)] + [("BART", bart, fleet)]
    for name, railway, sets in cases if options.long else ():
        run = measure(solve, railway, f"require fleet <= {sets}; time_limit 120 s")
        row(f"improve, {name}, at most {sets} sets", run, note=run.answer[1])


if __name__ == "__main__":
    main()
