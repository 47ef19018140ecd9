from itertools import pairwise, permutations
from random import Random

import pytest

from railspec.ir import Line, Network, Station
from railspec.limits import TRACK_BREACHES
from railspec.measures import find_conflicts
from railspec.planning import make_train
from tests.measures.cases import timetable, train


def line(name="Main", stations="ABCD", passing="", single="", headway=120, passing_headway=None):
    made = (
        Station(station, 10 * index, 600, passing=station in passing, single=station in single)
        for index, station in enumerate(stations)
    )
    return Line(name, tuple(made), headway, passing_headway)


def conflicts(texts, *lines):
    trains = [train(f"T{number}", text) for number, text in enumerate(texts, 1)]
    return find_conflicts(timetable(trains, network=Network({one.name: one for one in lines})))


def summary(texts, *lines):
    return [(found.rule, found.trains, found.place, found.time / 60) for found in conflicts(texts, *lines)]


def test_exactly_one_headway_apart_is_clear():
    assert not conflicts(["A 0; B 10", "A 2; B 12"], line())


def test_a_line_without_a_headway_is_not_checked():
    texts = ["A 0; B 10", "A 0; B 9", "B 0; A 10"]
    assert not conflicts(texts, line(headway=None, single="B"), line("Other", "XY"))


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ("A 1; B 12", "T2 leaves A at 00:01, 1 min after T1; the headway is 2 min"),
        ("A 2; B 10.5", "T2 reaches B at 00:10:30, 30 s after T1; the headway is 2 min"),
        ("A 2; B 9", "T2 overtakes T1 between A and B, from 00:02 to 00:09"),
    ],
)
def test_messages_name_the_trains_the_place_and_the_time(second, message):
    assert [found.message for found in conflicts(["A 0; B 10", second], line())] == [message]


def test_the_passing_headway_holds_only_where_both_pass():
    main = line(passing_headway=60)
    assert not conflicts(["A 0; (B) 10; C 20", "A 2; (B) 11; C 22"], main)
    assert summary(["A 0; B 10; C 20", "A 2; (B) 11; C 22"], main) == [("headway", ("T1", "T2"), ("B",), 11)]


def test_order_changes_only_at_a_passing_place():
    texts = ["A 0; B 10..16; C 26", "A 4; (B) 14; C 24"]
    assert not conflicts(texts, line(passing="B"))
    assert summary(texts, line()) == [("order", ("T1", "T2"), ("B",), 14)]


def test_trains_that_stay_too_close_are_one_incident():
    (found,) = conflicts(["A 0; B 10; C 20; D 30", "A 1; B 11; C 21; D 31"], line())
    assert found.message.endswith("(they are in conflict from A to D)")


def test_trains_that_clash_twice_are_two_incidents():
    found = summary(["A 0; B 10; C 20; D 31", "A 1; B 12; C 22; D 32"], line())
    assert [(place, time) for _, _, place, time in found] == [(("A",), 1), (("D",), 32)]


def test_lines_share_their_trunk_and_its_longer_headway():
    lines = line(headway=60), line("Branch", "ABX", headway=180)
    assert summary(["A 0; B 10; C 20", "A 2; B 13; X 23"], *lines) == [("headway", ("T1", "T2"), ("A",), 2)]
    assert not conflicts(["A 0; B 10..20; C 30", "A 3; B 13; X 23"], *lines)


def test_opposing_trains_cross_only_at_a_passing_place():
    texts = ["A 0; B 10..11; C 21", "C 0; B 10..11; A 21"]
    assert not conflicts(texts, line(single="BC", passing="B"))
    assert summary(texts, line(single="BC")) == [("single_track", ("T1", "T2"), ("A", "C"), 0)]


def test_a_train_may_enter_single_track_as_another_leaves_it():
    assert not conflicts(["A 0; B 10", "B 10; A 20"], line(single="B"))
    assert conflicts(["A 0; B 10", "B 9.5; A 20"], line(single="B"))


def test_a_loop_train_is_not_in_conflict_with_itself():
    assert not conflicts(["A 0; B 0.5; C 1; A 1.5; B 1.9; A 2.5"], line(stations="ABCA", single="ABC"))


def test_a_pile_up_is_cut_short():
    assert len(conflicts(["A 0; B 10"] * 600, line())) == TRACK_BREACHES // 2  # each pair, at both ends


def clash(one, other, main):
    """The rule of the track for two trains, read straight from its definition."""
    position = {name: index for index, name in enumerate(main.names)}
    for (a, b), (c, d) in ((x, y) for x in pairwise(one.calls) for y in pairwise(other.calls)):
        if (a.station, b.station) == (c.station, d.station):
            gaps = c.departure - a.departure, d.arrival - b.arrival
            least = [120 if x.stops or y.stops else 60 for x, y in ((a, c), (b, d))]
            if gaps[0] * gaps[1] < 0 or abs(gaps[0]) < least[0] or abs(gaps[1]) < least[1]:
                return True
            through = b is not one.calls[-1] and d is not other.calls[-1]
            swapped = gaps[1] * (d.departure - b.departure) < 0
            if through and swapped and not main.stations[position[b.station]].passing:
                return True
    if (position[one.origin] < position[one.destination]) == (
        position[other.origin] < position[other.destination]
    ):
        return False

    def held(run, low, high):
        inside = [call for call in run.calls if low <= position[call.station] <= high]
        return (inside[0].departure, inside[-1].arrival) if len(inside) > 1 else None

    for low, high in permutations(range(len(position)), 2):
        stations = main.stations[low + 1 : high + 1]
        if all(s.single for s in stations) and not any(s.passing for s in stations[:-1]):
            first, second = held(one, low, high), held(other, low, high)
            if first and second and first[0] < second[1] and second[0] < first[1]:
                return True
    return False


def test_the_check_agrees_with_comparing_every_pair():
    for seed in range(300):
        random = Random(seed)
        stations = [
            Station(
                name,
                index,
                120,
                random.choice([60, 300]),
                passing=random.random() < 0.4,
                single=random.random() < 0.4,
            )
            for index, name in enumerate("ABCDE")
        ]
        main = Line("Main", tuple(stations), 120, 60)
        trains = [
            make_train(
                f"T{number}",
                main,
                *random.sample(range(5), 2),
                60 * random.randrange(15),
                random.sample(range(5), 2),
            )
            for number in range(7)
        ]
        found = find_conflicts(timetable(trains, network=Network({"Main": main})))
        expected = {frozenset((a.name, b.name)) for a, b in permutations(trains, 2) if clash(a, b, main)}
        assert {frozenset(conflict.trains) for conflict in found} == expected, seed
