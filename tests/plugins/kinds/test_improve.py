import itertools
import random
from itertools import pairwise

import pytest

import railspec
from railspec.measures import measure_passengers
from railspec.planning import make_train
from railspec.report import Paragraph, Table
from railspec.units import clock
from railspec_plugins.kinds.improve import Improve
from tests.support import SPECS, errors, load, solve

LINE = """
line Main {
  speed 60 km/h
  stop_time 2 min
  %s
  station A at 0 km
  station B at 4 km
  station C at 8 km passing
  station D at 12 km
  station E at 16 km
}
"""
OPEN, SIGNALLED = LINE % "", LINE % "min_headway 2 min"
DAY = """
timetable Base {
  service Down on Main { departs 06:00..08:00; every 30 min; returns stopping }
  service Extra on Main { departs 06:40 }
  service Late on Main { departs 08:20 }
}
demand Riders {
  A -> E 880 during 06:00..07:50
  E -> A 200 during 06:30..08:00
  B -> E 20 during 06:00..07:00
  A -> D 5 during 06:00..07:00
}
"""


def improved(spec, plan, plugins=(), **options):
    return load(f"{spec}\nplan P: improve {{ {plan} }}", plugins=plugins).solve(**options)["P"]


def stops(train):
    return "".join(call.station for call in train.calls if call.stops)


def intervals(result, service, origin="A"):
    """The differences between one train and the next, at every call."""
    trains = [train for train in result.trains if train.service == service and train.origin == origin]
    return {
        b.departure - a.departure
        for one, other in pairwise(trains)
        for a, b in zip(one.calls, other.calls, strict=True)
    }


def small_case(seed, line):
    chance = random.Random(seed)
    flows = []
    for origin, destination in chance.sample(list(itertools.combinations("ABCDE", 2)), 5):
        start = 6 * 3600 - 60 * chance.randrange(5, 20)
        flows.append(
            f"{origin} -> {destination} {chance.randint(1, 99)} during {clock(start)}..{clock(start + 480)}"
        )
    return f"""{line}
        timetable Base {{
          service One on Main {{ departs 06:00 }}
          service Two on Main {{ departs 06:0{chance.randint(2, 8)} }}
        }}
        demand Riders {{ {"; ".join(flows)} }}"""


@pytest.mark.parametrize("seed", range(3))
def test_enumeration_and_search_match_exhaustive_search(seed):
    spec = small_case(seed, OPEN)
    base = solve(spec)["Base"].timetable
    line = base.network.lines["Main"]
    patterns = [set(some) for size in range(4) for some in itertools.combinations((1, 2, 3), size)]
    ways = [
        [
            make_train(train.name, line, 0, 4, train.departure + by, at)
            for by in (-120, 0, 120)
            for at in patterns
        ]
        for train in base.trains
    ]
    measured = (measure_passengers(base.with_trains(trains)).metrics for trains in itertools.product(*ways))
    least = min(metrics["passenger_time"] for metrics in measured if metrics["unserved"] == 0)

    proven, found = (improved(spec, "max_shift 2 min; step 2 min", backend=name) for name in (None, "search"))
    assert (proven.backend, proven.status, found.status) == ("enumeration", "optimal", "feasible")
    assert proven.objective == found.objective == pytest.approx((least,))
    assert 0 < found.bound[0] <= least


@pytest.mark.parametrize("goal", ["passenger_time + 5 * transfers", "max_loss_time then driver_time"])
def test_search_matches_enumeration_where_trains_are_held(goal):
    spec, plan = small_case(7, SIGNALLED), f"max_shift 2 min; step 2 min; minimize {goal}"
    assert improved(spec, plan, backend="search").objective == pytest.approx(improved(spec, plan).objective)


CLASH = f"""{SIGNALLED}
timetable Base {{
  service Local on Main {{ departs 06:00 }}
  train Express on Main {{ A 06:02; E 06:18 }}
}}
"""


def test_a_conflict_is_repaired_by_holding_the_local_at_the_passing_place():
    result = improved(CLASH + "demand R { A -> E 500 at 06:02; B -> D 5 at 06:00 }", "change nothing")
    local, express = result.trains
    assert result.base.conflicts and not result.conflicts
    assert express.arrival < local.arrival
    assert (local.departure, express.departure) == (6 * 3600, 6 * 3600 + 120)
    assert ("Local", "C", "longer dwell", "Express") in [
        (h.train, h.station, h.how, h.behind) for h in result.holds
    ]


def test_an_express_behind_a_local_stops_for_nothing():
    spec = CLASH + "demand R { A -> E 500 at 06:02; A -> D 1 at 06:02; A -> D 1 at 06:00 }"
    spec = spec.replace(" passing", "").replace("06:18 }", "06:18 }\n service Last on Main { departs 07:00 }")
    slow, stopping = (improved(spec, f"change {what}; keep Local, Last") for what in ("nothing", "stops"))
    assert "D" in stops(stopping.timetable.by_name["Express"])
    assert stopping.timetable.by_name["Express"].arrival <= slow.timetable.by_name["Express"].arrival + 120
    assert stopping.metrics["passenger_time"] < slow.metrics["passenger_time"]


def test_repeating_services_stay_clock_face_and_returns_move_with_them():
    result = improved(SIGNALLED + DAY, "change stops, times; steps 4000")
    trains = result.timetable.by_name
    assert result.metrics["passenger_time"] < result.base.metrics["passenger_time"]
    assert intervals(result, "Down") == intervals(result, "Down", "E") == {1800}
    assert all(train.departure == trains[train.follows].ready for train in result.trains if train.follows)


def test_only_what_may_change_does():
    retimed, restopped = (
        improved(SIGNALLED + DAY, f"change {what}; steps 2000") for what in ("times", "stops")
    )
    given = retimed.base.trains
    assert [stops(train) for train in retimed.trains] == [stops(train) for train in given]
    assert [t.departure for t in retimed.trains] != [t.departure for t in given]
    assert [t.departure for t in restopped.trains if not t.follows] == [
        t.departure for t in given if not t.follows
    ]
    assert [stops(train) for train in restopped.trains] != [stops(train) for train in given]


def test_the_guards_hold():
    free, guarded = (
        improved(SIGNALLED + DAY, f"change stops, times; steps 4000; {guards}")
        for guards in ("", "max_shift 3 min; keep Late; keep C; max_gap 30 min")
    )

    def breaches(result):
        given = result.base.timetable.by_name
        at_d = [t.calls[3].departure for t in result.trains if t.origin == "A" and t.calls[3].stops]
        return [
            max(abs(train.departure - given[train.name].departure) for train in result.trains) > 180,
            result.timetable.by_name["Late"] != given["Late"],
            any("C" not in stops(train) for train in result.trains),
            len(at_d) < 4 or max(b - a for a, b in pairwise(sorted(at_d))) > 1800,
        ]

    assert all(breaches(free))
    assert not any(breaches(guarded))
    assert free.objective < guarded.objective < (guarded.base.metrics["passenger_time"],)


def test_nobody_loses_their_journey_so_that_others_can_have_one():
    spec = f"""{OPEN}
        timetable Base {{ train T on Main {{ A 06:00; B 06:04..06:06; E 06:18 }} }}
        demand R {{ A -> B 10 at 05:00; A -> D 10 at 06:00 }}"""
    assert stops(improved(spec, "change stops").trains[0]) == "ABE"


def test_a_train_keeps_its_slack_where_the_line_would_strand_someone():
    spec = f"""{OPEN}
        timetable Base {{ train T on Main {{ A 06:00; C 06:15; E 06:23 }} }}
        demand R {{ C -> E 10 at 06:15 }}"""
    result = improved(spec, "change nothing")
    assert result.trains[0].calls[2].departure >= 6 * 3600 + 900
    assert result.metrics["unserved"] == 0


def test_trains_are_as_long_as_their_loads_and_no_longer_than_the_stock_allows():
    result = improved(OPEN + DAY + "stock Car { capacity 50; cars 1..5 }", "steps 6000; change stops, times")
    loads = measure_passengers(result.timetable).loads
    assert result.base.metrics["max_load"] > 250 >= result.metrics["max_load"]
    assert all(max(loads[train.name]) <= 50 * train.cars + 1e-6 for train in result.trains)
    assert min(train.cars for train in result.trains) < 5


def test_the_fleet_comes_down_when_it_must_or_should():
    spec = f"""{SIGNALLED}
        timetable Base {{
          service Out on Main {{ departs 06:00 }}
          service Back on Main {{ from E; departs 06:20 }}
        }}
        demand R {{ A -> E 50 at 06:00; A -> C 5 at 06:00; E -> A 50 at 06:20 }}"""
    required, lexical = (improved(spec, plan) for plan in ("require fleet <= 1", "minimize fleet"))
    assert (required.base.metrics["fleet"], required.metrics["fleet"], lexical.metrics["fleet"]) == (2, 1, 1)
    assert lexical.status == "optimal"
    assert lexical.metrics["passenger_time"] == pytest.approx(required.metrics["passenger_time"])
    (failure,) = errors(spec + "\nplan P: improve { change nothing; require fleet <= 1 }")
    assert "fleet <= 1" in failure.message and "best possible is 2" in failure.message


def test_steps_give_the_same_trains_whatever_the_time_limit():
    first, again = (
        improved(SIGNALLED + DAY, "steps 1000; seed 3", time_limit=limit) for limit in (0.001, 500)
    )
    assert first.trains == again.trains
    assert first.objective < (first.base.metrics["passenger_time"],)


def test_a_change_that_gains_nothing_is_undone():
    spec = OPEN + DAY.replace("departs 08:20", "from E; departs 04:00")
    result = improved(spec, "steps 3000; max_shift 30 min")
    assert result.timetable.by_name["Late"] == result.base.timetable.by_name["Late"]
    assert result.trains != result.base.trains


def test_trains_that_could_take_each_others_places_keep_their_order():
    services = "; ".join(f"service T{hour} on Main {{ departs 0{hour}:00 }}" for hour in range(5, 10))
    spec = f"{OPEN}\ntimetable Base {{ {services} }}\ndemand R {{ A -> E 90 during 06:00..07:00 }}"
    departures = [train.departure for train in improved(spec, "steps 5000").trains]
    assert departures == [6 * 3600 + 720 * train for train in range(1, 6)]


PLUGIN = """
from railspec import delay_objective, timetable_objective, train_objective

@train_objective(unit="min")
def running(train):
    return train.minutes + train.turn_time / 60

@delay_objective(unit="min", part="platform")
def standing(minutes):
    return minutes

@timetable_objective()
def sets(timetable):
    return len(timetable.rosters)
"""


@pytest.mark.parametrize(
    ("own", "built_in"), [("running", "driver_time"), ("standing", "waiting_time"), ("sets", "fleet")]
)
@pytest.mark.parametrize("backend", ["enumeration", "search"])
def test_a_plugins_objective_gives_what_its_built_in_twin_does(write, own, built_in, backend):
    spec, plan = small_case(1, SIGNALLED), "change stops; keep B; minimize {0}; require {0} <= 99999{1}"
    unit = "" if own == "sets" else " min"
    result = improved(spec, plan.format(own, unit), plugins=[write(PLUGIN, "own.py")], backend=backend)
    assert result.objective == pytest.approx(improved(spec, plan.format(built_in, unit)).objective)


def test_sones_remedies_each_lower_the_mean_loss_time():
    study = railspec.load(SPECS / "improve.rail").solve()
    loss = {name: result.metrics.get("loss_time") for name, result in study.items()}
    assert loss["Free"] < loss["Both"] < loss["ExtraStops"] < loss["Split"] < loss["Original"]
    assert intervals(study["Original"], "Zone4", "City") == {480}
    halves = [train for train in study["Split"].trains if train.service == "Zone1"]
    assert len({stops(train) for train in halves[::2]}) == len({stops(train) for train in halves[1::2]}) == 1
    assert stops(halves[0]) != stops(halves[1])
    assert study["Split"].metrics["max_loss_time"] > study["Original"].metrics["max_loss_time"]
    assert study["ExtraStops"].metrics["max_loss_time"] < study["Original"].metrics["max_loss_time"]


@pytest.mark.parametrize("plan", ["Split", "Both"])
def test_search_matches_enumeration_on_sones_study(plan):
    study = railspec.load(SPECS / "improve.rail")
    proven, found = (study.solve(plan, backend=backend)[plan] for backend in ("enumeration", "search"))
    assert proven.status == "optimal"
    assert found.objective == pytest.approx(proven.objective)


def test_the_report_tells_faster_running_from_a_better_plan():
    program = load(f"""{OPEN}
        timetable Base {{ train T on Main {{ A 06:00; C 06:10..06:12; E 06:22 }} }}
        demand R {{ A -> E 10 at 06:00 }}
        plan P: improve {{ change stops }}""")
    blocks = list(Improve().section(program.solve()["P"], program.spec))
    tables = {block.title: block.rows for block in blocks if isinstance(block, Table)}
    assert tables["The start, the start timed by the line, and the plan"][0][1:] == ["220", "180", "160"]
    assert tables["What changed"] == [["T", "A to E", "06:00", 0, -6, "", "C"]]
    assert tables["Mean saving by station and hour, 06:00 to 07:00"] == [["A", 6]]
    assert "rides are 40 min shorter" in next(block.text for block in blocks if isinstance(block, Paragraph))


@pytest.mark.parametrize(
    ("plan", "code", "words"),
    [
        ("keep Extr", "unknown-name", "'Extra'"),
        ("change stops, nothing", "bad-value", "nothing"),
        ("every 1 s", "too-large", "1 s"),
        ("every 10 min; demand none; minimize fleet", "missing-setting", "every"),
    ],
)
def test_bad_settings_are_named(plan, code, words):
    (failure,) = errors(f"{OPEN}{DAY}\nplan P: improve {{ {plan} }}")
    assert failure.code == code and words in str(failure)


@pytest.mark.parametrize(
    ("spec", "plan", "words"),
    [
        (OPEN + DAY + "stock Car { capacity 50; cars 1..2 }", "change nothing", "longest trains"),
        (CLASH + "demand R { A -> E 5 during 06:00..06:30 }", "every 5 min; change nothing", "intervals"),
        (CLASH.replace("06:02", "06:01"), "change times; max_shift 0 min; minimize fleet", "1 min more"),
    ],
)
def test_the_guard_that_cannot_hold_is_named(spec, plan, words):
    (failure,) = errors(f"{spec}\nplan P: improve {{ {plan} }}")
    assert failure.code == "no-solution" and words in failure.message


def test_bart_gains_with_no_more_sets_on_inferred_lines(published):
    folder = published / "bart-2016"
    result = improved(
        f"""timetable Today from gtfs "{folder}/gtfs.zip" {{ date 2016-03-31; transfer_time 2 min }}
        demand Riders from table "{folder}/od-2016-03-31.xls" {{
          origin "ENTRY"; destination "EXIT"; hour "HOUR"; passengers "NUM"; day_starts 03:00
        }}""",
        "require fleet <= 68; steps 20000",
    )
    for metric in ("passenger_time", "fleet", "unserved"):
        assert result.metrics[metric] <= result.base.metrics[metric] + 1e-6
    assert (
        result.metrics["passenger_time"]
        < measure_passengers(result.details.retimed).metrics["passenger_time"]
    )
    assert "inferred" in result.notes[0]


@pytest.mark.parametrize("limit", ["max_shift 30 min", ""])
def test_trains_may_move_beyond_the_hours_of_the_start_to_save_sets(limit):
    spec = """
        line Main { speed 60 km/h; turn_time 10 min; station A at 0 km; station B at 10 km }
        timetable Base {
          train One { A 06:00; B 06:10 }
          train Two { B 06:00; A 06:10 }
          train Three { A 06:00; B 06:10 }
        }"""
    result = improved(spec, f"minimize fleet; step 20 min; {limit}")
    assert (result.status, result.objective) == ("optimal", (1,))


@pytest.mark.parametrize(("goal", "least"), [("passenger_time", 9), ("loss_time", 0)])
def test_the_bound_allows_for_a_walk_that_is_quicker_than_the_train(goal, least):
    spec = f"""{OPEN}
        timetable Base {{
          walk B -> C 1 min
          train One {{ A 06:00; B 06:04 }}
          train Two {{ C 06:06; D 06:10 }}
        }}
        demand Riders {{ A -> D 1 at 06:00 }}"""
    result = improved(spec, f"minimize {goal}; max_shift 1 min; step 1 min; using search")
    assert (result.status, result.objective) == ("optimal", (least,))


def test_a_train_that_could_run_early_does_not_push_another_whose_time_is_fixed():
    spec = f"""{SIGNALLED}
        timetable Base {{
          train Slow {{ A 06:00; B 06:04..06:15; C 06:19 }}
          train Short {{ B 06:07; C 06:11 }}
        }}""".replace("B at 4 km", "B at 4 km turnback")
    result = improved(spec, "change nothing; minimize driver_time")
    assert [clock(train.departure) for train in result.trains] == ["06:00", "06:07"]


def test_a_service_of_two_peaks_moves_as_a_whole():
    spec = f"""{OPEN}
        timetable Base {{ service Peak {{ departs 06:00..06:30, 16:00..16:30; every 30 min }} }}
        demand Riders {{ A -> E 10 at 05:55; A -> E 1 at 06:35; A -> E 1 at 16:00 }}
        plan First: improve {{ timetable Base; change times; max_shift 5 min; step 5 min }}"""
    result = improved(spec, "timetable First; change times; max_shift 5 min; step 5 min")
    assert intervals(result.base, "Peak") == intervals(result, "Peak") == {1800, 34200}


def test_the_result_says_where_empty_runs_no_longer_go_straight_on():
    spec = f"""{OPEN}
        timetable Base {{ train Out {{ A 06:00; B 06:04 }}; train Back {{ E 06:21; A 06:37 }} }}
        plan Linked: circulation {{ timetable Base; empty_runs }}""".replace(
        "B at 4 km", "B at 4 km turnback"
    )
    result = improved(spec, "timetable Linked; change nothing; minimize fleet")
    assert result.base.metrics["fleet"] == 1
    assert "by which the start needs 2" in result.notes[0]
