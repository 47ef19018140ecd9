import random
import time
from collections import Counter
from itertools import combinations, pairwise, permutations, product

import pytest
from attrs import evolve

import railspec
from railspec.report import Chart, Table
from railspec_plugins.kinds.skipstop import SkipStop
from tests.support import SPECS, errors, solve

# The fewest trains that connect all pairs, for 2, 3, ... stops a train. For 7 and 4, Sone prints 4.
TABLE_3 = {
    2: [1],
    3: [3, 1],
    4: [6, 3, 1],
    5: [10, 4, 3, 1],
    6: [15, 6, 3, 3, 1],
    7: [21, 7, 5, 3, 3, 1],
    8: [28, 11, 6, 4, 3, 3, 1],
}


def spec(small, plan, more=""):
    """A line from S0 with so many stations between its ends."""
    stations = "; ".join(f"station S{at} at {2 * at} km" for at in range(small + 2))
    track = f"line L {{ speed 60 km/h; min_headway 2 min\n{stations} }}"
    return f"{track}\n{more}\nplan P: skipstop {{ departs 07:00; {plan} }}"


def plan(*arguments, backend=None, **options):
    return solve(spec(*arguments, **options), backend=backend)["P"]


def patterns(result):
    """Where each train of the first cycle stops, by position."""
    trains = [result.timetable.by_name[name] for name in result.details.trains]
    return [{int(call.station[1:]) for call in train.calls[1:-1] if call.stops} for train in trains]


def figures(trains, segments):
    """The metrics by their definitions, or None if a station has no stop."""
    total = Counter(trains=len(trains))
    for segment in segments:
        for pair in combinations(segment, 2):
            total["unconnected_pairs"] += not any(train >= set(pair) for train in trains)
        for station in segment:
            places = [place for place, train in enumerate(trains) if station in train]
            if not places:
                return None
            gaps = [later - earlier for earlier, later in pairwise([*places, places[0] + len(trains)])]
            total["stop_spacing"] += sum((gap - sum(gaps) / len(gaps)) ** 2 for gap in gaps)
    return total


@pytest.mark.parametrize("small", TABLE_3)
def test_sones_table_3(small):
    for stops, trains in enumerate(TABLE_3[small], 2):
        result = plan(
            small, f"trains 1..30; stops_per_train {stops}; require unconnected_pairs <= 0; minimize trains"
        )
        assert (result.status, result.objective, result.holds) == ("optimal", (trains,), ())
        assert figures(patterns(result), [range(1, small + 1)])["unconnected_pairs"] == 0


@pytest.mark.parametrize("backend", ["enumeration", "ilp"])
def test_sones_best_and_worst(backend):
    mode = "trains 7; stops_per_train 3; stops_per_station 3"
    assert plan(7, f"{mode}; minimize unconnected_pairs", backend=backend).objective == (0,)
    assert plan(7, f"{mode}; maximize unconnected_pairs", backend=backend).objective == (12,)
    assert plan(7, f"{mode}; minimize stop_spacing", backend=backend).objective == pytest.approx((14 / 3,))


GOALS = [
    [("minimize", "unconnected_pairs")],
    [("maximize", "unconnected_pairs"), ("minimize", "trains")],
    [("minimize", "unconnected_pairs"), ("minimize", "stop_spacing")],
    [("minimize", "stop_spacing"), ("maximize", "unconnected_pairs")],
    [("maximize", "stop_spacing")],
    [("minimize", "trains"), ("minimize", "unconnected_pairs")],
]


@pytest.mark.parametrize("backend", ["enumeration", "ilp"])
def test_each_backend_agrees_with_exhaustive_search(backend):
    solvable = 0
    for seed in range(36):
        rng, goals = random.Random(seed), GOALS[seed % len(GOALS)]
        segments = rng.choice([[range(1, 5)], [range(1, 5)], [range(1, 4), range(5, 8)]])
        most = 4 if len(segments) == 1 else 3
        spaced, limit = "stop_spacing" in str(goals), rng.choice([None, None, 0, 2])
        counts = range(most if spaced and limit else rng.randint(1, most), most + 1)
        stops, each = rng.randint(2, len(segments[0]) - 1), rng.choice([None, None, 2])
        choices = [set().union(*parts) for parts in product(*(combinations(s, stops) for s in segments))]
        values = []
        for trains in (trains for count in counts for trains in product(choices, repeat=count)):
            total, calls = figures(trains, segments), Counter(at for train in trains for at in train)
            if (
                total
                and (not each or set(calls.values()) == {each})
                and total["unconnected_pairs"] <= (99 if limit is None else limit)
            ):
                values.append(
                    tuple(round(total[name] * (1 if way == "minimize" else -1), 6) for way, name in goals)
                )
        settings = (
            f"trains {counts[0]}..{most}; stops_per_train {stops}; {' then '.join(map(' '.join, goals))}"
        )
        settings += "; majors S4" * (len(segments) > 1) + "; stops_per_station 2" * bool(each)
        settings += f"; require unconnected_pairs <= {limit}" * (limit is not None)
        if not values:
            with pytest.raises(railspec.SpecError, match="no-solution"):
                plan(segments[-1][-1], settings, backend=backend)
            continue
        result = plan(segments[-1][-1], settings, backend=backend)
        total = figures(patterns(result), segments)
        assert (result.status, result.objective) == (
            "optimal",
            pytest.approx(tuple(map(abs, min(values)))),
        ), seed
        assert all(result.metrics[name] == pytest.approx(value) for name, value in total.items())
        assert not result.holds
        solvable += 1
    assert solvable > 20


def test_stops_per_station_may_be_said_to_be_free():
    settings = "trains 3; stops_per_train 3"
    assert patterns(plan(4, f"{settings}; stops_per_station free")) == patterns(plan(4, settings))


def test_stops_are_shared_out_by_demand():
    demand = "demand D { S0 -> S1 500; S0 -> S2 10; S3 -> S5 240; S0 -> S4 260; S5 -> S2 9000 }"
    result = plan(4, "trains 4; stops_per_train 2; stops_per_station demand", more=demand)
    assert Counter(at for train in patterns(result) for at in train) == {1: 3, 2: 1, 3: 2, 4: 2}
    assert result.notes == ("This leaves out 9,000 passengers going another way.",)


def test_segments_are_joined_for_the_fewest_changes():
    for seed in range(6):
        rng = random.Random(seed)
        trips = {(near, far): rng.randint(1, 99) for near in range(1, 5) for far in range(6, 10)}
        flows = "; ".join(f"S{near} -> S{far} {riders}" for (near, far), riders in trips.items())
        result = plan(
            9, "majors S5; trains 4; stops_per_train 2", more=f"demand D {{ during 06:50..07:00; {flows} }}"
        )

        def changing(trains, trips=trips):
            return sum(
                riders for pair, riders in trips.items() if not any(train >= set(pair) for train in trains)
            )

        inner, outer = (
            [{at for at in train if (at < 5) == side} for train in patterns(result)] for side in (True, False)
        )
        fewest = min(changing(list(map(set.union, inner, order))) for order in permutations(outer))
        assert changing(patterns(result)) == fewest
        assert result.metrics["unserved"] == 0


def test_stations_change_places_where_that_spares_a_change():
    demand = "demand D { S1 -> S7 9; S3 -> S7 9; S1 -> S9 9; S2 -> S6 9; S4 -> S8 9; S2 -> S4 1 }"
    result = plan(9, "majors S5; trains 2; stops_per_train 2", more=demand)
    assert sorted(map(sorted, patterns(result))) == [[1, 3, 5, 7, 9], [2, 4, 5, 6, 8]]


def test_trains_are_put_in_the_most_even_order_even_if_it_is_no_goal():
    result = plan(5, "trains 5; stops_per_train 2; stops_per_station 2")
    orders = permutations(patterns(result))
    assert result.metrics["stop_spacing"] == min(
        figures(order, [range(1, 6)])["stop_spacing"] for order in orders
    )


def test_a_passenger_metric_is_the_best_of_every_plan():
    demand = "demand D { during 06:50..07:00; S0 -> S1 10; S0 -> S2 300; S0 -> S3 40; S0 -> S4 5 }"
    result = plan(4, "trains 2; stops_per_train 2; minimize passenger_stops", more=demand)
    assert (result.status, result.objective) == ("optimal", (45,))


def test_a_search_starts_from_the_best_connected_patterns(monkeypatch):
    problems, formulate = [], SkipStop.formulate
    monkeypatch.setattr(
        SkipStop, "formulate", lambda kind, asked: problems.append(asked) or formulate(kind, asked)
    )
    plan(7, "trains 7..8; stops_per_train 3")
    (model,) = formulate(SkipStop(), evolve(problems[0], goals=()))
    assert model.form.fault(model.form.hint) is None
    assert model.lift(model.form.hint).metrics["unconnected_pairs"] == 0


@pytest.mark.parametrize("arriving", ["", "arriving;"])
@pytest.mark.parametrize("every", ["", "every 6 min;", "every 20 min;"])
def test_the_cycle_repeats_until_everyone_has_a_journey_and_a_seat(arriving, every):
    flows = "; ".join(f"S{near} -> S{far} 40" for near, far in combinations(range(9), 2))
    more = f"stock Car {{ capacity 20 }}\ndemand D {{ {arriving} during 06:55..07:40; {flows} }}"
    result = plan(7, f"{every} majors S4; trains 3; stops_per_train 2", more=more)
    assert (result.metrics["unserved"], result.conflicts, result.warnings) == (0, (), ())
    assert result.metrics["trains"] > 3 and max(train.cars for train in result.trains) > 1
    assert bool(result.holds) == (every == "every 6 min;")


def test_by_default_the_cycle_is_as_short_as_the_track_allows():
    result = plan(2, "trains 2; stops_per_train 1; returns none")
    first, second = result.trains
    assert result.metrics["cycle_time"] == 5
    assert second.departure - first.departure == (180 if first.calls[1].stops else 120)


def test_a_cycle_with_time_to_spare_is_evenly_spaced():
    text = spec(4, "trains 3; stops_per_train 3; every 15 min; returns none").replace("07:00", "07:00..07:15")
    assert [train.departure // 60 - 420 for train in solve(text)["P"].trains] == list(range(0, 30, 5))


def test_trains_run_round_a_loop_or_toward_the_terminus():
    text = spec(4, "trains 3; stops_per_train 3; returns none").replace("station S5", "station S0")
    result = solve(text)["P"]
    assert {(train.origin, train.destination) for train in result.trains} == {("S0", "S0")}
    (chart,) = (block for block in SkipStop().section(result, None) if isinstance(block, Chart))
    assert [chart.series[0].points[end] for end in (0, -1)] == [(0, 0), (5, 3)]
    assert plan(4, "from S5; trains 3; stops_per_train 3").trains[0].destination == "S0"


def test_a_train_objective_chooses_the_quicker_stops():
    text = spec(3, "trains 2; stops_per_train 2; minimize driver_time").replace(
        "S2 at 4 km", "S2 at 4 km stop_time 30 s"
    )
    for backend in ("ilp", "enumeration"):
        result = solve(text, backend=backend)["P"]
        assert result.status == "optimal" and all(2 in train for train in patterns(result))


def test_without_a_headway_trains_keep_sones():
    result = solve(spec(2, "trains 2; stops_per_train 1").replace("min_headway 2 min", ""))["P"]
    assert result.metrics["cycle_time"] == 5 and "no min_headway" in result.notes[0]


def test_the_section_lists_the_trains_of_each_small_station():
    result = railspec.load(SPECS / "skipstop.rail").solve("ByDemand")["ByDemand"]
    (table,) = (block for block in SkipStop().section(result, None) if isinstance(block, Table))
    assert table.rows[0] == ["Market", "P1, P2, P3, P4", 4, 0]
    assert sum(row[3] for row in table.rows) == pytest.approx(result.metrics["stop_spacing"])


ADJACENT = "demand D { S1 -> S2 5; S2 -> S3 5; S3 -> S4 5 }"


@pytest.mark.parametrize(
    ("small", "settings", "more", "code", "words"),
    [
        (4, "trains 2; stops_per_train 5", "", "bad-value", "4 small stations"),
        (4, "trains 2; stops_per_train 1, 2", "", "bad-value", "2 numbers for 1 segment"),
        (1, "trains 2; stops_per_train 1; majors S1", "", "bad-value", "no small station"),
        (4, "trains 2; stops_per_train 1; to S3", "", "no-turnback", "S3"),
        (4, "trains 2; stops_per_train 2; stops_per_station demand", "", "missing-setting", "no demand"),
        (40, "trains 2; stops_per_train 20", "", "too-large", "more majors"),
        (7, "trains 2; stops_per_train 3", "", "no-solution", "at least 3 trains"),
        (7, "trains 6; stops_per_train 3; stops_per_station 3", "", "no-solution", "exactly 21 stops"),
        (4, "trains 4; stops_per_train 2; every 5 min", "", "no-solution", "at least 8 min"),
        (4, "trains 2; stops_per_train 2", ADJACENT, "no-solution", "at least 3 trains"),
        (4, "trains 4; stops_per_train 1", ADJACENT, "no-solution", "S0 and S5"),
        (
            7,
            "trains 4; stops_per_train 4; require unconnected_pairs <= 0",
            "",
            "no-solution",
            "possible is 2",
        ),
    ],
)
def test_what_cannot_be_planned_is_explained(small, settings, more, code, words):
    (found,) = errors(spec(small, settings, more=more))
    assert found.code == code and words in f"{found.message} {found.remedy}"


@pytest.mark.parametrize("goal", ["unconnected_pairs", "stop_spacing"])
def test_there_is_a_plan_however_little_time_there_is(goal):
    text = spec(10, f"trains 6; stops_per_train 5; minimize {goal}; using ilp")
    result = solve(text, time_limit=0.001)["P"]
    assert result.status == "feasible"
    assert figures(patterns(result), [range(1, 11)])[goal] == pytest.approx(result.objective[0])


def test_pairs_stay_proven_where_spacing_is_not():
    goals = "minimize unconnected_pairs then stop_spacing; using ilp; time_limit 3 s"
    assert plan(8, f"trains 5; stops_per_train 3; {goals}").bound[0] == 13


def test_a_long_segment_does_not_keep_the_solver_past_its_limit():
    started = time.process_time()
    assert plan(16, "trains 8; stops_per_train 7; time_limit 5 s").status == "feasible"
    assert time.process_time() - started < 12


def test_a_small_plan_that_repeats_has_the_fewest_trains_in_all():
    text = spec(4, "trains 2..3; stops_per_train 2; minimize trains").replace("07:00", "07:00..08:00")
    result, estimate = solve(text)["P"], solve(text, backend="ilp")["P"]
    assert (result.status, estimate.status) == ("optimal", "feasible")
    assert estimate.bound[0] < result.objective[0] <= estimate.objective[0]
