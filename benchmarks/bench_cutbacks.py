"""Cut-backs on invented networks, as whole commands, beside the textbook model on the same HiGHS."""

from __future__ import annotations

import json
import math
import random
import subprocess
import sys
import tempfile
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

from harness import measure, row

CAPACITY, TURN, STOP = 100, 5, 1
STATIONS = 5  # beyond the terminus: four turnbacks and the end


class Cycle(NamedTuple):
    """Times are minutes. `runs` and `passengers` have one value for each station beyond the terminus."""

    line: int
    runs: list[int]
    departs: int
    passengers: list[int]


def invent(cycles: int, lines: int, seed: int) -> list[Cycle]:
    """Evenly spaced cycles from 16:00 to 20:00, with over three times the passengers at 18:00."""
    draw, invented = random.Random(seed), []
    for line in range(lines):
        runs = list(accumulate(draw.randint(4, 11) for _ in range(STATIONS)))
        sizes, first = [draw.uniform(65, 195) for _ in runs], draw.randint(0, 6)
        own = len(range(line, cycles, lines))
        for minute in (first + index * 240 // own for index in range(own)):
            level = 0.35 + math.exp(-(((minute - 120) / 60) ** 2))
            passengers = [round(size * level * draw.uniform(0.7, 1.3)) for size in sizes]
            invented.append(Cycle(line, runs, 16 * 60 + minute, passengers))
    return invented


def roughen(cycles: list[Cycle], seed: int) -> list[Cycle]:
    """The same lines with times and loads drawn at random over three hours, which is harder to prove."""
    draw = random.Random(seed)
    return [
        cycle._replace(
            departs=16 * 60 + draw.randrange(180), passengers=[draw.randint(20, 260) for _ in cycle.runs]
        )
        for cycle in cycles
    ]


def spec_of(cycles: list[Cycle]) -> str:
    text = [
        f"stock Railcar {{ capacity {CAPACITY} }}",
        "plan Peak: cutbacks { minimize fleet then driver_time }",
    ]
    for line, runs in {cycle.line: cycle.runs for cycle in cycles}.items():
        stations = "".join(f"; station L{line}S{n} at {km} km turnback" for n, km in enumerate(runs))
        times = f"speed 60 km/h; stop_time {STOP} min; turn_time {TURN} min"
        text.append(f"line L{line} {{ {times}; station City at 0 km{stations} }}")
    for index, (line, _, departs, passengers) in enumerate(cycles):
        flows = "".join(f"; City -> L{line}S{n} {count}" for n, count in enumerate(passengers))
        text.append(f"cycle C{index} on L{line} {{ departs {departs // 60}:{departs % 60:02}{flows} }}")
    return "\n".join(text)


def by_railspec(spec: Path) -> dict[str, Any]:
    command = [sys.executable, "-m", "railspec", "solve", str(spec), "--format", "json"]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["results"]["Peak"]


def trips(cycle: Cycle, cut: int) -> list[tuple[int, int]]:
    """The round trip and the cars of each train, if the short one serves the first `cut` stations."""
    return [
        (
            2 * cycle.runs[far - 1] + (far - near - 1) * STOP + 2 * TURN,
            math.ceil(sum(cycle.passengers[near:far]) / CAPACITY),
        )
        for near, far in ((0, cut), (cut, STATIONS))
        if far
    ]


def by_textbook(cycles: list[Cycle]) -> list[int]:
    """A binary for each cycle and cut, and a row of the cars that are out at each departure time."""
    import pulp

    problem = pulp.LpProblem("cutbacks", pulp.LpMinimize)
    fleet = problem.add_variable("fleet", 0, None, pulp.LpInteger)
    choices = []
    for index, cycle in enumerate(cycles):
        cuts = [problem.add_variable(f"x_{index}_{cut}", 0, 1, pulp.LpInteger) for cut in range(STATIONS)]
        problem += pulp.lpSum(cuts) == 1
        choices += [(x, cycle.departs, *trip) for cut, x in enumerate(cuts) for trip in trips(cycle, cut)]
    for now in sorted({cycle.departs for cycle in cycles}):
        problem += (
            pulp.lpSum(cars * x for x, left, away, cars in choices if left <= now < left + away) <= fleet
        )
    best = []
    for goal in (1 * fleet, pulp.lpSum(away * x for x, _, away, _ in choices)):
        problem.setObjective(goal)
        problem.solve(pulp.HiGHS(msg=False, gapRel=0))
        best.append(round(goal.value()))
        problem += goal <= best[-1]
    return best


def main(folder: Path) -> None:
    hand = measure(by_railspec, Path(__file__).parent.parent / "specs" / "hand-example.rail")
    assert hand.answer["objective"] == [11, 580]
    row("cutbacks, the hand example", hand)
    spec = folder / "network.rail"
    cases = {
        "100 cycles on 8 lines": invent(100, 8, seed=1),
        **{f"300 cycles on 12 lines, network {seed}": invent(300, 12, seed) for seed in (1, 2, 3)},
        "300 irregular cycles on 12 lines": roughen(invent(300, 12, seed=2), seed=2),
    }
    for case, cycles in cases.items():
        spec.write_text(spec_of(cycles))
        ours, theirs = measure(by_railspec, spec), measure(by_textbook, cycles)
        assert (ours.answer["status"], ours.answer["objective"]) == ("optimal", theirs.answer)
        row(f"cutbacks, {case}", ours, "textbook PuLP model", theirs, "both proven")
    spec.write_text(spec_of(invent(3000, 120, seed=1)).replace("driver_time", "driver_time; time_limit 45 s"))
    large = measure(by_railspec, spec)
    fleet, bound = large.answer["objective"][0], large.answer["bound"][0]
    row(
        "cutbacks, 3,000 cycles on 120 lines",
        large,
        note=f"{fleet:,.0f} cars, {fleet / bound - 1:.2%} above the bound",
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
