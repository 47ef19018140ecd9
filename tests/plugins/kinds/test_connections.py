"""The `connections` kind, against the paper's example and against timetables written out and measured."""

from itertools import combinations, pairwise, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railspec
from railspec.report import SpanChart, Table
from railspec.units import clock
from railspec_plugins.kinds.connections import Connections
from tests.feeds.examples import load_feed, tables
from tests.support import SPECS, at, errors, solve

INSTANT = "speed 60 km/h; stop_time 0 min; turn_time 0 min; transfer_time 0 min"
MINCIARDI = f"""
line West {{ {INSTANT}; station A at 0 km; station V at 30 km; station B at 60 km }}
line East {{ {INSTANT}; station C at 0 km; station L at 30 km; station D at 60 km }}
line Link {{ {INSTANT}; station L at 0 km; station V at 129 km }}
timetable Before {{
  service AB on West {{ from A; departs 08:58..16:58; every 60 min }}
  service BA on West {{ from B; departs 08:55..16:55; every 60 min }}
  service CD on East {{ from C; departs 08:42..16:42; every 60 min }}
  service DC on East {{ from D; departs 08:28..16:28; every 60 min }}
  service Shuttle on Link {{ from L; departs 09:00..14:00; every 60 min; returns stopping }}
}}
demand Through {{
  A -> C 20 at 11:58; A -> D 20 at 11:58; B -> C 10 at 11:55; B -> D 10 at 11:55
  C -> A 10 at 11:42; C -> B 10 at 11:42; D -> A 10 at 11:28; D -> B 10 at 11:28
}}
"""


def test_the_papers_example_has_its_service_windows():
    result = solve(MINCIARDI + "plan P: connections { retime Shuttle }")["P"]
    waits, _, windows, chart = Connections().section(result, None)
    assert {row[0]: row[4] for row in windows.rows} == {
        "A to C": "19..40",
        "B to C": "16..40",
        "A to D": "19..54",
        "B to D": "16..54",
        "C to B": "12..19",
        "C to A": "12..16",
        "D to B": "58..79",
        "D to A": "58..76",
    }
    assert {windows.rows[row][0] for row in windows.marked} == {"C to A", "D to A"}
    assert isinstance(chart, SpanChart)
    assert isinstance(waits, Table)
    saved = sum(row[1] * row[3] - row[2] * row[4] for row in waits.rows)
    assert saved == pytest.approx(result.base.metrics["passenger_time"] - result.metrics["passenger_time"])


@pytest.mark.parametrize(("backend", "status"), [("policy", "feasible"), ("enumeration", "optimal")])
def test_the_papers_link_leaves_at_19_minutes_past(backend, status):
    result = solve(MINCIARDI + "plan P: connections { retime Shuttle }", backend=backend)["P"]
    assert (result.status, result.metrics["passenger_time"]) == (status, 22340)
    assert {train.departure % 3600 for train in result.trains if train.origin == "L"} == {19 * 60}


def test_a_window_is_met_by_a_train_that_is_as_near_as_the_step_allows():
    result = solve(network([0], [23], [("AB", 10, 0)], "retime Onward; step 5 min"))["P"]
    windows = next(block for block in Connections().section(result, None) if "windows" in block.title)
    assert (windows.rows[0][-1], windows.marked) == (1, frozenset())


def test_earliness_closes_the_windows_sooner():
    result = solve(MINCIARDI + "plan P: connections { retime Shuttle; earliness 2 min; using policy }")["P"]
    windows = next(block for block in Connections().section(result, None) if "windows" in block.title)
    assert {row[0]: row[4] for row in windows.rows}["A to C"] == "19..38"


def network(feeder, onward, flows, plan="", *, arriving=False, track="", more=""):
    """Trains from A to J and from J to B, which leave at these minutes after 07:00."""
    trains = [
        f"train {name}{count} on {name} {{ {first} {at(time)}; {last} {at(time + 10)} }}"
        for name, first, last, times in (("Feeder", "A", "J", feeder), ("Onward", "J", "B", onward))
        for count, time in enumerate(times)
    ]
    demand = "; ".join(f"{trip[0]} -> {trip[1]} {size} at {at(time)}" for trip, size, time in flows)
    return f"""
        line Feeder {{ speed 60 km/h; {track}\n station A at 0 km; station J at 10 km }}
        line Onward {{ speed 60 km/h; {track}\n station J at 0 km; station B at 10 km }}
        timetable T {{ {"; ".join(trains)}\n {more} }}
        demand D {{ {"arriving; " * arriving}{demand} }}
        {plan and f"plan P: connections {{ {plan} }}"}
    """


def journeys(feeder, onward, flows, arriving):
    """Those unserved and the minutes of the rest, with two minutes to change."""
    rides = {
        "AJ": [(time, time + 10) for time in feeder],
        "JB": [(time, time + 10) for time in onward],
        "AB": [(one, other + 10) for one in feeder for other in onward if other >= one + 12],
    }
    unserved = minutes = 0
    for trip, size, time in flows:
        options = (
            [time - go for go, come in rides[trip] if come <= time]
            if arriving
            else [come - time for go, come in rides[trip] if go >= time]
        )
        unserved, minutes = (
            (unserved, minutes + size * min(options)) if options else (unserved + size, minutes)
        )
    return unserved, minutes


def choices(keyword, times):
    """Every allowed timing of a service whose trains are 15 minutes apart, on a step of 5."""
    if keyword == "retime":
        return [[time + shift for time in times] for shift in range(-10, 11, 5)]
    return list(combinations(range(times[0] - 10, times[-1] + 11, 5), len(times)))


@given(
    starts=st.tuples(st.integers(0, 14), st.integers(5, 25)),
    keywords=st.sampled_from([("retime", "retime"), ("retime", "dispatch"), ("dispatch", "retime")]),
    flows=st.lists(
        st.tuples(st.sampled_from(["AB", "AB", "AJ", "JB"]), st.integers(1, 30), st.integers(0, 50)),
        min_size=1,
        max_size=4,
    ),
    arriving=st.booleans(),
)
def test_the_optimum_is_that_of_an_exhaustive_search_and_no_policy_beats_it(
    starts, keywords, flows, arriving
):
    feeder, onward = ([start, start + 15] for start in starts)
    plan = "retime Feeder, Onward" if len(set(keywords)) == 1 else "{} Feeder; {} Onward".format(*keywords)
    text = network(feeder, onward, flows, f"{plan}; step 5 min", arriving=arriving)
    allowed, _ = journeys(feeder, onward, flows, arriving)
    tried = (
        journeys(*times, flows, arriving) for times in product(*map(choices, keywords, (feeder, onward)))
    )
    best = min(minutes for unserved, minutes in tried if unserved <= allowed)
    result, policy = solve(text)["P"], solve(text, backend="policy")["P"]
    assert (result.status, result.objective) == ("optimal", (pytest.approx(best),))
    assert policy.objective[0] >= best - 1e-6
    assert policy.metrics["unserved"] <= allowed


@settings(max_examples=8)
@given(
    flows=st.lists(
        st.tuples(st.sampled_from(["AB", "AJ", "JB"]), st.integers(1, 30), st.integers(0, 90)),
        min_size=2,
        max_size=8,
    ),
    arriving=st.booleans(),
    rule=st.sampled_from(["count", "wait", "burst"]),
)
def test_a_search_is_never_worse_than_the_procedure_or_the_given_timetable(flows, arriving, rule):
    plan = f"dispatch Onward, Feeder; rule {rule}"
    text = network(
        range(0, 91, 18), range(7, 108, 20), flows, plan, arriving=arriving, track="min_headway 4 min"
    )
    results, policy = solve(text, time_limit=0.5), solve(text, backend="policy")["P"]
    result = results["P"]
    assert (result.backend, result.status, result.conflicts, policy.conflicts) == (
        "search",
        "feasible",
        (),
        (),
    )
    assert result.objective[0] <= min(policy.objective[0], results["T"].metrics["passenger_time"]) + 1e-6


def times_of(result, line):
    return [
        train.departure // 60 - 420 for train in result.trains if train.line == line and not train.follows
    ]


def test_the_procedure_sends_a_train_after_each_burst_from_a_timed_line():
    flows = [("AB", 50, 0), ("AB", 50, 25), ("AB", 50, 40)]
    result = solve(network([0, 25, 40], [20, 40, 60], flows, "dispatch Onward; using policy"))["P"]
    assert times_of(result, "Onward") == [12, 37, 52]


def test_the_procedure_has_no_more_trains_to_send_than_the_service():
    flows = [("AJ", 500, 0), ("AJ", 1, 30)]
    assert times_of(solve(network([40], [], flows, "dispatch Feeder; using policy"))["P"], "Feeder") == [30]


def test_the_first_service_named_is_timed_first():
    flows = [("AB", 10, 0), ("JB", 30, 20), ("AJ", 30, 3)]
    by_feeder, by_onward = (
        solve(network([5], [30], flows, f"retime {order}; using policy"))["P"]
        for order in ("Feeder, Onward", "Onward, Feeder")
    )
    assert times_of(by_feeder, "Feeder") == [3]
    assert times_of(by_onward, "Feeder") != times_of(by_feeder, "Feeder") or times_of(
        by_onward, "Onward"
    ) != times_of(by_feeder, "Onward")


def test_a_service_keeps_clear_of_the_others_on_its_track():
    freight = "train Freight on Feeder { A 07:01; J 07:11 set_down_only }"
    text = network([20], [], [("AJ", 10, 2)], "retime Feeder0", track="min_headway 3 min", more=freight)
    result = solve(text)["P"]
    assert (result.timetable.by_name["Feeder0"].departure, result.conflicts) == (424 * 60, ())


def test_a_conflict_of_a_service_that_may_move_is_cleared_even_at_a_cost():
    other = "train Other on Feeder { A 07:00; J 07:10 }"
    text = network([1], [], [("AJ", 10, 1)], "retime Feeder0", track="min_headway 3 min", more=other)
    results = solve(text)
    assert results["T"].conflicts
    assert (results["P"].conflicts, results["P"].metrics["waiting_time"]) == ((), 20)
    assert "To clear conflicts in T, 1 move had to be made" in results["P"].notes[-1]


def test_a_conflict_that_no_shift_can_clear_stays_a_warning():
    result = solve(
        network([0, 1], [], [("AJ", 10, 0)], "retime Feeder; step 30 s", track="min_headway 3 min")
    )["P"]
    assert (times_of(result, "Feeder"), [found.code for found in result.warnings]) == ([0, 1], ["conflict"])


def test_a_conflict_stays_a_warning_where_clearing_it_would_strand_passengers():
    result = solve("""
        line Main { speed 60 km/h; min_headway 3 min; station A at 0 km; station B at 10 km }
        line Link { speed 60 km/h; station B at 0 km; station C at 10 km }
        timetable T {
          train Freight on Main { A 06:59 set_down_only; B 07:09 }
          service Feeder on Main { departs 07:00 }
          service Onward on Link { departs 07:12 }
        }
        demand D { A -> C 10 at 07:00 }
        plan P: connections { retime Feeder }
    """)["P"]
    assert (result.metrics["unserved"], [found.code for found in result.warnings]) == (0, ["conflict"])


SHUTTLE = """
    line Main { speed 60 km/h; station A at 0 km; station B at 10 km }
    timetable T { %s }
    demand D { A -> B 10 at 07:00; A -> B 10 at 07:10; B -> A 10 at 07:12 }
    plan P: connections { %s }
"""


@pytest.mark.parametrize("backend", ["policy", "enumeration", "search"])
def test_a_dispatched_service_keeps_its_sets_and_its_runs_back(backend):
    service = "service S on Main { from A; departs 07:05..07:45; every 40 min; returns stopping }"
    result = solve(SHUTTLE % (service, "dispatch S; step 5 min"), backend=backend, time_limit=2)["P"]
    assert result.metrics["fleet"] == 1
    assert all(
        train.departure == result.timetable.by_name[train.follows].ready
        for train in result.trains
        if train.follows
    )
    assert result.metrics["unserved"] == 0


def test_a_bound_on_the_fleet_holds():
    services = "train Out on Main { A 07:10; B 07:20 }; train Back on Main { B 07:40; A 07:50 }"
    free, bound = (
        solve(SHUTTLE % (services, f"retime Back; {more}"))["P"] for more in ("", "require fleet <= 1")
    )
    assert [(found.metrics["fleet"], clock(found.trains[1].departure)) for found in (free, bound)] == [
        (2, "07:12"),
        (1, "07:25"),
    ]


def test_only_the_trains_of_the_period_move():
    result = solve(
        network([0, 30, 60], [], [("AJ", 5, 0), ("AJ", 5, 55)], "retime Feeder; during 07:20..08:00")
    )["P"]
    assert times_of(result, "Feeder") == [0, 25, 55]


def test_a_train_that_gains_nothing_by_moving_stays():
    text = network(range(0, 121, 20), [], [("AJ", 5, 35)], "dispatch Feeder")
    moved = set(times_of(solve(text, time_limit=2)["P"], "Feeder")) - set(range(0, 121, 20))
    assert moved == {35}


def test_a_moved_train_gets_the_cars_for_its_new_load():
    text = (
        network([0, 30], [], [("AJ", 90, 5), ("AJ", 90, 25)], "dispatch Feeder; step 5 min")
        + "stock Car { capacity 100 }"
    )
    results = solve(text)
    assert [[train.cars for train in results[name].trains] for name in "TP"] == [[1, 2], [1, 1]]


def test_it_can_start_from_another_plan():
    text = (
        network([20], [50], [("AB", 10, 0), ("AJ", 1, 0)], "timetable T; retime Feeder")
        + "plan Q: connections { timetable P; retime %s }"
    )
    assert solve(text % "Onward")["Q"].metrics["passenger_time"] == 230
    assert errors(text % "Onwards")[0].remedy.startswith("did you mean")


@pytest.mark.parametrize(
    ("plan", "code", "words"),
    [
        ("step 1 min", "missing-setting", "no service"),
        ("retime Fedder", "unknown-service", "'Fedder'"),
        ("retime Feeder; dispatch Feeder0", "duplicate-name", "already moved"),
        ("retime Feeder; during 10:00..11:00", "bad-value", "10:00..11:00"),
        ("retime Feeder; require fleet <= 0", "no-solution", "fleet"),
    ],
)
def test_what_cannot_be_planned_is_explained(plan, code, words):
    (found,) = errors(network([0], [20], [("AB", 10, 0)], plan))
    assert found.code == code
    assert words in found.message


def test_the_example_keeps_its_clock_face():
    results = railspec.load(SPECS / "connections.rail").solve("Hourly")
    times = [train.departure for train in results["Hourly"].trains if train.origin == "Junction"]
    assert {later - one for one, later in pairwise(times)} == {3600}
    assert results["Hourly"].metrics["passenger_time"] < results["Today"].metrics["passenger_time"]


@pytest.mark.parametrize("name", ["R", "Coast", "r"])
def test_a_route_goes_by_any_of_its_names(tmp_path, name):
    rest = f"demand D {{ A -> C 10 at 05:55 }}\nplan P: connections {{ retime {name}; step 5 min }}"
    assert load_feed(tmp_path, tables(), rest=rest).solve()["P"].metrics["waiting_time"] == 0


def test_barts_evening_improves_with_no_more_sets(published):
    text = f"""
        timetable Today from gtfs "{published}/bart-2016/gtfs.zip" {{ date 2016-03-31; transfer_time 2 min }}
        demand Riders from table "{published}/bart-2016/od-2016-03-31.xls" {{
          origin "ENTRY"; destination "EXIT"; hour "HOUR"; passengers "NUM"; day_starts 03:00
        }}
        plan P: connections {{
          during 19:00..23:00; require fleet <= 68
          retime "Fremont - Richmond"; step 2 min
        }}
    """
    today, planned = (result.metrics for result in solve(text, time_limit=600).values())
    assert planned["passenger_time"] < today["passenger_time"] - 10_000
    assert planned["fleet"] <= today["fleet"]
    assert planned["unserved"] <= today["unserved"] + 1e-3
