import pytest
from hypothesis import given
from hypothesis import strategies as st

import railspec
from railspec.ir import Flow
from railspec.units import clock
from tests.support import MAIN, load, warnings


def times(train):
    return [(call.station, clock(call.arrival), clock(call.departure), call.stops) for call in train.calls]


def trains(text):
    return load(MAIN + text).spec.timetables["T"].timetable.by_name


def test_units_are_converted():
    spec = load(
        "line L { speed 30 mph; station A at 0 m; station B at 1 mi; station C at 2 mi run 0.05 h }"
    ).spec
    assert [(station.km, station.run) for station in spec.network.lines["L"].stations] == [
        (0, 0),
        (1.609344, 120),
        (3.218688, 180),
    ]
    assert spec.distance_unit == "mi"


def test_lines_share_what_one_says_of_a_station_or_a_section():
    branch = load("""
        line B { turn_time 9 min; station City; station Fork; station West run 6 min at 20 km }
        line A { station City at 0 km; station Fork at 8 km run 7 min single turnback 2 min passing }
    """).spec.network.lines["B"]
    _, fork, west = branch.stations
    assert (fork.km, fork.run, fork.single, fork.passing, fork.turn_time) == (8, 420, True, True, 120)
    assert (west.turnback, west.turn_time) == (True, 540)


def test_includes_are_relative_and_count_once(write):
    write(MAIN, "parts/line.rail")
    write('include "line.rail"\ninclude "../test.rail"\nstock S { capacity $seats }', "parts/stock.rail")
    path = write('include "parts/stock.rail"\ninclude "parts/../parts/line.rail"\nlet seats = 80')
    assert railspec.load(path).spec.stocks["S"].capacity == 80
    assert railspec.load(path, set={"seats": 95}).spec.stocks["S"].capacity == 95


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_a_spec_saved_in_another_way_means_the_same(tmp_path, encoding):
    text = MAIN.replace("Inner", "Zürich")
    path = tmp_path / "saved.rail"
    path.write_bytes(text.replace("\n", "\r\n").replace("ü", "u\u0308").encode(encoding))
    assert railspec.load(path).spec == load(text).spec


def test_a_legacy_code_page_is_refused_at_its_first_odd_letter(tmp_path):
    path = tmp_path / "saved.rail"
    path.write_bytes(MAIN.replace("Inner", "Zürich").encode("cp1252"))
    with pytest.raises(railspec.SpecError, match=r"saved.rail:7:12: error\[bad-encoding\].*0xFC"):
        railspec.load(path)


def test_a_written_train_passes_stations_at_interpolated_times():
    (train,) = trains(
        "timetable T { train A on Main { City 23:30; Middle 24:00..24:02; Outer 24:15 } }"
    ).values()
    assert times(train) == [
        ("City", "23:30", "23:30", True),
        ("Inner", "23:45", "23:45", False),
        ("Middle", "24:00", "24:02", True),
        ("Outer", "24:15", "24:15", True),
    ]
    assert train.km == 30


def test_a_service_repeats_and_returns():
    found = trains("""
        timetable T {
          turn_time 8 min
          service Up { from Outer; stops Inner; departs 06:00..06:59; every 30 min; returns stopping }
        }
    """)
    assert list(found) == ["Up-0600", "Up-0600r", "Up-0630", "Up-0630r"]
    assert times(found["Up-0630r"]) == [
        ("City", "07:09", "07:09", True),
        ("Inner", "07:19", "07:20", True),
        ("Middle", "07:30", "07:30", False),
        ("Outer", "07:40", "07:40", True),
    ]


def test_a_service_on_a_loop_goes_all_the_way_round():
    spec = load("""
        line Ring { speed 60 km/h; station A; station B at 5 km; station C at 9 km; station A at 15 km }
        timetable T { service Round { departs 06:00 } }
    """).spec
    (train,) = spec.timetables["T"].timetable.trains
    assert [call.station for call in train.calls] == ["A", "B", "C", "A"]
    assert clock(train.arrival) == "06:17"


def test_shares_and_scale_spread_the_flows_that_have_no_time():
    demand = load(
        MAIN
        + """demand D {
          arriving; scale 2
          share 25% during 07:00..08:00; share 75% during 08:00..09:00
          Outer -> City 100
          Inner -> City 7 at 07:28
        }"""
    ).spec.demands["D"]
    assert demand.flows == (
        Flow("Outer", "City", 50, 25200, 28800, True),
        Flow("Outer", "City", 150, 28800, 32400, True),
        Flow("Inner", "City", 14, 26880, 26880, True),
    )


def loads(text):
    (series,) = load(MAIN + text).spec.cycles.values()
    return {cycle.name: round(sum(flow.passengers for flow in cycle.flows), 6) for cycle in series}


def test_each_cycle_of_a_series_takes_those_who_came_since_the_one_before():
    assert loads("""
        demand D { City -> Outer 120 during 16:00..17:00; City -> Inner 5 at 16:20; Outer -> City 9 at 16:30 }
        cycle E { departs 16:20..17:20; every 20 min }
    """) == {"E-1620": 45, "E-1640": 40, "E-1700": 40, "E-1720": 0}


def test_a_morning_cycle_takes_those_who_want_to_arrive_before_the_next():
    assert loads("""
        demand D { arriving; Outer -> City 120 during 08:00..09:00; Inner -> City 5 at 08:20 }
        cycle M { arrives 07:40..08:40; every 20 min }
    """) == {"M-0740": 0, "M-0800": 40, "M-0820": 45, "M-0840": 40}


def test_a_morning_cycle_takes_those_who_set_off_in_time_for_it():
    # The journey takes 32 minutes, so the trains leave Outer at 07:28 and 07:58.
    assert loads("""
        demand D { Outer -> City 60 during 07:00..08:00 }
        cycle M { arrives 08:00..08:30; every 30 min }
    """) == {"M-0800": 28, "M-0830": 30}


@given(
    st.lists(st.tuples(st.integers(0, 2), st.integers(0, 50), st.integers(0, 9)), min_size=1, max_size=5),
    st.booleans(),
)
def test_a_long_series_carries_everyone_once(flows, arriving):
    origins = ["City", "Inner", "Middle"]
    written = [
        f"{origins[origin]} -> Outer 10 "
        + (f"during 17:{start:02}..17:{start + length:02}" if length else f"at 17:{start:02}")
        for origin, start, length in flows
    ]
    text = f"demand D {{ {'arriving;' * arriving} {'; '.join(written)} }}\n"
    text += "cycle E { departs 15:00..19:00; every 7 min }"
    assert sum(loads(text).values()) == pytest.approx(10 * len(flows))


def test_a_requirement_is_converted_to_its_metrics_unit():
    plan = load(
        MAIN
        + "cycle C { departs 17:00; cars 1 }\n"
        + "plan P: cutbacks { require driver_time <= 1.5 h; require car_distance >= 1 mi }"
    ).spec.plans["P"]
    assert [str(found) for found in plan.requirements] == [
        "driver_time <= 90 min",
        "car_distance >= 1.609344 km",
    ]


@pytest.mark.parametrize(
    ("written", "values"),
    [
        ("11..13", ("11", "12", "13")),
        ("100..500 step 200", ("100", "300", "500")),
        ("0.1..0.3 step 0.1", ("0.1", "0.2", "0.3")),
        ("2..3 min, 90 s", ("2 min", "3 min", "90 s")),
        ("07:00..07:30 step 15 min", ("07:00", "07:15", "07:30")),
        ('Inner, "a b"', ("Inner", '"a b"')),
    ],
)
def test_the_values_of_a_sweep(written, values):
    text = f"{MAIN}let x = 1\ncycle C {{ departs 17:00; cars 1 }}\nplan P: cutbacks {{ sweep x {written} }}"
    assert load(text).spec.plans["P"].sweeps[0].values == values


def test_any_unit_may_follow_a_variable():
    spec = load("""
        let fast = 30; let often = 4; let full = 90
        line L { speed $fast km/h; turn_time $often min; station A at 0 km; station B at 5 km }
        demand D { A -> B 10 at 07:00 }
        plan P: schedule { frequency $often/h; load_factor $full% }
    """).spec
    settings = spec.plans["P"].settings
    assert (settings.frequency, settings.load_factor, settings.line.stations[1].run) == (4, 0.9, 600)


def test_a_service_goes_round_a_loop_from_any_station():
    spec = load("""
        line O {
          speed 60 km/h
          station A at 0 km; station B at 4 km turnback; station C at 9 km; station A at 15 km
        }
        timetable T { service S { from B; to B; stops A; departs 06:00; returns empty } }
    """).spec
    out, back = spec.timetables["T"].timetable.trains
    assert times(out) == [
        ("B", "06:00", "06:00", True),
        ("C", "06:05", "06:05", False),
        ("A", "06:11", "06:12", True),
        ("B", "06:16", "06:16", True),
    ]
    assert (out.km, [call.station for call in back.calls]) == (15, ["B", "A", "C", "B"])


def test_an_interval_with_no_range_of_times_is_a_slip():
    assert warnings(MAIN + "timetable T { service S { departs 06:00; every 30 min } }") == ["unused-setting"]
