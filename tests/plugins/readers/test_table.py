import pytest

from railspec.limits import TABLE_BYTES, TABLE_ROWS
from tests.plugins.readers.demands import errors, flows, ods, warnings, xlsx
from tests.support import solve, zipped

HEAD = "origin,destination,hour,passengers\n"
CLEAN = HEAD + "A,Bø Øst,7,1200\nC,A,8,2.5\n"
ROWS = [["origin", "destination", "hour", "passengers"], [12, "Bø Øst", 7, 1200], ["C", "A", 8, 2.5]]
EXPECTED = [("AB", 1200, 7, 8), ("CA", 2.5, 8, 9)]
SAVED_OTHERWISE = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "semicolons": CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "declared separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "thousands": CLEAN.replace("1200", '"1,200" '),
    "thousands by spaces": CLEAN.replace("1200", "1\u202f200"),
    "titles and blanks": "Trips, by hour\n\n" + CLEAN.replace("\n", "\n,,,\n"),
    "case and spaces": CLEAN.upper().replace(",", " , "),
    "other headings": CLEAN.replace(HEAD, "Entry Station,Exit_Station,HR,Trips (avg)\n"),
    "repeated headings": CLEAN.replace("C,A", HEAD + "C,A"),
    "total and note": CLEAN + "Total,,,1202.5\nSource: invented\n",
    "hours as times": CLEAN.replace(",7,", ",7:00 AM,").replace(",8,", ",08:00-08:59,"),
    "a code as a number": CLEAN.replace("A,B", "12.0,B"),
    "totals of the hours": CLEAN + "A,Bø Øst,Total,1200\n",
    "periods headed time": CLEAN.replace("hour", "time")
    .replace(",7,", ",7-8,")
    .replace(",8,", ",0800-0900,"),
    "first and last hours": "o,d,start_hour,end_hour,pax\nA,B,7,8,1200\nC,A,8,9,2.5\n",
    "ids beside names": "from_id,from_name,to_id,to_name,hour,pax\n12,A,19,B,7,1200\n99,C,12,A,8,2.5\n",
    "xlsx": xlsx(Empty=[], Trips=[["A title"], [], *ROWS]),
    "ods": ods([ROWS[0], ["A", 19, "PT07H00M00S", 1200], ROWS[2]]),
}


@pytest.mark.parametrize("way", SAVED_OTHERWISE)
def test_files_saved_in_other_ways_read_the_same(tmp_path, way):
    assert flows(tmp_path, "table", SAVED_OTHERWISE[way]) == EXPECTED


def test_a_code_page_must_be_named(tmp_path):
    (found,) = errors(tmp_path, "table", CLEAN.encode("cp1252"))
    assert (found.code, found.span.line) == ("bad-encoding", 2)
    assert flows(tmp_path, "table", CLEAN.encode("cp1252"), 'encoding "cp1252"') == EXPECTED


@pytest.mark.parametrize(("mark", "value"), [("point", 1234), ("comma", 1.234)])
def test_an_ambiguous_number_is_not_guessed(tmp_path, mark, value):
    text = "from;to;count\nA;C;1,234\n"
    assert errors(tmp_path, "table", text)[0].code == "ambiguous-number"
    assert flows(tmp_path, "table", text, f"decimal_mark {mark}") == [("AC", value, 0, 0)]


def test_columns_may_be_named(tmp_path):
    text = "von,nach,ab,bis,Anzahl\nA,C,07:15,07:45,3\nA,C,23:30,0:30,4\n"
    settings = 'origin von; destination nach; start ab; end bis; passengers "ANZAHL"'
    assert flows(tmp_path, "table", text, settings) == [("AC", 3, 7.25, 7.75), ("AC", 4, 23.5, 24.5)]


@pytest.mark.parametrize(
    ("hour", "period"),
    [
        ("7-8 PM", (19, 20)),
        ("11-1 pm", (11, 13)),
        ("7 am to 8 p.m.", (7, 20)),
        ("12 AM", (0, 1)),
        ("25", (25, 26)),
        ("06:00-00:00", (6, 24)),
    ],
)
def test_ways_to_write_an_hour(tmp_path, hour, period):
    assert flows(tmp_path, "table", f"{HEAD}A,C,{hour},1\n") == [("AC", 1, *period)]


def test_day_starts_moves_the_small_hours(tmp_path):
    found = flows(tmp_path, "table", HEAD + "A,C,0,1\nA,C,2,8\nA,C,3,5\n", "day_starts 02:15")
    assert found == [("AC", 1, 24, 25), ("AC", 6, 2.25, 3), ("AC", 2, 26, 26.25), ("AC", 5, 3, 4)]


def test_where_selects_rows(tmp_path):
    text = "date,day,from,to,trips\n2019-02-05,1,A,C,1\n2019-02-06,02,A,C,2\n2019-02-07,3,A,C,4\n"
    assert "several-dates" in warnings(tmp_path, "table", text)
    assert flows(tmp_path, "table", text, "where date 2019-02-06") == [("AC", 2, 0, 0)]
    assert [found[1] for found in flows(tmp_path, "table", text, 'where day 2; where DAY "3"')] == [2, 4]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("Day type,from,to,trips\nWeekday,A,C,1\nSunday,A,C,2\n", "several-dates"),
        ("from,to,hour,trips\nA,C,2019-02-05 07:00,1\nA,C,2019-02-06 07:00,2\n", "several-dates"),
        ("from,to,band,trips\nA,C,07:00-07:30,1\nA,C,17:00-17:30,2\n", "unread-times"),
    ],
)
def test_days_and_times_are_not_merged_in_silence(tmp_path, text, code):
    assert code in warnings(tmp_path, "table", text)


def test_codes_match_without_the_zeros_that_a_spreadsheet_drops(tmp_path):
    line = 'line Z { speed 9 km/h; station P at 0 km alias "07", "08"; station Q at 1 km alias "008", "012" }'
    assert flows(tmp_path, "table", HEAD + "7,12,7,1\n", "", line) == [("PA", 1, 7, 8)]
    assert errors(tmp_path, "table", HEAD + "8,12,7,1\n", "", line)[0].code == "unknown-station"


def test_sheet_selects_a_sheet(tmp_path):
    book = xlsx(Weekday=ROWS[:2], Sunday=[ROWS[0], ROWS[2]])
    assert "Sunday" in warnings(tmp_path, "table", book)["first-sheet"].message
    assert flows(tmp_path, "table", book, "sheet sunday") == EXPECTED[1:]


def test_names_files_translate_codes_and_mend_each_other(tmp_path, write):
    write("code,name\nx,a\ny,Old C\n", "codes.csv")
    write("C;Old C\n", "mended.csv")
    text = HEAD + "X,Y,7,5\n"
    (found,) = errors(tmp_path, "table", text, 'names "codes.csv"')
    assert "says 'Old C'" in found.remedy
    assert flows(tmp_path, "table", text, 'names "codes.csv"; names "mended.csv"') == [("AC", 5, 7, 8)]


def test_unknown_stations(tmp_path):
    text = CLEAN + "A,Closed,7,0\nA,Bo Øst,7,3\nBo Øst,A,7,4\n"
    (found,) = errors(tmp_path, "table", text)
    assert (found.code, found.span.line, found.span.excerpt) == ("unknown-station", 5, "Bo Øst")
    assert "Bø Øst" in found.remedy
    assert "7 passengers" in warnings(tmp_path, "table", text, "skip_unknown")["skipped-unknown"].message
    assert flows(tmp_path, "table", text, "skip_unknown") == EXPECTED


@pytest.mark.parametrize(
    ("content", "settings", "code", "told"),
    [
        ("", "", "bad-table", "no rows"),
        ("<html><table>", "", "bad-table", "neither"),
        (HEAD + "A,C,7,1,5\n", "", "bad-table", "5 cells"),
        (HEAD + 'A,"C,7,1\nA,C,7,1\n', "", "bad-table", "cannot read this row"),
        (HEAD + "A,C,7,-1\n", "", "bad-number", "-1"),
        (HEAD + "A,C,7,nan\n", "", "bad-number", "'nan'"),
        (HEAD + "A,C,7,1e999\n", "", "bad-number", "1e999"),
        (HEAD + "A,C,730,1\n", "", "bad-time", "'730'"),
        (HEAD + "A,C,,1\n", "", "bad-time", "''"),
        (HEAD + "A,C,9-8,1\n", "", "bad-time", "before it starts"),
        (HEAD + ",C,7,1\n", "", "unknown-station", "no station"),
        ("origin,destination,n\nA,C,1\n", "", "missing-column", "passengers"),
        ("from,to,trips,riders\nA,C,1,2\n", "", "ambiguous-column", "'riders'"),
        ("from id,from name,to,trips\n12,B,C,1\n", "", "ambiguous-column", "'from name'"),
        ("from,to,trips,end\nA,C,1,2\n", "", "missing-column", "no start"),
        (CLEAN, "hour hours", "missing-column", "did you mean 'hour'"),
        (CLEAN, 'where hour "9"', "no-rows", "'9'"),
        (CLEAN, "encoding klingon", "bad-value", "klingon"),
        (CLEAN, "sheet One", "unknown-sheet", "text file"),
        (xlsx(Trips=ROWS), "sheet Trip", "unknown-sheet", "did you mean 'Trips'"),
        (xlsx(Trips=[*ROWS, ["A", "C", 7, "many"]]), "", "bad-number", "cell D4"),
        (xlsx(Trips=ROWS)[:300], "", "bad-table", "as a workbook"),
        (zipped({"stops.txt": ""}), "", "bad-table", "as a workbook"),
        (xlsx(S='<row><c r="A1"><v>1</v></c><c r="ZZ99999"><v>1</v></c></row>'), "", "too-large", "cells"),
        ("A," * 4000 + "\nA" * 4000, "", "too-large", "cells"),
        (ods([[1]], repeated=4000), "", "too-large", "cells"),
    ],
    ids=lambda value: value[-20:] if isinstance(value, str) else "workbook",
)
def test_bad_input_is_named(tmp_path, content, settings, code, told):
    (found,) = errors(tmp_path, "table", content, settings)
    assert found.code == code
    assert told in str(found)


def test_one_run_reports_several_rows_but_not_thousands(tmp_path):
    assert len(errors(tmp_path, "table", HEAD + "A,C,7,x\n" * 1000)) == 20


@pytest.mark.parametrize(
    ("text", "times"), [(" ", TABLE_BYTES + 1), ("\n", TABLE_ROWS + 1)], ids=["bytes", "rows"]
)
def test_a_huge_file_is_refused(tmp_path, text, times):
    assert errors(tmp_path, "table", text * times)[0].code == "too-large"


def test_barts_day(published):
    today = solve(f"""
        timetable Today from gtfs "{published}/bart-2016/gtfs.zip" {{ date 2016-03-31; transfer_time 2 min }}
        demand Riders from table "{published}/bart-2016/od-2016-03-31.xls" {{ day_starts 03:00 }}
    """)["Today"]
    assert today.metrics["passengers"] == 415_914
    assert today.metrics["passenger_time"] == pytest.approx(12_682_928, abs=1)
