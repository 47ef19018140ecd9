import pytest
from attrs import evolve

import railspec
from railspec.feeds import with_inferred_lines
from railspec.measures import find_conflicts
from railspec.report import Chart, Table
from railspec_plugins.kinds.zones import Zones
from tests.plugins.kinds.one_cycle_cases import (
    APPENDIX_B,
    PLUGIN,
    assert_agrees,
    line_with,
    random_case,
    served,
    solved,
)
from tests.support import SPECS, errors, load, solve

BRANCHES = """
line North { speed 60 km/h; min_headway 2 min; station City at 0 km; station Fork at 5 km
  station N1 at 9 km; station N2 at 14 km }
line South { speed 60 km/h; min_headway 2 min; station City at 0 km; station Fork at 5 km
  station S1 at 8 km }
cycle N on North { departs 17:00; City -> Fork 10; City -> N1 20; City -> N2 30 }
cycle S on South { departs 17:00; City -> Fork 10; City -> S1 400 }
"""


@pytest.mark.parametrize("backend", ["dp", "ilp", "enumeration"])
@pytest.mark.parametrize("branches", [False, True])
def test_each_backend_agrees_with_exhaustive_search(write, backend, branches):
    plugin = write(PLUGIN, "late.py")
    for seed in range(45, 72):
        case = random_case(seed, branches)
        assert_agrees(case, solved(case, "zones", backend, plugin), zones=True)


def test_salzborns_example():
    results = railspec.load(SPECS / "zones.rail").solve()
    figures = {name: (r.metrics["passenger_stops"], r.metrics["car_distance"]) for name, r in results.items()}
    assert figures == {"AllStop": (2400, 240), "FewestStops": (900, 184), "LeastRunning": (1200, 168)}
    assert served(results["FewestStops"]) == [["S4", "S5"], ["S1", "S2", "S3"]]
    assert results["FewestStops"].metrics["least_cycle_time"] == 8


@pytest.mark.parametrize("single", ["", "single"])
@pytest.mark.parametrize("when", ["departs", "arrives"])
def test_the_least_cycle_time_is_the_first_without_a_conflict(single, when):
    flows = [("City", "A"), ("City", "B"), ("A", "D"), ("City", "C")]
    written = "; ".join("{} -> {} 50".format(*flow[:: -1 if when == "arrives" else 1]) for flow in flows)
    result = solve(f"""
        line L {{ speed 60 km/h; min_headway 2 min; station City at 0 km; station A at 3 km turnback
          station B at 5 km turnback; station C at 9 km passing {single}; station D at 12 km {single} }}
        cycle E {{ {when} 12:00; {written} }}
        plan P: zones {{ trains 3 }}
    """)["P"]
    trains = [train for train in result.trains if single or not train.empty]

    def clear(minutes):
        runs = [evolve(t.shifted(60 * minutes * n), name=f"{t.name}{n}") for n in range(12) for t in trains]
        return not find_conflicts(result.timetable.with_trains(runs))

    assert result.metrics["least_cycle_time"] == next(filter(clear, range(5, 60)))


def test_one_branch_serves_the_trunk_for_both():
    result = solve(BRANCHES + "plan P: zones { cycle N, S; trains 2 }")["P"]
    assert served(result) == [["S1"], ["Fork", "N1", "N2"]]
    assert [train.name for train in result.trains if not train.empty] == ["S", "N"]
    assert (result.metrics["passengers"], result.metrics["unserved"], result.holds) == (470, 0, ())
    charts = [block for block in Zones().section(result, None) if isinstance(block, Chart)]
    assert [chart.x.categories[-1] for chart in charts] == ["S1", "N2"]


def test_branches_fed_from_one_demand_count_the_trunk_once():
    result = solve(f"""{BRANCHES.partition("cycle")[0]}
        demand D {{ during 16:40..17:00; City -> Fork 100; City -> N2 50; Fork -> S1 20 }}
        cycle N on North {{ departs 17:00 }}
        cycle S on South {{ departs 17:00 }}
        plan P: zones {{ trains 2 }}
    """)["P"]
    assert (result.metrics["passengers"], result.metrics["unserved"]) == (170, 0)


def test_it_says_which_turnbacks_are_worth_building():
    def note(turnbacks):
        return solve(line_with(APPENDIX_B, turnbacks=turnbacks) + "plan P: zones { trains 2 }")["P"].notes

    assert note({1}) == (
        "With turnbacks built at S3, trains would turn at S3, S5, "
        "and passenger stops would be 900 instead of 1,400.",
    )
    assert note({3}) == ("No new turnback was found that would make this plan better.",)
    assert note(None) == ()


def test_the_advice_gives_a_distance_in_the_specs_unit():
    (note,) = solve("""
        stock Car { capacity 100 }
        line L { speed 30 mph; station A at 0 mi; station B at 1 mi
          station C at 9 mi turnback; station D at 10 mi }
        cycle E { departs 17:00; returns none; A -> B 200; A -> D 100 }
        plan P: zones { trains 2; minimize car_distance }
    """)["P"].notes
    assert note.endswith("car distance would be 12 mi instead of 28 mi.")


def test_a_fleet_that_does_not_add_up_is_measured():
    text = line_with([100] * 4, settings="min_headway 15 min") + "plan P: zones { trains 4; minimize fleet }"
    result = solve(text)["P"]
    assert (result.backend, result.status, result.metrics["fleet"]) == ("enumeration", "optimal", 2)


def test_passengers_who_double_back_are_measured_and_not_assumed():
    text = line_with([10] * 6, turnbacks={5}).replace("17:15", "17:15; returns stopping")
    text = text.replace("turn_time 0 min", "turn_time 2 min")
    program = load(text + "plan P: zones { trains 2 }")
    measured, assumed = program.solve()["P"], program.solve(backend="dp")["P"]
    assert measured.metrics["transfers"] > 0
    assert (measured.status, assumed.status, assumed.bound) == ("optimal", "feasible", None)


def test_one_of_caltrains_evening_cycles(published):
    folder = published / "caltrain-2019"
    feed = f'timetable Today from gtfs "{folder}/gtfs" {{ date 2019-02-05 }}'
    (line,) = with_inferred_lines(load(feed).spec.timetables["Today"].timetable).network.lines.values()
    stations = line.stations[:: 1 if line.names[0].startswith("San Francisco") else -1]
    track = ""
    for place, station in enumerate(stations):
        counted, km = (
            station.name.removesuffix(" Caltrain").replace("Ave", "Avenue"),
            abs(station.km - stations[0].km),
        )
        track += (
            f'station "{counted}" alias "{station.name}" at {km:.1f} km {"turnback" * (place % 6 == 0)}\n'
        )
    results = solve(
        f"""{feed}
        line Peninsula {{ speed 90 km/h; stop_time 2 min; min_headway 3 min\n{track} }}
        demand Riders from counts "{folder}/counts-by-train.csv" {{
          timetable Today; train "Traincode"; station "Station"; boardings "On"; alightings "off"
        }}
        cycle E on Peninsula {{ departs 17:20; every 20 min; demand Riders }}
        plan Zoned: zones {{ trains 3 }}
        plan Free: stops {{ trains 3 }}
    """,
        plan=["Zoned", "Free"],
    )
    for result in (results["Zoned"], results["Free"]):
        assert (result.status, result.conflicts, result.metrics["unserved"]) == ("optimal", (), 0)
        assert result.metrics["passengers"] > 1500
    assert results["Free"].objective <= results["Zoned"].objective


def test_the_section_has_each_train_and_the_time_that_it_loses():
    result = railspec.load(SPECS / "zones.rail").solve("FewestStops")["FewestStops"]
    blocks = list(Zones().section(result, None))
    (table,), (chart,) = ([block for block in blocks if isinstance(block, sort)] for sort in (Table, Chart))
    assert table.rows == [
        ["Evening-a", "17:15", "S4, S5", 5, 500, 300],
        ["Evening-b", "17:17", "S1 to S3", 7, 700, 600],
    ]
    assert chart.series[0].points == [(0, 0), (1, 0), (2, 0), (3, 0), (4, 0), (4, 2), (5, 2)]
    assert chart.series[1].dots == [(0, 2), (1, 2), (2, 4), (3, 6)]


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        (
            line_with(APPENDIX_B, turnbacks={2}) + "plan P: zones { trains 3 }",
            "no-solution",
            "only 2: S2, S5",
        ),
        (
            line_with(APPENDIX_B, stock="capacity 100; cars 1..3") + "plan P: zones { trains 4 }",
            "no-solution",
            "of S2",
        ),
        (
            line_with(APPENDIX_B, stock="capacity 100; cars 1..5") + "plan P: zones { trains 2 }",
            "no-solution",
            "run 3",
        ),
        (BRANCHES + "plan P: zones { trains 1 }", "no-solution", "2 branches"),
        (
            BRANCHES.replace("South { departs 17:00", "South { departs 17:05") + "plan P: zones { trains 2 }",
            "bad-value",
            "17:05",
        ),
        (
            BRANCHES.replace("station S1 at 8 km", "station N2 at 7 km; station S1 at 8 km")
            + "plan P: zones { trains 2 }",
            "bad-value",
            "meet again",
        ),
        (
            line_with([5]).replace("17:15", "17:15..18:15; every 30 min") + "plan P: zones { trains 1 }",
            "bad-value",
            "series",
        ),
        (
            line_with([5]).replace("17:15", "17:15; cars 2") + "plan P: zones { trains 1 }",
            "bad-value",
            "not be split",
        ),
    ],
)
def test_what_cannot_be_planned_is_explained(text, code, words):
    (found,) = errors(text)
    assert found.code == code and words in f"{found.message} {found.remedy}"
