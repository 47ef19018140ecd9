"""What the names after `keep` stand for."""

from __future__ import annotations

from collections import defaultdict
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from railspec.diagnostics import Diagnostic, SpecError, did_you_mean
from railspec.ir import Plan, Timetable

if TYPE_CHECKING:
    from railspec_plugins.kinds.improve import Settings


class Kept(NamedTuple):
    trains: frozenset[str]
    stations: frozenset[str]


def find_kept(plan: Plan[Settings], timetable: Timetable) -> Kept:
    """The trains and stations that a plan leaves alone. A name stands for everything that bears it."""
    names = list(chain.from_iterable(plan.settings.keep))
    trains: defaultdict[str, set[str]] = defaultdict(set)
    for train in timetable.trains:
        for name in (train.name, *train.aliases, train.service or train.name):
            trains[name].add(train.name)
    stations = {alias: station for station, place in timetable.places.items() for alias in place.aliases}
    for station, seen in timetable.network.stations.items():
        stations.update({alias: station for one in seen for alias in one.aliases})
    stations.update({station: station for station in chain(timetable.stations, timetable.network.stations)})
    unknown = [
        Diagnostic(
            "unknown-name",
            plan.span_of("keep"),
            f"{plan.settings.timetable} has no train, service or station named {name!r}",
            did_you_mean(name, [*trains, *stations]),
        )
        for name in names
        if name not in trains and name not in stations
    ]
    if unknown:
        raise SpecError(*unknown)
    # Feeds number both their trains and their stops, so a station's code yields to a train's name.
    places = (name for name in names if name in stations and (name not in trains or stations[name] == name))
    return Kept(
        frozenset().union(*(trains[name] for name in names)), frozenset(map(stations.__getitem__, places))
    )
