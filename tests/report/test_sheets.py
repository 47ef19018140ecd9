"""Printed timetables and departure boards, with the troubles that other tools have had."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from railspec.ir import Call, Line, Station, Train
from railspec.report.directions import split_by_direction
from tests.report.reports import cells, document, document_of, exhibits
from tests.support import MAIN

LOOP = """
line Ring { speed 60 km/h; stop_time 0 min
  station A at 0 km; station B at 5 km; station C at 10 km turnback; station D at 15 km; station A at 20 km }
"""


def printed(sheet):
    return [
        " ".join([row.station, row.event, *(e.text + e.suffix for e in row.entries)]) for row in sheet.rows
    ]


def sheets(text):
    return exhibits(document(text), "sheet")


def test_a_train_runs_through_midnight_and_into_hour_37():
    (sheet,) = sheets(
        MAIN
        + """timetable T {
          train Owl on Main { City 37:00; Inner 37:10 }
          train Late on Main { City 23:55; Inner 24:05 }
        }"""
    )
    assert printed(sheet) == ["City dep 23:55 37:00", "Inner arr 24:05 37:10"]


def test_a_loop_that_is_joined_halfway_gets_more_rows():
    (sheet,) = sheets(
        LOOP
        + """timetable T {
          train Whole on Ring { A 06:00; B 06:05; C 06:10; D 06:15; A 06:20 }
          train Half on Ring { C 07:00; D 07:05; A 07:10; B 07:15; C 07:20 }
          train Home on Ring { D 08:00; A 08:05 }
        }"""
    )
    assert sheet.title == "Ring: A to C by way of B"
    assert printed(sheet) == [
        "A dep 06:00 · ·",
        "B dep 06:05 · ·",
        "C dep 06:10 07:00 ·",
        "D dep 06:15 07:05 08:00",
        "A arr 06:20 07:10 08:05",
        "A dep · 07:10 ·",
        "B dep · 07:15 ·",
        "C arr · 07:20 ·",
    ]


def test_the_two_ways_round_a_loop_are_two_timetables():
    found = sheets(
        LOOP
        + """timetable T {
          train One on Ring { A 06:00; B 06:05; C 06:10; D 06:15; A 06:20 }
          train Other on Ring { A 06:00; D 06:05; C 06:10; B 06:15; A 06:20 }
        }"""
    )
    assert [sheet.title for sheet in found] == ["Ring: A to A by way of B", "Ring: A to A by way of D"]


def test_a_train_that_goes_out_back_and_out_on_a_branch_calls_twice():
    (sheet,) = sheets(
        """
        line One { speed 60 km/h; station A at 0 km; station B at 5 km turnback; station C at 10 km }
        line Two { speed 60 km/h; station A at 0 km; station B at 5 km; station D at 10 km }
        timetable T { train Both { A 06:00; B 06:05; C 06:10; B 06:15; D 06:20 } }
        """
    )
    assert printed(sheet) == ["A dep 06:00", "B dep 06:05", "C dep 06:10", "B dep 06:15", "D arr 06:20"]


def test_short_trains_are_sorted_by_time_at_shared_stations():
    (sheet,) = sheets(
        MAIN
        + """timetable T {
          train Second on Main { City 06:00; Inner 06:10; Middle 06:20; Outer 06:30 }
          train Third on Main { Inner 06:12; Middle 06:22 }
          train First on Main { Middle 06:15; Outer 06:25 }
          train Fourth on Main { City 06:05; Inner 06:15 }
        }"""
    )
    assert sheet.trains == ["First", "Second", "Third", "Fourth"]


def test_trains_that_end_at_different_platforms_share_a_row():
    feed = {
        "agency.txt": "agency_name,agency_url,agency_timezone\nA,https://example.org,UTC\n",
        "stops.txt": "stop_id,stop_name,parent_station,location_type\na,A,,0\n"
        "z,Z,,1\nz1,Z 1,z,0\nz2,Z 2,z,0\n",
        "routes.txt": "route_id,route_short_name,route_type\nr,Red,2\n",
        "calendar_dates.txt": "service_id,date,exception_type\ns,20240102,1\n",
        "trips.txt": "route_id,service_id,trip_id\nr,s,one\nr,s,two\n",
        "stop_times.txt": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
        "one,6:00:00,6:00:00,a,1\none,6:10:00,6:10:00,z1,2\ntwo,7:00:00,7:00:00,a,1\ntwo,7:10:00,7:10:00,z2,2\n",
    }
    (sheet,) = exhibits(document('timetable T from gtfs "." { date 2024-01-02 }', feed), "sheet")
    assert printed(sheet) == ["A dep 06:00 07:00", "Z arr 06:10 07:10"]


def test_passing_not_running_and_untimed_have_three_marks_in_the_key():
    (sheet,) = sheets(
        MAIN
        + """timetable T {
          train Fast on Main { City 06:00; Middle 06:20:30 set_down_only; Outer 06:31 }
          train Slow on Main { City 07:00; Inner 07:10 untimed; Middle 07:21 pick_up_only; Outer 07:32 }
          train Short on Main { City 08:00; Inner 08:10 }
        }"""
    )
    assert printed(sheet)[1:4] == [
        "Inner arr | ~07:10 08:10",
        "Inner dep | ~07:10 ·",
        "Middle dep 06:2030s 07:21u ·",
    ]
    assert [mark for mark, _ in sheet.key] == ["|", "·", "~", "s", "u", ""]


def test_a_repeating_service_is_written_out_in_pages_with_its_turnarounds():
    found = sheets(
        MAIN + "timetable T { service S { departs 05:00..23:00; every 30 min; returns stopping } }"
    )
    out = [sheet for sheet in found if "City to Outer" in sheet.title]
    assert [len(sheet.trains) for sheet in out] == [14, 14, 9]
    assert [entry.text for sheet in out for entry in sheet.rows[0].entries] == [
        f"{minute // 60:02}:{minute % 60:02}" for minute in range(300, 1381, 30)
    ]
    assert (out[0].trains[0], out[0].below[0].cells[0]) == ("S-0500", "S-0500r")


def test_dwell_moves_the_printed_arrival_of_a_timed_train_but_not_of_a_written_one():
    (sheet,) = sheets(
        MAIN.replace("stop_time 1 min", "stop_time 3 min; dwell 1 min")
        + """timetable T {
          service S { departs 06:00 }
          train W on Main { City 07:00; Inner 07:10..07:13; Outer 07:40 }
        }"""
    )
    assert printed(sheet)[1:3] == ["Inner arr 06:12 07:10", "Inner dep 06:13 07:13"]


def test_a_board_lists_only_what_passengers_can_take():
    made = document(
        MAIN
        + """timetable T {
          service S { departs 06:00..07:00; every 30 min; returns empty }
          train Short on Main { City 06:35; Inner 06:45; Middle 06:56 }
          train Drop on Main { City 06:40; Inner 06:50 set_down_only; Outer 07:11 }
          train Up on Main { Outer 23:45; Inner 24:05; City 24:16 }
        }"""
    )
    (board,) = exhibits(made, "grid", "From Inner")
    assert [column.title for column in board.columns] == ["Hour", "To City", "To Outer"]
    assert cells(board) == [["06", "", "11 41 45a"], ["07", "", "11"], ["24", "05", ""]]
    assert board.caption == "a: to Middle"


@given(st.lists(st.lists(st.sampled_from("ABCDXY"), min_size=2, max_size=8), min_size=1, max_size=6))
def test_every_call_of_any_path_lands_in_a_row_of_its_station_in_order(paths):
    line = Line("L", tuple(Station(name, km, 60) for km, name in enumerate("ABCD")))
    trains = [
        Train(
            f"T{number}",
            "L",
            tuple(Call(name, number + at * 60, number + at * 60) for at, name in enumerate(path)),
        )
        for number, path in enumerate(paths)
    ]
    runs = [(way, run) for way in split_by_direction(line, trains) for run in way.runs]
    assert sorted(run.train.name for _, run in runs) == [train.name for train in trains]
    for way, (train, rows) in runs:
        assert [way.stations[row] for row in rows] == [call.station for call in train.calls]
        assert list(rows) == sorted(set(rows))


@pytest.mark.parametrize(
    ("feed", "settings"),
    [("feeds/lirr-2025.zip", "date 2025-09-16"), ("feeds/madrid-metro", 'date 2021-10-05; routes "6"')],
)
def test_every_stop_of_a_published_feed_is_printed(feed, settings, published, write):
    made = document_of(write(f'timetable T from gtfs "{published / feed}" {{ {settings} }}'))
    columns = [
        {
            (row.station, row.entries[index].text.lstrip("~"))
            for row in sheet.rows
            if row.entries[index].text[-1].isdigit()
        }
        for sheet in exhibits(made, "sheet")
        for index in range(len(sheet.trains))
    ]
    assert len(columns) == len(made.results["T"].trains)
    everywhere = set().union(*columns)
    for train in made.results["T"].trains:
        times = [(call.station, call.departure) for call in train.calls[:-1] if call.stops] + [
            (train.destination, train.arrival)
        ]
        assert {(name, f"{time // 3600:02}:{time // 60 % 60:02}") for name, time in times} <= everywhere
