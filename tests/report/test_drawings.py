"""Charts and diagrams, as they are laid out."""

import math
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from railspec.report import ROOMS, Axis, Chart, Mark, Series, SpanChart, Stretch, Table
from railspec.report.drawing import PAGE_HEIGHT, Label
from railspec.report.labels import spread, text_width
from railspec.report.layout import lay_out
from tests.report.reports import cells, document, exhibits
from tests.support import HAND_EXAMPLE, MAIN

FIGURES = st.one_of(st.floats(-1e12, 1e12), st.sampled_from([0, 1, math.nan, math.inf]))
STYLES = st.sampled_from(["line", "steps", "points", "bars", "levels"])


def diagram(text):
    return exhibits(document(text), "drawing", "time and distance")[0]


def level(drawing, station):
    return next(label.y for label in drawing.scale if label.text == station)


def at(drawing, time):
    return next(label.x for label in drawing.labels if label.text == time)


@given(st.lists(st.tuples(STYLES, st.lists(st.tuples(FIGURES, FIGURES), max_size=5)), max_size=3))
def test_any_series_stays_inside_its_plot(series):
    chart = Chart("C", Axis("x"), Axis("y"), [Series("S", points, style) for style, points in series])
    (drawing,) = lay_out([chart])
    for shape in drawing.shapes:
        corners = [corner for box in shape.boxes for corner in (box[:2], box[2:])]
        for x, y in [*(point for line in shape.lines for point in line), *shape.dots, *corners]:
            assert -0.06 <= x <= 1.06
            assert 0 <= y <= drawing.height
    assert len({label.text for label in drawing.scale}) == len(drawing.scale) > 1


@given(st.lists(st.tuples(st.floats(0, 1), st.integers(1, 12)), max_size=30), st.sampled_from(ROOMS))
def test_labels_that_are_shown_together_do_not_overlap(places, width):
    labels = spread([Label(x, y, "m" * letters) for y in (10, 30)] for x, letters in sorted(places))
    for one, other in combinations([label for label in labels if label.room <= width], 2):
        needed = (text_width(one.text) + text_width(other.text)) / 2
        assert one.y != other.y or abs(one.x - other.x) * width >= needed


def test_a_diagram_puts_a_train_at_its_times_and_stations():
    drawing = diagram(
        MAIN + "timetable T { train X on Main { City 06:00; Inner 06:10..06:20; Outer 06:40 } }"
    )
    (shape,) = (shape for shape in drawing.shapes if shape.tip)
    calls = [
        ("06:00", "City"),
        ("06:10", "Inner"),
        ("06:20", "Inner"),
        ("06:30", "Middle"),
        ("06:40", "Outer"),
    ]
    assert shape.lines == [[(at(drawing, time), level(drawing, station)) for time, station in calls]]
    assert [y for _, y in shape.dots] == [level(drawing, station) for station in ("City", "Inner", "Outer")]
    assert shape.tip == "X: City 06:00 to Outer 06:40"
    assert "X" in [label.text for label in drawing.labels]


def test_a_crowded_diagram_names_no_train_until_it_is_zoomed():
    drawing = diagram(MAIN + "timetable T { service S on Main { departs 05:00..23:00; every 3 min } }")
    assert min(label.room for label in drawing.labels if label.text.startswith("S-")) > 1200


def test_a_diagram_shows_empty_runs_turnarounds_and_other_lines():
    drawing = diagram(
        MAIN
        + """line Branch { speed 60 km/h; station City at 0 km; station Inner at 10 km
          station Port at 15 km }
        timetable T { service S on Main { departs 06:00; returns empty }
          service B on Branch { departs 06:20 } }"""
    )
    assert [key.text for key in drawing.legend] == [
        "Outbound",
        "Empty run",
        "Train of another line",
        "Turnaround",
    ]
    (other,) = (shape for shape in drawing.shapes if shape.tip.startswith("B:"))
    assert max(y for _, y in other.lines[0]) == level(drawing, "Inner")


def test_an_overtaking_is_ringed_where_the_trains_cross():
    drawing = diagram(
        """line L { speed 60 km/h; min_headway 1 min; station A at 0 km; station B at 10 km }
        timetable T { train Slow on L { A 06:00; B 06:20 }; train Fast on L { A 06:05; B 06:15 } }"""
    )
    (ring,) = drawing.rings
    assert (ring.x, ring.y) == pytest.approx(
        (at(drawing, "06:10"), (level(drawing, "A") + level(drawing, "B")) / 2)
    )
    assert "Fast overtakes Slow" in ring.tip


def test_a_long_day_is_sliced_for_paper_and_no_train_is_lost():
    drawing = diagram(MAIN + "timetable T { service S { departs 05:00..23:00; every 10 min } }")
    assert len(drawing.panels) > 1
    tips = {shape.tip for panel in drawing.panels for shape in panel.shapes if shape.tip}
    assert len(tips) == 109
    assert all(0 <= label.x <= 1 for panel in drawing.panels for label in panel.labels)


def test_a_line_of_200_stations_fits_a_page():
    stations = "; ".join(f"station S{index} at {index} km" for index in range(200))
    made = document(
        f"line L {{ speed 60 km/h; {stations} }}\ntimetable T {{ service S {{ departs 06:00; stops S9 }} }}"
    )
    assert max(drawing.height for drawing in exhibits(made, "drawing")) <= PAGE_HEIGHT


def test_the_peak_of_cars_in_use_is_marked_and_rosters_hold_every_car():
    made = document(HAND_EXAMPLE + "plan P: cutbacks { minimize fleet then driver_time }")
    (chart,) = (chart for chart in exhibits(made, "drawing") if chart.title == "Cars in use")
    assert [ring.tip for ring in chart.rings] == ["Peak: 11 cars"]
    (table,) = exhibits(made, "grid", "each roster")
    assert {tuple(row[-1].split(", ")) for row in cells(table)} == set(made.results["P"].rosters)


def test_loads_are_set_against_capacity():
    made = document(
        MAIN
        + """stock Car { capacity 100; cars 1..2 }
        demand D { Inner -> Outer 250 at 06:00; City -> Inner 40 at 07:00 }
        timetable T { service S { departs 06:00..07:00; every 60 min } }"""
    )
    (table,) = exhibits(made, "grid", "fullest")
    assert cells(table) == [
        ["S-0600", "City 06:00", "Inner", "250", "2", "200", "125%"],
        ["S-0700", "City 07:00", "City", "40", "1", "100", "40%"],
    ]
    assert [row.marked for row in table.rows] == [True, False]
    (chart,) = exhibits(made, "drawing", "loads")
    assert [key.text for key in chart.legend] == ["Greatest load", "Over capacity", "Capacity"]


def test_stopping_patterns_count_their_trains():
    made = document(
        MAIN
        + """timetable T { service All { departs 06:00..08:00; every 1 h }
          service Fast { departs 06:30; stops none } }"""
    )
    (chart,) = exhibits(made, "drawing", "stopping patterns")
    assert [(shape.tip[:8], len(shape.dots)) for shape in chart.shapes if shape.tip] == [
        ("3 trains", 4),
        ("1 train:", 2),
    ]


def test_a_tall_gantt_chart_is_split_with_every_bar_kept():
    chart = SpanChart(
        "G", Axis("t"), [f"R{row}" for row in range(100)], [Stretch(row, 0, row) for row in range(100)]
    )
    drawings = lay_out([chart])
    assert sum(len(shape.boxes or shape.dots) for drawing in drawings for shape in drawing.shapes) == 100
    assert max(drawing.height for drawing in drawings) <= PAGE_HEIGHT + 20


def test_figures_in_a_column_line_up():
    (grid,) = lay_out([Table("T", ["a", "b", "c"], [["x", 1, 12345.6], ["y", 2.25, None]])])
    assert cells(grid) == [["x", "1.00", "12,346"], ["y", "2.25", ""]]
    assert [column.numeric for column in grid.columns] == [False, True, True]


def test_a_mark_that_is_no_number_is_left_out():
    (drawing,) = lay_out([Chart("C", Axis("x"), Axis("y"), [], [Mark(1, math.nan, "a"), Mark(1, 2, "b")])])
    assert [ring.tip for ring in drawing.rings] == ["b"]


@pytest.mark.parametrize(("inner", "words"), [("10 km", "The steeper"), ("0.2 km", "spread out")])
def test_a_diagram_says_when_it_is_not_to_scale(inner, words):
    made = document(MAIN.replace("10 km", inner) + "timetable T { service S { departs 06:00 } }")
    (drawing,) = exhibits(made, "drawing", "time and distance")
    assert words in drawing.caption
