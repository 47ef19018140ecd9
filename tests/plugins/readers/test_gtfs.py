"""What a feed means."""

import datetime

import pytest

from railspec.ir import Publisher, Walk
from railspec.planning import link_trains
from tests.feeds.examples import (
    CALENDAR,
    DATE,
    PUBLISHED,
    STOP_TIMES,
    load_feed,
    read_feed,
    refusal,
    spelt,
    tables,
)

FREQUENCIES = "trip_id,start_time,end_time,headway_secs\n"
EXCEPTIONS = "service_id,date,exception_type\n"
STOPS = "stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station,stop_code\n"
MIXED = "route_id,service_id,trip_id\nr,week,t1\nb,week,t2\n"


def test_trains_have_their_times_distances_route_and_publisher(tmp_path):
    day = read_feed(tmp_path, tables())
    assert [spelt(train) for train in day.trains] == ["A 06:00, B 06:10..06:11, C 06:20", "C 06:30, A 06:48"]
    assert [call.km for call in day.trains[0].calls] == pytest.approx([0, 10, 20], abs=0.02)
    assert (day.trains[0].line, day.trains[0].service) == ("R", "R")
    date = datetime.date.fromisoformat(DATE)
    assert day.publisher == Publisher("Coast Rail", "https://example.org", "Europe/Paris", date, date)


@pytest.mark.parametrize(
    "calls",
    [
        pytest.param("A 23:50, B 24:00..24:02, C 24:20", id="crosses midnight"),
        pytest.param("A 36:50, C 37:10", id="hour 37"),
        pytest.param("A 06:00, B 06:10, C 06:20, A 06:40", id="loop"),
        pytest.param("A 06:00, B 06:10, C 06:20..06:25, B 06:35, D 06:50", id="out, back and out again"),
        pytest.param("A 06:00, B 06:00", id="takes no time"),
    ],
)
def test_odd_runs_are_read_as_written(tmp_path, calls):
    result = load_feed(tmp_path, tables({"t": calls})).solve()["Day"]
    assert (spelt(result.trains[0]), result.metrics["fleet"]) == (calls, 1)


def test_times_that_start_again_at_midnight_are_carried_with_a_warning(tmp_path):
    program = load_feed(tmp_path, tables({"t": "A 23:50, B 00:05, C 00:20"}))
    assert spelt(program.solve()["Day"].trains[0]) == "A 23:50, B 24:05, C 24:20"
    assert [found.code for found in program.warnings] == ["midnight-wrap"]


def test_blank_times_are_interpolated_by_distance_and_stay_stops(tmp_path):
    (train,) = read_feed(tmp_path, tables({"t": "A 06:00, B, E 06:40..06:45, F 07:00"})).trains
    assert spelt(train) == "A 06:00, B 06:10, E 06:40..06:45, F 07:00"
    assert [call.timed for call in train.calls] == [True, False, True, True]


def test_blank_times_are_spread_evenly_where_stops_have_no_location(tmp_path):
    files = tables({"t": "A 06:00, B, E 06:40"}, stops="stop_id\nA\nB\nE\n")
    assert spelt(read_feed(tmp_path, files).trains[0]) == "A 06:00, B 06:20, E 06:40"


def test_rows_may_come_in_any_order_and_give_one_time_for_both(tmp_path):
    rows = "t1,6:20:00,,C,30\nt2,7:00:00,7:00:00,C,1\nt1,,6:00:00,A,2\nt2,7:20,7:20,A,2\nt1,6:10:00,,B,10\n"
    day = read_feed(tmp_path, tables(stop_times=f"{STOP_TIMES}\n{rows}"))
    assert [spelt(train) for train in day.trains] == ["A 06:00, B 06:10, C 06:20", "C 07:00, A 07:20"]


def test_limits_on_boarding_hold_and_request_stops_are_stops(tmp_path):
    kinds = ("0,1", "0,1", "1,1", "3,2", "1,", "1,0")
    rows = "".join(f"t,6:{n}0:00,6:{n}0:00,{'ABCDEF'[n]},{n},{kind}\n" for n, kind in enumerate(kinds))
    files = tables({"t": "A"}, stop_times=f"{STOP_TIMES},pickup_type,drop_off_type\n{rows}")
    calls = read_feed(tmp_path, files).trains[0].calls
    assert [call.station for call in calls if not call.stops] == ["C"]
    assert [call.station for call in calls if call.stops and not call.set_down] == ["B"]
    assert [call.station for call in calls if call.stops and not call.pick_up] == ["E"]


@pytest.mark.parametrize(
    ("stated", "km"), [(22, 22), (22_000, 22), (14, 22.53), (72_000, 21.95), (99, 20.02)]
)
def test_the_feeds_distances_are_taken_only_if_their_unit_is_plain(tmp_path, stated, km):
    rows = f"t,6:00:00,6:00:00,A,1,5\nt,6:20:00,6:20:00,C,2,{5 + stated}\n"
    files = tables({"t": "A"}, stop_times=f"{STOP_TIMES},shape_dist_traveled\n{rows}")
    assert read_feed(tmp_path, files).trains[0].km == pytest.approx(km, abs=0.01)


@pytest.mark.parametrize(
    ("rows", "departures"),
    [
        ("t,06:00:00,07:00:00,1200", ["0600", "0620", "0640"]),
        ("t,06:00:00,07:00:01,1200", ["0600", "0620", "0640", "0700"]),
        ("t,06:00:00,07:00:00,3600\nt,07:00:00,12:00:00,7200", ["0600", "0700", "0900", "1100"]),
        ("t,06:00:00,06:00:00,600", ["0600"]),
    ],
)
def test_frequencies_give_a_train_at_the_start_and_each_headway_before_the_end(tmp_path, rows, departures):
    day = read_feed(tmp_path, tables({"t": "A 00:58..01:00, B 01:10"}, frequencies=FREQUENCIES + rows))
    assert [train.name for train in day.trains] == [f"t-{time}" for time in departures]
    assert spelt(day.trains[0]) == "A 06:00, B 06:10"


def test_names_are_short_names_where_those_are_unique(tmp_path):
    runs = {
        trip: f"A 0{hour}:00, B 0{hour}:10" for hour, trip in enumerate(("a", "b", "c", "d", "e", "e-0500"))
    }
    short = zip(runs, ("101", "Local", "Local", "a", "", ""), strict=True)
    trips = "route_id,service_id,trip_id,trip_short_name\n" + "".join(f"r,week,{t},{s}\n" for t, s in short)
    day = read_feed(tmp_path, tables(runs, trips=trips, frequencies=FREQUENCIES + "e,05:00:00,05:01:00,600"))
    assert [train.name for train in day.trains[:4]] == ["101", "b", "c", "d"]
    assert day.trains[0].aliases == ("a", "101")
    assert len(day.by_name) == 6


def test_calendar_dates_alone_will_do(tmp_path):
    files = tables(calendar=None, calendar_dates=EXCEPTIONS + "week,20240109,1")
    assert len(read_feed(tmp_path, files).trains) == 2


def test_exceptions_add_and_remove_service(tmp_path):
    files = tables(calendar_dates=EXCEPTIONS + "week,20240109,2\nweek,20240113,1")
    assert len(read_feed(tmp_path, files, "date 2024-01-13").trains) == 2
    assert refusal(tmp_path, files).code == "no-service"


@pytest.mark.parametrize(
    ("settings", "code"),
    [("", "missing-date"), ("date 2024-01-07", "no-service"), ("date 2025-01-01", "no-service")],
)
def test_a_day_with_no_service_is_told_the_span_and_a_typical_weekday(tmp_path, settings, code):
    found = refusal(tmp_path, tables(calendar_dates=EXCEPTIONS + "week,20240102,2"), settings)
    assert found.code == code
    assert found.remedy == "the feed runs from 2024-01-01 to 2024-12-31; a typical weekday is 2024-01-09"


def test_a_calendar_of_all_time_is_sampled(tmp_path):
    files = tables(calendar=f"{CALENDAR}\nweek,0,0,0,0,0,1,0,00010101,99991231")
    assert "a typical day is 0001-01-06" in refusal(tmp_path, files).remedy


def test_buses_are_left_out_and_counted(tmp_path):
    program = load_feed(tmp_path, tables(trips=MIXED))
    assert [train.name for train in program.solve()["Day"].trains] == ["t1"]
    assert ["left out 1 trip" in found.message for found in program.warnings] == [True]


@pytest.mark.parametrize(
    ("settings", "names"),
    [
        ("modes all", ["t1", "t2"]),
        ("modes bus", ["t2"]),
        ("modes 3, tram", ["t2"]),
        ("modes all; routes 9", ["t2"]),
        ("modes all; routes coast", ["t1"]),
        ("modes all; routes r, Town", ["t1", "t2"]),
    ],
)
def test_modes_and_routes_choose_trips(tmp_path, settings, names):
    assert list(read_feed(tmp_path, tables(trips=MIXED), f"date {DATE}; {settings}").by_name) == names


def test_an_unknown_route_and_a_route_of_another_mode_are_explained(tmp_path):
    assert "'Coast'" in refusal(tmp_path, tables(trips=MIXED), f"date {DATE}; routes Cost").remedy
    assert "modes all" in refusal(tmp_path, tables(trips=MIXED), f"date {DATE}; routes Town").remedy


def test_platforms_are_one_station_so_a_set_can_turn_between_them(tmp_path):
    stops = STOPS + (
        "P,Central,48,2,1,,\nP1,Central 1,48,2,0,P,11\nP2,Central 2,48,2,0,P,12\nX,Way in,48,2,2,P,\n"
        "P3,CENTRAL,48.001,2,,,\nQ1,Port,48.2,2,,,\nQ2,Port,48.203,2,,,\n"
    )
    runs = {
        "t1": "P1 06:00, Q1 06:20",
        "t2": "Q2 06:30, P2 06:50..06:51, P1 06:52",
        "t3": "P3 07:00, Q1 07:20",
    }
    result = load_feed(tmp_path, tables(runs, stops=stops)).solve()["Day"]
    assert (result.timetable.stations, result.metrics["fleet"]) == (("Central", "Port"), 1)
    assert spelt(result.trains[1]) == "Port 06:30, Central 06:50"
    assert {"P", "P1", "P2", "P3", "11", "12", "Central 1"} < set(result.timetable.places["Central"].aliases)
    assert "Way in" not in result.timetable.places["Central"].aliases


@pytest.mark.parametrize(
    "stops",
    [
        pytest.param("1,Mill,48,2,,,\n2,Mill,48.004,2,,,\n", id="445 m apart"),
        pytest.param(
            "a,Mill,48,2,1,,\nb,Mill,48,2,1,,\n1,Mill,48,2,0,a,\n2,Mill,48,2,0,b,\n", id="two parents"
        ),
    ],
)
def test_two_stations_of_one_name_get_distinct_names_and_no_shared_alias(tmp_path, stops):
    day = read_feed(tmp_path, tables({"t": "1 06:00, 2 06:05"}, stops=STOPS + stops))
    assert day.stations in (("Mill (1)", "Mill (2)"), ("Mill (a)", "Mill (b)"))
    assert not any("Mill" in place.aliases for place in day.places.values())


def test_transfers_give_change_times_and_walks(tmp_path):
    transfers = (
        "from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_trip_id\n"
        "B,B,2,300,\nC,C,2,900,t1\nA,A,1,,\nA,B,2,600,\nB,A,3,,\nB,F,2,60,\n"
    )
    day = read_feed(tmp_path, tables(transfers=transfers))
    assert [day.transfer_time_at(station) for station in "ABC"] == [120, 300, 120]
    assert day.walks == (Walk("A", "B", 600),)
    overridden = read_feed(tmp_path, tables(transfers=transfers), f"date {DATE}; transfer_time 1 min")
    assert (overridden.transfer_time_at("B"), overridden.walks) == (60, day.walks)


@pytest.mark.parametrize(
    ("calls", "fault", "line"),
    [
        ("A 06:00, B 05:50", "goes back in time, from 06:00 to 05:50", 5),
        ("A 06:00, B 06:10..06:09, C 06:20", "goes back in time", 5),
        ("A 06:00, Z 06:10", "stop 'Z'", 5),
        ("A, B 06:10", "no time at its first stop", 4),
        ("A 06:00, B", "no time at its last stop", 5),
    ],
)
def test_a_faulty_trip_is_an_error_unless_it_may_be_skipped(tmp_path, calls, fault, line):
    files = tables({"good": "A 05:00, B 05:10", "bad": calls})
    found = refusal(tmp_path, files)
    assert (found.code, found.span.line) == ("invalid-trip", line)
    assert fault in found.message and found.span.file.endswith("stop_times.txt")
    program = load_feed(tmp_path, files, f"date {DATE}; skip_invalid")
    assert list(program.spec.timetables["Day"].timetable.by_name) == ["good"]
    assert [found.code for found in program.warnings] == ["invalid-trip"]


def test_trips_that_go_nowhere_or_never_run_are_left_out_with_a_warning(tmp_path):
    runs = {"t": "A 06:00, B 06:10", "one": "A 06:00", "same": "A 06:00, A 06:05"}
    trips = tables(runs)["trips.txt"] + "r,never,u,\n"
    program = load_feed(tmp_path, tables(runs, trips=trips))
    assert list(program.spec.timetables["Day"].timetable.by_name) == ["t"]
    assert {found.code for found in program.warnings} == {"short-trip", "undated-trip"}


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_feeds_have_their_trains_and_fleet(tmp_path, published, name):
    path, date, trains, fleet = PUBLISHED[name]
    day = read_feed(tmp_path, published / path, f"date {date}; turn_time 10 min")
    assert (len(day.trains), len(link_trains(day).rosters)) == (trains, fleet)


@pytest.mark.parametrize(("parents", "stations"), [("PPQ", ("A1", "B")), ("000", ("A1", "B", "A2"))])
def test_a_missing_parent_joins_its_stops_unless_they_are_scattered(tmp_path, parents, stations):
    stops = STOPS + "A1,A1,48,2,0,{},\nA2,A2,48,2,0,{},\nB,B,48.1,2,0,{},\n".format(*parents)
    day = read_feed(tmp_path, tables({"t": "A1 06:00, B 06:10", "u": "B 07:00, A2 07:10"}, stops=stops))
    assert day.stations == stations
