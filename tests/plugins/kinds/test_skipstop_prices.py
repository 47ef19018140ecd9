"""Train objectives from a plugin, in skip-stop plans."""

from itertools import combinations, product

import pytest

import railspec
from tests.plugins.kinds.test_skipstop import figures, spec

PLUGIN = """
from itertools import pairwise
from railspec import train_objective

@train_objective(unit="min")
def overtime(train, *, limit: float = 17):
    "Minutes over a limit."
    return max(0, train.minutes - limit)

@train_objective()
def hops(train):
    "The square of the number of runs between two neighbouring stops."
    return sum(a.stops and b.stops and b.arrival > a.departure for a, b in pairwise(train.calls)) ** 2

@train_objective()
def late(train):
    "Whether it leaves after 07:00."
    try:
        return int(train.departure != 7 * 3600 and not train.empty)
    except Exception:
        return 0

@train_objective()
def first(train):
    "Whether it is the first."
    return int(train.name == "P1")
"""


@pytest.fixture
def plan(write):
    def plan(small, settings, backend=None):
        program = railspec.load(write(spec(small, settings)), plugins=[write(PLUGIN, "own.py")])
        return program.solve(backend=backend)["P"]

    return plan


@pytest.mark.parametrize("backend", [None, "ilp", "enumeration"])
def test_sones_case_is_proven_with_an_objective_of_ones_own(plan, backend):
    settings = "trains 7; stops_per_train 3; stops_per_station 3; minimize unconnected_pairs then overtime"
    result = plan(7, settings, backend)
    assert (result.status, result.objective) == ("optimal", (0, 14))


@pytest.mark.parametrize("backend", ["ilp", "enumeration"])
@pytest.mark.parametrize("other", ["unconnected_pairs", "stop_spacing"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_price_that_ties_two_segments_together(plan, backend, other, sign):
    segments = [(1, 2, 3), (5, 6, 7)]

    def value(trains):
        stops = [{0, 4, 8, *train} for train in trains]
        hops = sum(sum(at + 1 in own for at in own) ** 2 for own in stops)
        found = figures(stops, segments)
        return found and hops + 3 * found[other]

    every_train = [one + two for one, two in product(*(combinations(segment, 2) for segment in segments))]
    best = min(sign * found for found in map(value, product(every_train, repeat=3)) if found)
    goal = f"{'minimize' if sign > 0 else 'maximize'} hops + 3 * {other}"
    result = plan(7, f"majors S4; trains 3; stops_per_train 2; {goal}", backend)
    assert (result.status, result.objective) == ("optimal", (pytest.approx(sign * best),))


@pytest.mark.parametrize(("objective", "value"), [("late", 2), ("first", 1)])
def test_one_that_reads_the_clock_or_a_name_is_measured(plan, objective, value):
    settings = f"trains 3; stops_per_train 2; minimize {objective}"
    measured = plan(4, settings)
    assert (measured.status, measured.backend, measured.objective) == ("optimal", "enumeration", (value,))
    assert plan(4, settings, "ilp").bound is None


def test_a_cycle_time_settles_how_often_each_train_counts(write):
    text = spec(4, "every 30 min; trains 1..6; stops_per_train 2; minimize trains")
    result = railspec.load(write(text.replace("07:00", "07:00..08:00"))).solve()["P"]
    assert (result.status, result.objective) == ("optimal", (6,))


@pytest.mark.parametrize(
    "goals", ["minimize stop_spacing; require hops <= 7", "maximize hops then minimize stop_spacing"]
)
def test_spacing_beside_a_price_with_a_range_of_trains(plan, goals):
    settings = f"trains 2..4; stops_per_train 2; {goals}"
    solved, measured = plan(4, settings, "ilp"), plan(4, f"{settings}; require fleet <= 9")
    assert (solved.status, measured.status, measured.backend) == ("optimal", "optimal", "enumeration")
    assert solved.objective == pytest.approx(measured.objective)
