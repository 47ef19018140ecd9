"""The `departures` kind, against an exhaustive search that shares no code with it."""

import math
from itertools import combinations, pairwise
from typing import NamedTuple

import pytest
from hypothesis import given
from hypothesis import strategies as st

import railspec
from railspec.measures import measure_passengers
from railspec.report import Chart, Table
from railspec.units import clock
from railspec_plugins.kinds.departures import Departures, linear
from railspec_plugins.kinds.departures.timing import Timing
from tests.support import SPECS, at, errors, load, solve, solved_or_none

STEP, SEATS, ROUND_TRIP = 5, 50, 20
# Minutes from leaving A, at which the pattern arrives at and leaves each stop.
ARRIVES, LEAVES = {"B": 2, "C": 7}, {"A": 0, "B": 3}
LINE = """
line Main {
  speed 60 km/h
  turn_time 3.5 min
  %s
  station A at 0 km
  station B at 2 km
  station C at 6 km
}
"""


class Case(NamedTuple):
    """Flows are a trip, passengers, and two times in minutes after 07:00."""

    flows: list
    arriving: bool
    headway: int | None
    max_cars: int | None
    trains: tuple | None
    max_interval: int | None
    fleet: int | None
    power: int
    train_cost: int
    car_cost: int

    def spec(self, more=""):
        wait = "schedule_delay" if self.arriving else "waiting_time"
        flows = "; ".join(
            f"{trip[0]} -> {trip[1]} {size} "
            + (f"during {at(start)}..{at(end)}" if end > start else f"at {at(start)}")
            for trip, size, start, end in self.flows
        )
        goal = wait if self.power == 1 else f"{wait}(power = {self.power})"
        settings = [
            f"from A; to C; step {STEP} min; {more}",
            f"minimize {goal} + {self.train_cost} * trains + {self.car_cost} * car_distance",
            self.trains and "trains {}..{}".format(*self.trains),
            self.max_interval and f"max_interval {self.max_interval} min",
            self.fleet and f"require fleet <= {self.fleet}",
        ]
        return "\n".join(
            [
                LINE % (f"min_headway {self.headway} min" if self.headway else ""),
                f"stock Car {{ capacity {SEATS}; cars 1..{self.max_cars} }}" if self.max_cars else "",
                f"demand D {{ {'arriving; ' if self.arriving else ''}{flows} }}",
                "plan P: departures {\n" + "\n".join(filter(None, settings)) + "\n}",
            ]
        )


@st.composite
def cases(draw):
    def maybe(strategy):
        return draw(st.none() | strategy)

    flow = st.tuples(
        st.sampled_from(["AB", "AC", "BC"]), st.integers(1, 70), st.integers(0, 14), st.integers(0, 14)
    )
    flows = [
        (trip, size, start, start + length // 3 * 3)
        for trip, size, start, length in draw(st.lists(flow, min_size=1, max_size=3))
    ]
    least = maybe(st.integers(1, 3))
    return Case(
        flows,
        draw(st.booleans()),
        maybe(st.sampled_from([2, 7])),
        maybe(st.integers(1, 3)),
        least and (least, least + draw(st.integers(0, 1))),
        maybe(st.sampled_from([10, 17])),
        maybe(st.integers(1, 3)),
        draw(st.integers(1, 2)),
        draw(st.sampled_from([1, 40, 300])),
        draw(st.sampled_from([1, 6])),
    )


def on_one_clock(case):
    """The flows, with times such that each passenger takes the first train that is no earlier."""
    if case.arriving:
        return [
            (trip, size, ARRIVES[trip[1]] - 7 - end, ARRIVES[trip[1]] - 7 - start)
            for trip, size, start, end in case.flows
        ]
    return [
        (trip, size, start - LEAVES[trip[0]], end - LEAVES[trip[0]]) for trip, size, start, end in case.flows
    ]


def cost_of(case, flows, times):
    """The goal for trains at these times, or infinity if they break a rule."""
    gaps = [later - one for one, later in pairwise(times)]
    longest = max([times[0] - min(flow[2] for flow in flows), *gaps])
    if times[-1] < max(flow[3] for flow in flows) or min(gaps, default=99) < (case.headway or 0):
        return math.inf
    if longest > (case.max_interval or math.inf):
        return math.inf
    total, lengths, power = 0, [], case.power
    for previous, time in pairwise([-math.inf, *times]):
        aboard = {"AB": 0, "AC": 0, "BC": 0}
        for trip, size, start, end in flows:
            first, last = max(start, previous), min(end, time)
            if start == end and previous < start <= time:
                aboard[trip] += size
                total += size * (time - start) ** power
            elif first < last:
                aboard[trip] += size * (last - first) / (end - start)
                area = ((time - first) ** (power + 1) - (time - last) ** (power + 1)) / (power + 1)
                total += size / (end - start) * area
        load = aboard["AC"] + max(aboard["AB"], aboard["BC"])
        lengths.append(max(1, math.ceil(load / SEATS - 1e-9)) if case.max_cars else 1)
    fleet = max(
        sum(cars for other, cars in zip(times, lengths, strict=True) if 0 <= time - other < ROUND_TRIP)
        for time in times
    )
    if max(lengths) > (case.max_cars or 1) or fleet > (case.fleet or math.inf):
        return math.inf
    return total + case.train_cost * len(times) + case.car_cost * 12 * sum(lengths)


def least_cost(case):
    flows = on_one_clock(case)
    first, last = min(flow[2] for flow in flows), max(flow[3] for flow in flows)
    least, most = case.trains or (1, 7)
    grid = range(-(-first // STEP) * STEP, last + STEP + ROUND_TRIP * (least if case.trains else 1), STEP)
    return min(
        cost_of(case, flows, times) for count in range(least, most + 1) for times in combinations(grid, count)
    )


def result_of(text, **options):
    return solved_or_none(load(text), **options)


@pytest.mark.parametrize("backend", [None, "ilp", "enumeration"])
@given(case=cases())
def test_the_optimum_is_that_of_an_exhaustive_search(backend, case):
    result, best = result_of(case.spec(), backend=backend), least_cost(case)
    if best == math.inf:
        assert result is None
    else:
        assert (result.status, result.objective) == ("optimal", (pytest.approx(best),))


@given(case=cases(), backend=st.sampled_from(["dp", "enumeration"]))
def test_the_bound_is_what_the_passenger_measure_finds(case, backend):
    case = case._replace(fleet=None, power=1)
    if result := result_of(case.spec(), backend=backend):
        measured = measure_passengers(result.timetable).metrics
        operating = (
            case.train_cost * result.metrics["trains"] + case.car_cost * result.metrics["car_distance"]
        )
        assert result.bound == (
            pytest.approx(measured["waiting_time"] + measured["schedule_delay"] + operating),
        )
        assert result.bound == (pytest.approx(least_cost(case)),)
        assert measured["unserved"] == 0
        assert not result.warnings


@given(case=cases(), rule=st.sampled_from(["count", "wait", "burst"]))
def test_a_policy_keeps_the_settings_and_never_beats_the_optimum(case, rule):
    result, best = result_of(case.spec(f"using policy; rule {rule}")), least_cost(case)
    assert result or case.fleet or best == math.inf
    if result:
        trains = [train for train in result.trains if not train.empty]
        times = sorted(
            420 - train.arrival / 60 if case.arriving else train.departure / 60 - 420 for train in trains
        )
        assert result.status == "feasible"
        assert result.objective[0] == pytest.approx(cost_of(case, on_one_clock(case), times))
        assert result.objective[0] >= best - 1e-6
        assert not case.trains or case.trains[0] <= len(trains) <= case.trains[1]


def plan(flows, settings="", line="", stock=""):
    return f"{LINE % line}\n{stock}\ndemand D {{ {flows} }}\nplan P: departures {{ {settings} }}"


def leaving(result):
    return [clock(train.departure) for train in result.trains if not train.follows]


@pytest.mark.parametrize(
    "how", ["using dp", "trains free", *(f"using policy; rule {rule}" for rule in ("count", "wait", "burst"))]
)
def test_steady_demand_gives_newells_interval(how):
    result = solve(plan("A -> C 1200 during 06:00..08:00", f"minimize waiting_time + 500 * trains; {how}"))[
        "P"
    ]
    assert leaving(result) == [clock(6 * 3600 + 600 * count) for count in range(1, 13)]


@pytest.mark.parametrize(("rule", "first"), [("count", "07:10"), ("wait", "07:05"), ("burst", "07:00")])
def test_the_rules_differ_after_a_burst(rule, first):
    text = plan(
        "A -> C 100 at 07:00; A -> C 1 at 09:00",
        f"minimize waiting_time + 500 * trains; using policy; rule {rule}",
    )
    assert leaving(solve(text)["P"]) == [first, "09:00"]


def test_a_policy_finds_the_cost_of_a_train_that_gives_the_number_asked_for():
    result = solve(plan("A -> C 600 during 07:00..08:00", "trains 4; using policy"))["P"]
    assert leaving(result) == ["07:15", "07:30", "07:45", "08:00"]


def test_a_policy_waits_for_its_cars():
    text = plan(
        "A -> C 600 during 07:00..08:00",
        "minimize waiting_time + 100 * trains; require fleet <= 1; using policy",
    )
    assert solve(text)["P"].metrics["fleet"] == 1


def test_the_fleet_can_be_the_first_goal():
    stock = "stock Car { capacity 50 }"
    result = solve(
        plan("A -> C 300 during 07:00..08:00", "step 5 min; minimize fleet then waiting_time", stock=stock)
    )["P"]
    assert (result.status, result.backend, result.objective) == ("optimal", "ilp", (2, pytest.approx(1500)))


def test_trains_may_wait_for_their_cars_where_whole_timetables_are_scored():
    settings = "trains 2; step 5 min; minimize fleet then max_load"
    result = solve(plan("A -> C 20 during 07:00..07:10", settings))["P"]
    assert (result.status, result.backend, result.objective) == ("optimal", "enumeration", (1, 10))


@pytest.mark.parametrize("bound", ["fleet <= 1", "crews <= 1", "2 * fleet <= 3"])
def test_a_number_of_trains_may_outlast_the_passengers_to_keep_a_bound(bound):
    result = solve(plan("A -> C 20 at 07:00", f"trains 4; step 5 min; require {bound}"))["P"]
    assert (result.status, result.metrics["fleet"], len(leaving(result))) == ("optimal", 1, 4)


def test_a_least_fleet_for_a_number_of_trains_says_what_period_it_holds_for():
    result = solve(plan("A -> C 20 during 07:00..08:00", "trains 6; step 5 min; minimize fleet"))["P"]
    assert result.notes == ("Only trains that leave A during 07:00..08:20 were considered.",)


def test_only_some_of_many_train_lengths_are_tried_for_a_start(monkeypatch):
    tried, sparsest = [], Timing._sparsest
    monkeypatch.setattr(
        Timing, "_sparsest", lambda timing, cars: tried.append(cars) or sparsest(timing, cars)
    )
    text = plan("A -> C 400 during 07:00..07:20", "minimize fleet", stock="stock Car { capacity 20 }")
    assert solve(text)["P"].objective == (10,)
    assert len(tried) <= 12 and {1, 20} <= set(tried)


def test_a_fleet_of_one_train_is_proven_with_few_arcs(monkeypatch):
    monkeypatch.setattr(linear, "_ARCS_A_SECOND", 0)
    monkeypatch.setattr(linear, "_ARCS_AT_ANY_LIMIT", 1000)
    result = solve(plan("A -> C 400 during 07:00..11:00", "minimize fleet then waiting_time"))["P"]
    assert (result.status, result.objective) == ("optimal", (1, pytest.approx(4000)))


def test_a_program_too_large_for_the_time_is_narrowed_and_proves_nothing(monkeypatch):
    text = plan(
        "A -> C 300 during 07:00..08:00; A -> C 70 at 07:22",
        "step 2 min; minimize fleet then waiting_time",
        stock="stock Car { capacity 50 }",
    )
    best = solve(text)["P"]
    monkeypatch.setattr(linear, "_ARCS_A_SECOND", 0)
    monkeypatch.setattr(linear, "_ARCS_AT_ANY_LIMIT", 100)
    result = solve(text)["P"]
    assert (best.status, result.status, result.bound) == ("optimal", "feasible", None)
    assert result.metrics["unserved"] == 0


def test_one_start_is_enough_once_time_is_up(monkeypatch):
    tried, sparsest = [], Timing._sparsest
    monkeypatch.setattr(
        Timing, "_sparsest", lambda timing, cars: tried.append(cars) or sparsest(timing, cars)
    )
    text = plan("A -> C 400 during 07:00..08:00", "minimize fleet", stock="stock Car { capacity 20 }")
    assert solve(text, time_limit=1e-9)["P"].status == "feasible"
    assert len(tried) == 1


def test_cars_that_do_not_return_add_up_along_the_path():
    settings = "returns none; require fleet <= 3; minimize waiting_time; using dp"
    assert leaving(solve(plan("A -> C 60 during 07:00..08:00", settings))["P"]) == ["07:20", "07:40", "08:00"]


def test_dp_declines_a_bound_on_the_fleet_only_if_it_binds():
    text = plan("A -> C 60 during 07:00..08:00", "trains 6; require fleet <= %d; using dp")
    assert solve(text % 2)["P"].status == "optimal"
    (found,) = errors(text % 1)
    assert (found.code, found.remedy) == ("declined", "use ilp")


def test_a_delay_objective_of_ones_own_is_exact(write):
    plugin = write(
        """
        from railspec import delay_objective

        @delay_objective()
        def annoyed(minutes):
            return float(minutes > 10)
        """,
        "own.py",
    )
    text = plan("A -> C 60 during 07:00..08:00", "trains 4; minimize annoyed")
    result = load(text, plugins=[plugin]).solve()["P"]
    assert (result.status, result.backend, result.objective) == ("optimal", "dp", (pytest.approx(20),))


def test_an_objective_of_the_whole_timetable_is_enumerated():
    result = solve(plan("A -> C 90 during 07:00..07:30", "trains 3; step 5 min; minimize max_load"))["P"]
    assert (result.status, result.objective) == ("optimal", (pytest.approx(30),))


def test_passengers_that_the_pattern_cannot_carry_are_left_out_with_a_note():
    flows = "C -> A 120 during 07:00..09:00; A -> C 50 at 07:00; B -> A 10 at 07:30"
    result = solve(plan(flows, "stops A; during 07:00..08:00; trains 2"))["P"]
    assert (result.trains[0].origin, result.metrics["passengers"], result.metrics["unserved"]) == ("C", 60, 0)
    assert "the 60 of the 180 passengers" in result.notes[0]


def test_no_train_runs_for_nobody_unless_the_interval_calls_for_it():
    flows = "A -> C 10 at 07:00; A -> C 10 at 08:00"
    assert leaving(solve(plan(flows, "minimize waiting_time"))["P"]) == ["07:00", "08:00"]
    assert len(leaving(solve(plan(flows, "minimize waiting_time; max_interval 30 min"))["P"])) == 3


def test_a_stopping_return_makes_the_same_stops_as_in_a_service():
    result = solve(plan("A -> C 10 at 07:00", "stops C; returns stopping"))["P"]
    assert [call.station for call in result.trains[1].calls if call.stops] == ["C", "A"]


def test_a_loop_needs_no_run_back():
    text = """
        line Ring {
          speed 60 km/h; station A at 0 km; station B at 5 km; station C at 10 km; station A at 14 km
        }
        demand D { A -> C 30 during 07:00..08:00; B -> A 30 during 07:06..08:06 }
        plan P: departures { require fleet <= 1; minimize waiting_time }
    """
    result = solve(text)["P"]
    assert (result.status, result.metrics["empty_distance"], result.metrics["passengers"]) == (
        "optimal",
        0,
        60,
    )
    assert all(later.departure >= one.ready for one, later in pairwise(result.trains))


@pytest.mark.parametrize("sense", ["", "arriving"])
@pytest.mark.parametrize("returns", ["empty", "stopping"])
def test_trains_keep_clear_of_their_runs_back_on_single_track(sense, returns):
    text = f"""
        line Main {{ speed 60 km/h; min_headway 2 min; station A at 0 km; station B at 8 km single }}
        demand D {{ {sense}\n A -> B 120 during 07:00..08:00 }}
        plan P: departures {{ trains 4; step 5 min; returns {returns}
                              require fleet <= 2; minimize passenger_time }}
    """
    result = solve(text)["P"]
    assert (result.conflicts, result.metrics["unserved"], len(leaving(result))) == ((), 0, 4)


def test_the_first_train_leaves_no_earlier_than_midnight():
    assert leaving(solve(plan("B -> C 10 at 00:01", "from A"))["P"]) == ["00:00"]


SMALL = "stock Car { capacity 50; cars 1..2 }"


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        (plan("B -> C 9 at 07:00", "from B"), "no-turnback", "'B'"),
        (plan("A -> C 9 at 07:00", "from A; to A"), "bad-value", "start and end"),
        (plan("A -> C 9 at 07:00", "from C"), "no-passengers", "from C to A"),
        (plan("A -> C 9 at 07:00", "during 08:00..09:00"), "no-passengers", "08:00..09:00"),
        (plan("A -> C 9 at 07:00", "max_interval 30 s"), "bad-value", "30 s"),
        (plan("A -> C 9 during 01:00..23:00", "step 1 s"), "too-large", "slots"),
        (plan("A -> C 9 during 01:00..23:00", "step 10 s"), "too-large", "follow"),
        (plan("A -> C 101 at 07:00", stock=SMALL), "no-solution", "07:00 than its 100 seats"),
        (plan("A -> C 300 during 07:00..08:00", "trains 2", stock=SMALL), "no-solution", "at least 3"),
        (
            plan("A -> C 9 during 07:00..08:00", "max_interval 2 min", "min_headway 3 min"),
            "no-solution",
            "3 min",
        ),
        (plan("arriving; A -> C 9 at 00:05"), "no-solution", "before 00:00"),
        (plan("A -> C 300 during 07:00..08:00", "require fleet <= 1", stock=SMALL), "no-solution", "is 2"),
        (plan("A -> C 60 at 07:00", "require fleet <= 1", stock=SMALL), "no-solution", "is 2"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_what_cannot_be_planned_is_explained(text, code, words):
    (found,) = errors(text)
    assert found.code == code
    assert words in found.message


def test_the_section_charts_everyone_who_comes_and_leaves():
    program = railspec.load(SPECS / "departures.rail")
    result = program.solve("Best")["Best"]
    chart, table = Departures().section(result, program.spec)
    assert isinstance(chart, Chart)
    assert isinstance(table, Table)
    assert [series.points[-1][1] for series in chart.series] == pytest.approx([2680, 2680])
    assert all(isinstance(cell, int) for row in table.rows for cell in row[4:])
    assert len(table.rows) == result.metrics["trains"]
    assert max(row[-1] for row in table.rows) <= 100 + 1e-6


def test_both_lines_of_the_chart_run_on_to_the_last_train():
    result = solve(plan("A -> C 60 during 07:00..07:52", "trains 2; step 10 min"))["P"]
    chart, _ = Departures().section(result, None)
    assert [series.points[-1][0] for series in chart.series] == [8 * 3600] * 2
