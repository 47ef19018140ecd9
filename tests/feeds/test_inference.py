"""Lines inferred from trains."""

from itertools import pairwise

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from railspec.feeds import with_inferred_lines
from railspec.feeds.ways import reversals
from railspec.ir import Call, Line, Location, Network, Station, Timetable, Train
from railspec.planning import make_train
from tests.feeds.examples import PUBLISHED, read_feed, stops_of

# Kilometres east and north. A to E is straight, X and Y branch off at C, and A, B, P and Q make a ring.
MAP = {"A": (0, 0), "B": (4, 0), "C": (8, 0), "D": (12, 0), "E": (16, 0)}
MAP |= {"X": (9, 4), "Y": (10, 8), "P": (4, -4), "Q": (0, -4), "M": (2, 1)}


def infer_network(timetable):
    return with_inferred_lines(timetable).network


def timetable_of(*runs):
    """Trains such as "R:ACE", of route R, that take a minute for each kilometre and for each stop."""
    trains = []
    for number, run in enumerate(runs):
        route, _, stations = run.rpartition(":")
        calls = [Call(stations[0], 0, 0)]
        for near, far in pairwise(stations):
            km = abs(complex(*MAP[near]) - complex(*MAP[far]))
            time = calls[-1].departure + round(60 * km) + 60
            calls.append(Call(far, time, time, calls[-1].km + km))
        trains.append(Train(f"T{number}", route or "R", tuple(calls)))
    return Timetable(tuple(trains))


def shapes(network):
    return sorted(min("".join(line.names), "".join(reversed(line.names))) for line in network.lines.values())


@pytest.mark.parametrize(
    ("runs", "lines"),
    [
        pytest.param(["ABCDE", "Fast:AE", "Short:DCB"], ["ABCDE"], id="expresses and short trains"),
        pytest.param(["ABCE", "EDCA"], ["ABCDE"], id="no train stops everywhere"),
        pytest.param(["ABCD", "CDE"], ["ABCDE"], id="no train runs the whole way"),
        pytest.param(["ABCDE", "S:ABCXY", "S:YCA"], ["ABCDE", "ABCXY"], id="branches"),
        pytest.param(["ABPQA", "PQAB", "AQPBA"], ["ABPQA"], id="a loop"),
        pytest.param(["ABPQ", "PQAB"], ["ABPQA"], id="a loop that no train runs whole"),
        pytest.param(["ABCDCXY"], ["ABCD", "DCXY"], id="out, back and out again"),
        pytest.param(["DCBAQPBCD"], ["BAQPB", "BCD"], id="a stem and a loop"),
        pytest.param(["QABC", "S:AM", "T:MB"], ["AM", "BM", "CBAQ"], id="a triangle"),
    ],
)
def test_trains_fold_into_lines(runs, lines):
    def same_track(shape):
        return sorted(map(sorted, pairwise(shape)))

    assert sorted(map(same_track, shapes(infer_network(timetable_of(*runs))))) == sorted(
        map(same_track, lines)
    )


def test_turnbacks_are_where_trains_turn():
    (line,) = infer_network(timetable_of("ABCDE", "ABA", "ED")).lines.values()
    assert {station.name for station in line.stations if station.turnback} == set("ABDE")


@given(
    st.lists(st.integers(24, 80), min_size=3, max_size=8),
    st.integers(4, 16),
    st.lists(st.tuples(st.booleans(), st.sets(st.integers(1, 7))), max_size=5),
)
@example([24, 24, 24], 12, [(False, {1})])
def test_a_line_is_recovered_from_its_own_trains(runs, stop_time, expresses):
    runs = [0, *(5 * run for run in runs)]
    stations = (Station(f"S{n}", sum(runs[: n + 1]) / 50, run, 5 * stop_time) for n, run in enumerate(runs))
    line, last = Line("L", tuple(stations)), len(runs) - 1
    trains = [
        make_train(f"T{number}", line, *((last, 0) if back else (0, last)), 0, stops)
        for number, (back, stops) in enumerate([(False, None), (True, None), (False, ()), *expresses])
    ]
    public = [Train(t.name, "R", tuple(call for call in t.calls if call.stops)) for t in trains]
    (found,) = infer_network(Timetable(tuple(public))).lines.values()
    assert [(s.name, s.run, s.stop_time) for s in found.stations] == [
        (s.name, s.run, s.stop_time) for s in line.stations
    ]
    assert [s.km for s in found.stations] == pytest.approx([s.km for s in line.stations])


@given(st.lists(st.text("ABCDEXYPQM", min_size=2, max_size=7), min_size=1, max_size=6), st.booleans())
def test_any_trains_keep_their_stops_and_run_on_the_track(runs, two_routes):
    given = timetable_of(*(f"{'RS'[n % 2 * two_routes]}:{run}" for n, run in enumerate(runs)))
    placed = with_inferred_lines(given)
    assert stops_of(placed) == stops_of(given)
    for train in placed.trains:
        for near, far in pairwise(train.calls):
            assert near.station == far.station or (near.station, far.station) in placed.network.sections
        if line := placed.network.lines.get(train.line):
            assert {call.station for call in train.calls} <= set(line.names)
    for line in placed.network.lines.values():
        assert len(set(line.names)) == len(line.names) - line.is_loop > 1


def test_declared_lines_and_their_trains_are_left_alone():
    main = Line("Main", (Station("A", 0, 0), Station("B", 5, 200, location=Location(48, 2))), min_headway=180)
    given = Timetable(timetable_of("Main:AB", "ABC").trains, Network({"Main": main}))
    placed = with_inferred_lines(given)
    assert (placed.network.lines["Main"], placed.trains[0]) == (main, given.trains[0])
    assert placed.network.sections["A", "B"] == given.network.sections["A", "B"]
    assert with_inferred_lines(placed) is placed


def test_published_networks_have_their_known_shapes(tmp_path, published):
    def network(path, date, *_):
        return infer_network(read_feed(tmp_path, published / path, f"date {date}"))

    assert [len(line.names) for line in network(*PUBLISHED["caltrain"]).lines.values()] == [29]
    assert [name for name, line in network(*PUBLISHED["madrid"]).lines.items() if line.is_loop] == ["6", "12"]
    # Trains from the south cut the corner of Oakland's triangle, and pass no station there.
    assert ("Lake Merritt", "West Oakland") in network("bart-2016/gtfs.zip", "2016-03-31").sections
    lirr = with_inferred_lines(read_feed(tmp_path, published / PUBLISHED["lirr"][0], "date 2025-09-16"))
    assert all(train.line in lirr.network.lines for train in lirr.trains)


@pytest.mark.parametrize("runs", [("PBCAB", "MPA"), ("QBM", "PQAPB"), ("BCPBM", "PQ", "BQM")])
def test_wherever_a_placed_train_reverses_is_a_turnback(runs):
    placed = with_inferred_lines(timetable_of(*runs))
    turned = [name for train in placed.trains for name in reversals([call.station for call in train.calls])]
    assert all(map(placed.network.is_turnback, turned))
