"""The `schedule` kind: its zones against an exhaustive search, and its timetables against the measures."""

import math
from itertools import combinations, pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railspec
from railspec.measures import compare, measure_passengers
from railspec.report import Chart, Table
from railspec_plugins.backends.enumeration import Enumeration
from railspec_plugins.kinds.schedule import Schedule, joining
from tests.support import errors, load, solve

SHARES = {(0, 30): 0.15, (30, 60): 0.45, (60, 90): 0.3, (90, 120): 0.1}
LOADS = (300, 600, 300, 1200)


def peak(more, loads=LOADS, *, inbound=True, arriving=True, line="", cars="1..6", others=""):
    """Stations 5 km apart, whose passengers come from 07:00 in SHARES, or mirrored if outbound."""
    stations = "; ".join(f"station S{at} at {5 * at} km turnback" for at in range(1, len(loads) + 1))
    trips = "; ".join(
        f"{f'S{at} -> City' if inbound else f'City -> S{at}'} {load}"
        for at, load in enumerate(loads, 1)
        if load
    )
    times = ("07:00..07:30", "07:30..08:00", "08:00..08:30", "08:30..09:00")
    shares = "; ".join(
        f"share {100 * share:g}% during {time}"
        for share, time in zip(SHARES.values(), times if inbound else times[::-1], strict=True)
    )
    return f"""
        {f"stock Car {{ capacity 100; cars {cars} }}" if cars else ""}
        line Main {{ speed 60 km/h; station City at 0 km; {stations}\n {line} }}
        demand D {{ {"arriving;" if arriving else ""} {shares}; {trips}\n {others} }}
        plan P: schedule {{ {more} }}
    """


def needs(loads, inner, outer, frequency, load_factor):
    """A zone's critical demand, cars and crews, with the window tried at every minute."""
    round_trip = 10 * outer + (outer - inner - 1) + 10
    by_minute = [share / 30 for share in SHARES.values() for _ in range(30)]
    critical = sum(loads[inner:outer]) * max(
        sum(by_minute[start : start + round_trip]) for start in range(120)
    )
    cars = math.ceil(critical / (100 * load_factor) - 1e-9)
    return critical, cars, max(math.ceil(round_trip * frequency / 60), math.ceil(cars / 6))


@settings(max_examples=12)
@given(
    loads=st.lists(st.integers(0, 6).map(lambda hundreds: 100 * hundreds + 7), min_size=3, max_size=5),
    zones=st.integers(1, 3),
    frequency=st.sampled_from([0, 2, 4]),
    load_factor=st.sampled_from([0.8, 1]),
    backend=st.sampled_from(["dp", "enumeration", "ilp"]),
)
def test_the_zones_are_those_of_an_exhaustive_search(loads, zones, frequency, load_factor, backend):
    def totals(cuts):
        parts = [needs(loads, *ends, frequency, load_factor) for ends in pairwise((0, *cuts, len(loads)))]
        critical, cars, crews = map(sum, zip(*parts, strict=True))
        return cars + 2 * crews, critical

    more = (
        f"zones {zones}; frequency {frequency}/h; load_factor {100 * load_factor:g}%; step 5 min\n"
        "minimize cars_needed + 2 * crews_needed then critical_demand"
    )
    result = solve(peak(more, loads), backend=backend)["P"]
    assert result.status == "optimal"
    assert result.objective == pytest.approx(min(map(totals, combinations(range(1, len(loads)), zones - 1))))


def in_service(result, zone):
    return [train for train in result.trains if train.service == zone and not train.empty]


@pytest.mark.parametrize("inbound", [True, False])
@pytest.mark.parametrize("arriving", [True, False])
def test_zones_share_the_track_and_keep_their_seats_and_frequency(inbound, arriving):
    text = peak(
        "zones 2; frequency 4/h; step 2 min",
        (700, 600, 500, 400, 600),
        inbound=inbound,
        arriving=arriving,
        line="min_headway 3 min; stop_time 2 min",
    )
    result = solve(text)["P"]
    assert (result.conflicts, result.warnings, result.metrics["unserved"]) == ((), (), 0)
    assert result.holds or inbound == arriving, "an express must run slowly behind a local"
    loads = measure_passengers(result.timetable).loads
    for zone in ("Z1", "Z2"):
        trains = in_service(result, zone)
        assert all(train.cars == max(1, math.ceil(max(loads[train.name]) / 100 - 1e-6)) for train in trains)
        times = [train.arrival if arriving else train.departure for train in trains]
        assert max(later - one for one, later in pairwise(times)) <= 15 * 60


def test_the_evening_is_the_mirror_of_the_morning():
    more = "zones 2; frequency 3/h; step 5 min"
    morning, evening = solve(peak(more))["P"], solve(peak(more, inbound=False, arriving=False))["P"]
    for name in ("critical_demand", "cars_needed", "crews_needed", "trains", "passenger_time"):
        assert evening.metrics[name] == pytest.approx(morning.metrics[name])
    assert evening.metrics["waiting_time"] == pytest.approx(morning.metrics["schedule_delay"])


def test_a_zone_has_the_least_delay_that_its_crews_allow():
    text = peak("zones 1; frequency 4/h; step 2 min")
    result = solve(text)["P"]
    crews = result.metrics["crews_needed"]
    same = f"step 2 min; max_interval 15 min; require crews <= {crews}"
    alone = f"plan Q: departures {{ {same}; minimize schedule_delay }}"
    assert result.metrics["crews"] <= crews
    assert result.metrics["schedule_delay"] == pytest.approx(solve(text + alone, plan="Q")["Q"].objective[0])


def test_a_zone_gets_another_crew_where_the_estimate_cannot_seat_everyone():
    flows = "; ".join(f"S1 -> City 190 at 10:{minute}" for minute in ("00", "05", "10"))
    result = solve(peak("zones 1; frequency 6/h; during 10:00..11:00", (1,), cars="1..3", others=flows))["P"]
    assert (result.metrics["crews_needed"], result.metrics["crews"]) == (2, 3)
    assert "timed for 3 crews" in result.notes[1]


def test_saving_cars_brings_the_fleet_toward_the_estimate():
    usual, saving = (
        solve(peak(f"zones 2; frequency 4/h; step 3 min; {more}"))["P"] for more in ("", "save_cars")
    )
    assert saving.metrics["fleet"] < usual.metrics["fleet"]
    assert saving.metrics["passenger_time"] >= usual.metrics["passenger_time"]


def test_a_direction_and_a_period_are_picked_out_of_a_day():
    others = "City -> S2 5000 during 17:00..19:00; S4 -> S1 70 at 07:30"
    result = solve(peak("zones 1; direction inbound; during 07:00..08:00; step 5 min", others=others))["P"]
    assert result.metrics["passengers"] == pytest.approx(0.6 * 2400)
    assert "1,440 of the 7,470" in result.notes[0]
    assert solve(peak("zones 1; step 5 min", others=others))["P"].trains[0].origin == "City"


def test_a_zone_with_no_passengers_has_trains_only_for_the_frequency():
    assert not in_service(solve(peak("zones 2; step 5 min", (500, 0)))["P"], "Z2")
    assert len(in_service(solve(peak("zones 2; step 5 min; frequency 2/h", (500, 0)))["P"], "Z2")) == 4


def test_with_no_stock_a_train_is_one_unit():
    metrics = solve(peak("zones 1; frequency 4/h; step 5 min", cars=""))["P"].metrics
    assert metrics["cars_needed"] == metrics["crews_needed"] == metrics["fleet"] == 4


def test_alternate_trains_stop_at_every_other_station():
    result = solve(peak("alternate; frequency 2/h; step 5 min"))["P"]
    stops = {
        tuple(call.station for call in train.calls if call.stops)
        for train in result.trains
        if not train.empty
    }
    assert stops == {("S3", "S1", "City"), ("S4", "S2", "City")}
    assert result.metrics["unserved"] == 0


def test_zones_can_be_chosen_by_their_finished_timetables():
    more = "zones 2; frequency 2/h; step 10 min; minimize "
    best, usual = (solve(peak(more + goal))["P"] for goal in ("passenger_time", "cars_needed"))
    assert (best.backend, best.status) == ("enumeration", "feasible")
    assert best.metrics["passenger_time"] <= usual.metrics["passenger_time"]


def test_the_zones_are_as_few_as_the_terminus_has_room_for():
    text = peak("frequency 6/h; step 2 min; minimize critical_demand", line="min_headway 4 min")
    assert {train.service for train in solve(text)["P"].trains} == {"Z1", "Z2"}


def test_a_zone_that_the_headway_leaves_too_few_seats_is_not_chosen():
    flows = "; ".join(
        f"S{at} -> City {size} during 10:00..10:30" for at, size in ((1, 500), (2, 700), (3, 9))
    )
    more = "zones 2; during 10:00..11:00; step 2 min; maximize critical_demand"
    text = peak(more, (1, 1, 1), line="min_headway 4 min", cars="1..1", others=flows)
    assert {train.origin for train in solve(text)["P"].trains if not train.empty} == {"S1", "S3"}


@pytest.mark.parametrize("backend", ["dp", "ilp"])
@pytest.mark.parametrize(
    "asked", ["minimize cars_needed + overtime(limit = 12)", "require overtime(limit = 18) <= 40 min"]
)
def test_a_train_objective_works_on_every_exact_back_end(write, backend, asked):
    plugin = write(
        """
        from railspec import train_objective

        @train_objective(unit="min")
        def overtime(train, *, limit: float = 30):
            return max(0, train.minutes - limit)
        """,
        "own.py",
    )
    program = load(peak(f"zones 1..2; frequency 2/h; step 10 min; {asked}", cars="1..9"), plugins=[plugin])
    result, best = (program.solve(backend=name)["P"] for name in (backend, None))
    assert (result.backend, result.objective) == (backend, pytest.approx(best.objective))


def test_a_bound_on_the_fleet_is_kept_by_saving_cars_if_need_be():
    text = peak("zones 2; frequency 4/h; step 5 min; MORE")
    usual = solve(text.replace("MORE", ""))["P"]
    slack, tight = (
        solve(text.replace("MORE", f"require fleet <= {usual.metrics['fleet'] - less}"))["P"]
        for less in (0, 1)
    )
    assert (slack.status, slack.metrics, slack.notes) == ("optimal", usual.metrics, ())
    assert (tight.status, tight.objective) == ("optimal", usual.objective)
    assert "save_cars" in tight.notes[0]


@pytest.mark.parametrize("inbound", [True, False])
def test_trains_may_come_back_stopping_or_not_at_all(inbound):
    more = "zones 2; frequency 3/h; step 5 min; returns "
    empty, none, stopping = (
        solve(peak(more + how, inbound=inbound, line="min_headway 2 min"))["P"]
        for how in ("empty", "none", "stopping")
    )
    assert none.trains == tuple(train for train in empty.trains if not train.empty)
    assert stopping.metrics["critical_demand"] > empty.metrics["critical_demand"]
    assert (stopping.metrics["empty_distance"], stopping.conflicts, stopping.warnings) == (0, (), ())
    for result in (none, stopping):
        zones, *_ = Schedule().section(result, None)
        assert sum(row[-2] for row in zones.rows[:-1]) == result.metrics["trains"]


def test_no_program_is_built_once_time_is_up(monkeypatch):
    monkeypatch.setattr(joining, "lower_with_peaks", None)
    result = solve(peak("zones 1; frequency 4/h; step 2 min"), time_limit=1e-9)["P"]
    assert result.metrics["crews"] == result.metrics["crews_needed"]
    assert "time_limit" in result.notes[0]


def test_a_zone_whose_burst_no_train_can_seat_is_not_chosen():
    bursts = "S1 -> City 150 at 10:00; S2 -> City 150 at 10:00"
    result = solve(peak("zones 2; during 10:00..11:00", (1, 1, 1), cars="1..2", others=bursts))["P"]
    assert [train.origin for train in result.trains if not train.empty] == ["S1", "S3"]


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        (peak("zones 5"), "no-turnback", "4 turnbacks"),
        (peak("zones 2; alternate"), "bad-value", "no zones"),
        (peak("frequency 30/h; step 5 min"), "bad-value", "30 trains an hour"),
        (peak("direction outbound"), "no-passengers", "from City"),
        (peak("zones 1", others="S1 -> City 700 at 08:00"), "no-solution", "longest can seat"),
        (peak("zones 4; frequency 12/h", line="min_headway 4 min"), "no-solution", "no room"),
        (peak("zones 1; step 5 min; require cars_needed <= 16"), "no-solution", "is 17"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_what_cannot_be_planned_is_explained(text, code, words):
    (found,) = errors(text)
    assert found.code == code
    assert words in found.message


def test_the_section_sets_the_zones_beside_other_services():
    result = solve(peak("zones 3; frequency 4/h; step 5 min"))["P"]
    zones, services, *charts = Schedule().section(result, None)
    assert isinstance(zones, Table)
    assert sum(row[-1] for row in zones.rows[:-1]) == result.metrics["fleet"]
    assert [(row[0], row[2]) for row in services.rows] == [
        ("All-stop", 17),
        ("Alternate-stop", 16),
        ("3 zones", 14),
    ]
    assert [type(chart) for chart in charts] == [Chart] * 3


def test_caltrains_morning_peak(published, write):
    today = (
        railspec.load(
            write(f'timetable Today from gtfs "{published}/caltrain-2019/gtfs" {{ date 2019-02-05 }}')
        )
        .spec.timetables["Today"]
        .timetable
    )
    local = max(
        (train for train in today.trains if train.origin.startswith("San Francisco")),
        key=lambda train: len(train.calls),
    )
    stations = ""
    for place, (name, _, _, km, *_) in enumerate(local.calls):
        counted = name.removesuffix(" Caltrain").replace("Ave", "Avenue")
        stations += f'station "{counted}" alias "{name}" at {km:.1f} km {"turnback" * (place % 5 == 0)}\n'
    text = f"""
        line Peninsula {{ speed 80 km/h; stop_time 2 min; min_headway 3 min\n{stations} }}
        timetable Today from gtfs "{published}/caltrain-2019/gtfs" {{ date 2019-02-05 }}
        demand Riders from counts "{published}/caltrain-2019/counts-by-train.csv" {{
          timetable Today; train "Traincode"; station "Station"
          boardings "On"; alightings "off"; skip_unknown
        }}
        plan P: schedule {{ direction inbound; during 06:00..09:00; zones 3; frequency 3/h; step 2 min }}
    """
    results = solve(text)
    result = results["P"]
    assert (result.conflicts, result.metrics["unserved"]) == ((), 0)
    change = compare(results["Today"].timetable, result.timetable).total
    assert change.passengers == pytest.approx(result.metrics["passengers"])
    assert change.gainers > 0
    assert change.stranded == 0


def test_the_named_back_end_chooses_the_zones_and_is_spared_their_timing(monkeypatch):
    forms, original = [], Enumeration.solve
    monkeypatch.setattr(Enumeration, "solve", lambda *given: forms.append(given[1]) or original(*given))
    assert solve(peak("zones 2; frequency 2/h; step 30 min; using enumeration"))["P"].backend == "enumeration"
    assert len(forms) == 1
