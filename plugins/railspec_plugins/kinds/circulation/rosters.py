"""Links trains first in, first out, around the links that are settled."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise

from attrs import evolve

from railspec.ir import Timetable, Train
from railspec.planning import link_trains

Ties = Mapping[tuple[str, str], int]
"""For a train and the next, by name, the cars that must work both."""


def count_links(rosters: Iterable[Iterable[str]]) -> Counter[tuple[str, str]]:
    """The cars that go from each train to each other."""
    return Counter(link for roster in rosters for link in pairwise(roster))


def through_links(timetable: Timetable) -> Ties:
    """The links of its rosters that leave no time to turn, where an empty train runs through."""
    trains = timetable.by_name
    if not any(train.empty for train in timetable.trains):
        return {}
    links = count_links(timetable.rosters).items()
    return {link: cars for link, cars in links if trains[link[1]].departure < trains[link[0]].ready}


def link_around(timetable: Timetable, ties: Ties) -> Timetable:
    """The timetable with the fewest rosters that have the ties, and a full turn at every other link."""
    if not ties:
        return link_trains(timetable)
    tied = {name for link in ties for name in link}
    free = [train for train in timetable.trains if train.name not in tied]
    chains = _chains([train for train in timetable.trains if train.name in tied], ties)
    # To the linker, a car's chain of tied trains is one train. No real name has a line break.
    names = {f"\n{index}": [train.name for train in chain] for index, chain in enumerate(chains)}
    wholes = [
        evolve(chain[-1], name=name, calls=(chain[0].calls[0], chain[-1].calls[-1]), cars=1)
        for name, chain in zip(names, chains, strict=True)
    ]
    rosters = link_trains(timetable.with_trains(free + wholes)).rosters
    spelt_out = (tuple(part for name in roster for part in names.get(name, (name,))) for roster in rosters)
    return evolve(timetable, rosters=tuple(spelt_out))


def _chains(trains: list[Train], ties: Ties) -> list[list[Train]]:
    """For each car, each run of trains that it is tied through."""
    onward: defaultdict[str, list[str]] = defaultdict(list)
    for (first, second), cars in ties.items():
        onward[first] += [second] * cars
    chains: list[list[Train]] = []
    coming: defaultdict[str, list[list[Train]]] = defaultdict(list)
    for train in sorted(trains, key=lambda train: (train.departure, train.ready)):
        begun: list[list[Train]] = [[] for _ in range(train.cars - len(coming[train.name]))]
        chains += begun
        # Cars that have just turned are tied onward first, so that none goes without a turn at both ends.
        aboard = begun + coming[train.name]
        for chain in aboard:
            chain.append(train)
        for chain, name in zip(aboard, onward[train.name], strict=False):
            coming[name].append(chain)
    return chains
