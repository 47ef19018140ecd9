import pytest

from tests.support import MAIN, solve

SPEC = "cycle C {{ departs 17:00; {}; City -> Inner 10; City -> Outer 10 }}\nplan P: {} {{ trains 2; {} }}"


@pytest.mark.parametrize("kind", ["cutbacks", "zones", "stops"])
@pytest.mark.parametrize(
    ("returns", "in_service", "empty"), [("none", 2, 0), ("stopping", 4, 0), ("empty", 2, 2)]
)
def test_a_plan_may_say_how_its_cycles_return(kind, returns, in_service, empty):
    overruled = "returns stopping" if returns == "empty" else ""
    trains = solve(MAIN + SPEC.format(overruled, kind, f"returns {returns}"))["P"].trains
    assert sorted(train.empty for train in trains) == [False] * in_service + [True] * empty
    assert trains == solve(MAIN + SPEC.format(f"returns {returns}", kind, ""))["P"].trains


@pytest.mark.parametrize("kind", ["cutbacks", "zones", "stops"])
@pytest.mark.parametrize("times", ["departs 17:00; City -> Outer 1", "arrives 08:00; Outer -> City 1"])
@pytest.mark.parametrize(("cycle", "back"), [("Peak", "Peak-r"), ("C1", "C1r")])
def test_a_returns_mark_does_not_run_into_a_word(kind, times, cycle, back):
    result = solve(f"{MAIN}cycle {cycle} {{ {times} }}\nplan P: {kind} {{ trains 1 }}")["P"]
    assert [set(roster) for roster in result.rosters] == [{cycle, back}]
