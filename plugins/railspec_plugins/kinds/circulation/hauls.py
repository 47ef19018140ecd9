"""Makes empty trains of the cars that must move, and finds them paths."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from attrs import evolve, frozen

from railspec.ir import Timetable, Train
from railspec.planning import Occupancy
from railspec.plugin import Hold
from railspec_plugins.kinds.circulation.day import Day
from railspec_plugins.kinds.circulation.names import unused_names
from railspec_plugins.kinds.circulation.ways import Stations, empty_train, stations_of


class Haul(NamedTuple):
    """One car that runs empty from the train `source` to the train `target`, or else home for the night.

    It can leave when it is `ready`, and must arrive when it is `due`; both allow for its turns.
    """

    way: Train
    source: Train
    ready: int
    target: Train | None
    due: int


Consist = Sequence[Haul]
"""The cars of one empty train."""


class Delay(NamedTuple):
    """No empty train on some `way` that leaves from `departure` on arrives before `arrival`."""

    way: Stations
    departure: int
    arrival: int


@frozen(eq=False)
class Placing:
    """A day with the empty trains that were found paths, and the delays of those that were too late."""

    day: Day
    holds: tuple[Hold, ...]
    delays: tuple[Delay, ...]


def divide(hauls: Consist, trains: int) -> list[Consist]:
    """Some cars as trains that are as equal in length as can be."""
    return [
        hauls[len(hauls) * index // trains : len(hauls) * (index + 1) // trains] for index in range(trains)
    ]


def couple(hauls: Iterable[Haul], longest: int) -> list[Consist]:
    """Trains of up to `longest` cars. Each takes the car that is due first, and all others that are ready."""
    waiting = defaultdict(list)
    for haul in sorted(hauls, key=lambda haul: (haul.due, haul.ready)):
        waiting[stations_of(haul.way)].append(haul)
    consists: list[Consist] = []
    for queue in waiting.values():
        while queue:
            latest = queue[0].due - queue[0].way.arrival
            taken = list(islice((at for at, haul in enumerate(queue) if haul.ready <= latest), longest))
            consists.append([queue.pop(at) for at in reversed(taken)])
    return consists


def occupy(timetable: Timetable) -> Occupancy:
    """The track with a timetable's trains on it, if it has a headway for them to keep."""
    return Occupancy(timetable.network, timetable.trains if timetable.network.has_headways else ())


def find_path(consist: Consist, track: Occupancy) -> tuple[Train, tuple[Hold, ...]]:
    """The first path that needs no hold if that is in time, and otherwise the one that arrives first."""
    train = empty_train(consist[0].way, _ready(consist), len(consist))
    unheld = train.shifted(track.earliest_start(train) - train.departure)
    return (unheld, ()) if unheld.arrival <= _due(consist) else track.earliest_path(train)


def find_delays(consists: Iterable[Consist], track: Occupancy) -> list[Delay]:
    """The delays of the trains that cannot be in time, even with no other empty train on the track."""
    paths = ((consist, find_path(consist, track)[0]) for consist in consists)
    return [_delay(consist, train) for consist, train in paths if train.arrival > _due(consist)]


def place(day: Day, consists: Iterable[Consist]) -> Placing:
    """Put the trains on the track, those with least slack first.

    One that is too late is left out or, if the day is cyclic, runs all the same to bring its cars home.
    """
    track, delays = occupy(day.timetable), []
    paths: list[_Path] = []
    for consist in sorted(consists, key=lambda cars: _due(cars) - _ready(cars) - cars[0].way.arrival):
        train, holds = find_path(consist, track)
        if train.arrival > _due(consist):
            delays.append(_delay(consist, train))
            if not day.cyclic:
                continue
        # No real name has a line break.
        paths.append(_Path(evolve(train, name=f"\n{len(paths)}"), consist, holds))
        track.add(paths[-1].train)
    paths = _named(paths, day.timetable)
    ties = Counter(link for path in paths for link in _through_links(path.train, path.consist))
    holds = tuple(hold for path in paths for hold in path.holds)
    return Placing(day.with_trains((path.train for path in paths), ties), holds, tuple(delays))


class _Path(NamedTuple):
    train: Train
    consist: Consist
    holds: tuple[Hold, ...]


def _named(paths: list[_Path], timetable: Timetable) -> list[_Path]:
    """The trains with their own names, which go in order of departure."""
    paths = sorted(paths, key=lambda path: path.train.departure)
    names = dict(zip((path.train.name for path in paths), unused_names("E", timetable), strict=False))
    return [
        _Path(
            evolve(train, name=name),
            consist,
            tuple(evolve(hold, train=name, behind=names.get(hold.behind, hold.behind)) for hold in holds),
        )
        for (train, consist, holds), name in zip(paths, names.values(), strict=True)
    ]


def _through_links(train: Train, consist: Consist) -> Iterable[tuple[str, str]]:
    """The links of an empty train that are made without a turn. The others go first in, first out."""
    for haul in consist:
        if train.departure < haul.source.ready:
            yield haul.source.name, train.name
        elif haul.target and train.arrival <= haul.due and haul.target.departure < train.ready:
            yield train.name, haul.target.name


def _ready(consist: Consist) -> int:
    return max(haul.ready for haul in consist)


def _due(consist: Consist) -> int:
    return min(haul.due for haul in consist)


def _delay(consist: Consist, train: Train) -> Delay:
    return Delay(stations_of(train), _ready(consist), train.arrival)
