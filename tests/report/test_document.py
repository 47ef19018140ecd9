"""What a report shows, and what it says of it."""

import pytest
from attrs import evolve

from railspec import SpecError
from railspec.plugin import Hold
from railspec.report import Table
from railspec.report.summary import answer_of, facts_of
from tests.report.reports import cells, document, exhibits, facts
from tests.support import HAND_EXAMPLE, MAIN

PEAK = HAND_EXAMPLE + "plan Peak: cutbacks { minimize fleet then driver_time }\n"
FRONT = (
    HAND_EXAMPLE
    + "let cap = 15\nplan Front: cutbacks { sweep cap 10..13; require fleet <= $cap; minimize driver_time }\n"
)
TWO = (
    MAIN
    + """
demand Riders { arriving; Outer -> City 60 at 08:00; Inner -> City 30 at 08:00 }
timetable Slow { train S on Main { Outer 07:20; Inner 07:45; City 07:58 } }
timetable Fast { train F on Main { Outer 07:30; City 08:00 }; train L on Main { Inner 07:41; City 07:51 } }
"""
)


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ("minimize trains", "It is proven that the least possible number of trains is 8."),
        ("minimize 80 * fleet + trains", "the least possible 80 × fleet + trains is"),
        ("minimize fleet; require trains <= 8", "the fewest possible within the requirements."),
        ("minimize trains; require fleet <= 15", "It is proven that, within the requirements, the least"),
    ],
)
def test_a_proof_says_what_it_is_of(asked, words):
    (chapter,) = document(HAND_EXAMPLE + f"plan P: cutbacks {{ {asked} }}").chapters
    assert words in chapter.answer


def test_a_plan_opens_with_its_answer():
    (chapter,) = document(PEAK).chapters
    assert chapter.answer == (
        "12 trains need 11 cars, which is proven to be the fewest possible. "
        "With those, the least possible driver time is 580 min."
    )
    told = facts(chapter)
    assert told["Asked"] == "Minimise fleet, then minimise driver time."
    assert told["Stock"].startswith("Railcar: 100 passengers a car")
    assert told["Track"].startswith("Not checked")


def test_an_unproven_plan_says_so_with_its_bound_and_holds():
    made = document(PEAK)
    hold = Hold("A", "City", 120, "later start", "B")
    result = evolve(made.results["Peak"], status="feasible", bound=(11, 522), holds=(hold,))
    assert "proven" not in answer_of(result, made.glossary)
    told = {fact.label: fact.text for fact in facts_of(result, made.glossary).facts}
    assert told["Proof"].endswith("No plan can bring driver time below 522 min (−10.0%).")
    assert told["Holds"].startswith("1 train is held, by 2 min")
    (table,) = exhibits(evolve(made, results={"Peak": result}), "grid", "Holds")
    assert cells(table) == [["A", "City", "2 min", "later start", "B"]]


def test_distances_are_in_the_specs_unit():
    made = document(
        MAIN.replace(" km/h", " mph").replace(" km", " mi") + "timetable T { service S { departs 06:00 } }"
    )
    assert ["Train distance (mi)", "30"] in cells(exhibits(made, "grid", "All figures")[0])
    (sheet,) = exhibits(made, "sheet")
    assert (sheet.distance_unit, sheet.rows[-1].distance) == ("mi", "30.0")


def test_a_report_block_chooses_and_orders_the_results():
    made = document(TWO + 'report R { title "Board"; show Fast; compare Slow, Fast }')
    assert (made.title, list(made.results)) == ("Board", ["Fast"])
    assert [chapter.title for chapter in made.chapters] == ["Fast against Slow", "Fast"]


def test_a_comparison_tells_who_gains_and_who_loses():
    made = document(TWO + "report R { compare Slow, Fast }")
    assert made.chapters[0].answer.endswith(
        "60 passengers save 10 min on average and 30 passengers lose 4 min on average."
    )
    (table,) = exhibits(made, "grid", "By station")
    assert cells(table) == [
        ["Inner", "Worse", "0", "0", "0", "30", "120", "4"],
        ["Outer", "Better", "60", "600", "10", "0", "0", "0"],
        ["All stations", "Mixed", "60", "600", "10", "30", "120", "4"],
    ]
    chart = next(chart for chart in exhibits(made, "drawing") if chart.title == "Outer to City")
    assert (chart.x_title, chart.y_title) == ("Wanted arrival", "Latest boarding time")
    slow, fast = (shape.lines[0][-1][1] for shape in chart.shapes if shape.tip)
    assert fast < slow


def test_stranded_passengers_are_told_before_any_saving():
    made = document(
        TWO.replace("; train L on Main { Inner 07:41; City 07:51 }", "") + "report R { compare Slow, Fast }"
    )
    assert made.chapters[0].answer.startswith("With Fast, unserved passengers rise from 0 to 30")
    assert "30 are left without a journey" in made.chapters[0].answer


def test_without_a_report_a_plan_that_changes_trains_is_compared_with_its_base():
    made = document(
        MAIN
        + """demand D { City -> Outer 60 at 06:05 }
        timetable Today { service S { departs 06:00..07:00; every 1 h; returns stopping } }
        plan Sets: circulation { timetable Today; minimize fleet }
        plan Later: improve { timetable Today; change times; max_shift 5 min; minimize passenger_time }"""
    )
    assert [chapter.title for chapter in made.chapters] == ["Later against Today", "Sets", "Later", "Today"]
    assert "Against Today, passenger time falls" in made.chapters[2].answer
    assert not [
        name for name, item in made.exhibits.items() if name.startswith("today/") and item.template == "sheet"
    ]


def test_a_sweep_has_a_row_for_every_point_and_marks_the_efficient():
    made = document(FRONT)
    (table,) = exhibits(made, "grid", "Every point")
    assert [(*row[:4], row[-1]) for row in cells(table)] == [
        ("10", "No solution", "", "", ""),
        ("11", "Proven best", "580", "11", "yes"),
        ("12", "Proven best", "540", "12", "yes"),
        ("13", "Proven best", "500", "13", "yes"),
    ]
    (chart,) = exhibits(made, "drawing", "Driver time against fleet")
    assert [ring.tip for ring in chart.rings] == ["cap=11", "cap=12", "cap=13"]
    assert "fleet" in facts(made.chapters[0])["cap=10"]


def test_a_point_that_another_beats_is_not_efficient():
    made = document(FRONT)
    worse = made.results["Front[cap=12]"]
    results = {**made.results, worse.name: evolve(worse, metrics={**worse.metrics, "driver_time": 580})}
    (table,) = exhibits(evolve(made, results=results), "grid", "Every point")
    assert [row.marked for row in table.rows] == [False, True, False, True]


def test_a_report_may_show_a_whole_sweep_or_one_point():
    assert len(document(FRONT + "report R { show Front }").results) == 4
    (chapter,) = document(FRONT + 'report R { show "Front[cap=10]" }').chapters
    assert (chapter.status, chapter.sections) == ("No solution", [])


def test_a_sweep_of_schedules_sets_each_cost_against_passenger_time():
    made = document(
        MAIN.replace("20 km", "20 km turnback")
        + """stock Car { capacity 100 }
        demand D { arriving; during 07:00..08:00; Inner -> City 500; Middle -> City 400; Outer -> City 300 }
        let n = 1
        plan P: schedule { sweep n 1..3; zones $n; frequency 2/h; minimize cars_needed }"""
    )
    titles = {chart.title for chart in exhibits(made, "drawing")}
    assert {f"Passenger time against {cost}" for cost in ("fleet", "crews", "car distance")} <= titles


def test_a_kind_whose_section_is_malformed_is_named(monkeypatch):
    made = document(PEAK)
    kind = made.glossary.plugins.kinds.load("cutbacks", made.span)
    monkeypatch.setattr(type(kind), "section", lambda *_: [Table("Odd", ["a"], [[1, 2]])])
    with pytest.raises(
        SpecError, match=r"section of the kind 'cutbacks' failed.*'Odd' has 1 columns but a row of 2"
    ):
        _ = made.chapters


SWEPT = (
    MAIN
    + """
let n = 1
demand D { arriving; scale $n; Outer -> City 60 during 07:00..08:00 }
plan P: departures { sweep n 1, 2; trains 2; step 5 min; minimize schedule_delay(power = $n) + $n * trains }
"""
)


def test_a_sweep_of_an_objectives_argument_has_its_value_at_every_point(write, run):
    made = document(SWEPT)
    values = [made.results[f"P[n={n}]"].metrics[f"schedule_delay(power={n})"] for n in (1, 2)]
    (table,) = exhibits(made, "grid", "Every point")
    assert table.columns[2].title.startswith("Schedule delay (power=swept)")
    assert [float(row[2].replace(",", "")) for row in cells(table)] == pytest.approx(values)
    assert f"{values[1]:,.0f}" in run("solve", write(SWEPT)).stdout


def test_a_sweep_does_not_pass_off_its_first_points_goal_or_demand_as_that_of_all():
    said = facts(document(SWEPT).chapters[0])
    assert "At n=2: Minimise schedule delay (power=swept) + 2 × trains." in said["Asked"]
    assert said["Demand"] == "At n=1: D: 60 passengers. At n=2: D: 120 passengers."
    assert said["Stock"].startswith("None is named")


def test_a_long_roster_is_listed_in_rows_that_fit_a_page():
    made = document(
        """line L { speed 60 km/h; turn_time 1 min; station A at 0 km; station B at 1 km }
        timetable T { service S { departs 06:00..09:00; every 4 min; returns stopping } }"""
    )
    rows = cells(exhibits(made, "grid", "Trains of each roster")[0])
    assert [row[0] for row in rows] == ["Set 1", "Set 1, continued", "Set 1, continued"]
    assert tuple(", ".join(row[-1] for row in rows).split(", ")) == made.results["T"].rosters[0]
