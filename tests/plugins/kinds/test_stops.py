import random

import pytest

import railspec
from railspec import limits
from railspec.plugin import Declined
from railspec_plugins.backends.ilp import Ilp
from railspec_plugins.kinds.stops.partitions import count_partitions
from tests.plugins.kinds.one_cycle_cases import (
    APPENDIX_B,
    PLUGIN,
    assert_agrees,
    line_with,
    random_case,
    served,
    solved,
)
from tests.support import SPECS, errors, load, solve


@pytest.fixture
def no_subsets(monkeypatch):
    """Leave short lines to the methods that long ones get."""
    declined = Declined("stages", "it is switched off")
    monkeypatch.setattr("railspec_plugins.kinds.stops.subsets.subset_sharing", lambda *_: declined)


@pytest.mark.parametrize("backend", ["dp", "ilp", "enumeration"])
def test_each_backend_agrees_with_exhaustive_search(write, backend):
    plugin = write(PLUGIN, "late.py")
    for seed in range(45, 81):
        case = random_case(seed)
        assert_agrees(case, solved(case, "stops", backend, plugin), zones=False)


def test_the_partition_method_is_exact_whatever_the_turnbacks(write, no_subsets):
    plugin = write(PLUGIN, "late.py")
    for seed in range(40):
        case = random_case(seed)._replace(
            max_cars=50, limit=None, goals=[{"passenger_stops": 1, "trains": 99}]
        )
        case = case._replace(trips={pair: riders for pair, riders in case.trips.items() if not pair[0]})
        assert_agrees(case, solved(case, "stops", "dp", plugin), zones=False)


def test_the_schedules_of_the_partition_method_never_interfere(no_subsets):
    for seed in range(15):
        rng = random.Random(seed)
        passengers = [rng.randint(1, 300) for _ in range(14)]
        text = line_with(passengers, turnbacks=rng.choice([None, set(rng.sample(range(1, 14), 4))]))
        text = (
            text.replace("17:15", "17:15; returns none") + f"plan P: stops {{ trains {rng.randint(2, 5)} }}"
        )
        result = solve(text, backend="dp")["P"]
        assert (result.status, result.holds, result.conflicts) == ("optimal", (), ())


def test_nineteen_stations_and_nine_trains_have_393_last_states():
    assert count_partitions(19, 9) - count_partitions(18, 9) == 393


def test_salzborns_example_has_a_tie_that_runs_fewer_car_kilometres():
    text = line_with(APPENDIX_B) + "plan P: stops { trains 2; minimize passenger_stops then car_distance }"
    assert solve(text)["P"].objective == (800, 212)


def test_a_train_too_long_for_the_partition_method_goes_to_the_integer_program(no_subsets):
    program = load(
        line_with([10, 10, 600, 10, 10], stock="capacity 100; cars 1..6") + "plan P: stops { trains 2 }"
    )
    result = program.solve()["P"]
    assert (result.backend, result.status, served(result)) == (
        "ilp",
        "optimal",
        [["S3"], ["S1", "S2", "S4", "S5"]],
    )
    with pytest.raises(railspec.SpecError, match=r"(?s)too long.*use ilp"):
        program.solve(backend="dp")


def test_a_long_line_is_searched_for_an_objective_of_the_whole_timetable(no_subsets):
    text = line_with([50, 10, 30, 20, 40, 30]) + "plan P: stops { trains 3; minimize max_load }"
    assert solve(text)["P"].objective == (60,)


def test_the_integer_program_starts_from_the_fewest_stops(no_subsets, monkeypatch):
    hints = []
    original = Ilp.solve
    monkeypatch.setattr(
        Ilp, "solve", lambda self, form, budget: hints.append(form) or original(self, form, budget)
    )
    solve(line_with(APPENDIX_B) + "plan P: stops { trains 2; minimize passenger_stops then car_distance }")
    (form,) = hints
    assert form.fault(form.hint) is None and form.evaluate(form.hint)[0] == 800


def test_a_plan_too_large_for_every_method_is_refused(monkeypatch):
    for limit in ("PARTITION_STATES", "SHARE_ARCS", "STOPS_VARIABLES"):
        monkeypatch.setattr(limits, limit, 10)
    (found,) = errors(line_with(APPENDIX_B) + "plan P: stops { trains 2 }")
    assert found.code == "declined" and "states" in found.message


def test_any_train_for_any_station_beats_zones():
    results = railspec.load(SPECS / "stops.rail").solve()
    assert results["Free"].metrics["passenger_stops"] < results["Zoned"].metrics["passenger_stops"]
