"""Clears a timetable of conflicts, by holding trains as little as it can."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from itertools import accumulate
from typing import NamedTuple

from attrs import evolve

from railspec.ir import Timetable, Train
from railspec.planning.occupancy import Occupancy, delayed
from railspec.planning.trains import mirrored
from railspec.result import Hold

_Leaders = dict[str, list[tuple[str, int]]]
"""For each train, those whose cars it waits for, with the seconds that each has to spare."""


class _Path(NamedTuple):
    """A train as it would run alone, and as it runs with its `holds`, having been kept behind `after`."""

    wanted: Train
    train: Train
    holds: tuple[Hold, ...] = ()
    after: Train | None = None

    @property
    def delay(self) -> int:
        return self.train.arrival - self.wanted.arrival


def path_trains(
    timetable: Timetable, fixed: frozenset[str] = frozenset(), backwards: bool = False
) -> tuple[Timetable, tuple[Hold, ...]]:
    """The timetable with no conflicts but those among the `fixed` trains, and the holds that it took.

    Trains in service take their earliest clear paths in order of departure, and then empty ones do. A train
    that `follows` a held one moves with it, which is no hold of its own. `backwards` does the same with time
    reversed, so that trains leave earlier and none arrives later. If no train is held, the timetable comes
    back as it is. Its rosters are kept in any case, though a hold may have broken them.
    """
    if not timetable.network.has_headways or fixed.issuperset(timetable.by_name):
        return timetable, ()
    trains = [mirrored(train, 0, 0) for train in timetable.trains] if backwards else timetable.trains
    leaders = _leaders(timetable, backwards)
    dispatcher = _Dispatcher(Occupancy(timetable.network, (t for t in trains if t.name in fixed)), leaders)
    for wave in _by_priority([train for train in trains if train.name not in fixed], leaders):
        dispatcher.dispatch(wave)
    paths = dispatcher.paths
    holds = tuple(hold for path in paths.values() for hold in path.holds)
    if not holds:
        return timetable, ()
    moved = {train.name: paths[train.name].train for train in trains if train.name in paths}
    if backwards:
        moved = {name: _forwards(timetable.by_name[name], train) for name, train in moved.items()}
        holds = tuple(
            evolve(hold, how="earlier start", station=moved[hold.train].origin)
            if hold.how == "later start"
            else hold
            for hold in holds
        )
    return evolve(timetable, trains=tuple(moved.get(train.name, train) for train in timetable.trains)), holds


def _leaders(timetable: Timetable, backwards: bool) -> _Leaders:
    leaders: _Leaders = defaultdict(list)
    for second in timetable.trains:
        if first := timetable.by_name.get(second.follows or ""):
            leader, follower = (second, first) if backwards else (first, second)
            leaders[follower.name].append((leader.name, max(0, second.departure - first.ready)))
    return leaders


def _by_priority(trains: list[Train], leaders: _Leaders) -> tuple[list[Train], list[Train]]:
    """Trains in service with the empty runs that they wait for, and then the rest, in order of departure."""
    trains = sorted(trains, key=lambda train: train.departure)
    urgent = {train.name for train in trains if not train.empty}
    for train in reversed(trains):
        if train.name in urgent:
            urgent.update(leader for leader, _ in leaders.get(train.name, ()))
    return [t for t in trains if t.name in urgent], [t for t in trains if t.name not in urgent]


def _forwards(original: Train, held: Train) -> Train:
    """The original train at the times of its mirror image."""
    delays = []
    for call, image in zip(original.calls, reversed(held.calls), strict=True):
        delays += [-image.departure - call.arrival, -image.arrival - call.departure]
    return delayed(original, delays) if any(delays) else original


class _Dispatcher:
    """Gives trains their paths, one after another."""

    def __init__(self, occupancy: Occupancy, leaders: _Leaders) -> None:
        self.paths: dict[str, _Path] = {}
        self._occupancy = occupancy
        self._leaders = leaders
        self._arrivals: dict[str, int] = {}
        self._movable: set[str] = set()
        self._last_held: dict[Hashable, str] = {}

    def dispatch(self, trains: list[Train]) -> None:
        """Path trains of one priority. Those already on the track do not give way to them."""
        self._movable, self._last_held = set(), {}
        for planned in trains:
            self._arrivals[planned.name] = planned.arrival
            train = self._released(planned)
            if self._occupancy.fits(train):
                self._place(_Path(train, train))
            else:
                self._hold(train)
            self._movable.add(train.name)
        for train in reversed(trains):
            self._wait_at_start(self.paths[train.name])

    def _place(self, path: _Path) -> None:
        self.paths[path.train.name] = path
        self._occupancy.add(path.train)

    def _find(self, train: Train, after: Train | None) -> _Path:
        return _Path(train, *self._occupancy.earliest_path(train, after), after)

    def _released(self, train: Train) -> Train:
        """The train, as much later as its cars are. The trains that bring them can no longer give way."""
        late = 0
        for leader, spare in self._leaders.get(train.name, ()):
            if leader in self.paths:
                self._movable.discard(leader)
                late = max(late, self.paths[leader].train.arrival - self._arrivals[leader] - spare)
        return train.shifted(late) if late else train

    def _hold(self, train: Train) -> None:
        """Hold a train, or else the one that is most in its way, if that loses less time in all."""
        # No train gets past one just like it that is waiting already, so a long queue is searched only once.
        shape = tuple((call.station, call.stops, call.departure - train.departure) for call in train.calls)
        twin = self.paths.get(self._last_held.get(shape, ""))
        after = twin.train if twin and twin.wanted.departure <= train.departure else None
        self._last_held[shape] = train.name
        path = self._find(train, after)
        blocker = max(path.holds, key=lambda hold: hold.seconds).behind
        if blocker in self._movable and not (after and blocker == after.name):
            self._give_way(self.paths[blocker], path)
        else:
            self._place(path)

    def _give_way(self, first: _Path, second: _Path) -> None:
        """Place two trains as they are, or with the second given its path first."""
        self._occupancy.remove(first.train.name)
        favoured = self._find(second.wanted, second.after)
        if favoured.delay < second.delay:
            self._occupancy.add(favoured.train)
            displaced = self._find(first.wanted, first.after)
            if favoured.delay + displaced.delay < first.delay + second.delay:
                first, second = displaced, favoured
        self._place(first)
        self._place(second)

    def _wait_at_start(self, path: _Path) -> None:
        """Start a train later if it would crawl to its first stop, since that frees its crew and cars."""
        wanted, train, holds, _ = path
        if not holds:
            return
        stop = next(index for index, call in enumerate(train.calls) if index and call.stops)
        late = train.calls[stop].arrival - wanted.calls[stop].arrival
        if train.departure - wanted.departure == late:
            return
        waiting = evolve(train, calls=(*wanted.shifted(late).calls[:stop], *train.calls[stop:]))
        self._occupancy.remove(train.name)
        if self._occupancy.fits(waiting):
            merged = list(accumulate(hold.seconds for hold in holds)).index(late)
            start = Hold(train.name, train.origin, late, "later start", holds[merged].behind)
            path = _Path(wanted, waiting, (start, *holds[merged + 1 :]))
        self._place(path)
