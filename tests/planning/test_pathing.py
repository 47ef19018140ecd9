"""Pathing, checked by the track check, which shares no code with it."""

import itertools
import random
from collections import Counter

import pytest
from attrs import evolve

from railspec.ir import Line, Network, Station, Timetable
from railspec.measures import find_conflicts
from railspec.planning import Occupancy, make_train, mirrored, path_trains, return_train
from railspec.result import Hold

MINUTE = 60


def line_of(names, *, passing="", single="", headway=120, passing_headway=None, run=300):
    stations = [
        Station(name, 5.0 * at, run * bool(at), passing=name in passing, single=name in single)
        for at, name in enumerate(names)
    ]
    return Line(names, tuple(stations), headway, passing_headway)


def timetable_of(trains, *lines):
    return Timetable(tuple(trains), Network({line.name: line for line in lines}))


def random_lines(rng, unit=30):
    """A trunk with two branches, a line that crosses it, and a loop."""
    lines = []
    for names in ("ABCDEF", "ABCGH", "IGCDJ", "EKLE"):
        stations = [
            Station(
                name,
                float(at),
                rng.randint(1, 5) * unit * bool(at),
                stop_time=rng.randint(0, 3) * unit,
                turn_time=rng.randint(0, 3) * unit,
                passing=rng.random() < 0.2,
                single=bool(at) and rng.random() < 0.3,
            )
            for at, name in enumerate(names)
        ]
        headway = rng.choice([None, 0, unit, 2 * unit, 2 * unit, 3 * unit])
        lines.append(Line(names, tuple(stations), headway, rng.choice([None, unit]) if headway else None))
    return lines


def random_train(rng, name, lines, latest, unit=30):
    line = rng.choice(lines)
    start, end = rng.sample(range(len(line.stations)), 2)
    stops = {at for at in range(len(line.stations)) if rng.random() < 0.5}
    return make_train(name, line, start, end, rng.randint(0, latest) * unit, stops), line, start, end


def random_timetable(seed):
    rng = random.Random(seed)
    lines, trains = random_lines(rng), []
    for number in range(rng.randint(2, 30)):
        train, line, start, end = random_train(rng, f"T{number}", lines, 60)
        back = return_train(train, line, start, end, rng.choice(["none", "empty", "stopping"]))
        trains += [train, back] if back else [train]
    fixed = frozenset(train.name for train in trains if not train.follows and rng.random() < 0.2)
    return timetable_of(trains, *lines), fixed


def times(train):
    return [time for call in train.calls for time in (call.arrival, call.departure)]


@pytest.mark.parametrize("backwards", [False, True])
def test_pathed_timetables_pass_the_track_check(backwards):
    held = 0
    for seed in range(150):
        planned, fixed = random_timetable(seed)
        pathed, holds = path_trains(planned, fixed, backwards)
        assert all(fixed.issuperset(conflict.trains) for conflict in find_conflicts(pathed)), seed
        added = Counter()
        for hold in holds:
            assert hold.seconds > 0 and hold.behind != hold.train and hold.behind in planned.by_name
            added[hold.train] += hold.seconds
        for before, after in zip(planned.trains, pathed.trains, strict=True):
            delays = [new - old for new, old in zip(times(after), times(before), strict=True)]
            assert delays == sorted(delays) and (delays[-1] <= 0 if backwards else delays[0] >= 0)
            assert before.name not in fixed or after is before
            assert all(call.stops or call.arrival == call.departure for call in after.calls)
            if after.follows:
                assert after.departure >= pathed.by_name[after.follows].ready or after.follows in fixed
            if bool(after.follows) == backwards:
                assert added[after.name] == (-delays[0] if backwards else delays[-1])
        held += bool(holds)
    assert held > 100


def test_backwards_is_the_mirror_image():
    for seed in range(40):
        evening, fixed = random_timetable(seed)
        followed = {train.follows: train for train in evening.trains if train.follows}
        morning = []
        for train in evening.trains:
            turn = evening.by_name[train.follows].turn_time if train.follows else 0
            follows = followed[train.name].name if train.name in followed else None
            morning.append(evolve(mirrored(train, 9000, turn), follows=follows))
        forwards, _ = path_trains(evening, fixed)
        backwards, holds = path_trains(evening.with_trains(morning), fixed, backwards=True)
        assert [times(mirrored(train, 9000, 0)) for train in forwards.trains] == [
            times(train) for train in backwards.trains
        ]
        starts = [hold for hold in holds if hold.how.endswith("start")]
        assert all(
            h.how == "earlier start" and h.station == backwards.by_name[h.train].origin for h in starts
        )


def test_a_train_fits_exactly_where_the_track_check_finds_nothing():
    verdicts = Counter()
    for seed in range(150):
        rng = random.Random(seed)
        lines = random_lines(rng)
        others = [random_train(rng, f"T{number}", lines, 40)[0] for number in range(12)]
        train = random_train(rng, "New", lines, 40)[0]
        timetable = timetable_of([*others[2:], train], *lines)
        occupancy = Occupancy(timetable.network, others)
        occupancy.remove("T0")
        occupancy.remove("T1")
        clear = not any("New" in conflict.trains for conflict in find_conflicts(timetable))
        assert occupancy.fits(train) == clear, seed
        wait = next(later for later in itertools.count(0, 30) if occupancy.fits(train, later))
        assert occupancy.earliest_start(train) == train.departure + wait
        verdicts[clear] += 1
    assert min(verdicts[True], verdicts[False]) > 30


def test_no_clear_path_is_anywhere_earlier_than_the_earliest():
    compared = 0
    for seed in range(60):
        rng = random.Random(seed)
        line = line_of("ABC", passing=rng.choice(["", "B"]), single=rng.choice(["", "B", "BC"]), run=120)
        others = [random_train(rng, f"T{number}", [line], 8, MINUTE)[0] for number in range(3)]
        stops = rng.random() < 0.5
        train = make_train("New", line, 0, 2, 180, {1} if stops else ())
        network = timetable_of([], line).network
        earliest = times(Occupancy(network, others).earliest_path(train)[0])
        for start, reach, leave, end in itertools.combinations_with_replacement(range(0, 420, MINUTE), 4):
            if stops or reach == leave:
                calls = [
                    call._replace(arrival=call.arrival + come, departure=call.departure + go)
                    for call, come, go in zip(
                        train.calls, (start, reach, end), (start, leave, end), strict=True
                    )
                ]
                other = evolve(train, calls=tuple(calls))
                if any(map(int.__lt__, times(other), earliest)):
                    conflicts = find_conflicts(Timetable((*others, other), network))
                    assert any("New" in conflict.trains for conflict in conflicts), seed
                    compared += 1
    assert compared > 1000


@pytest.mark.parametrize("headway", [None, 120])
def test_a_clear_timetable_comes_back_as_it_is(headway):
    line = line_of("ABC", headway=headway)
    timetable = timetable_of([make_train(f"T{at}", line, 0, 2, at) for at in (0, headway or 0, 600)], line)
    pathed, holds = path_trains(timetable)
    assert pathed is timetable and holds == ()


def test_an_express_starts_later_rather_than_crawl_and_its_return_moves_with_it():
    line = line_of("ABCD")
    local, express = make_train("Local", line, 0, 3, 0), make_train("Express", line, 0, 3, 120, ())
    back = return_train(express, line, 0, 3, "empty")
    pathed, holds = path_trains(timetable_of([local, express, back], line), frozenset({"Local"}))
    assert holds == (Hold("Express", "A", 120, "later start", "Local"),)
    assert pathed.trains == (local, express.shifted(120), back.shifted(120))


def test_a_local_waits_at_a_passing_place_where_that_loses_less():
    line = line_of("ABCDEFGHIJ", passing="C", headway=60)
    local, express = make_train("Local", line, 0, 9, 0), make_train("Express", line, 0, 9, 120, ())
    pathed, holds = path_trains(timetable_of([local, express], line))
    assert holds == (Hold("Local", "C", 60, "longer dwell", "Express"),)
    assert pathed.by_name["Express"] == express


def test_opposing_trains_cross_at_the_passing_place():
    line = line_of("ABCDE", passing="C", single="BCDE")
    out, back = make_train("Out", line, 0, 4, 0), make_train("In", line, 4, 0, 180)
    _, holds = path_trains(timetable_of([out, back], line))
    assert holds == (Hold("Out", "C", 120, "longer dwell", "In"),)


def test_an_empty_train_gives_way_to_one_in_service():
    line = line_of("AB", single="B")
    empty, full = make_train("Empty", line, 0, 1, 0, empty=True), make_train("Full", line, 1, 0, 240)
    _, holds = path_trains(timetable_of([empty, full], line))
    assert holds == (Hold("Empty", "A", 540, "later start", "Full"),)


def test_passing_trains_keep_the_shorter_headway():
    line = line_of("ABCD", passing_headway=60)
    first = make_train("First", line, 0, 3, 0, ())
    second = evolve(first.shifted(60), name="Second")
    inner = [evolve(train, calls=train.calls[1:3]) for train in (first, second)]
    occupancy = Occupancy(timetable_of([], line).network, inner[:1])
    assert occupancy.fits(inner[1]) and not occupancy.fits(inner[1], -1)


def test_a_line_with_twice_the_trains_it_can_take_becomes_a_queue():
    line = line_of("ABCD", passing="B")
    trains = [make_train(f"T{n}", line, 0, 3, n * MINUTE, {1 + n % 2}) for n in range(2000)]
    pathed, holds = path_trains(timetable_of(trains, line))
    assert not find_conflicts(pathed)
    assert len({hold.train for hold in holds}) > 1990
