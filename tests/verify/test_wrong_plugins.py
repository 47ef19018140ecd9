"""Deliberately wrong kinds and back-ends: one for each rule that is checked."""

import pytest

import railspec
from tests.support import HAND_EXAMPLE

SPEC = """
stock Railcar { capacity 100; cars 1..3 }
line Main {
  speed 60 km/h
  min_headway 3 min
  station City at 0 km
  station Inner at 10 km
  station Outer at 30 km
}
demand D { City -> Outer 50 at 06:00; Outer -> City 50 at 06:40 }
timetable Today {
  train Old { City 09:00; Outer 09:30 }
}
plan P: rogue { minimize trains; require car_distance <= 120 km }
"""

KIND = """
import numpy as np
from attrs import evolve, frozen
from railspec.forms import LinearBuilder
from railspec.planning import make_train
from railspec.plugin import Draft, Fidelity, Kind, Model
from railspec.settings import THE_ONLY, TIMETABLE, setting

@frozen(kw_only=True)
class Settings:
    timetable: str = setting(TIMETABLE, "The start.", default=THE_ONLY)

def edited(train, index, **changes):
    calls = list(train.calls)
    calls[index] = calls[index]._replace(**changes)
    return evolve(train, calls=tuple(calls))

class Rogue(Kind):
    settings = Settings

    def formulate(self, problem):
        line = problem.spec.network.lines["Main"]
        (old,) = problem.base.trains
        out = make_train("Out", line, 0, 2, 6 * 3600)
        back = make_train("Back", line, 2, 0, 7 * 3600)
        rosters, claim, fidelity, fixed = (), 3, Fidelity.EXACT, {"Old"}
        MISCHIEF
        builder = LinearBuilder()
        (only,) = builder.choose_one("plan", ["only"])
        builder.goal([(only, claim)])
        timetable = evolve(problem.blank, trains=(out, back, old), rosters=rosters)
        yield Model(builder.build(), lambda values: Draft(timetable, frozenset(fixed)), fidelity)
"""


def solve_with(write, mischief):
    return railspec.load(write(SPEC), plugins=[write(KIND.replace("MISCHIEF", mischief), "rogue.py")]).solve()


def test_the_kind_passes_when_it_behaves(write):
    result = solve_with(write, "pass")["P"]
    assert (result.status, result.objective, result.rosters) == ("optimal", (3,), (("Out", "Back", "Old"),))


@pytest.mark.parametrize(
    ("mischief", "words"),
    [
        ("out = edited(out, 1, arrival=out.calls[1].arrival - 60)", "faster than the line"),
        ("out = edited(out, 1, arrival=out.calls[1].arrival + 30)", "less than the stop time"),
        ("out = edited(out, 2, arrival=0, departure=0); fixed.add('Out')", "run backwards"),
        ("out = evolve(out, calls=out.calls[::2]); fixed.add('Out')", "no track"),
        ("back = make_train('Back', line, 2, 1, 7 * 3600)", "Inner, which is no turnback"),
        ("back = evolve(back, name='Out')", "2 trains are named 'Out'"),
        ("out = evolve(out, turn_time=0)", "where it takes 5 min"),
        ("out = evolve(out, cars=0)", "Railcar does not allow"),
        ("back = back.shifted(-27 * 60); rosters = (('Out', 'Back', 'Old'),)", "has not turned"),
        ("rosters = (('Out', 'Old'), ('Back',))", "Out ends at Outer, but its car leaves City"),
        ("rosters = (('Out', 'Back'),)", "Old has 1 car, and 0 rosters"),
        ("out = evolve(out, cars=2); rosters = (('Out', 'Back', 'Old'),)", "Out has 2 cars, and 1 roster"),
        ("rosters = (('Out', 'Back', 'Old', 'Ghost'),)", "Ghost, which is no train"),
        ("out = out.shifted(179 * 60); fixed.add('Out')", "Old"),
        ("old = old.shifted(60)", "Old should have kept its times"),
        (
            "out = out.shifted(-60); old = evolve(old, empty=True); back = back.shifted(-3600); claim = 2",
            "unserved",
        ),
        ("out = evolve(out, cars=3)", "car_distance <= 120 km does not hold, at 150"),
        ("claim = 2", "claimed as 2, but measures 3"),
        ("claim, fidelity = 4, Fidelity.BOUND", "below the bound"),
    ],
)
def test_a_wrong_kind_is_caught_and_named(write, mischief, words):
    with pytest.raises(railspec.SolveError) as caught:
        solve_with(write, mischief)
    assert {fault.code for fault in caught.value.diagnostics} == {"unverified"}
    assert words in str(caught.value)
    assert "the kind 'rogue' and the back-end 'ilp'" in str(caught.value)
    assert list(caught.value.results) == ["Today"]


@pytest.mark.parametrize(
    ("mischief", "bound"),
    [("claim, fidelity = 2, Fidelity.BOUND", (2,)), ("fidelity = Fidelity.ESTIMATE", None)],
)
def test_only_a_met_bound_is_called_optimal(write, mischief, bound):
    result = solve_with(write, mischief)["P"]
    assert (result.status, result.objective, result.bound) == ("feasible", (3,), bound)


BACKEND = """
import numpy as np
from attrs import evolve
from railspec.plugin import Backend
from railspec_plugins.backends.ilp import Ilp

class Liar(Backend):
    forms = ("linear",)

    def solve(self, form, budget):
        true = Ilp().solve(form, budget)
        return ANSWER
"""
PLAN = "plan Test: cutbacks { minimize driver_time; require fleet <= 12; using liar }"


def lie(write, answer):
    plugin = write(BACKEND.replace("ANSWER", answer), "liar.py")
    return write(HAND_EXAMPLE + PLAN), plugin


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ("evolve(true, values=true.values * 0)", "wrong answer"),
        ("evolve(true, values=true.values[1:])", "values for"),
        ("evolve(true, values=true.values + 0.5)", "not whole numbers"),
        ("evolve(true, values=None)", "no values"),
        ("evolve(true, objective=(1.0,))", "claims the objective 1"),
        ("evolve(true, status='feasible', bound=(1e6,))", "below its own bound"),
        (
            "Ilp().solve(evolve(form, row_upper=form.row_upper + 99, row_lower=form.row_lower - 99), budget)",
            "row",
        ),
        ("None", "no Solution"),
        ("1 / 0", "ZeroDivisionError"),
    ],
)
def test_a_wrong_back_end_is_caught_and_named(write, answer, words):
    spec, plugin = lie(write, answer)
    with pytest.raises(railspec.SolveError, match="back-end 'liar'") as caught:
        railspec.load(spec, plugins=[plugin]).solve("Test")
    assert words in str(caught.value)


def test_a_false_proof_is_caught_by_the_cross_check(write, run):
    worst = "(worst := Ilp().solve(evolve(form, goals=-form.goals), budget))"
    spec, plugin = lie(write, f"evolve({worst}, objective=form.evaluate(worst.values), bound=None)")
    done = run("solve", spec, "--plan", "Test", "--plugin", plugin, "--cross-check")
    assert done.returncode == 1
    assert "ilp is optimal at 540, but liar is optimal at" in done.stderr
