import pytest

import railspec
from railspec.forms import Solution
from railspec_plugins.backends.search import Search
from tests.support import HAND_EXAMPLE, MAIN, SPECS, errors, load, solve

DAY = (
    MAIN
    + """
timetable Day {
  train Out { City 06:00; Outer 06:30 }
  train Back { Outer 06:35; City 07:05 }
  train Again { City 07:09; Inner 07:19 }
}
"""
)


def test_a_timetable_is_linked_and_measured():
    result = solve(DAY)["Day"]
    assert (result.kind, result.status, result.backend) == ("timetable", "given", None)
    assert result.rosters == (("Out", "Back"), ("Again",))
    assert result.metrics == {
        "fleet": 2,
        "crews": 2,
        "trains": 3,
        "train_distance": 70,
        "empty_distance": 0,
        "car_distance": 70,
        "driver_time": 85,
    }
    assert not result.track_checked


def test_what_is_wrong_with_a_given_timetable_is_only_a_warning():
    result = solve(
        MAIN.replace("speed", "min_headway 3 min; speed")
        + """
        stock Car { capacity 50; cars 1..2 }
        demand D { City -> Outer 130 at 05:59 }
        timetable Day {
          train Quick { City 06:00; Outer 06:20 }
          train Close { City 06:01; Middle 06:25 }
        }"""
    )["Day"]
    assert [(found.code, found.span.excerpt) for found in result.warnings] == [
        ("too-fast", "train Quick"),
        ("no-turnback", "train Close"),
        ("conflict", "train Close"),
        ("overload", "train Quick"),
    ]
    assert [train.cars for train in result.trains] == [2, 1]


def test_plans_chain_in_any_order_and_keep_their_passengers():
    results = solve(
        HAND_EXAMPLE + "plan Sets: circulation { timetable Peak }\nplan Peak: cutbacks { minimize fleet }"
    )
    assert list(results) == ["Peak", "Sets"]
    assert results["Sets"].metrics["fleet"] == 11
    assert results["Sets"].metrics["passengers"] == 2100


def test_one_plan_is_solved_with_what_it_starts_from():
    text = DAY + "plan A: circulation { timetable Day }\nplan B: circulation { timetable Day }"
    assert list(solve(text, plan="B")) == ["Day", "B"]


def test_the_first_goal_is_still_proven_where_a_later_one_must_be_searched():
    day = "timetable T { service S { departs 06:00..20:00; every 30 min } }\n"
    plans = """
        plan Least: circulation { empty_runs; minimize fleet }
        plan Searched: circulation { empty_runs; minimize fleet then crews; time_limit 2 s }
    """
    results = solve(MAIN + day + plans)
    (fleet,), searched = results["Least"].objective, results["Searched"]
    assert (searched.status, searched.objective[0], searched.bound) == ("feasible", fleet, (fleet, None))


def test_a_goal_to_maximise_keeps_its_sign():
    result = solve(HAND_EXAMPLE + "plan P: cutbacks { maximize trains then minimize fleet - 2 * trains }")[
        "P"
    ]
    assert result.objective == result.bound == (13, 11 - 26)


@pytest.mark.parametrize(
    ("requirements", "excerpt", "words"),
    [
        ("require trains >= 1; require fleet <= 10", "require fleet <= 10", "the best possible is 11"),
        ("require trains >= 14", "require trains >= 14", "the best possible is 13"),
        (
            "require fleet <= 11; require driver_time <= 9 h",
            "require driver_time <= 9 h",
            "together with fleet <= 11: the best possible is 580 min",
        ),
    ],
)
def test_an_impossible_plan_names_the_requirement_and_the_best_value(requirements, excerpt, words):
    (fault,) = errors(f"{HAND_EXAMPLE}plan P: cutbacks {{ {requirements}; minimize car_distance }}")
    assert (fault.code, fault.span.excerpt) == ("no-solution", excerpt)
    assert words in fault.message


def test_an_impossible_distance_is_told_in_the_specs_own_unit():
    (fault,) = errors("""
        line L { speed 60 mph; station A at 0 mi; station B at 10 mi }
        cycle C { departs 17:00; A -> B 5 }
        plan P: cutbacks { require car_distance <= 15 mi }
    """)
    assert "car_distance <= 15 mi cannot hold: the best possible is 20 mi" in fault.message
    assert fault.remedy == "loosen it to car_distance <= 20 mi"


def test_a_plan_that_starts_before_the_service_day_says_so():
    result = solve(MAIN + "cycle C { arrives 00:15; Outer -> City 5 }\nplan P: cutbacks { }")["P"]
    (warning,) = result.warnings
    assert warning.code == "before-midnight"
    assert "Cr leaves City 52 min before 00:00" in warning.message


def test_other_plans_are_solved_beside_an_impossible_one():
    with pytest.raises(railspec.SolveError) as caught:
        solve(
            HAND_EXAMPLE
            + """
            plan Never: cutbacks { require fleet <= 1 }
            plan After: circulation { timetable Never }
            plan Fine: cutbacks { minimize fleet }"""
        )
    assert list(caught.value.results) == ["Fine"]
    assert "'After' starts from 'Never', which has no solution" in str(caught.value)


def test_a_back_end_that_declines_names_those_that_would_not():
    (fault,) = errors(HAND_EXAMPLE + "plan P: cutbacks { using dp }")
    assert fault.code == "declined"
    assert "does not solve the linear form" in fault.message
    assert fault.remedy == "use ilp or enumeration"


FRONT = (
    HAND_EXAMPLE
    + "let cap = 15\nplan Front: cutbacks { sweep cap 10..12; require fleet <= $cap; minimize driver_time }"
)


def front(results):
    return {name: (result.status, result.metrics.get("driver_time")) for name, result in results.items()}


def test_a_point_with_no_solution_is_a_row():
    assert front(solve(FRONT)) == {
        "Front[cap=10]": ("infeasible", None),
        "Front[cap=11]": ("optimal", 580),
        "Front[cap=12]": ("optimal", 540),
    }


def test_two_sweeps_make_a_grid_and_may_change_the_railway():
    results = solve(
        MAIN.replace("turn_time 5 min", "turn_time $turn")
        + """
        let turn = 5 min
        let gap = 10 min
        timetable Day { service S { departs 06:00..09:00; every $gap; returns stopping } }
        plan Sets: circulation { sweep turn 3 min, 8 min; sweep gap 10 min, 20 min }"""
    )
    assert {name: result.metrics["fleet"] for name, result in results.items() if result.point} == {
        "Sets[turn=3 min,gap=10 min]": 7,
        "Sets[turn=3 min,gap=20 min]": 4,
        "Sets[turn=8 min,gap=10 min]": 8,
        "Sets[turn=8 min,gap=20 min]": 4,
    }


def test_a_sweep_in_several_processes_gives_the_same_bytes(write, run):
    spec = write(FRONT)
    alone, together = (run("solve", spec, "--format", "json", "--jobs", jobs) for jobs in (1, 2))
    assert (together.returncode, together.stdout) == (0, alone.stdout)


def test_a_sweep_on_a_local_dask_cluster(write):
    distributed = pytest.importorskip("distributed")
    program = railspec.load(write(FRONT))
    options = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster:
        assert front(program.solve(scheduler=cluster.scheduler_address)) == front(program.solve())


def test_an_unknown_plan_is_refused():
    with pytest.raises(railspec.SpecError, match="did you mean 'Day'"):
        load(DAY).solve("Dya")


@pytest.mark.parametrize(
    ("start", "setting", "cars"),
    [
        ("Day", "", [3, 2]),
        ("Day", "stock none", [1, 2]),
        ("Day", "stock Big", [2, 2]),
        ("Day", "demand Later", [5, 2]),
        ("Day", "demand none", [3, 2]),
        ("Linked", "stock Big", [2, 2]),
    ],
)
def test_trains_are_sized_for_the_plans_own_stock_and_demand(start, setting, cars):
    text = f"""
        stock Small {{ capacity 100 }}
        stock Big {{ capacity 200 }}
        demand Now {{ City -> Outer 250 at 06:00 }}
        demand Later {{ City -> Outer 450 at 06:00 }}
        timetable Day {{
          stock Small; demand Now
          train Out {{ City 06:00; Outer 06:30 }}
          train Stated {{ cars 2; City 06:20; Outer 06:50 }}
        }}
        plan Linked: circulation {{ timetable Day }}
        plan P: circulation {{ timetable {start}; {setting} }}
    """
    result = solve(MAIN + text)["P"]
    assert ([train.cars for train in result.trains], result.metrics["fleet"]) == (cars, sum(cars))


def test_a_sweep_may_choose_the_file_to_include(write):
    write(MAIN, "slow.rail")
    write(MAIN.replace("60 km/h", "120 km/h"), "fast.rail")
    path = write("""
        let track = "slow.rail"
        include $track
        timetable T { service S { departs 06:00; stops none } }
        plan P: improve { change nothing; minimize driver_time; sweep track "slow.rail", "fast.rail" }
    """)
    results = railspec.load(path).solve().values()
    assert [result.metrics["driver_time"] for result in results] == [35, 35, 20]


def test_requirements_are_kept_though_a_search_finds_no_way(monkeypatch):
    monkeypatch.setattr(Search, "solve", lambda *_: Solution("unknown"))
    plan = "plan P: cutbacks { minimize waiting_time; require fleet <= 48 }"
    result = solve(f'include "{(SPECS / "four-lines.rail").as_posix()}"\n{plan}', plan="P")["P"]
    assert (result.status, result.metrics["fleet"], result.bound) == ("feasible", 48, None)
