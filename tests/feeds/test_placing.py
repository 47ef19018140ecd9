"""Trains of a feed on the lines of a spec."""

import pytest

from railspec.ir import Walk
from tests.feeds.examples import load_feed, read_feed, spelt, tables

MAIN = """
line Main {
  station A at 0 km
  station B at 4 km run 2 min
  station C at 10 km run 6 min
  station D at 15 km run 4 min
}
"""
BRANCH = "line Branch { station A at 0 km; station B at 4 km run 2 min; station E at 9 km run 4 min }"
RING = """
line Ring {
  station A at 0 km
  station B at 5 km run 5 min
  station C at 10 km run 5 min
  station D at 15 km run 5 min
  station E at 20 km run 5 min
  station A at 25 km run 5 min
}
"""


@pytest.mark.parametrize(
    ("lines", "calls", "placed", "line", "km"),
    [
        (MAIN, "A 06:00, D 06:24", "A 06:00, (B 06:04), (C 06:16), D 06:24", "Main", 15),
        (MAIN, "D 06:00, B 06:10", "D 06:00, (C 06:04), B 06:10", "Main", 11),
        (MAIN, "A 06:00, C 06:08..06:15, B 06:21", "A 06:00, (B 06:02), C 06:08..06:15, B 06:21", "Main", 16),
        (MAIN + BRANCH, "E 06:00, A 06:06", "E 06:00, (B 06:04), A 06:06", "Branch", 9),
        (MAIN + BRANCH, "E 06:00, C 06:10", "E 06:00, (B 06:04), C 06:10", "R", 11),
        (RING, "D 06:00, B 06:15", "D 06:00, (E 06:05), (A 06:10), B 06:15", "Ring", 15),
        (RING, "D 06:00, B 06:10", "D 06:00, (C 06:05), B 06:10", "Ring", 10),
        (
            RING,
            "B 06:00, E 06:10, B 06:25",
            "B 06:00, (A 06:05), E 06:10, (D 06:15), (C 06:20), B 06:25",
            "Ring",
            25,
        ),
        (RING, "A 06:00, B 06:05, A 06:15", "A 06:00, B 06:05, A 06:15", "Ring", 10),
    ],
    ids=[
        "express",
        "short",
        "reverses",
        "branch",
        "through",
        "joins loop",
        "other way",
        "whole loop",
        "turns",
    ],
)
def test_a_train_follows_the_track(tmp_path, lines, calls, placed, line, km):
    (train,) = read_feed(tmp_path, tables({"t": calls}), rest=lines).trains
    assert (spelt(train), train.line, train.km, train.service) == (placed, line, km, "R")


def test_a_short_train_on_a_trunk_goes_with_the_rest_of_its_route(tmp_path):
    day = read_feed(
        tmp_path, tables({"long": "A 06:00, E 06:06", "short": "A 07:00, B 07:02"}), rest=MAIN + BRANCH
    )
    assert [train.line for train in day.trains] == ["Branch", "Branch"]


def test_a_train_that_leaves_the_lines_is_kept_with_a_warning(tmp_path):
    program = load_feed(tmp_path, tables({"t": "B 06:00, D 06:10, E 06:20"}), rest=MAIN.replace("Main", "R"))
    (train,) = program.solve()["Day"].trains
    assert (spelt(train), train.line) == ("B 06:00, (C 06:06), D 06:10, E 06:20", "R (through)")
    assert train.km == pytest.approx(11 + 10, abs=0.01)
    assert any(found.code == "station-off-line" and "'E'" in found.message for found in program.warnings)


def test_stations_match_by_name_or_alias_in_any_case(tmp_path):
    stops = "stop_id,stop_name,stop_code\nA,OLD TOWN,\nB,Mill Halt,\nC,Port,77\n"
    transfers = "from_stop_id,to_stop_id,transfer_type,min_transfer_time\nA,B,2,400\n"
    line = """line L { speed 60 km/h; station "Old Town" at 0 km
      station Mill at 5 km alias "mill halt"; station Quay at 9 km alias "77" }"""
    day = read_feed(tmp_path, tables(stops=stops, transfers=transfers), rest=line)
    assert day.stations == ("Old Town", "Mill", "Quay")
    assert day.walks == (Walk("Old Town", "Mill", 400),)
    assert set(day.places["Quay"].aliases) == {"Port", "C", "77"}


NAMESAKES = "stop_id,stop_name,stop_lat,stop_lon\nA,A,48,2\nB,Mill,48.1,2\nC,Mill,49,2\nD,D,49.1,2\n"


@pytest.mark.parametrize(
    ("second", "alias", "stations", "ambiguous"),
    [
        ("D 07:00, C 07:10", "", ("A", "Mill", "D", "Mill (C)"), False),
        ("A 07:00, C 07:50", "", ("A", "Mill (B)", "Mill (C)"), True),
        ("A 07:00, C 07:50", "alias C", ("A", "Mill (B)", "Mill"), False),
    ],
)
def test_of_two_namesakes_the_line_takes_the_one_that_its_trains_reach(
    tmp_path, second, alias, stations, ambiguous
):
    line = f"line L {{ speed 60 km/h; station A at 0 km; station Mill at 9 km {alias} }}"
    program = load_feed(
        tmp_path, tables({"t1": "A 06:00, B 06:10", "t2": second}, stops=NAMESAKES), rest=line
    )
    assert program.spec.timetables["Day"].timetable.stations == stations
    assert ("ambiguous-station" in [found.code for found in program.warnings]) == ambiguous


@pytest.mark.parametrize(
    ("of_line", "of_station", "seconds"),
    [("", "", 300), ("transfer_time 2 min;", "", 120), ("", "transfer_time 1 min", 60)],
)
def test_a_feeds_change_time_holds_unless_the_spec_states_one(tmp_path, of_line, of_station, seconds):
    stations = f"station A at 0 km; station B at 10 km {of_station}; station C at 20 km"
    files = tables(transfers="from_stop_id,to_stop_id,transfer_type,min_transfer_time\nB,B,2,300\n")
    day = read_feed(tmp_path, files, rest=f"line Main {{ speed 90 km/h; {of_line} {stations} }}")
    assert (day.transfer_time_at("A"), day.transfer_time_at("B")) == (120, seconds)


def test_a_train_takes_a_chord_and_does_not_double_back_along_a_line_that_has_all_its_stops(tmp_path):
    chord = "line Chord { station A at 0 km; station D at 8 km run 5 min }"
    (train,) = read_feed(tmp_path, tables({"t": "A 06:00, D 06:06, C 06:11"}), rest=MAIN + chord).trains
    assert (spelt(train), train.km) == ("A 06:00, D 06:06, C 06:11", 13)
