"""Extras are checked against every set of added trains, each judged by the measures alone."""

import itertools
import random

import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

from railspec.measures import find_conflicts, measure_passengers
from railspec.planning import link_trains, make_train
from railspec.report import Chart, Paragraph, Table
from railspec.units import clock
from railspec_plugins.kinds.extras import Extras
from tests.support import errors, load, solve

BACKENDS = ("assignment", "ilp")
GRID = "during 06:20..07:20; step 15 min"


def shuttle(seed, plan, line="", end="", demand=""):
    """A line of two ends, with a few trains around an idle hour."""
    draw = random.Random(seed)
    trains = []
    for index, minute in enumerate([350, 362, draw.randrange(380, 440), 470, 482]):
        origin, destination = draw.sample("AB", 2)
        calls = f"{origin} {clock(60 * minute)}; {destination} {clock(60 * minute + 600)}"
        trains.append(f"train T{index} on Main {{ {calls} }}")
    return f"""
        line Main {{ speed 60 km/h; turn_time 5 min; {line}
          station A at 0 km; station B at 10 km {end} }}
        {demand}
        timetable Day {{ {"; ".join(trains)} }}
        plan P: extras {{ {GRID}; {plan} }}
    """


def random_demand(seed, arriving=False):
    draw = random.Random(seed)
    flows = ["arriving"] * arriving
    for _ in range(4):
        start, (origin, destination) = draw.randrange(350, 450), draw.sample("AB", 2)
        when = draw.choice(
            [f"at {clock(60 * start)}", f"during {clock(60 * start)}..{clock(60 * start + 2400)}"]
        )
        flows.append(f"{origin} -> {destination} {draw.randrange(1, 90)} {when}")
    return f"demand Riders {{ {'; '.join(flows)} }}"


def every_plan(day, spacing=0, fleet=None, most=10):
    """Each timetable that adds trains on the grid to the day, within its fleet and clear of each other."""
    line = day.network.lines["Main"]
    grid = itertools.product(range(380, 441, 15), (0, 1))
    options = [make_train(f"N{minute}{end}", line, end, 1 - end, 60 * minute) for minute, end in grid]
    for count in range(most + 1):
        for added in itertools.combinations(options, count):
            timetable = link_trains(day.with_trains(day.trains + added))
            pairs = ((new, other) for new in added for other in timetable.trains if other is not new)
            if (
                len(timetable.rosters) <= (fleet or len(day.rosters))
                and all(
                    new.origin != other.origin or abs(new.departure - other.departure) >= spacing
                    for new, other in pairs
                )
                and not any("N" in "".join(conflict.trains) for conflict in find_conflicts(timetable))
            ):
                yield timetable


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.booleans())
def test_both_back_ends_add_the_most_trains(seed, more):
    program = load(shuttle(seed, "maximize trains" + "; require fleet <= 5" * more))
    most = max(len(plan.trains) for plan in every_plan(program.solve()["Day"].timetable, fleet=5 * more))
    for backend in BACKENDS:
        result = program.solve(backend=backend)["P"]
        assert (result.status, result.objective) == ("optimal", (most,))


@settings(max_examples=12)
@given(
    st.integers(0, 10**6),
    st.sampled_from([(20, "", ""), (0, "min_headway 16 min", ""), (0, "min_headway 2 min", "single")]),
)
def test_added_trains_keep_their_distance(seed, rules):
    spacing, line, end = rules
    program = load(shuttle(seed, f"maximize trains; spacing {spacing} min", line, end))
    results, settled = program.solve(), program.solve(backend="assignment")["P"]
    plans = list(every_plan(results["Day"].timetable, 60 * spacing))
    most = max(len(plan.trains) for plan in plans)
    assert (results["P"].status, results["P"].objective) == ("optimal", (most,))
    assert settled.objective[0] <= most <= settled.bound[0]
    assert times_of(settled.timetable) in map(times_of, plans)


def times_of(timetable):
    return sorted((train.origin, train.departure) for train in timetable.trains)


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.booleans(), st.sampled_from(["passenger_time", "waiting_time", "unserved"]))
def test_added_trains_go_where_they_gain_passengers_most(seed, arriving, goal):
    plan = f"minimize {goal}; require added_trains <= 2"
    results = solve(shuttle(seed, plan, demand=random_demand(seed, arriving)))
    least = min(
        measure_passengers(plan).metrics[goal] for plan in every_plan(results["Day"].timetable, most=2)
    )
    assert (results["P"].status, results["P"].objective[0]) == ("optimal", pytest.approx(least))


@settings(max_examples=10)
@given(st.integers(0, 10**6))
def test_a_flow_gains_for_passengers_and_claims_no_proof(seed):
    results = solve(shuttle(seed, "", demand=random_demand(seed)), backend="assignment")
    before, after = (
        (results[name].metrics["unserved"], results[name].metrics["passenger_time"]) for name in ("Day", "P")
    )
    assert after <= before
    assert results["P"].metrics["fleet"] <= results["Day"].metrics["fleet"]
    assert results["P"].status == "feasible" or not results["P"].metrics["added_trains"]


def test_a_demand_decides_between_plans_that_are_equal_by_the_goal():
    demand = "demand Riders { A -> B 50 at 07:04 }"
    result = solve(
        shuttle(3, "maximize trains; require added_trains <= 1; require fleet <= 9", demand=demand)
    )["P"]
    assert (result.status, result.timetable.by_name["X1"].departure) == ("optimal", 425 * 60)


BRANCH = """
    line Main { speed 60 km/h; turn_time 5 min
      station A at 0 km; station M at 5 km; station B at 10 km turnback; station C at 20 km }
"""


def test_a_short_train_runs_on_and_keeps_its_times():
    results = solve(f"""{BRANCH}
        timetable Day {{ service Short on Main {{ to B; departs 06:00 }} }}
        plan P: extras {{ during 06:00..06:15 }}
    """)
    (before,), (after,) = results["Day"].trains, results["P"].trains
    assert (results["P"].status, results["P"].metrics["extended_trains"]) == ("optimal", 1)
    assert after.calls[:2] == before.calls[:2]
    assert [(call.station, clock(call.arrival), clock(call.departure)) for call in after.calls[2:]] == [
        ("B", "06:11", "06:12"),
        ("C", "06:22", "06:22"),
    ]


def test_a_short_train_stays_short_if_its_cars_are_needed():
    result = solve(f"""{BRANCH}
        timetable Day {{ service Short on Main {{ to B; departs 06:00; returns stopping }} }}
        plan P: extras {{ during 06:00..06:15 }}
    """)["P"]
    assert (result.status, result.metrics["trains"], result.metrics["extended_trains"]) == ("optimal", 2, 0)


@pytest.mark.parametrize(("demand", "stops"), [("", 2), ("demand Riders { M -> A 9 at 06:30 }", 4)])
def test_an_empty_run_carries_passengers(demand, stops):
    results = solve(f"""{BRANCH}
        {demand}
        timetable Day {{ service Out on Main {{ departs 06:00; returns empty }} }}
        plan P: extras {{ during 06:00..06:01 }}
    """)
    back = results["P"].trains[1]
    assert (back.empty, back.departure) == (False, results["Day"].trains[1].departure)
    assert sum(call.stops for call in back.calls) == stops
    assert results["P"].metrics["empty_distance"] == results["P"].metrics.get("unserved", 0) == 0


def test_where_passengers_may_change_trains_nothing_is_proven():
    result = solve(f"""{BRANCH}
        demand Riders {{ A -> C 60 during 06:00..09:00 }}
        timetable Day {{ service All on Main {{ departs 06:00..09:00; every 3 h; returns stopping }} }}
        plan P: extras {{ step 10 min }}
    """)["P"]
    assert (result.status, result.bound) == ("feasible", None)
    assert [clock(train.departure) for train in result.trains if train.origin == "A"][2:] == [
        "07:00",
        "08:00",
    ]


def test_an_added_train_takes_all_its_cars():
    text = f"""{BRANCH}
        stock Unit {{ capacity 100; cars 2..4 }}
        timetable Day {{
          train T1 on Main {{ A 06:00; C 06:20; cars 3 }}
          train T2 on Main {{ A 06:02; C 06:22; cars 2 }}
        }}
        plan P: extras {{ during 06:30..06:44; CARS }}
    """
    result = solve(text.replace("CARS", ""))["P"]
    assert (result.status, result.metrics["added_trains"], result.metrics["fleet"]) == ("optimal", 2, 5)
    assert solve(text.replace("CARS", "cars 3"))["P"].metrics["added_trains"] == 1
    (found,) = errors(text.replace("CARS", "cars 5"))
    assert (found.code, found.remedy) == ("train-length", "choose from 2..4")


def test_extras_on_a_circulation_keep_its_fleet():
    results = solve(f"""{BRANCH}
        timetable Day {{ train T1 on Main {{ A 06:00; B 06:10 }}; train T2 on Main {{ C 06:25; A 06:45 }} }}
        plan Sets: circulation {{ timetable Day; empty_runs }}
        plan P: extras {{ timetable Sets; during 06:00..06:50 }}
    """)
    assert results["P"].rosters == (("T1", "E1", "T2", "X1"),)


def test_too_fine_a_grid_is_refused():
    (found,) = errors(f"""{BRANCH}
        timetable Day {{ service All on Main {{ departs 06:00 }} }}
        plan P: extras {{ during 00:00..48:00; step 1 s }}
    """)
    assert (found.code, found.span.text.count("step")) == ("too-large", 1)


def test_too_many_rides_to_weigh_are_refused():
    (found,) = errors(f"""{BRANCH}
        demand Riders {{ A -> C 60 during 06:00..20:00 }}
        timetable Day {{ service All on Main {{ departs 06:00 }} }}
        plan P: extras {{ during 06:00..20:00; step 10 s }}
    """)
    assert (found.code, found.span.text.count("step")) == ("too-large", 1)


def test_the_report_lists_what_changed():
    program = load(shuttle(1, ""))
    result = program.solve()["P"]
    gains, chart, trains = Extras().section(result, program.spec)
    assert isinstance(chart, Chart) and isinstance(trains, Table)
    assert [sum(count for _, count in bars.points) for bars in chart.series] == [5, len(result.trains)]
    assert gains.rows[1] == ["Trains in service", 5, len(result.trains), len(trains.rows)]
    (unchanged,) = Extras().section(evolve(result, timetable=result.base.timetable), program.spec)
    assert isinstance(unchanged, Paragraph)


def test_a_feed_with_no_lines_gains_trains(published):
    results = solve(f"""
        timetable Day from gtfs "{published}/caltrain-2019/gtfs" {{ date 2019-02-05; turn_time 10 min }}
        plan P: extras {{ during 09:00..15:00; step 15 min; spacing 15 min }}
    """)
    assert (results["P"].status, results["P"].metrics["fleet"]) == ("optimal", 19)
    assert results["P"].metrics["trains"] > 92


@pytest.mark.parametrize("arriving", ["", "arriving;"])
@pytest.mark.parametrize("flow", ["A -> City", "City -> A"])
def test_a_shuttle_is_added_where_it_best_meets_the_trunk(flow, arriving):
    results = solve(f"""
        line Main {{ speed 60 km/h; station A at 0 km; station B at 10 km }}
        line Trunk {{ speed 60 km/h; station City at 0 km; station B at 20 km }}
        timetable Day {{
          service Shuttle on Main {{ departs 05:00..09:00; every 4 h; returns stopping }}
          service Through on Trunk {{ departs 04:00..10:00; every 20 min; returns stopping }}
        }}
        demand Riders {{ {arriving} {flow} 300 during 06:00..07:30 }}
        plan P: extras {{ {GRID}; lines Main; require added_trains <= 2 }}
    """)
    plans = every_plan(results["Day"].timetable, most=2)
    least = min(measure_passengers(plan).metrics["passenger_time"] for plan in plans)
    assert results["P"].objective[1] == pytest.approx(least)
    assert least < results["Day"].metrics["passenger_time"]


@given(st.integers(0, 10**6), st.booleans())
@settings(max_examples=8)
def test_trains_of_another_pace_that_keep_their_order_allow_a_proof(seed, arriving):
    text = shuttle(
        seed, "minimize passenger_time; require added_trains <= 2", demand=random_demand(seed, arriving)
    )
    results = solve(text.replace("at 10 km", "at 9 km"))
    plans = every_plan(results["Day"].timetable, most=2)
    least = min(measure_passengers(plan).metrics["passenger_time"] for plan in plans)
    assert (results["P"].status, results["P"].objective[0]) == ("optimal", pytest.approx(least))


@pytest.mark.parametrize(("change", "status"), [("2 min", "optimal"), ("1 min", "feasible")])
def test_nothing_is_proven_if_a_passenger_could_change_to_the_train_ahead(change, status):
    result = solve(f"""
        line Main {{ speed 60 km/h; stop_time 3 min; transfer_time {change}
          station A at 0 km; station M at 5 km; station B at 10 km }}
        demand Riders {{ A -> B 60 during 06:00..06:10 }}
        timetable Day {{ service All on Main {{ departs 06:00..06:10; every 10 min }} }}
        plan P: extras {{ step 2 min; require fleet <= 3 }}
    """)["P"]
    assert result.status == status
