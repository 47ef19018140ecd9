"""`railspec import`."""

import os
from statistics import fmean

import pytest

import railspec
from railspec.cli import main
from railspec.planning import link_trains, make_train
from tests.feeds.examples import DATE, PUBLISHED, STOP_TIMES, read_feed, stops_of, tables, write_feed


def imported(folder, feed, date=DATE):
    assert main(["import", str(feed), "--date", date, "-o", str(folder / "net.rail")]) == 0
    return railspec.load(folder / "net.rail")


def assert_same_railway(program, feed):
    day = program.spec.timetables["Today"].timetable
    assert stops_of(day) == stops_of(feed)
    assert len(link_trains(day).rosters) == len(link_trains(feed).rosters)
    assert day.walks == feed.walks
    assert [day.transfer_time_at(name) for name in feed.stations] == list(
        map(feed.transfer_time_at, feed.stations)
    )
    assert {found.code for found in program.warnings} <= {"unused"}


def test_the_spec_is_tidy(tmp_path, capsys):
    runs = {"t1": "A 06:00, B 06:10..06:11, C 06:21", "t2": "C 06:30, A 06:50", "t3": "A 07:00, B 07:10"}
    assert main(["import", str(write_feed(tmp_path, tables(runs))), "--date", DATE]) == 0
    text = capsys.readouterr().out
    assert "0.0% (0.0 min)" in text
    assert (
        "line R {\n"
        "  stop_time 1 min\n"
        "  turn_time 5 min\n"
        "  station A at 0 km location 48, 2\n"
        "  station B at 10.01 km run 10 min turnback location 48.09, 2\n"
        "  station C at 20.02 km run 10 min location 48.18, 2\n"
        "}\n\n"
        "timetable Today {\n"
        '  train "t1" on R { A 06:00; B 06:10..06:11; C 06:21 }\n'
    ) in text


def test_odd_names_and_runs_come_through(tmp_path):
    names = ("cars", '"Say ""when"" \\ #1"', "三宮", "9 St", "like", "$x; }")
    stops = "stop_id,stop_name,stop_lat,stop_lon\n" + "".join(
        f"{stop},{name},{48 + n / 20},-2\n"
        for n, (stop, name) in enumerate(zip("ABCDEF", names, strict=True))
    )
    runs = {
        "on": "A 23:50, B, C 24:10..24:12, D 24:20, E 24:30",
        "back and on": "A 06:00, B 06:10, C 06:20..06:25, B 06:35, F 07:05",
        "repeated": "E 00:00, A 00:30",
    }
    files = tables(
        runs,
        stops=stops,
        frequencies="trip_id,start_time,end_time,headway_secs\nrepeated,08:00:00,10:00:00,610",
        transfers="from_stop_id,to_stop_id,transfer_type,min_transfer_time\nB,B,2,0\nE,F,2,200",
    )
    program = imported(tmp_path, write_feed(tmp_path, files))
    assert_same_railway(program, read_feed(tmp_path, files))
    assert main(["fmt", "--check", str(tmp_path / "net.rail")]) == 0
    assert not program.solve()["Today"].timetable.by_name["on"].calls[1].timed


def test_limits_on_boarding_come_through_with_no_locations(tmp_path):
    rows = "".join(
        f"t,6:{n}0:00,6:{n}0:00,{'ABCD'[n]},{n},{kind}\n"
        for n, kind in enumerate(("0,0", "0,1", "1,0", "0,0"))
    )
    files = tables(
        {"t": "A"}, stops="stop_id\nA\nB\nC\nD", stop_times=f"{STOP_TIMES},pickup_type,drop_off_type\n{rows}"
    )
    assert_same_railway(imported(tmp_path, write_feed(tmp_path, files)), read_feed(tmp_path, files))


def test_nothing_is_overwritten_without_force_and_never_the_feed(tmp_path, write, capsys):
    feed, spec = write_feed(tmp_path, tables()), write("# mine", "net.rail")
    command = ["import", str(feed), "--date", DATE, "-o"]
    assert (main([*command, str(spec)]), spec.read_text()) == (1, "# mine")
    assert "--force" in capsys.readouterr().err
    assert main([*command, str(spec), "--force"]) == 0
    assert "timetable Today" in spec.read_text()
    assert main([*command, str(feed), "--force"]) == 1
    assert feed.read_bytes().startswith(b"PK")


@pytest.mark.parametrize(
    ("options", "code", "said"),
    [
        ([], 1, "a typical weekday is 2024-01-02"),
        (["--date", DATE, "--routes", "Town"], 1, "`--modes all`"),
        (["--date", DATE, "--modes", "tarm"], 2, "did you mean 'tram'"),
    ],
)
def test_errors_speak_of_options(tmp_path, capsys, options, code, said):
    assert (
        main(["import", str(write_feed(tmp_path, tables())), *options, "-o", str(tmp_path / "x.rail")])
        == code
    )
    assert said in capsys.readouterr().err
    assert not (tmp_path / "x.rail").exists()


@pytest.mark.parametrize("name", ["caltrain", "kobe", "lirr", "madrid", "metra"])
def test_a_published_feed_comes_through(tmp_path, published, name):
    path, date, *_ = PUBLISHED[name]
    assert_same_railway(
        imported(tmp_path, published / path, date), read_feed(tmp_path, published / path, f"date {date}")
    )


def test_the_same_feed_gives_the_same_text(published, run):
    path, date, *_ = PUBLISHED["lirr"]
    first, second = (
        run("import", published / path, "--date", date, env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    )
    assert first.stdout == second.stdout != ""


def test_caltrains_line_gives_its_end_to_end_times_within_three_percent(tmp_path, published):
    path, date, *_ = PUBLISHED["caltrain"]
    spec = imported(tmp_path, published / path, date).spec
    (line,) = spec.network.lines.values()
    errors = []
    for train in spec.timetables["Today"].timetable.trains:
        stops = [line.position(call.station) for call in train.calls if call.stops]
        errors.append(abs(make_train("T", line, stops[0], stops[-1], 0, stops).minutes / train.minutes - 1))
    assert fmean(errors) < 0.03
