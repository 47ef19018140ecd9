import pytest

from tests.plugins.readers.demands import errors, flows, warnings

TIMETABLE = """
timetable Today {
  train Local on Main { A 07:00; B 07:15; C 07:30 }
  train Express on Main { A 07:30; C 07:54 }
  train Later on Main { A 07:45; B 08:00; C 08:15 }
}
"""
LONG = """line Long { speed 60 km/h
    station W at 0 km; station X at 1 km; station Y at 2 km; station Z at 3 km }"""
HEAD = "Train,Station,On,Off\n"
ALONG = "station,boardings,alightings\nA,100,0\nB,50,40\nC,0,105\n"
ON_LINE = "line Main; during 07:00..08:00"


def test_riders_came_since_the_last_train_that_served_both_ends(tmp_path):
    text = HEAD + "later,A,100,0\nlater,B,50,40\nlater,C,0,105\nLocal,C,0,9\nLocal,A,9,0\n"
    assert flows(tmp_path, "counts", text, "timetable Today", TIMETABLE) == [
        ("AB", 40, 7, 7.75),
        ("AC", 60, 7.5, 7.75),
        ("BC", 50, 7.25, 8),
        ("AC", 9, 6, 7),
    ]


def test_all_aboard_are_equally_likely_to_get_off(tmp_path):
    text = "stop,ons,offs\nW,30,0\nX,10,0\nY,0,20\nZ,0,20\n"
    found = [flow[:2] for flow in flows(tmp_path, "counts", text, "line Long", LONG)]
    assert found == [("WY", 15), ("XY", 5), ("WZ", 15), ("XZ", 5)]


def test_on_a_line_the_counts_tell_the_direction(tmp_path):
    assert flows(tmp_path, "counts", ALONG, ON_LINE) == [("AB", 40, 7, 8), ("AC", 60, 7, 8), ("BC", 50, 7, 8)]
    both = "dir,station,on,off\nout,A,5,0\nout,C,0,5\nin,A,0,7\nin,C,7,0\n"
    assert flows(tmp_path, "counts", both, ON_LINE) == [("AC", 5, 7, 8), ("CA", 7, 7, 8)]


@pytest.mark.parametrize("rows", ["P,6,0\nQ,2,3\nR,0,0\nP,0,5\n", "P,6,5\nQ,2,3\nR,0,0\n"])
def test_a_loop_calls_twice_at_its_first_station(tmp_path, rows):
    ring = """line Ring { speed 60 km/h
        station P at 0 km; station Q at 1 km; station R at 2 km; station P at 3 km }"""
    found = flows(tmp_path, "counts", "station,on,off\n" + rows, "line Ring", ring)
    assert [flow[:2] for flow in found] == [("PQ", 3), ("QP", 2)]


def test_counts_that_cannot_be_of_one_run_are_warned_of(tmp_path):
    assert "unbalanced-counts" not in warnings(tmp_path, "counts", ALONG, ON_LINE)
    assert "unbalanced-counts" in warnings(tmp_path, "counts", "station,on,off\nA,90,90\nC,80,80\n", ON_LINE)
    assert "blank-count" in warnings(tmp_path, "counts", ALONG.replace("50", ""), ON_LINE)
    assert "repeated-count" in warnings(tmp_path, "counts", ALONG + "A,1,0\n", ON_LINE)


@pytest.mark.parametrize(
    ("row", "code"),
    [("Lokal,A,3,0", "unknown-train"), ("Express,X,3,0", "unknown-station"), ("Express,B,3,0", "not-a-stop")],
)
def test_what_matches_nothing_matters_only_with_passengers(tmp_path, row, code):
    text, expected = HEAD + "Express,A,8,0\nExpress,C,0,8\n", [("AC", 8, 7, 7.5)]
    (found,) = errors(tmp_path, "counts", text + row, "", TIMETABLE)
    assert (found.code, found.span.line) == (code, 4)
    assert flows(tmp_path, "counts", text + row.replace("3", "0"), "", TIMETABLE) == expected
    assert flows(tmp_path, "counts", text + row, "skip_unknown", TIMETABLE) == expected
    assert (
        " 3 "
        in warnings(tmp_path, "counts", text + row, "skip_unknown", TIMETABLE)["skipped-unknown"].message
    )


def test_a_timetable_needs_a_column_of_trains(tmp_path):
    assert errors(tmp_path, "counts", ALONG, "timetable Today", TIMETABLE)[0].code == "missing-column"
    assert (
        errors(tmp_path, "counts", HEAD, "timetable Today; line Main", TIMETABLE)[0].code
        == "duplicate-setting"
    )


def test_rounding_leaves_nobody_aboard_an_emptied_train(tmp_path):
    text = "stop,on,off\nW,0.1,0\nX,0.2,0\nY,0,0.3\nZ,0,0\n"
    assert [flow[0] for flow in flows(tmp_path, "counts", text, "line Long", LONG)] == ["WY", "XY"]


def test_counts_on_a_timetable_have_their_own_times(tmp_path):
    text = HEAD + "Local,A,9,0\nLocal,C,0,9\n"
    assert "unused-setting" in warnings(
        tmp_path, "counts", text, "timetable Today; during 09:00..10:00", TIMETABLE
    )
    assert errors(tmp_path, "counts", text, "timetable Today; arriving", TIMETABLE)[0].code == "misplaced"
