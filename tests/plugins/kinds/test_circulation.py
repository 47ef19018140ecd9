"""Circulations are checked against a matching over all pairs of cars. A kilometre takes a minute."""

import itertools
import random
from collections import Counter
from typing import NamedTuple

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railspec
from railspec.report import Chart, Paragraph, Table
from railspec.units import clock
from railspec_plugins.kinds.circulation import Circulation
from tests.support import errors, load, solve

KM = {"A": 0, "B": 10, "C": 25, "D": 30}
TURN = {"A": 5, "B": 3, "C": 8, "D": 5}
FEW = settings(max_examples=12)
BACKENDS = ("assignment", "ilp")


class Trip(NamedTuple):
    name: str
    origin: str
    destination: str
    leaves: int
    arrives: int
    cars: int = 1


def spec(trips, plan, line="", stock=""):
    stations = "; ".join(f"station {name} at {KM[name]} km turnback {TURN[name]} min" for name in KM)
    trains = "\n".join(
        f"train {trip.name} on Main {{ {trip.origin} {clock(60 * trip.leaves)}; "
        f"{trip.destination} {clock(60 * trip.arrives)}{f'; cars {trip.cars}' * bool(stock)} }}"
        for trip in trips
    )
    return (
        f"{stock and f'stock Unit {{ capacity 100; cars {stock} }}'}\n"
        f"line Main {{ speed 60 km/h; stop_time 0 min; {line}\n{stations} }}\n"
        f"timetable Day {{\n{trains}\n}}\nplan P: circulation {{ {plan} }}"
    )


def trip(name, origin, destination, leaves, cars=1):
    return Trip(name, origin, destination, leaves, leaves + abs(KM[origin] - KM[destination]), cars)


def random_trips(seed, count, minutes=150, lengths=(1,)):
    draw = random.Random(seed)
    return [
        trip(f"T{index}", *draw.sample(list(KM), 2), 360 + draw.randrange(minutes), draw.choice(lengths))
        for index in range(count)
    ]


def heading(origin, destination):
    return KM[destination] > KM[origin]


def can_follow(first, second, empty_runs):
    """The rule of the paper: the run, and a turn for each reversal but at least one."""
    here, there = first.destination, second.origin
    if here == there:
        return first.arrives + TURN[here] <= second.leaves
    turns = [TURN[here]] * (heading(first.origin, here) != heading(here, there))
    turns += [TURN[there]] * (heading(here, there) != heading(there, second.destination))
    turning = sum(turns) or min(TURN[here], TURN[there])
    return empty_runs and first.arrives + abs(KM[here] - KM[there]) + turning <= second.leaves


def best_matching(trips, empty_runs):
    """The least fleet, and then the least distance that cars run empty."""
    cars = [trip for trip in trips for _ in range(trip.cars)]
    graph = nx.Graph()
    for (one, first), (other, second) in itertools.permutations(enumerate(cars), 2):
        if can_follow(first, second, empty_runs):
            km = abs(KM[first.destination] - KM[second.origin])
            graph.add_edge(("in", one), ("out", other), weight=10_000 - km, km=km)
    links = nx.max_weight_matching(graph)
    return len(cars) - len(links), sum(graph.edges[link]["km"] for link in links)


def assert_workable(result, trips, empty_runs=True):
    by_name = {trip.name: trip for trip in trips}
    rosters = [[by_name[name] for name in roster if name in by_name] for roster in result.rosters]
    assert Counter(trip for roster in rosters for trip in roster) == {trip: trip.cars for trip in trips}
    assert all(can_follow(*link, empty_runs) for roster in rosters for link in itertools.pairwise(roster))


def blocks(text):
    program = load(text)
    return list(Circulation().section(program.solve()["P"], program.spec))


def table(text, title):
    return next(block for block in blocks(text) if isinstance(block, Table) and title in block.title)


@given(st.integers(0, 10**6), st.integers(1, 14), st.booleans())
def test_both_back_ends_agree_with_a_matching_over_all_pairs(seed, count, empty_runs):
    trips = random_trips(seed, count)
    program = load(spec(trips, "empty_runs" * empty_runs))
    for backend in BACKENDS:
        result = program.solve(backend=backend)["P"]
        assert (result.status, result.objective) == ("optimal", best_matching(trips, empty_runs))
        assert_workable(result, trips, empty_runs)
        assert sum(pinch.shortfall for pinch in result.details.pinches) == result.metrics["fleet"]


@FEW
@given(st.integers(0, 10**6))
def test_cars_couple_and_split(seed):
    trips = random_trips(seed, 8, lengths=(1, 2, 3))
    fleet, km = best_matching(trips, empty_runs=True)
    in_service = sum(trip.cars * (trip.arrives - trip.leaves) for trip in trips)
    program = load(spec(trips, "empty_runs; minimize fleet then car_distance", stock="1..3"))
    for backend in BACKENDS:
        result = program.solve(backend=backend)["P"]
        assert (result.status, result.objective) == ("optimal", (fleet, in_service + km))
        assert_workable(result, trips)


def least_coupled(trips, longest):
    """The least fleet and then distance of empty trains, by trying every next train for every car."""
    cars = [trip for trip in trips for _ in range(trip.cars)]

    def km_of(links):
        windows = {}
        for first, second in links:
            here, there = first.destination, second.origin
            if here != there:
                before, after = TURN[here], TURN[there]
                reverses = heading(first.origin, here) != heading(here, there)
                reverses_again = heading(here, there) != heading(there, second.destination)
                turns = [(before * reverses, after * reverses_again)]
                latest = second.leaves - abs(KM[here] - KM[there])
                turns = turns if any(turns[0]) else [(before, 0), (0, after)]
                minutes = {
                    time for wait, turn in turns for time in range(first.arrives + wait, latest - turn + 1)
                }
                windows.setdefault((here, there), []).append(minutes)
        return sum(abs(KM[here] - KM[there]) * fewest(own) for (here, there), own in windows.items())

    def fewest(windows):
        if not windows:
            return 0
        others = range(1, len(windows))
        return 1 + min(
            fewest([windows[index] for index in others if index not in along])
            for count in range(longest)
            for along in itertools.combinations(others, count)
            if windows[0].intersection(*(windows[index] for index in along))
        )

    def extend(rest, free, links):
        if not rest:
            yield len(cars) - len(links), km_of(links)
            return
        yield from extend(rest[1:], free, links)
        for second in dict.fromkeys(free):
            if can_follow(rest[0], second, True):
                yield from extend(
                    rest[1:],
                    list((Counter(free) - Counter([second])).elements()),
                    [*links, (rest[0], second)],
                )

    return min(extend(cars, cars, []))


@given(st.integers(0, 10**6))
def test_a_coupled_empty_train_counts_its_distance_once(seed):
    trips = random_trips(seed, 5, minutes=200, lengths=(1, 2))
    result = solve(spec(trips, "empty_runs", stock="1..3"))["P"]
    assert (result.status, result.objective) == ("optimal", least_coupled(trips, 3))
    assert_workable(result, trips)


def test_a_flow_proves_only_the_fleet_of_coupled_trains():
    trips = [trip("T1", "A", "D", 360), trip("T2", "A", "D", 370), trip("T3", "A", "B", 480, cars=2)]
    result = solve(spec(trips, "empty_runs", stock="1..8"), backend="assignment")["P"]
    assert (result.status, result.objective, result.bound) == ("feasible", (2, 30), (2, 15))


def test_an_empty_train_is_made_up_to_its_least_length():
    trips = [trip("T1", "A", "D", 360, 3), trip("T2", "D", "A", 370, 2), trip("T3", "A", "B", 480, 3)]
    text = spec(trips, "empty_runs", stock="2..4")
    result = solve(text)["P"]
    assert (result.status, result.objective) == ("optimal", (5, 30))
    assert [train.cars for train in result.trains if train.empty] in ([2], [3])
    with pytest.raises(railspec.SpecError, match="2 cars or more"):
        solve(text, backend="assignment")


@FEW
@given(st.integers(0, 10**6))
def test_a_cyclic_day_ends_as_it_began(seed):
    trips = random_trips(seed, 7)
    graph = nx.DiGraph()
    for first, second in itertools.product(trips, repeat=2):
        graph.add_node(("in", first), demand=-1)
        graph.add_node(("out", second), demand=1)
        overnight, km = not can_follow(first, second, True), abs(KM[first.destination] - KM[second.origin])
        graph.add_edge(("in", first), ("out", second), weight=10_000 * overnight + km)
    program = load(spec(trips, "empty_runs; cyclic"))
    for backend in BACKENDS:
        result = program.solve(backend=backend)["P"]
        assert (result.status, result.objective) == ("optimal", divmod(nx.min_cost_flow_cost(graph), 10_000))
        trains = result.timetable.by_name
        mornings = Counter(trains[roster[0]].origin for roster in result.rosters)
        assert mornings == Counter(trains[roster[-1]].destination for roster in result.rosters)


def test_a_day_that_cannot_close_names_the_stations():
    (found,) = errors(spec([trip("T1", "A", "D", 360)], "cyclic"))
    assert "A loses 1 car, D gains 1 car" in found.message
    assert "empty_runs" in found.remedy


@FEW
@given(st.integers(0, 10**6))
def test_a_goal_of_fleet_alone_still_runs_no_needless_empty_train(seed):
    trips = random_trips(seed, 10)
    program = load(spec(trips, "empty_runs; minimize fleet"))
    for backend in BACKENDS:
        metrics = program.solve(backend=backend)["P"].metrics
        assert (metrics["fleet"], metrics["empty_distance"]) == best_matching(trips, empty_runs=True)


@given(st.integers(0, 10**6), st.booleans())
def test_cars_that_have_turned_leave_in_the_order_in_which_they_came(seed, empty_runs):
    result = solve(spec(random_trips(seed, 30, minutes=300), "empty_runs" * empty_runs))["P"]
    trains = result.timetable.by_name
    links = [
        (trains[one], trains[other]) for roster in result.rosters for one, other in itertools.pairwise(roster)
    ]
    turned = [(first, second) for first, second in links if first.ready <= second.departure]
    for (first, second), (later, its_next) in itertools.permutations(turned, 2):
        if first.destination == later.destination and first.ready < later.ready:
            assert second.departure <= its_next.departure


SHUTTLE = [
    trip("T1", "A", "B", 360),
    trip("T2", "A", "B", 365),
    trip("T3", "B", "A", 380),
    trip("T4", "B", "A", 390),
]


def test_a_kept_link_overrides_first_in_first_out():
    assert solve(spec(SHUTTLE, ""))["P"].rosters == (("T1", "T3"), ("T2", "T4"))
    assert solve(spec(SHUTTLE, "keep T1 -> T4"))["P"].rosters == (("T1", "T4"), ("T2", "T3"))


@FEW
@given(st.integers(0, 10**6))
def test_a_kept_link_costs_what_it_must(seed):
    trips = random_trips(seed, 9)
    links = [link for link in itertools.permutations(trips, 2) if can_follow(*link, True)]
    for first, second in links[:1]:
        graph = nx.Graph()
        graph.add_edges_from(
            (("in", one), ("out", other)) for one, other in links if first != one and second != other
        )
        result = solve(spec(trips, f"empty_runs; keep {first.name} -> {second.name}"))["P"]
        assert result.metrics["fleet"] == len(trips) - 1 - len(nx.max_weight_matching(graph))
        rosters = [[name for name in roster if name.startswith("T")] for roster in result.rosters]
        assert any((first.name, second.name) in itertools.pairwise(roster) for roster in rosters)
        assert_workable(result, trips)


@pytest.mark.parametrize(
    ("plan", "code", "words"),
    [
        ("keep T1 -> T33", "unknown-train", "no train 'T33'"),
        (
            "keep T3 -> T1",
            "no-solution",
            "T3 reaches A at 06:30 and needs 5 min to turn, but T1 leaves at 06:00",
        ),
        ("keep T1 -> T1", "no-solution", "T1 ends at B and T1 starts from A"),
        ("keep T1 -> T3, T1 -> T4", "no-solution", "every car of T1 is linked"),
        ("keep T1 -> T2; empty_runs", "no-solution", "cannot leave there before 06:28"),
    ],
)
def test_a_link_that_cannot_be_kept_is_explained(plan, code, words):
    (found,) = errors(spec(SHUTTLE, plan))
    assert (found.code, found.span.text.count("keep")) == (code, 1)
    assert words in found.message


TIDE = [trip("T1", "A", "D", 360), trip("T2", "A", "B", 480), trip("T3", "A", "B", 540)]


def test_a_bound_on_empty_running_goes_to_ilp():
    text = spec(TIDE, "empty_runs; require empty_distance <= 20 km")
    result = solve(text)["P"]
    assert (result.backend, result.status, result.objective) == ("ilp", "optimal", (2, 10))
    with pytest.raises(railspec.SpecError, match="empty_distance <= 20 km"):
        solve(text, backend="assignment")


def test_a_fleet_that_is_too_small_is_told_the_least():
    (found,) = errors(spec(TIDE, "require fleet <= 2"))
    assert "the best possible is 3" in found.message


def test_rosters_are_not_cut_short_to_make_up_a_fleet():
    (found,) = errors(spec(SHUTTLE, "require fleet >= 3"))
    assert (found.code, found.remedy) == ("no-solution", "loosen it to fleet >= 2")


def test_an_objective_of_the_whole_timetable_is_enumerated():
    result = solve(spec(TIDE, "empty_runs; minimize crews then fleet"))["P"]
    assert (result.backend, result.status, result.objective) == ("enumeration", "optimal", (1, 1))


def test_an_objective_may_depend_on_when_an_empty_train_runs(write):
    plugin = write(
        """
        from railspec import train_objective

        @train_objective()
        def early_empties(train):
            return float(train.empty and train.departure < 7 * 3600)
        """,
        "early.py",
    )
    trips = [trip("T1", "A", "D", 360), trip("T2", "A", "D", 370), trip("T3", "A", "B", 540)]
    program = load(spec(trips, "empty_runs; minimize fleet then early_empties"), plugins=[plugin])
    for backend in BACKENDS:
        result = program.solve(backend=backend)["P"]
        assert (result.status, result.objective) == ("optimal", (2, 0))


@given(st.integers(0, 10**6), st.booleans())
def test_empty_runs_keep_clear_of_every_train(seed, cyclic):
    trips = random_trips(seed, 16, minutes=120)
    results = solve(spec(trips, "empty_runs" + "; cyclic" * cyclic, line="min_headway 6 min"))
    result = results["P"]
    assert len(result.conflicts) == len(results["Day"].conflicts)
    assert best_matching(trips, True)[0] <= result.bound[0] <= result.metrics["fleet"]
    assert_workable(result, trips)


def test_an_empty_run_with_no_path_in_its_slack_is_proven_impossible():
    trips = [trip("T1", "A", "D", 360), trip("T2", "A", "B", 431), Trip("T3", "D", "C", 394, 405)]
    assert solve(spec(trips, "empty_runs"))["P"].metrics["fleet"] == 2
    result = solve(spec(trips, "empty_runs", line="min_headway 4 min"))["P"]
    assert (result.status, result.metrics["fleet"]) == ("optimal", 3)


def test_two_empty_runs_that_want_one_path_leave_the_bound_unmet():
    trips = [
        trip("T1", "A", "B", 360),
        trip("T2", "C", "B", 358),
        trip("T3", "A", "B", 388),
        trip("T4", "A", "D", 388),
    ]
    result = solve(spec(trips, "empty_runs", line="min_headway 4 min"))["P"]
    assert (result.status, result.metrics["fleet"], result.bound[0]) == ("feasible", 3, 2)
    assert any("no path in time for 1 empty run" in note for note in result.notes)


@pytest.mark.parametrize(("leaves", "fleet"), [("06:55", 1), ("06:54", 2)])
def test_a_change_of_branch_is_a_reversal(leaves, fleet):
    result = solve(f"""
        line North {{ speed 60 km/h; station City at 0 km; station Fork at 10 km; station Hill at 20 km }}
        line South {{ speed 60 km/h; station City at 0 km; station Fork at 10 km; station Port at 20 km }}
        timetable Day {{
          train T1 on North {{ City 06:00; Hill 06:20 }}
          train T2 on South {{ Port {leaves}; City 07:20 }}
        }}
        plan P: circulation {{ empty_runs }}
    """)["P"]
    assert (result.status, result.metrics["fleet"]) == ("optimal", fleet)


def test_trains_that_take_no_time_still_need_a_set():
    result = solve(
        """
        line Main { speed 60 km/h; turn_time 0 min; station A at 0 km; station B at 1 km }
        timetable Day { train T1 on Main { A 06:00; B 06:00 }; train T2 on Main { B 06:00; A 06:00 } }
        plan P: circulation { timetable Day }
        plan Q: circulation { timetable Day; empty_runs }
    """
    )
    assert [(result[name].status, result[name].rosters) for name in "PQ"] == [
        ("optimal", (("T1", "T2"),))
    ] * 2


def test_a_plan_on_a_plan_keeps_its_through_runs():
    trips = [trip("T1", "A", "B", 360), trip("T2", "D", "A", 395)]
    results = solve(spec(trips, "timetable Day; empty_runs") + "\nplan Q: circulation { timetable P }")
    assert results["Q"].rosters == results["P"].rosters == (("T1", "E1", "T2"),)


def test_the_report_names_the_moment_and_the_retiming():
    trips = [trip("T1", "A", "B", 360), trip("T2", "B", "A", 371), trip("T3", "A", "B", 480)]
    text = spec(trips, "")
    assert table(text, "forces").rows == [
        ["A", "06:00", "T1", 1, 0, 1],
        ["B", "06:11", "T2", 1, 0, 1],
        ["All stations", None, None, 2, 0, 2],
    ]
    assert table(text, "retimings").rows == [("B", "T2: 2 min later", 2, 1)]
    assert {type(block) for block in blocks(text)} == {Paragraph, Table, Chart}


@given(st.integers(0, 10**6))
def test_each_retiming_saves_what_it_says(seed):
    trips = random_trips(seed, 12)
    fleet = best_matching(trips, empty_runs=False)[0]
    tables = [
        block for block in blocks(spec(trips, "")) if isinstance(block, Table) and "retimings" in block.title
    ]
    for _, words, _, saved in tables[0].rows if tables else ():
        moves = [move.replace(",", "").replace(":", "").split() for move in words.split("; ")]
        signs = {"later": 1, "earlier": -1}
        shifts = {name: int(minutes) * signs[way] for *names, minutes, _, way in moves for name in names}
        moved = [trip(*old[:3], old.leaves + shifts.get(old.name, 0)) for old in trips]
        assert best_matching(moved, empty_runs=False)[0] == fleet - saved


def test_the_long_island_rail_road_needs_fewer_sets_with_empty_runs(published):
    result = solve(f"""
        timetable LIRR from gtfs "{published}/feeds/lirr-2025.zip" {{ date 2025-09-16; turn_time 10 min }}
        plan P: circulation {{ empty_runs }}
    """)["P"]
    assert result.status == "optimal"
    assert sum(pinch.shortfall for pinch in result.details.pinches) == result.metrics["fleet"] < 146


@pytest.mark.parametrize("settings", ["using assignment", "using ilp", "keep In -> Out"])
def test_an_empty_run_goes_the_long_way_round_a_loop_if_that_spares_a_turn(settings):
    """By B it takes 18 minutes and two turns; by D, 20 minutes and one."""
    result = solve(f"""
        line Ring {{
          speed 60 km/h; turn_time 10 min
          station A at 0 km; station B at 9 km; station C at 18 km; station D at 28 km; station A at 38 km
        }}
        timetable Day {{ train In on Ring {{ B 06:00; A 06:09 }}; train Out on Ring {{ C 06:39; B 06:48 }} }}
        plan P: circulation {{ empty_runs; {settings} }}
    """)["P"]
    assert (result.status, result.objective) == ("optimal", (1, 20))
