"""Plugins from files: all three sorts of objective, and what happens when one is at fault."""

import pytest

import railspec
from tests.support import MAIN

RAILWAY = (
    MAIN.replace("20 km", "20 km turnback")
    + """
stock Railcar { capacity 100 }
cycle Evening { departs 17:00; City -> Inner 100; City -> Middle 300; City -> Outer 100 }
plan Plain: zones { trains 2; minimize car_distance }
"""
)
HEAD = "from railspec import *\nfrom railspec.plugin import *\n"


def solve_with(write, plugin, plans, **options):
    return railspec.load(write(RAILWAY + plans), plugins=[write(HEAD + plugin, "mine.py")]).solve(**options)


@pytest.mark.parametrize("backend", ["dp", "ilp", "enumeration"])
def test_a_train_objective_with_typed_arguments_works_on_every_exact_back_end(write, backend):
    plugin = """
@train_objective(unit="min")
def overtime(train, *, limit: float = 30, line: str = "", empty: bool = True, times: int = 1):
    return times * max(0, train.minutes - limit) * (train.line == line) * (empty or not train.empty)
"""
    plan = (
        "plan P: zones { trains 2; minimize overtime(limit = 0.25 h, line = Main, empty = false, times = 2) }"
    )
    result = solve_with(write, plugin, plan, backend=backend)["P"]
    # Splitting at Inner gives trains of 10 and 31 minutes, and at Middle of 21 and 30.
    assert (result.status, result.objective, result.metrics["overtime"]) == ("optimal", (32,), 32)


LONGEST = (
    "@timetable_objective()\ndef longest(timetable):\n    return max(t.minutes for t in timetable.trains)\n"
)


def test_a_timetable_objective_is_enumerated(write):
    result = solve_with(write, LONGEST, "plan P: zones { trains 2; minimize longest }")["P"]
    assert (result.backend, result.status, result.objective) == ("enumeration", "optimal", (30,))


def test_a_timetable_objective_can_be_searched_and_then_proves_nothing(write):
    plan = "plan P: zones { trains 2; minimize longest; using search; time_limit 1 s }"
    result = solve_with(write, LONGEST, plan)["P"]
    assert (result.status, result.objective, result.bound) == ("feasible", (30,), None)


def test_an_objective_that_a_back_end_cannot_take_is_declined_with_the_reason(write):
    with pytest.raises(
        railspec.SolveError, match=r"(?s)'ilp' declines.*'longest'.*use enumeration or search"
    ):
        solve_with(write, LONGEST, "plan P: zones { trains 2; minimize longest; using ilp }")


def test_a_delay_objective_is_integrated_exactly(write):
    plugin = (
        "@delay_objective()\ndef grumbling(minutes, *, patience: float):\n    return minutes > patience\n"
    )
    plans = """
    demand Steady { City -> Outer 600 during 06:00..07:00 }
    plan P: departures { trains 3; step 5 min; minimize grumbling(patience = 12.5) }
    """
    assert solve_with(write, plugin, plans)["P"].objective == pytest.approx((600 - 3 * 125,))


@pytest.mark.parametrize(
    ("plugin", "goal", "words"),
    [
        ("import nothing_of_this_name", "mine", ["mine.py", "ModuleNotFoundError"]),
        ("def (", "mine", ["mine.py", "SyntaxError"]),
        ("raise SystemExit(4)", "mine", ["mine.py", "SystemExit"]),
        ("@train_objective()\ndef mine(train): return 1 / 0", "mine", ["'mine' raised ZeroDivisionError"]),
        ("@train_objective()\ndef mine(train): return float('nan')", "mine", ["'mine' returned nan"]),
        ("@timetable_objective()\ndef mine(timetable): pass", "mine", ["'mine' returned None"]),
        ("@train_objective()\ndef trains(train): return 1", "trains", ["'trains' is used by", "mine.py"]),
        (
            "@train_objective\ndef mine(train): raise SystemExit",
            "mine",
            ["'mine' raised SystemExit (in mine"],
        ),
        ("@train_objective\ndef mine(train): return 10**400", "mine", ["'mine' returned 1000"]),
        ("import json\n@train_objective\ndef mine(t): json.loads('')", "mine", ["(in mine.py, line 5)"]),
        ("class Mine(Backend): pass", "fleet; using mine", ["back-end 'mine'", "abstract"]),
    ],
)
def test_a_faulty_plugin_is_named_and_other_plans_still_run(write, run, plugin, goal, words):
    spec = write(f"{RAILWAY}plan P: zones {{ trains 2; minimize {goal} }}")
    done = run("solve", spec, "--plugin", write(HEAD + plugin, "mine.py"))
    assert done.returncode == 1
    assert all(word in done.stderr for word in words), done.stderr
    assert "Traceback" not in done.stderr
    assert "Plain: zones, optimal" in done.stdout


@pytest.mark.parametrize(
    "plugin",
    ["import nothing_of_this_name", "class Mine(DemandReader):\n    def read(self, source): return 1 / 0"],
)
def test_a_faulty_reader_stops_only_what_needs_it(write, plugin):
    plans = """
    let n = 1
    demand D from mine "mine.py"
    timetable Measured { service S { departs 06:00 } }
    timetable Bare { demand none; service S { departs 06:00 } }
    plan Linked: circulation { timetable Measured }
    plan Front: zones { sweep n 1..2; trains $n }
    """
    with pytest.raises(railspec.SolveError, match=r"ModuleNotFoundError|ZeroDivisionError") as caught:
        solve_with(write, plugin, plans)
    assert list(caught.value.results) == ["Bare", "Plain", "Front[n=1]", "Front[n=2]"]
    with pytest.raises(railspec.SolveError, match=r"ModuleNotFoundError|ZeroDivisionError"):
        solve_with(write, plugin, plans, plan="Measured")


def test_a_result_that_cannot_leave_its_process_names_its_kind(write, run):
    plugin = """
from attrs import evolve
from railspec_plugins.kinds.zones import Zones
class Mine(Zones):
    def formulate(self, problem):
        model = next(iter(super().formulate(problem)))
        yield evolve(model, lift=lambda values: evolve(model.lift(values), details=lambda: 0))
"""
    spec = write(f"{RAILWAY}let n = 1\nplan P: mine {{ sweep n 1..2; trains $n }}")
    done = run("solve", spec, "--plugin", write(plugin, "mine.py"), "--jobs", 2)
    assert (done.returncode, "kind 'mine'" in done.stderr, "Traceback" in done.stderr) == (1, True, False)


@pytest.mark.parametrize("annotation", ["int", "int | None", "Optional[int]", "'Optional[int]'"])
def test_an_optional_argument_keeps_its_type(write, annotation):
    plugin = f"""
from typing import Optional
@train_objective
def mine(train, *, size: {annotation} = 1): return len(range(size))
"""
    plans = "plan P: zones { trains 2; minimize mine(size = 3) }"
    assert solve_with(write, plugin, plans)["P"].objective == (12,)


def test_a_file_of_plugins_does_not_outlive_its_program(write):
    solve_with(write, LONGEST, "")
    with pytest.raises(railspec.SpecError, match="unknown objective 'longest'"):
        railspec.load(write(RAILWAY + "plan P: zones { trains 2; minimize longest }"))


NAMED = """
from railspec import train_objective

@train_objective
def first_km(train):
    return train.km if train.name.endswith("a") else -train.km * train.name.endswith("b")
"""
ZONES = """
line L { speed 60 km/h; station A at 0 km; station B at 5 km turnback
         station C at 8 km turnback; station D at 9 km }
cycle E1 { departs 17:00; A -> B 1; A -> C 1; A -> D 1 }
plan P: zones { trains 2; minimize first_km }
"""


def test_an_objective_that_reads_names_is_scored_on_whole_timetables(write):
    program = railspec.load(write(ZONES), plugins=[write(NAMED, "named.py")])
    result = program.solve()["P"]
    assert (result.backend, result.status, result.objective) == ("enumeration", "optimal", (9 - 8,))
    with pytest.raises(railspec.SpecError, match="'first_km' reads trains' names"):
        program.solve(backend="dp")


KIND = "import attrs\nclass Mine(Kind):\n def formulate(self, problem): return []\n "
BACKEND = "class Mine(Backend):\n def solve(self, form, budget): pass\n "


@pytest.mark.parametrize(
    ("plugin", "words"),
    [
        (KIND + "class settings: size = 1", "its settings must be a class that is decorated"),
        (KIND + "settings = attrs.make_class('S', ['size'])", "its setting 'size' must be declared by"),
        (KIND + "default_goals = ('fleet')", "its default_goals must be a tuple of names, and not 'fleet'"),
        (KIND + "metrics = {'size': 'Its size.'}", "its metrics must be"),
        (BACKEND, "its forms must be"),
        (BACKEND + "forms = ('linear',); rank = None", "its rank must be a number"),
        ("@delay_objective(part='platforms')\ndef mine(wait): return 1", "its part must be"),
    ],
)
def test_a_slip_in_what_a_plugin_declares_is_found_as_it_loads(write, plugin, words):
    with pytest.raises(railspec.SolveError, match=f"'mine' from .*{words}") as caught:
        solve_with(write, plugin, "")
    assert caught.value.results["Plain"].status == "optimal"


def test_a_reader_needs_no_settings_and_may_have_an_abstract_base(write):
    plugin = """
from railspec.ir import Flow
class Base(DemandReader): pass
class Mine(Base):
    def read(self, source): return [Flow("City", "Outer", 7, 0, 60)]
"""
    plans = 'demand D from mine "mine.py"\ntimetable T { service S { departs 06:00 } }'
    assert solve_with(write, plugin, plans, plan="T")["T"].metrics["passengers"] == 7


@pytest.mark.parametrize(
    "plugin",
    [
        "import numpy\n@train_objective\ndef mine(train): return numpy.float64(train.km) > 0",
        "from decimal import Decimal\n@train_objective\ndef mine(train): return Decimal(1)",
        "from functools import partial\nmine = train_objective(partial(lambda size, train: size, 1))",
        "from beside_the_plugin import one\nmine = train_objective(one)",
    ],
)
def test_an_objective_may_be_written_in_any_ordinary_way(write, plugin):
    write("def one(train): return 1", "beside_the_plugin.py")
    assert solve_with(write, plugin, "plan P: zones { trains 2; minimize mine }")["P"].objective == (4,)


def test_a_plugin_file_counts_once_and_a_missing_one_is_named(write, run):
    file = write(HEAD + LONGEST, "mine.py")
    done = run("plugins", "longest", "--plugin", file, "--plugin", "mine.py", "--plugin", "mien.py")
    assert "cannot read the plugin file mien.py: no such file" in done.stderr
    assert "plugin-clash" not in done.stderr
