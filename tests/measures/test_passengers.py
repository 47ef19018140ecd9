import subprocess
import sys
from collections import Counter
from itertools import pairwise

import pytest
from attrs import asdict, evolve
from pytest import approx

from railspec import SpecError
from railspec.ir import Demand, Place, Walk
from railspec.measures import measure_passengers
from railspec.measures.routing import route
from railspec.plugin.wait_table import WaitTable
from tests.measures import brute_force
from tests.measures.cases import flow, random_timetable, timetable, train
from tests.support import ROOT

SEEDS = range(400)
HALF_HOURLY = [train("T1", "A 0; B 10..11; C 20"), train("T2", "A 30; B 40..41; C 50")]
CONNECTING = [train("In", "A 0; B 10"), train("Tight", "B 11; C 20"), train("Out", "B 15; C 25")]


def measured(trains, flows, **options):
    return measure_passengers(timetable(trains, flows, **options))


def merged(figures):
    figures = {name: value for name, value in figures.items() if name != "max_load"}
    not_riding = figures.pop("waiting_time") + figures.pop("schedule_delay")
    return {**figures, "not_riding": not_riding}


def test_spread_passengers_who_set_off():
    measures = measured(HALF_HOURLY, [flow("A", "C", 50, -10, 40)])
    assert measures.metrics == {
        "passengers": 50,
        "unserved": 10,
        "passenger_time": 10 * 5 + 30 * 15 + 40 * 20,
        "waiting_time": 10 * 5 + 30 * 15,
        "schedule_delay": 0,
        "transfers": 0,
        "passenger_stops": 40,
        "max_load": 30,
    }
    assert measures.loads == {"T1": (10, 10), "T2": (30, 30)}


def test_spread_passengers_who_want_to_arrive():
    measures = measured(HALF_HOURLY, [flow("B", "C", 50, 10, 60, arriving=True)])
    assert measures.metrics["unserved"] == 10
    assert measures.metrics["schedule_delay"] == 30 * 15 + 10 * 5
    assert measures.metrics["waiting_time"] == 0
    assert measures.metrics["passenger_time"] == 500 + 40 * 9
    assert measures.loads == {"T1": (0, 30), "T2": (0, 10)}
    assert (measures.boardings["T1"], measures.alightings["T1"]) == ((0, 30, 0), (0, 0, 30))


def test_a_burst_catches_the_train_of_that_very_second():
    measures = measured(HALF_HOURLY, [flow("A", "B", 7, 30), flow("B", "C", 3, 20, arriving=True)])
    assert measures.metrics["passenger_time"] == 7 * 10 + 3 * 9
    assert measures.loads == {"T1": (0, 3), "T2": (7, 0)}


@pytest.mark.parametrize(("transfer_time", "arrival"), [(60, 20), (61, 25), (None, 25)])
def test_a_change_takes_the_transfer_time(transfer_time, arrival):
    measures = measured(CONNECTING, [flow("A", "C", 1, 0)], transfer_time=transfer_time)
    assert measures.metrics["passenger_time"] == arrival
    assert measures.metrics["transfers"] == 1


@pytest.mark.parametrize("wish", [flow("A", "C", 4, 0), flow("A", "C", 4, 25, arriving=True)])
def test_a_walk_counts_as_a_wait_where_it_starts(wish):
    trains = [train("In", "A 0; B 10"), train("Out", "X 15; C 25")]
    measures = measured(trains, [wish], walks=(Walk("B", "X", 300),))
    assert measures.transfer_waits == {"B": (4, 20)}
    assert measures.metrics["waiting_time"] == 20
    assert measured(trains, [wish], walks=(Walk("X", "B", 300),)).metrics["unserved"] == 4


def test_of_equally_quick_journeys_the_direct_one_is_taken():
    measures = measured([*CONNECTING, train("Slow", "A 0; D 5..6; C 25")], [flow("A", "C", 9, 0)])
    assert measures.metrics["transfers"] == 0
    assert measures.loads["Slow"] == (9, 9)


def test_nobody_rides_past_a_junction_and_back():
    trains = [train("In", "A 0; J 10; K 15"), train("Out", "K 20; J 25; B 35")]
    assert measured(trains, [flow("A", "B", 5, 0)]).loads == {"In": (5, 0), "Out": (0, 5)}


def test_a_loop_is_boarded_and_left_at_the_right_visit():
    loop = train("Loop", "A 0; B 5; C 10; B 15; D 20")
    measures = measured([loop], [flow("A", "B", 1, 0), flow("B", "D", 10, 0), flow("C", "B", 100, 0)])
    assert measures.loads["Loop"] == (1, 0, 100, 10)


@pytest.mark.parametrize(
    "useless",
    [
        train("T", "A 0; B 5; C 9", empty=True),
        train("T", "A 0; (B) 5; C 9"),
        train("T", "A 0; B 5 pick_up_only; C 9"),
        train("T", "C 0; A 5 set_down_only; B 9"),
    ],
)
def test_trains_that_carry_nobody(useless):
    measures = measured([useless], [flow("A", "B", 2, 0), flow("A", "B", 3, 60, arriving=True)])
    assert measures.metrics["unserved"] == 5
    assert measures.loads == {"T": (0, 0)}


def test_a_chain_of_rides_that_take_no_time():
    trains = [train("Third", "C 5; D 5"), train("Second", "B 5; C 5"), train("First", "A 5; B 5")]
    measures = measured(trains, [flow("A", "D", 1, 5)], transfer_time=0)
    assert (measures.metrics["unserved"], measures.metrics["transfers"]) == (0, 2)


def test_nothing_to_measure():
    assert measured([], [flow("A", "B", 2, 0, arriving=True)]).metrics["unserved"] == 2
    untimed = evolve(timetable(HALF_HOURLY), demand=Demand("D", (flow("A", "B", 2, 0),), timed=False))
    for idle in timetable(HALF_HOURLY), timetable(HALF_HOURLY, []), untimed:
        measures = measure_passengers(idle)
        assert set(measures.metrics.values()) == {0}
        assert measures.loads == {"T1": (0, 0), "T2": (0, 0)}


def test_times_beyond_the_limit_are_refused():
    with pytest.raises(SpecError, match="runs at 150:00"):
        measured([train("T", "A 0; B 9000")], [flow("A", "B", 1, 0)])


def test_figures_by_station_and_hour():
    measures = measured(
        [train("T", "A 90; B 100; C 110")], [flow("A", "C", 60, 30, 90), flow("B", "C", 1, 0)]
    )
    assert list(measures.by_station) == ["A", "B"]
    assert measures.by_destination["C"].served == 61
    waits = {key: figures.waiting_time for key, figures in measures.by_station_and_hour.items()}
    assert waits == {("A", 0): 30 * 45, ("A", 1): 30 * 15, ("B", 0): 100}


@pytest.mark.parametrize(
    ("part", "expected"), [("platform", 9 * 25 + 6 * 25 + (11**3 - 5**3) / 3), ("early", 9**3 / 3)]
)
def test_delay_cost_integrates_each_part(part, expected):
    flows = [flow("A", "C", 9, 25, 34, arriving=True), flow("A", "C", 6, -6, 0), flow("A", "C", 6, 0)]
    measures = measured(CONNECTING, flows, places={"B": Place(transfer_time=300)})
    assert measures.delay_cost(part, WaitTable(lambda minutes: minutes**2).mean) == approx(expected)


def test_the_same_timetable_is_measured_once():
    case = random_timetable(1)
    assert measure_passengers(case) is measure_passengers(case)
    assert measure_passengers(case) is not measure_passengers(evolve(case))


def test_the_scan_agrees_with_brute_force():
    for seed in SEEDS:
        case = random_timetable(seed)
        people, measures = list(brute_force.travellers(case)), measure_passengers(case)
        assert merged(measures.metrics) == approx(brute_force.metrics(people)), seed
        for station, figures in measures.by_station.items():
            theirs = brute_force.metrics(person for person in people if person.flow.origin == station)
            assert merged(asdict(figures)) == approx(theirs), seed
        late = sum(person.passengers for person in people if person.platform + person.early > 3)
        assert measures.delay_cost("all", WaitTable(lambda minutes: minutes * 60 > 3).mean) == approx(late)


def test_loads_account_for_every_ride():
    for seed in SEEDS:
        case = random_timetable(seed)
        measures, metrics = measure_passengers(case), measure_passengers(case).metrics
        moving = dwelling = 0
        for run in case.trains:
            loads, on = measures.loads[run.name], measures.boardings[run.name]
            for load, joining, (near, far) in zip(loads, on[:-1], pairwise(run.calls), strict=True):
                moving += load * (far.arrival - near.departure)
                dwelling += (load - joining) * (near.departure - near.arrival)
        riding = metrics["passenger_time"] - metrics["waiting_time"] - metrics["schedule_delay"]
        assert (moving + dwelling) / 60 == approx(riding, abs=1e-5), seed
        assert sum(wait.passengers for wait in measures.transfer_waits.values()) == approx(
            metrics["transfers"]
        )
        hourly = Counter()
        for figures in measures.by_station_and_hour.values():
            hourly.update(asdict(figures))
        assert hourly == approx({name: metrics[name] for name in hourly})


def test_the_compiled_scan_gives_the_very_same_numbers():
    for seed in SEEDS:
        case = random_timetable(seed)
        both = route(case, case.demand, "plain"), route(case, case.demand, "compiled")
        for plain, compiled in zip(*both, strict=True):
            assert plain.tally == compiled.tally
            assert list(plain.groups()) == list(compiled.groups())


def test_a_small_timetable_needs_no_numpy():
    script = (
        "import sys; from railspec.measures import *; from tests.measures.cases import *;"
        "case = random_timetable(3); measure_passengers(case).metrics; compare(case, case).steps;"
        "sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0
