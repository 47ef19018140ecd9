import pytest

import railspec
from railspec import SpecError, limits
from tests.support import MAIN, errors, load, warnings

CYCLE = "cycle C { departs 17:00; City -> Outer 10 }\n"
TABLE = "timetable T { train A { City 06:00; Outer 06:40 } }\n"


@pytest.mark.parametrize(
    ("text", "code", "excerpt", "words"),
    [
        ("stock S { capacity 1.5 }", "wrong-type", "1.5", "whole number"),
        ("stock S { capacity 0 }", "bad-value", "0", "above zero"),
        ("stock S { capacity 1,200 }", "wrong-type", "1,200", "thousands"),
        ("stock S { capacity }", "missing-value", "capacity", "capacity INTEGER"),
        ("stock S { capacity 1 2 }", "extra-value", "2", "after 1"),
        ("stock S { capasity 1 }", "unknown-setting", "capasity", "did you mean 'capacity'"),
        ("stock S { cars 1..3 }", "missing-setting", "stock S", "capacity"),
        ("stock S { capacity 1; cars 3..1 }", "bad-value", "3..1", "backwards"),
        ("stock S { capacity 1; capacity 2 }", "duplicate-setting", "capacity 2", "already set"),
        ("stock S { capacity 1; City -> Outer 2 }", "misplaced", "City -> Outer 2", "no flows"),
        ("stock S { capacity $seats }", "unknown-let", "$seats", "let seats"),
        ("let a = $b; let b = $a; stock S { capacity $a }", "circular", "$a", "a -> b -> a"),
        ("let a = 2 km; stock S { capacity $a }", "wrong-unit", "$a", "2 km is a distance"),
        ("line Main { station A; station B }", "duplicate-name", "Main", "already"),
        ("line L { speed 60; station A; station B }", "wrong-unit", "60", "has no unit"),
        ("line L { turn_time 5 mins; station A; station B }", "wrong-unit", "mins", "s or min or h"),
        ("line L { station A at 0 km; station B at 5 km }", "missing-setting", "B", "no run time"),
        ("line L { speed 9 mph; station A at 5 km; station B at 2 km }", "bad-order", "B", "no farther"),
        ("line L { speed 9 mph; station San Jose; station B }", "unknown-setting", "Jose", "quote"),
        ("line L { station A location 95, 10; station B }", "bad-value", "location 95, 10", "LATITUDE"),
        ("line L { speed 9 mph; station A alias City; station B at 1 km }", "duplicate-name", "A", "City"),
        ("cycle C { departs 17:60; cars 1 }", "bad-value", "17:60", "HH:MM"),
        ("cycle C on Mian { departs 17:00; cars 1 }", "unknown-line", "Mian", "'Main'"),
        ("cycle C { departs 17:00; City -> Outre 5 }", "unknown-station", "Outre", "'Outer'"),
        ("cycle C { departs 17:00; Outer -> City 5 }", "bad-order", "Outer -> City 5", "against"),
        ("cycle C { departs 17:00; City -> Outer -5 }", "bad-value", "-5", "at least 0"),
        ("cycle C { departs 17:00..18:00; cars 1 }", "missing-setting", "departs 17:00..18:00", "every"),
        ("cycle C { departs 17:00; cars 1; to Middle }", "no-turnback", "to Middle", "Inner, Outer"),
        ("cycle C { departs 00:00..20:00; every 1 s; cars 1 }", "too-large", "departs 00:00..20:00", "limit"),
        ("demand D { share 50% during 07:00..08:00 }", "bad-value", "share 50% during 07:00..08:00", "50%"),
        (
            "demand D { City -> Outer 1 at 07:00; City -> Inner 2 }",
            "missing-setting",
            "City -> Inner 2",
            "no time",
        ),
        ('demand D from tabel "x.csv"', "unknown-reader", "tabel", "'table'"),
        ('demand D from table "x.csv"', "missing-file", '"x.csv"', "cannot read"),
        ('demand D from gtfs "."', "wrong-type", "gtfs", "reads a timetable"),
        ("timetable T { train A { City 23:50; Outer 00:20 } }", "bad-order", "00:20", "24:30"),
        ("timetable T { train A { City 06:00 } }", "missing-setting", "train A", "two calls"),
        (
            "timetable T { service S { to Inner; stops Middle; departs 06:00 } }",
            "not-on-line",
            "stops Middle",
            "way",
        ),
        ('include "nowhere.rail"', "missing-file", '"nowhere.rail"', "cannot read"),
        (CYCLE + "plan P: cutback { }", "unknown-kind", "cutback", "'cutbacks'"),
        (CYCLE + "plan P: cutbacks { minimize flet }", "unknown-objective", "flet", "'fleet'"),
        (CYCLE + "plan P: cutbacks { minimize cars }", "unknown-objective", "cars", "'fleet'"),
        (CYCLE + "plan P: cutbacks { minimize overtime }", "unknown-objective", "overtime", "--plugin"),
        (CYCLE + "plan P: cutbacks { using ipl }", "unknown-backend", "using ipl", "'ilp'"),
        (CYCLE + "plan P: cutbacks { require fleet <= 3 km }", "wrong-unit", "3 km", "plain number"),
        (CYCLE + "plan P: cutbacks { require driver_time <= 300 }", "wrong-unit", "300", "<= 300 min"),
        (CYCLE + "plan P: cutbacks { minimise fleet }", "unknown-setting", "minimise", "mean 'minimize'"),
        ("line L { staton A; station B; station C }", "unknown-setting", "staton", "mean 'station'"),
        (CYCLE + "plan P: cutbacks { minimize fleet(x = 1) }", "unknown-setting", "x", "takes none"),
        (
            CYCLE + "plan P: cutbacks { minimize fleet; minimize trains }",
            "duplicate-setting",
            "minimize trains",
            "then",
        ),
        (CYCLE + "plan P: cutbacks { sweep n 1..3 }", "unknown-let", "sweep n 1..3", "let n"),
        (CYCLE + "let n = 1; plan P: cutbacks { sweep n 1..5000 }", "too-large", "1..5000", "step"),
        (CYCLE + "let n = 1; plan P: zones { sweep n 0..1; trains $n }", "bad-value", "$n", "P[n=0]"),
        ("plan P: zones { trains 2 }", "missing-setting", "plan P", "needs a cycle"),
        (TABLE + "plan T: circulation { }", "duplicate-name", "T", "timetable"),
        (
            TABLE + "plan P: circulation { minimize passenger_time }",
            "missing-setting",
            "passenger_time",
            "demand",
        ),
        ("plan P: circulation { timetable P }", "circular", "timetable P", "P -> P"),
        (TABLE + "report R { show Tt }", "unknown-result", "show Tt", "'T'"),
        (TABLE + "report R { dates 2026-02-30 }", "bad-value", "2026-02-30", "no date"),
    ],
)
def test_an_error_has_its_code_its_place_and_a_remedy(text, code, excerpt, words):
    (fault,) = errors(MAIN + text)
    assert (fault.code, fault.span.excerpt) == (code, excerpt)
    assert words in fault.message + fault.remedy
    assert fault.remedy


@pytest.mark.parametrize(
    ("statement", "remedy"),
    [
        ("City -> Outer Harbor 10", 'quote a name that has spaces: "Outer Harbor"'),
        ("Outer Harbor -> City 10", 'quote a name that has spaces: "Outer Harbor"'),
        ("City -> Outer 10", "did you mean 'Outer Harbor'?"),
    ],
)
def test_a_part_of_a_stations_name_leads_to_the_whole(statement, remedy):
    line = 'line L { speed 50 km/h; station City at 0 km; station "Outer Harbor" at 3 km }\n'
    assert errors(f"{line}demand D {{ during 07:00..08:00; {statement} }}")[0].remedy == remedy


def test_a_diagnostic_underlines_the_value_even_after_wide_letters():
    (fault,) = errors("line 西神 { stop_time 2 km; station A; station B }")
    assert str(fault).partition("test.rail")[2].splitlines() == [
        ":1:21: error[wrong-unit]: 2 km is a distance, but this needs a duration, such as 90 s, 2 min or 1 h",
        " 1 | line 西神 { stop_time 2 km; station A; station B }",
        "   |                       ^^^^",
        "   = help: write a duration, such as 90 s, 2 min or 1 h",
    ]


def test_one_run_reports_independent_errors_in_order_and_none_that_follow_from_them():
    found = errors("""
        plan P: cutbacks { minimize flet then drivr_time }
        line Main { speed 60 min; station City at 0 km; station Outer at 9 km }
        cycle C { departs 17:00; Ctiy -> Outre 5; City -> Outer 5 }
    """)
    assert [fault.span.excerpt for fault in found] == ["flet", "drivr_time", "60 min", "Ctiy", "Outre"]


def test_errors_of_meaning_are_reported_beside_errors_of_syntax():
    found = errors("""
        line Main { speed 60 min; station City at 0 km; station Outer at = 9 km }
        cycle C { departs 17:00; City -> Outer 5; City -> Nowhere 5 }
    """)
    assert [fault.span.excerpt for fault in found] == ["60 min", "=", "Nowhere"]


def test_limits_on_size_and_depth(write, monkeypatch):
    for depth in range(limits.INCLUDE_DEPTH + 2):
        path = write(f'include "{depth - 1}.rail"' if depth else "", f"{depth}.rail")
    with pytest.raises(SpecError, match="nested more than"):
        railspec.load(path)
    monkeypatch.setattr(limits, "SPEC_BYTES", 100)
    assert [fault.code for fault in errors(MAIN)] == ["too-large"]


def test_lets_that_double_a_list_are_refused_before_they_fill_memory():
    lets = "".join(f"let a{n + 1} = $a{n}, $a{n}, $a{n}, $a{n}, $a{n}\n" for n in range(15))
    (fault,) = errors(
        f"{MAIN}let a0 = Inner\n{lets}timetable T {{ service S {{ departs 06:00; stops $a15 }} }}"
    )
    assert fault.code == "too-large"


def test_an_unknown_override_is_an_error():
    with pytest.raises(SpecError, match="did you mean 'cap'"):
        load("let cap = 1", set={"cpa": 2})


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        (TABLE, []),
        (TABLE + "let spare = 1", ["unused"]),
        (TABLE + CYCLE, ["unused"]),
        ("let spare = 1", []),
        ("line L { station A at 0 km; station B at 90 km run 2 min }", ["impossible-speed"]),
        ("line L { speed 9 mph; station A; station B at 1 km }; demand D { A -> City 5 }", ["no-way"]),
        ("demand D { City -> City 5; City -> Outer 1 }", ["same-station"]),
        (TABLE + "demand D { City -> Outer 5 }", ["untimed-demand"]),
        (TABLE + "stock A { capacity 1 }; stock B { capacity 2 }", ["which-stock", "unused", "unused"]),
    ],
)
def test_likely_slips_are_warned_of(text, codes):
    assert warnings(MAIN + text) == codes
