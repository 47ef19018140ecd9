"""Tables for a spreadsheet."""

import codecs
import csv
import io

from tests.report.reports import KING, ODD_NAMES, document, emitted
from tests.support import HAND_EXAMPLE, MAIN


def tables(made):
    files = emitted(made, "csv")
    assert all(
        content.startswith(codecs.BOM_UTF8) and content.endswith(b"\r\n") for content in files.values()
    )
    read = {
        name: list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))
        for name, content in files.items()
    }
    assert not [row for rows in read.values() for row in rows if None in (*row, *row.values())]
    return read


def test_the_tables_hold_the_result():
    made = document(HAND_EXAMPLE + "plan P: cutbacks { minimize fleet then driver_time }")
    result, read = made.results["P"], tables(made)
    assert [row["train"] for row in read["trains.csv"]] == [train.name for train in result.trains]
    assert len(read["calls.csv"]) == sum(len(train.calls) for train in result.trains)
    assert [(row["roster"], row["train"]) for row in read["rosters.csv"]] == [
        (str(car), name) for car, roster in enumerate(result.rosters, 1) for name in roster
    ]
    assert {row["metric"]: float(row["value"]) for row in read["metrics.csv"]} == result.metrics


def test_calls_have_times_past_midnight_and_the_specs_unit():
    made = document(
        MAIN.replace(" km\n", " mi\n").replace("10 km", "10 mi")
        + "timetable T { train X on Main { City 23:50; Middle 24:30 } }"
    )
    assert [list(row.values())[3:8] for row in tables(made)["calls.csv"]] == [
        ["City", "23:50:00", "23:50:00", "0", "yes"],
        ["Inner", "24:10:00", "24:10:00", "10", "no"],
        ["Middle", "24:30:00", "24:30:00", "20", "yes"],
    ]


def test_no_name_becomes_a_formula():
    read = tables(document(ODD_NAMES))
    fields = {field for rows in read.values() for row in rows for field in row.values()}
    assert {KING, "'=1+1", "'-T_1", "'@S", "[x] *a--b, 'c'"} <= fields
    assert read["conflicts.csv"]
    assert not [field for field in fields if field.startswith(("=", "+", "-", "@"))]
