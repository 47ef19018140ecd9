"""How the cycles of a plan share the passengers of one demand."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import MAIN, at, solve, warnings

BRANCH = """
line Branch { speed 60 km/h; station City at 0 km; station Inner at 10 km turnback; station Port at 25 km }
"""
PLAN = "\nplan P: cutbacks { trains 1 }"


def planned(text):
    """The passengers that the plan gives each cycle."""
    cycles = solve(MAIN + BRANCH + text + PLAN)["P"].details
    return {cycle.name: round(sum(flow.passengers for flow in cycle.flows), 6) for cycle, _ in cycles}


def test_passengers_on_a_trunk_take_the_next_cycle_of_either_line():
    assert planned("""
        demand D { during 16:00..16:40; City -> Inner 400; City -> Outer 4; City -> Port 40 }
        cycle M on Main { departs 16:20..16:40; every 20 min }
        cycle B on Branch { departs 16:05..16:45; every 20 min }
    """) == {"B-1605": 55, "M-1620": 152, "B-1625": 70, "M-1640": 152, "B-1645": 15}


def test_cycles_that_are_declared_one_by_one_share_their_demand():
    assert planned("""
        demand D { arriving; Outer -> City 60 during 08:00..09:00 }
        cycle A on Main { arrives 08:00 }
        cycle B on Main { arrives 08:20 }
    """) == {"A": 20, "B": 40}


def test_a_series_does_not_take_those_who_came_long_before_it():
    assert planned("""
        demand D { City -> Outer 600 during 08:00..18:00 }
        cycle A on Main { departs 09:00; every 10 min }
        cycle B on Main { departs 17:00; every 30 min }
        cycle C on Main { departs 16:50; every 5 min }
    """) == {"A": 10, "C": 20, "B": 10}


def test_a_series_takes_all_of_a_demand_that_starts_with_it_also_down_the_line():
    text = "demand D { Middle -> Outer 60 during 16:00..17:00 }\n"
    text += "cycle E on Main { departs 16:20..17:00; every 20 min }"
    assert planned(text) == {"E-1620": 41, "E-1640": 19, "E-1700": 0}
    assert not warnings(MAIN + text)


@pytest.mark.parametrize("kind", ["cutbacks", "zones", "stops"])
def test_a_result_says_how_much_of_a_longer_demand_it_is_for(kind):
    result = solve(f"""{MAIN}
        demand D {{ Middle -> Outer 600 during 08:00..18:00 }}
        cycle E {{ departs 17:00; every 20 min }}
        plan P: {kind} {{ trains 1 }}
    """)["P"]
    assert result.notes[0].startswith("This plan is for 20 of the 600 passengers of D.")


@given(
    st.lists(
        st.tuples(st.sampled_from(["Main", "Branch"]), st.integers(-70, -50), st.integers(9, 40)),
        min_size=2,
        max_size=3,
    ),
    st.booleans(),
    st.booleans(),
)
def test_everyone_is_carried_once(series, morning, arriving):
    pairs = [("City", "Inner"), ("City", "Outer"), ("Inner", "Outer"), ("Middle", "Outer")]
    flows = "; ".join(f"{b} -> {a} 10" if morning else f"{a} -> {b} 10" for a, b in pairs)
    text = f"demand D {{ {'arriving;' * arriving} during 07:00..07:30; {flows} }}\n"
    for index, (line, first, every) in enumerate([("Main", -60, 30), *series]):
        times = f"{'arrives' if morning else 'departs'} {at(first)}..{at(130)}"
        text += f"cycle S{index} on {line} {{ {times}; every {every} min }}\n"
    metrics = solve(MAIN + BRANCH + text + PLAN)["P"].metrics
    assert (metrics["passengers"], metrics["unserved"]) == (pytest.approx(40), 0)
