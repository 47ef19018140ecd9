import pytest

from tests.plugins.readers.demands import errors, flows, warnings, xlsx
from tests.support import load

CLEAN = ",A,B,C\nA,0,1,2\nB,3,0,0\nC,4,0,0\n"
EXPECTED = [("AB", 1, 0, 0), ("AC", 2, 0, 0), ("BA", 3, 0, 0), ("CA", 4, 0, 0)]
LAID_OUT_OTHERWISE = {
    "clean": CLEAN,
    "blanks and dashes": "from/to,A,B,C\nA,-,1,2\nB,3,,\nC,4\n",
    "titles and notes": f"Trips to C\nC\n\n{CLEAN}\nSource: invented\n",
    "totals": ",A,B,C,Total\nA,0,1,2,3\nB,3,0,0,3\nC,4,0,0,4\nAll stations,7,1,2,10\n",
    "unnamed totals": ",A,B,C,\nA,0,1,2,3\nB,3,0,0,3\nC,4,0,0,4\n,7,1,2,10\n",
    "two columns of names": "no.,station,name,A,B,C\n1,A,One,0,1,2\n2,B,Two,3,0,0\n3,C,Three,4,0,0\n",
    "an unknown station with nobody": ",X,A,B,C\nA,0,0,1,2\nB,0,3,0,0\nC,0,4,0,0\nX,0,0,0,0\n",
    "a mark on the diagonal": ",A,B,C\nA,x,1,2\nB,3,X,0\nC,4,0,n/a\n",
    "codes under names": ",A,B,C\n,12,19,3\nA,0,1,2\nB,3,0,0\nC,4,0,0\n",
    "a label for each side": CLEAN.replace(",A,B,C\n", "destination,A,B,C\norigin,,,\n"),
    "an arrow across": "Destination →" + CLEAN,
    "two arrows": "To → / From ↓" + CLEAN,
    "numeric codes": xlsx(S=[["Title"], ["", "", 12, 19, "C"], ["", 12, 0, 1, 2], ["", 19, 3], ["", "C", 4]]),
}


@pytest.mark.parametrize("way", LAID_OUT_OTHERWISE)
def test_matrices_laid_out_in_other_ways_read_the_same(tmp_path, way):
    assert flows(tmp_path, "matrix", LAID_OUT_OTHERWISE[way]) == EXPECTED


def test_counts_are_not_taken_for_codes(tmp_path):
    assert flows(tmp_path, "matrix", ",C,A\nB,12,19\n") == [("BC", 12, 0, 0), ("BA", 19, 0, 0)]


def test_a_single_column(tmp_path):
    assert flows(tmp_path, "matrix", ",A\nB,5\nC,6\n", "during 07:00..09:00") == [
        ("BA", 5, 7, 9),
        ("CA", 6, 7, 9),
    ]


def test_rows_may_be_destinations(tmp_path):
    assert flows(tmp_path, "matrix", ",A\nC,5\n", "rows destination") == [("AC", 5, 0, 0)]
    assert flows(tmp_path, "matrix", "To \\ From,A\nC,5\n") == [("AC", 5, 0, 0)]
    assert flows(tmp_path, "matrix", "From ->,A\nC,5\n") == [("AC", 5, 0, 0)]
    assert flows(tmp_path, "matrix", "Exit stations,Entry stations->\n,A\nC,5\n") == [("AC", 5, 0, 0)]
    assert (
        warnings(tmp_path, "matrix", "To \\ From,A\nC,5\n", "rows origin")["matrix-rows"].severity
        == "warning"
    )


def test_stacked_matrices_must_be_chosen_between(tmp_path):
    text = "day,,A,B\nMon,C,1,2\nTue,C,3,4\n"
    assert errors(tmp_path, "matrix", text)[0].code == "duplicate-name"
    assert flows(tmp_path, "matrix", text, "where day Tue") == [("CA", 3, 0, 0), ("CB", 4, 0, 0)]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (",A,X\nC,1,2\n", "unknown-station"),
        (",X,Y\nZ,1,2\n", "unknown-station"),
        (",A,B\nC,1,2,50\n", "unknown-station"),
        (",A,B\nC,1,few\n", "bad-number"),
        ("A,B\nA,0,1\nB,2,0\n", "bad-table"),
        ("A\n", "bad-table"),
    ],
)
def test_bad_matrices(tmp_path, text, code):
    assert {found.code for found in errors(tmp_path, "matrix", text)} == {code}


def test_barts_monthly_workbook(published, write):
    """Its table of names lacks some stations and spells others unlike the feed, so a second mends it."""
    codes = "BK,DBRK 12,12TH 16,16TH 19,19TH 24,24TH BF,BAYF PH,PHIL MT,MONT PL,POWL CC,CIVC NC,NCON WS,WARM"
    mended = write(f"{codes} PC,PCTR AN,ANTC".replace(" ", "\n"), "mended.csv")
    folder = published / "bart-2018"
    riders = load(f"""
        timetable Today from gtfs "{folder}/gtfs.zip" {{ date 2018-09-12 }}
        demand Riders from matrix "{folder}/Ridership_201809.xlsx" {{
          names "{folder}/Station_Names.xls"; names "{mended}"; during 05:00..24:00
        }}
    """).spec.demands["Riders"]
    trips = {flow[:2]: flow.passengers for flow in riders.flows}
    assert trips["El Cerrito del Norte", "Richmond"] == pytest.approx(116.2, abs=0.1)
    total, to_same_station = 432_971.8, 1_726.5
    assert riders.passengers == pytest.approx(total - to_same_station, abs=0.1)
