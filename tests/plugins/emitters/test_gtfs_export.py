"""Results as GTFS feeds."""

import csv
import io
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import railspec
from railspec.cli import main
from tests.feeds.examples import DATE, PUBLISHED, load_feed, read_feed, stops_of, tables

LINE = """
line "Coast, \\"old\\"" {
  speed 60 km/h
  station "<b>King</b> & Co_1 #2 50%" at 0 km location 48, 2
  station "=1+1" at 11 km location 48.09, 2 transfer_time 4 min
  station 三宮 at 22 km location 48.18, 2
  station Port at 33 km location 48.27, 2
}
"""
DAY = """
timetable Day {
  service Local { departs 06:00..08:00; every 60 min; returns stopping; cars 2 }
  service Express { stops none; departs 23:50; returns empty }
  train Odd { Port 12:00; 三宮 12:12..12:13 pick_up_only; "=1+1" 12:25 untimed set_down_only; 三宮 12:40 }
  walk Port -> 三宮 9 min
}
"""


def build(spec):
    assert main(["build", str(spec), "--to", "gtfs", "-o", str(spec.parent / "out")]) == 0
    return spec.parent / "out"


def rows(feed, name):
    with zipfile.ZipFile(feed) as archive:
        return list(csv.DictReader(io.StringIO(archive.read(name).decode())))


def test_a_feed_reads_back_as_the_same_trains(tmp_path, write):
    spec = write(LINE + DAY)
    day, back = (
        railspec.load(spec).solve()["Day"].timetable,
        read_feed(tmp_path, build(spec) / "Day.gtfs.zip"),
    )
    assert stops_of(back) == stops_of(day)
    assert {train.name: train.km for train in back.trains} == {
        t.name: t.km for t in day.trains if not t.empty
    }
    assert (back.walks, back.transfer_time_at("=1+1")) == (day.walks, 240)


def test_each_block_lies_in_one_roster(write):
    spec = write(LINE + DAY)
    rosters = railspec.load(spec).solve()["Day"].rosters
    trips = rows(build(spec) / "Day.gtfs.zip", "trips.txt")
    assert all(trip["trip_id"] in rosters[int(trip["block_id"]) - 1] for trip in trips)
    assert 1 < len({trip["block_id"] for trip in trips}) < len(trips)


def test_the_publisher_is_the_reports_else_the_feeds_else_a_stated_default(tmp_path, write, capsys):
    load_feed(tmp_path, tables(), rest='report Own { agency "New Rail"; dates 2025-01-01..2025-06-30 }')
    feed = build(tmp_path / "day.rail") / "Day.gtfs.zip"
    assert [*rows(feed, "agency.txt")[0].values()][1:] == ["New Rail", "https://example.org", "Europe/Paris"]
    assert [*rows(feed, "calendar.txt")[0].values()][-2:] == ["20250101", "20250630"]
    assert "assumes" not in capsys.readouterr().err
    build(write(LINE + DAY))
    assert 'timezone "Etc/UTC"' in capsys.readouterr().err


def test_stations_with_no_location_are_named(tmp_path, write, capsys):
    spec = write(LINE.replace("location 48.18, 2", "").replace("location 48.27, 2", "") + DAY)
    assert main(["build", str(spec), "--to", "gtfs", "-o", str(tmp_path / "out")]) == 1
    assert "no location for 2 stations: '三宮', 'Port'" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_result_that_cannot_be_exported_does_not_stop_the_others(write, capsys):
    short = 'timetable Short { service S { to "=1+1"; departs 06:00 } }'
    out = build(write(LINE.replace("location 48.27, 2", "") + DAY + short))
    assert [path.name for path in out.iterdir()] == ["Short.gtfs.zip"]
    assert "warning[no-location]" in capsys.readouterr().err


def test_file_names_are_safe_and_distinct(write):
    names = ("../up", "a/b", "A:B", "nul", "Front[cap=11]")
    out = build(
        write(LINE + "".join(f'timetable "{name}" {{ service S {{ departs 06:00 }} }}\n' for name in names))
    )
    stems = {path.name.removesuffix(".gtfs.zip") for path in out.iterdir()}
    assert stems == {"_._up", "a_b", "A_B-2", "_nul", "Front[cap=11]"}


def test_the_same_spec_gives_the_same_bytes(tmp_path, write, run):
    for seed in "12":
        run("build", write(LINE + DAY), "--to", "gtfs", "-o", seed, env=os.environ | {"PYTHONHASHSEED": seed})
    assert (tmp_path / "1/Day.gtfs.zip").read_bytes() == (tmp_path / "2/Day.gtfs.zip").read_bytes()
    with zipfile.ZipFile(tmp_path / "1/Day.gtfs.zip") as archive:
        assert {member.date_time[0] for member in archive.infolist()} == {1980}


@pytest.fixture(params=["written", "caltrain"])
def exported(request, tmp_path, write):
    if request.param == "written":
        return build(write(LINE + DAY)) / "Day.gtfs.zip"
    path, date, *_ = PUBLISHED[request.param]
    source = read_feed(tmp_path, request.getfixturevalue("published") / path, f"date {date}")
    feed = build(tmp_path / "day.rail") / "Day.gtfs.zip"
    assert stops_of(read_feed(tmp_path, feed, f"date {date}")) == stops_of(source)
    return feed


def test_gtfs_guru_finds_no_error(exported):
    guru = pytest.importorskip("gtfs_guru")
    assert [found.code for found in guru.validate(str(exported), date=DATE).errors()] == []


def test_gtfs_validator_finds_no_error(exported, tmp_path):
    pytest.importorskip("gtfs_validator")
    validator = Path(sys.executable).with_name("gtfs-validator")
    command = [
        validator,
        "-i",
        exported,
        "-o",
        tmp_path / "verdict",
        "--skip_validator_update",
        "--fail-on-error",
    ]
    assert subprocess.run(command, capture_output=True).returncode == 0


def test_routes_keep_their_type_and_added_trains_take_that_of_their_line(tmp_path):
    runs = {"t1": "A 06:00, B 06:10", "t2": "C 06:00, D 06:10", "t3": "D 09:00, C 09:10"}
    routes = "route_id,route_short_name,route_type\nm,M,1\nt,T,900\n"
    trips = "route_id,service_id,trip_id\nm,week,t1\nt,week,t2\nt,week,t3\n"
    rest = "line Town { station C at 0 km; station D at 9 km run 9 min }\nplan More: extras { step 1 h }"
    load_feed(tmp_path, tables(runs, routes=routes, trips=trips), rest=rest)
    exported = rows(build(tmp_path / "day.rail") / "More.gtfs.zip", "routes.txt")
    assert {row["route_id"]: row["route_type"] for row in exported} == {"M": "1", "T": "900", "Town": "900"}


def test_a_reports_route_type_overrides_the_feeds(tmp_path):
    load_feed(tmp_path, tables({"t1": "A 06:00, B 06:10"}), rest="report Trams { route_type 0 }")
    (feed,) = build(tmp_path / "day.rail").glob("*.gtfs.zip")
    assert [row["route_type"] for row in rows(feed, "routes.txt")] == ["0"]
