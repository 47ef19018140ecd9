"""Cut-back plans, against an exhaustive search that knows nothing of railspec."""

import itertools
import math
import random
from typing import NamedTuple

import pytest
from hypothesis import given
from hypothesis import strategies as st

import railspec
from railspec.report import Chart, Paragraph, Table
from railspec.solve import attempts
from railspec.units import clock
from railspec_plugins.kinds.cutbacks import Cutbacks, peaks, splits
from tests.support import SPECS, errors, load, solve

TURN, STOP, CAPACITY = 3, 1, 100
HAND = (SPECS / "hand-example.rail").read_text().partition("plan Through")[0]


class Cycle(NamedTuple):
    """Times are minutes. `runs` has the time to each station, and `flows` is keyed by two positions."""

    line: int
    runs: list
    turnbacks: list
    time: int
    flows: dict
    returns: str


def random_cycles(seed):
    rng = random.Random(seed)
    lines = []
    for _ in range(rng.randint(1, 2)):
        runs = [0, *itertools.accumulate(rng.randint(2, 9) for _ in range(rng.randint(2, 4)))]
        lines.append((runs, [place for place in range(1, len(runs) - 1) if rng.random() < 0.8]))
    cycles = []
    for _ in range(rng.randint(2, 4)):
        line = rng.randrange(len(lines))
        pairs = itertools.combinations(range(len(lines[line][0])), 2)
        flows = {pair: rng.randint(1, 8) * 25 for pair in pairs if pair[0] == 0 or rng.random() < 0.3}
        returns = rng.choice(["empty", "empty", "empty", "stopping", "none"])
        cycles.append(Cycle(line, *lines[line], rng.randint(0, 70), flows, returns))
    return cycles


def spec_of(cycles, plan, *, morning=False, most_cars=99):
    def name(cycle, place):
        return f"L{cycle.line}S{place}" if place else "City"

    text = [f"stock Car {{ capacity {CAPACITY}; cars 1..{most_cars} }}"]
    for cycle in {cycle.line: cycle for cycle in cycles}.values():
        text.append(f"line L{cycle.line} {{ speed 60 km/h; stop_time {STOP} min; turn_time {TURN} min")
        for place, km in enumerate(cycle.runs):
            text.append(f"station {name(cycle, place)} at {km} km {'turnback' * (place in cycle.turnbacks)}")
        text.append("}")
    for index, cycle in enumerate(cycles):
        time = (
            f"arrives {clock((600 - cycle.time) * 60)}"
            if morning
            else f"departs {clock((960 + cycle.time) * 60)}"
        )
        text.append(f"cycle C{index} on L{cycle.line} {{ {time}; returns {cycle.returns}")
        for pair, passengers in cycle.flows.items():
            origin, destination = pair[::-1] if morning else pair
            text.append(f"{name(cycle, origin)} -> {name(cycle, destination)} {passengers}")
        text.append("}")
    return "\n".join([*text, f"plan P: cutbacks {{ {plan} }}"])


class Trip(NamedTuple):
    leaves: int
    free: int
    back: bool
    cars: int
    km: int


def trip(cycle, near, far):
    flows = {pair: passengers for pair, passengers in cycle.flows.items() if near < pair[1] <= far}
    load = max(sum(p for (on, off), p in flows.items() if on <= place < off) for place in range(far))
    stops = len({*range(near + 1, far), *(on for on, _ in flows if on)})
    minutes = cycle.runs[far] + stops * STOP + TURN
    if back := cycle.returns != "none":
        minutes += cycle.runs[far] + (far - 1) * STOP * (cycle.returns == "stopping") + TURN
    return Trip(
        cycle.time, cycle.time + minutes, back, math.ceil(load / CAPACITY), cycle.runs[far] * (1 + back)
    )


def every_plan(cycles, most_trains, most_cars):
    def ways(cycle):
        for cuts in itertools.chain(
            *(itertools.combinations(cycle.turnbacks, n) for n in range(most_trains))
        ):
            trips = [trip(cycle, *zone) for zone in itertools.pairwise([0, *cuts, len(cycle.runs) - 1])]
            if all(one.cars <= most_cars for one in trips):
                yield trips

    for chosen in itertools.product(*map(ways, cycles)):
        trips = list(itertools.chain(*chosen))
        gone = [[t for t in trips if t.leaves <= cycle.time] for cycle in cycles]
        moments = list(zip(gone, [cycle.time for cycle in cycles], strict=True))
        yield {
            "fleet": max(sum(t.cars for t in left if now < t.free or not t.back) for left, now in moments),
            "crews": max(sum(now < t.free for t in left) for left, now in moments),
            "driver_time": sum(t.free - t.leaves for t in trips),
            "car_distance": sum(t.cars * t.km for t in trips),
        }


GOALS = {
    "minimize fleet then driver_time": lambda m: (m["fleet"], m["driver_time"]),
    "minimize car_distance + 40 * crews then fleet": lambda m: (
        m["car_distance"] + 40 * m["crews"],
        m["fleet"],
    ),
    "require crews <= 4; minimize fleet": lambda m: (m["fleet"],) if m["crews"] <= 4 else None,
}


def check_against_search(seed, backend):
    rng, cycles = random.Random(seed), random_cycles(seed)
    goal, most_trains, most_cars = rng.choice(list(GOALS)), rng.randint(2, 4), rng.choice([4, 99, 99])
    values = filter(None, map(GOALS[goal], every_plan(cycles, most_trains, most_cars)))
    text = spec_of(
        cycles,
        f"trains 1..{most_trains}; using {backend}; {goal}",
        morning=rng.random() < 0.5,
        most_cars=most_cars,
    )
    if (best := min(values, default=None)) is None:
        assert [found.code for found in errors(text)] == ["no-solution"]
    else:
        result = solve(text)["P"]
        assert (result.status, result.objective) == ("optimal", pytest.approx(best))


@pytest.mark.parametrize("backend", ["ilp", "enumeration"])
@given(seed=st.integers(0, 2**32))
def test_agrees_with_exhaustive_search(backend, seed):
    check_against_search(seed, backend)


@given(seed=st.integers(0, 2**32))
def test_the_forms_for_large_plans_agree_with_it_too(monkeypatch, seed):
    monkeypatch.setattr(splits, "_MOST_LISTED", 2)
    monkeypatch.setattr(peaks, "_MOST_WEIGHTS", 0)
    check_against_search(seed, "ilp")


def test_the_hand_example():
    results = railspec.load(SPECS / "hand-example.rail").solve()
    figures = {
        name: (result.metrics["fleet"], result.metrics["driver_time"]) for name, result in results.items()
    }
    assert figures == {"Through": (15, 480), "Peak": (11, 580)}


def test_ties_go_to_the_least_driving():
    result = solve(HAND + "plan P: cutbacks { minimize fleet }")["P"]
    assert (result.objective, result.metrics["driver_time"]) == ((11,), 580)


def test_a_goal_that_rows_cannot_state_is_enumerated():
    result = solve(HAND + "plan P: cutbacks { cycles Rush; maximize crews }")["P"]
    assert (result.backend, result.status, result.objective) == ("enumeration", "optimal", (4,))


LINE = """
stock Car { capacity 100; cars 1..3 }
line Main {
  speed 60 km/h; stop_time 1 min; turn_time 5 min; min_headway 2 min
  station City at 0 km
  station A at 5 km
  station B at 10 km turnback
  station C at 20 km turnback
  station D at 30 km
}
"""


def test_the_longest_train_leaves_first_and_only_picks_up_nearer_in():
    cycle = "cycle X { departs 17:00; City -> B 250; City -> C 90; City -> D 150; A -> D 100 }"
    result = solve(f"{LINE}{cycle}\nplan P: cutbacks {{ trains 3 }}")["P"]
    # X-a's stop at A would cost the others their headway, so each starts a minute later than planned.
    assert [(t.name, t.destination, clock(t.departure), t.cars) for t in result.trains if not t.empty] == [
        ("X-a", "D", "17:00", 3),
        ("X-b", "C", "17:03", 1),
        ("X-c", "B", "17:05", 3),
    ]
    stops = [
        (call.station, call.set_down) for call in result.timetable.by_name["X-a"].calls[1:] if call.stops
    ]
    assert stops == [("A", False), ("D", True)]


def test_in_the_morning_the_empty_run_goes_first_and_the_longest_train_arrives_last():
    cycle = "cycle X { arrives 08:00; B -> City 250; D -> City 150; D -> A 50 }"
    trains = solve(f"{LINE}{cycle}\nplan P: cutbacks {{ trains 2 }}")["P"].timetable.by_name
    assert (trains["X-a"].origin, clock(trains["X-a"].arrival), clock(trains["X-b"].arrival)) == (
        "D",
        "08:00",
        "07:58",
    )
    assert trains["X-ar"].empty and trains["X-ar"].ready == trains["X-a"].departure
    assert [call.station for call in trains["X-a"].calls if not call.pick_up] == ["A"]


def test_names_stay_unique():
    cycles = [
        f"cycle {name} {{ departs 1{hour}:00; City -> B 250; City -> D 250 }}"
        for hour, name in enumerate(["X1", "X1a"])
    ]
    cycles += ["cycle X1b { departs 15:00; cars 1 }", "cycle X1br { departs 16:00; cars 1; to B }"]
    result = solve("\n".join([LINE, *cycles, "plan P: cutbacks { }"]))["P"]
    assert len(result.timetable.by_name) == len(result.trains) == 12


def test_morning_and_evening_in_one_plan_leave_nobody_behind():
    cycles = [
        f"cycle {name} {{ arrives 08:00; D -> City 100 }}\n"
        f"cycle Back{name} {{ departs 17:00; City -> D 100 }}"
        for name in "XY"
    ]
    result = solve("\n".join([LINE, *cycles, "plan P: cutbacks { }"]))["P"]
    assert (result.metrics["unserved"], result.metrics["fleet"], result.conflicts) == (0, 2, ())
    assert {hold.how for hold in result.holds} >= {"earlier start", "later start"}


@pytest.mark.parametrize(
    ("cycle", "plan", "code", "words"),
    [
        ("City -> B 350", "", "no-solution", "the 350 passengers of 'A' to 'B' need 4 cars"),
        (
            "City -> B 250; City -> C 250; City -> D 250",
            "",
            "no-solution",
            "needs 3 trains of at most 3 cars",
        ),
        ("City -> B 1", "trains 4", "no-solution", "has 2 turnbacks"),
        ("cars 4", "", "train-length", "has 4 cars"),
    ],
)
def test_says_why_a_cycle_cannot_run(cycle, plan, code, words):
    (found,) = errors(f"{LINE}cycle X {{ departs 17:00; {cycle} }}\nplan P: cutbacks {{ {plan} }}")
    assert (found.code, words in found.message) == (code, True), found


@pytest.mark.parametrize("objective", ["passenger_stops", "passenger_time"])
@pytest.mark.parametrize(("every", "backend"), [(20, "ilp"), (3, "enumeration")])
@pytest.mark.parametrize(
    "flows", ["departs; City -> B 90; City -> D 90; A -> C 30", "arrives; B -> City 90; D -> A 30"]
)
def test_passenger_goals_are_linear_only_while_cycles_keep_apart(objective, every, backend, flows):
    way, _, flows = flows.partition(";")
    cycle = f"cycle X {{ {way} 12:00..12:{every:02}; every {every} min; {flows} }}"
    text = f"{LINE}{cycle}\nplan P: cutbacks {{ minimize {objective} }}".replace("; min_headway 2 min", "")
    result = solve(text)["P"]
    assert (result.backend, result.status) == (backend, "optimal")
    estimated = load(text).solve(backend="ilp")["P"]
    assert (estimated.bound is None) == (backend != "ilp")
    assert estimated.objective >= result.objective


def test_many_turnbacks_need_no_list_of_splits():
    stations = "\n".join(f"station S{n} at {2 * n} km turnback" for n in range(25))
    flows = "; ".join(f"S0 -> S{n} 100" for n in range(1, 25))
    result = solve(f"""
        stock Car {{ capacity 100; cars 1..3 }}
        line Main {{ speed 60 km/h\n{stations} }}
        cycle X {{ departs 17:00; {flows} }}
        plan P: cutbacks {{ trains 1..10; minimize trains }}
    """)["P"]
    assert (result.status, result.objective) == ("optimal", (8,))


def test_where_holding_costs_a_car_another_split_is_found(monkeypatch):
    text = spec_of(random_cycles(51), "trains 1..3").replace("km/h;", "km/h; min_headway 3 min;")
    result, every_plan_measured = solve(text, backend="ilp")["P"], solve(text)["P"]
    assert (result.status, result.bound[0], result.conflicts) == ("feasible", 13, ())
    assert (every_plan_measured.status, every_plan_measured.bound[0]) == ("feasible", 13)
    assert result.objective == every_plan_measured.objective == (14, 201)
    monkeypatch.setattr(attempts, "_RETRIES", 0)
    assert solve(text, backend="ilp")["P"].metrics["fleet"] > 14


def test_the_section_compares_with_one_train_a_cycle():
    program = railspec.load(SPECS / "hand-example.rail")
    blocks = list(Cutbacks().section(program.solve(plan="Peak")["Peak"], program.spec))
    assert [type(block) for block in blocks] == [Paragraph, Chart, Table, Table]
    assert "11 cars and 580 minutes" in blocks[0].text and "15 cars and 480 minutes" in blocks[0].text
    assert [max(cars for _, cars in series.points) for series in blocks[1].series] == [11, 15]
    assert len(blocks[3].rows) - len(blocks[3].marked) == 8


def test_caltrains_evening_runs_clear_of_conflicts_on_fewer_cars(published):
    folder = published / "caltrain-2019"
    data = f"""
        timetable Today from gtfs "{folder}/gtfs" {{ date 2019-02-05 }}
        stock Gallery {{ capacity 140 }}
    """
    trains = load(data).spec.timetables["Today"].timetable.trains
    local = max(
        (t for t in trains if t.origin.startswith("San Francisco")), key=lambda train: len(train.calls)
    )
    stations = [
        f'station "{call.station.replace(" Caltrain", "").replace("Ave", "Avenue")}" alias "{call.station}"'
        f" at {call.km:.2f} km{' turnback' if place in (5, 12, 17) else ''}"
        for place, call in enumerate(local.calls)
    ]
    columns = 'train "Traincode"; station "Station"; boardings "On"; alightings "off"'
    text = f"""{data}
        line Peninsula {{ speed 80 km/h; stop_time 2 min; min_headway 3 min; {"; ".join(stations)} }}
        demand Riders from counts "{folder}/counts-by-train.csv" {{ timetable Today; {columns} }}
        cycle Evening {{ departs 15:30..19:30; every 20 min }}
        plan Through: cutbacks {{ trains 1 }}
        plan Peak: cutbacks {{ trains 1..3 }}
    """
    results = solve(text, plan=["Through", "Peak"])
    peak = results["Peak"]
    assert (peak.conflicts, peak.metrics["unserved"]) == ((), 0)
    assert peak.metrics["passengers"] > 10_000
    assert peak.bound[0] <= peak.metrics["fleet"] < results["Through"].metrics["fleet"]
