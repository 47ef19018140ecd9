"""Opens the day: takes the given trains, settles the kept links, and refuses a day that cannot close."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from attrs import evolve

from railspec.feeds import with_inferred_lines
from railspec.ir import Call, Timetable, Train
from railspec.planning import Occupancy
from railspec.plugin import NoSolution, Problem
from railspec.units import clock, duration, listed, plural
from railspec_plugins.kinds.circulation.day import Day, quickest_move
from railspec_plugins.kinds.circulation.hauls import Haul, divide, find_path, occupy
from railspec_plugins.kinds.circulation.names import find_train, unused_names
from railspec_plugins.kinds.circulation.rosters import through_links
from railspec_plugins.kinds.circulation.ways import Ways

if TYPE_CHECKING:
    from railspec_plugins.kinds.circulation import Settings


def open_day(problem: Problem[Settings]) -> Day:
    assert problem.base
    settings, timetable = problem.settings, given_trains(problem, on_lines=problem.settings.empty_runs)
    ways = Ways(timetable) if settings.empty_runs else None
    day = Day(timetable, through_links(problem.base.timetable), ways, settings.cyclic)
    links = [
        [find_train(name, timetable, problem.plan).name for name in link] for link in settings.kept_links
    ]
    if links:
        day = _keep(day, dict.fromkeys((first, second) for first, second in links))
    if settings.cyclic:
        _check_balance(day)
    return day


def given_trains(problem: Problem[Any], *, on_lines: bool) -> Timetable:
    """The trains that a plan starts from, with its stock and demand. Lines are inferred if it needs them."""
    assert problem.base
    base = problem.base.timetable
    timetable = evolve(problem.blank, network=base.network).with_trains(base.trains)
    placed = with_inferred_lines(timetable) if on_lines else timetable
    return placed.with_trains(list(map(_at_length, placed.trains, timetable.trains)))


def _at_length(placed: Train, given: Train) -> Train:
    """A train on inferred track, at the length that its feed gave it, so that results can be compared."""
    if placed is given or not placed.km:
        return placed
    calls = (Call(*call[:3], given.km * (call.km / placed.km), *call[4:]) for call in placed.calls)
    return evolve(placed, calls=tuple(calls))


def _keep(day: Day, links: Iterable[tuple[str, str]]) -> Day:
    """Tie as many cars to each link as both its trains have free, with an empty run where one is needed."""
    trains, names = day.timetable.by_name, unused_names("E", day.timetable)
    freed, needed = dict(zip(trains, day.freed, strict=True)), dict(zip(trains, day.needed, strict=True))
    track, runs, ties = occupy(day.timetable), [], {}
    for first, second in (
        (trains[one], trains[other]) for one, other in links if (one, other) not in day.ties
    ):
        cars = min(freed[first.name], needed[second.name])
        if not cars:
            busy = second if freed[first.name] else first
            reason = f"every car of {busy.name} is linked to another train already"
            raise _unkept(first, second, reason, "remove the other link")
        freed[first.name] -= cars
        needed[second.name] -= cars
        if first.destination == second.origin:
            _check_turn(first, second)
            ties[first.name, second.name] = cars
            continue
        for run in _kept_runs(day, first, second, cars, track):
            name = next(names)
            runs.append(evolve(run, name=name))
            track.add(runs[-1])
            ties[first.name, name] = ties[name, second.name] = run.cars
    return day.with_trains(runs, ties)


def _check_turn(first: Train, second: Train) -> None:
    if second.departure < first.ready or second.ready <= first.departure:
        reason = (
            f"{first.name} reaches {first.destination} at {clock(first.arrival)} and needs "
            f"{duration(first.turn_time)} to turn, but {second.name} leaves at {clock(second.departure)}"
        )
        raise _unkept(first, second, reason)


def _kept_runs(day: Day, first: Train, second: Train, cars: int, track: Occupancy) -> Iterator[Train]:
    """The empty trains that take the cars from one train to the other. Each is to be put on the track."""
    ways = day.ways_between(first.destination, second.origin)
    apart = f"{first.name} ends at {first.destination} and {second.name} starts from {second.origin}"
    if not day.ways:
        raise _unkept(first, second, apart, "add `empty_runs`")
    if not ways:
        raise _unkept(first, second, f"{apart}, which no track joins", "declare a line that joins them")
    came_from = day.side(first.destination, first.calls[-2].station)
    goes_to = day.side(second.origin, second.calls[1].station)
    way, turns = quickest_move(ways, came_from, first.turn_time, goes_to)
    ready, due = first.arrival + turns.before, second.departure - turns.after
    if ready + way.arrival > due:
        earliest = clock(ready + way.arrival + turns.after)
        reason = f"{apart} at {clock(second.departure)}, but the cars cannot leave there before {earliest}"
        raise _unkept(first, second, reason)
    for part in divide([Haul(way, first, ready, second, due)] * cars, -(-cars // day.lengths[-1])):
        if len(part) not in day.lengths:
            raise _unkept(first, second, f"the stock allows no empty train of {plural(len(part), 'car')}")
        run, _ = find_path(part, track)
        if run.arrival > due:
            raise _unkept(first, second, f"{apart}, and the track is not clear for an empty run in time")
        yield run


def _unkept(first: Train, second: Train, reason: str, remedy: str = "retime a train") -> NoSolution:
    message = f"the link {first.name} -> {second.name} cannot be kept: {reason}"
    return NoSolution(message, f"{remedy}, or take this link out of `keep`", "keep")


def _check_balance(day: Day) -> None:
    """Cars can come home only if each group of stations that empty runs join gets as many as it sends."""
    gains: Counter[str] = Counter()
    for train in day.timetable.trains:
        gains[train.origin] -= train.cars
        gains[train.destination] += train.cars
    groups: Counter[str] = Counter()
    for station, gain in gains.items():
        groups[next((first for first in groups if day.ways_between(first, station)), station)] += gain
    uneven = [(station, gain) for station, gain in groups.items() if gain]
    if not uneven:
        return
    joined = " with the stations joined to it" if day.ways else ""
    parts = [
        f"{station}{joined} {'gains' if gain > 0 else 'loses'} {plural(abs(gain), 'car')}"
        for station, gain in uneven
    ]
    remedy = "declare the lines that join these stations" if day.ways else "add `empty_runs`"
    raise NoSolution(
        f"the day is not cyclic: {listed(parts, last=', ')}", f"{remedy}, or remove `cyclic`", "cyclic"
    )
