"""A written train that repeats an earlier one."""

import pytest

from tests.support import MAIN, errors, load

FIRST = "train A on Main { cars 2; service Fast; City 06:00; Middle 06:21..06:23 pick_up_only; Outer 06:35 }"


def test_a_repeat_is_its_model_at_another_time():
    written = (
        "train B on Main { cars 2; service Fast; City 23:50; Middle 24:11..24:13 pick_up_only; Outer 24:25 }"
    )
    repeat, spelt_out = (
        load(f"{MAIN}timetable Day {{ {FIRST}; {second} }}").spec.timetables["Day"]
        for second in ("train B { like A; departs 23:50 }", written)
    )
    assert repeat == spelt_out
    assert repeat.sized == {"A", "B"}


def test_a_station_may_be_named_like():
    day = load("timetable Day { train A { like 06:00; departs 06:10 } }").spec.timetables["Day"]
    assert day.timetable.stations == ("like", "departs")


@pytest.mark.parametrize(
    ("train", "code"),
    [
        ("train B { like a; departs 07:00 }", "unknown-train"),
        ("train B { like B; departs 07:00 }", "unknown-train"),
        ("train B { like A }", "missing-setting"),
        ("train B { like A; departs 07:00; Outer 07:30 }", "unknown-setting"),
        ("train B on Other { like A; departs 07:00 }", "bad-value"),
    ],
)
def test_a_faulty_repeat_is_refused(train, code):
    other = "line Other { speed 60 km/h; station City at 0 km; station Far at 5 km }\n"
    assert [found.code for found in errors(f"{MAIN}{other}timetable Day {{ {FIRST}; {train} }}")] == [code]
