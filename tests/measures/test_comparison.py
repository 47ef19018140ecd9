from attrs import evolve
from pytest import approx

from railspec.measures import Change, Step, compare
from tests.measures import brute_force
from tests.measures.cases import flow, random_timetable, timetable, train

LOCAL = [train("L1", "A 0; B 10; City 30"), train("L2", "A 60; B 70; City 90")]
EXPRESS = [train("X1", "A 5; B 10; City 30"), train("X2", "A 65; (B) 75; City 90")]
MORNING = [flow("A", "City", 90, 30, 120, arriving=True), flow("B", "City", 90, 30, 120, arriving=True)]


def test_each_station_gets_a_verdict():
    comparison = compare(timetable(LOCAL, MORNING), timetable(EXPRESS))
    assert comparison.by_station == {
        "A": Change(90, gainers=90, minutes_gained=450, greatest_gain=5),
        "B": Change(90, losers=30, minutes_lost=1800, greatest_loss=60),
    }
    assert [change.verdict for change in comparison.by_station.values()] == ["better", "worse"]
    assert (comparison.total.verdict, comparison.total.net_minutes) == ("mixed", -1350)
    assert {hour: change.net_minutes for hour, change in comparison.by_hour.items()} == {0: 150, 1: -1500}
    assert comparison.by_station_and_hour["B", 0].verdict == "same"
    assert (comparison.counted_at, comparison.assumed) == ("origin", False)


def test_the_chart_gives_the_boarding_time_for_each_wanted_arrival():
    steps = compare(timetable(LOCAL), timetable(EXPRESS, MORNING)).steps["B"]
    assert (steps.origin, steps.destination, steps.arriving) == ("B", "City", True)
    assert steps.before == (Step(1800, 5400, 600), Step(5400, 7200, 4200))
    assert steps.after == (Step(1800, 7200, 600),)


def test_an_evening_is_counted_where_passengers_go():
    flows = [flow("A", "B", 10, 0, 60), flow("A", "City", 10, 0, 60)]
    comparison = compare(timetable(LOCAL, flows), timetable(EXPRESS, flows))
    assert comparison.counted_at == "destination"
    assert comparison.by_station["B"].stranded == approx(10 * 55 / 60)
    assert comparison.steps["City"].after == (Step(0, 300, 1800), Step(300, 3600, 5400))


def test_with_no_demand_one_is_assumed():
    comparison = compare(timetable(LOCAL), timetable(EXPRESS))
    assert comparison.assumed
    assert {name: change.verdict for name, change in comparison.by_station.items()} == {
        "A": "better",
        "B": "worse",
    }
    assert comparison.steps["A"].arriving
    assert compare(timetable([]), timetable([])).total.verdict == "same"


def test_gains_and_losses_agree_with_brute_force():
    for seed in range(150):
        before = random_timetable(seed)
        after = evolve(random_timetable(seed + 1000), demand=before.demand)
        pairs = list(zip(brute_force.travellers(before), brute_force.travellers(after), strict=True))
        gains = [(a.passengers, (a.time - b.time) / 60) for a, b in pairs if a.served and b.served]
        total = compare(before, after).total
        assert total.passengers == approx(before.demand.passengers)
        assert total.gainers == approx(sum(size for size, gain in gains if gain > 0))
        assert total.minutes_gained == approx(sum(size * gain for size, gain in gains if gain > 0))
        assert total.minutes_lost == approx(sum(-size * gain for size, gain in gains if gain < 0))
        assert total.stranded == approx(sum(a.passengers for a, b in pairs if a.served > b.served))
        assert total.newly_served == approx(sum(a.passengers for a, b in pairs if a.served < b.served))
        assert compare(before, before).total.verdict == "same"
