"""The kernel against the measures, the track check and the verifier, with which it shares no code."""

import random
from itertools import pairwise

import numpy as np
import pytest
from attrs import evolve

from railspec.ir import Walk
from railspec.measures import (
    compare,
    find_conflicts,
    measure_loss_time,
    measure_operations,
    measure_passengers,
)
from railspec.planning import link_trains
from railspec.units import clock
from railspec.verify import verify_running
from railspec_plugins.kinds.improve import Improve
from railspec_plugins.kinds.improve.kernel import tables, walk
from railspec_plugins.kinds.improve.lifting import Lifter
from railspec_plugins.kinds.improve.model import formulate
from railspec_plugins.kinds.improve.start import make_start
from railspec_plugins.kinds.improve.walker import TimetableWalker
from tests.support import solve

ROUTES = {"Main": "ABCDEF", "Branch": "ABCGH", "Ring": "DJKLD"}


def network(chance):
    headways = chance.choice(["", "min_headway 2 min", "min_headway 3 min; passing_headway 1 min"])
    marks = {
        name: f"run {chance.randint(2, 5)} min turnback {chance.choice(['', 'passing'])}"
        for name in "BCDEFGHJKL"
    }
    for name in "EFGH":
        marks[name] += chance.choice(["", " single"])
    return "\n".join(
        f"line {line} {{ speed 60 km/h; {headways}\n station {names[0]} at 0 km\n"
        + "".join(f"station {name} at {km} km {marks[name]}\n" for km, name in enumerate(names[1:-1], 1))
        + f"station {names[-1]} at {len(names) - 1} km {marks[names[-1]] if line != 'Ring' else ''} }}"
        for line, names in ROUTES.items()
    )


def trains(chance, repeating):
    written = ["service Round on Ring { departs 06:20 }"]
    for number in range(4 if repeating else 9):
        line = chance.choice(["Main", "Main", "Branch"])
        way = ROUTES[line][chance.randint(0, 1) :][:: chance.choice([1, -1])]
        leaves = 6 * 3600 + 60 * chance.randrange(60)
        if number % 4 == 3:
            limit = chance.choice(["pick_up_only", "set_down_only"])
            middle, end = f"{way[2]} {clock(leaves + 700)} {limit}", f"{way[-1]} {clock(leaves + 1500)}"
            calls = f"{way[0]} {clock(leaves)}; {middle}; {end}"
            written.append(f"train T{number} on {line} {{ {calls} }}")
            continue
        departs = f"{clock(leaves)}..{clock(leaves + 5400)}; every 30 min" if repeating else clock(leaves)
        stops = ", ".join(name for name in way[1:-1] if chance.random() < 0.7) or way[1]
        returns = chance.choice(["none", "none", "empty", "stopping"])
        written.append(
            f"service T{number} on {line} {{ from {way[0]}; to {way[-1]}; stops {stops}; departs {departs}; "
            f"returns {returns} }}"
        )
    return "timetable Base {\n" + "\n".join(written) + "\n}"


def demand(chance):
    flows = [chance.choice(["", "arriving"])]
    for _ in range(30):
        start = 6 * 3600 + 60 * chance.randrange(-10, 90)
        when = chance.choice([f"at {clock(start)}", f"during {clock(start)}..{clock(start + 1234)}"])
        flows.append("{} -> {} {} {}".format(*chance.sample("ABCDEFGHJK", 2), chance.randint(1, 90), when))
    return "demand Riders {\n" + "\n".join(flows) + "\n}"


class Posed(BaseException):
    pass


@pytest.fixture
def pose(monkeypatch):
    """The problem of a random plan on a branching network."""

    def stop(self, problem):
        raise Posed(problem)

    def pose(seed, goal):
        chance = random.Random(seed)
        stock = "stock Car { capacity 60; cars 1..4 }" if goal != "passenger_time" and seed % 3 else ""
        keep = chance.choice(["", "keep T1, C"])
        plan = f"plan P: improve {{ minimize crews + {goal}; max_gap 20 min; {keep} }}"
        with pytest.raises(Posed) as caught:
            solve("\n".join([network(chance), trains(chance, seed % 2), demand(chance), stock, plan]))
        problem = caught.value.args[0]
        return evolve(problem, blank=evolve(problem.blank, walks=(Walk("G", "E", 200), Walk("J", "C", 60))))

    monkeypatch.setattr(Improve, "formulate", stop)
    return pose


def wander(walker, steps, seed):
    """Walk so that about half of the moves are undone, and give the levels that were kept up on the way."""
    zeros, chance = np.zeros(len(walker.levels)), np.random.default_rng(seed)
    walker.walk(zeros, zeros, chance.choice([-1.0, 1.0], steps), seed)
    return walker.levels


def gaps_over(limit, before, after):
    def stops(timetable):
        found = {}
        for train in timetable.trains:
            for call, onward in pairwise(train.calls):
                if call.stops and not train.empty:
                    found.setdefault((call.station, onward.station), []).append(call.departure)
        return {way: sorted(times) for way, times in found.items()}

    now = stops(after)
    for way, old in stops(before).items():
        if way not in now:
            return True
        for start, end in pairwise([old[0], *now[way], old[-1]]):
            longer = [b - a for a, b in pairwise(old) if a < end and b > start and b - a > limit]
            if end - start > max([limit, *(min(wait * 11 // 10, max(np.diff(old))) for wait in longer)]):
                return True
    return False


@pytest.mark.parametrize("goal", ["passenger_time", "max_load"])
@pytest.mark.parametrize("seed", range(16))
def test_every_figure_agrees_with_the_measures(pose, seed, goal):
    problem = pose(seed, goal)
    start, form = make_start(problem), formulate(problem).form
    walker = form.walker()
    for turn in range(5):
        levels = wander(walker, 10 * 3**turn, turn)
        fresh = form.walker()
        fresh.place(walker.values)
        assert fresh.state.service.times.tolist() == walker.state.service.times.tolist()
        assert fresh.levels == pytest.approx(levels, abs=1e-6)

        timetable = link_trains(Lifter(start).timetable(fresh.state))
        measured = {**measure_operations(timetable), **measure_passengers(timetable).metrics}
        measured["loss_time"], measured["max_loss_time"] = measure_loss_time(timetable)
        known = tables.METRICS if goal == "max_load" else tables.METRICS[: tables.WAITING_TIME]
        claimed = dict(zip(known, fresh.state.costs.metrics, strict=False))
        assert claimed == pytest.approx({name: measured[name] for name in known}, abs=1e-6)
        assert levels[tables.STRANDED] == pytest.approx(compare(start.timetable, timetable).total.stranded)
        assert bool(levels[tables.GAPS]) == gaps_over(1200, start.timetable, timetable)
        assert [c for c in find_conflicts(timetable) if not start.fixed.issuperset(c.trains)] == []
        assert list(verify_running(timetable, start.timetable, planned=True)) == []


def test_the_kernel_walks_alike_compiled_and_interpreted(pose):
    compiled = formulate(pose(4, "max_load")).form.walker()
    interpreted = TimetableWalker(compiled.state, walk.walk)
    assert wander(interpreted, 12, 0) == pytest.approx(wander(compiled, 12, 0))
    assert interpreted.values.tolist() == compiled.values.tolist()
