"""Folds the paths of trains into few lines, and names them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from itertools import count, product

from attrs import define, field

from railspec.feeds.track import Ends, sections_of
from railspec.feeds.ways import Pattern, Stations, route_of
from railspec.ir import Train


@define(eq=False)
class _Draft:
    """A line as a set of sections that form one path or one loop, and its trains by route."""

    sections: set[Ends] = field(factory=set)
    trains: Counter[str] = field(factory=Counter)

    def can_grow_by(self, sections: set[Ends]) -> bool:
        """Whether they overlap this line, and the two together have no junction."""
        if self.sections.isdisjoint(sections):
            return False
        return max(Counter(name for section in self.sections | sections for name in section).values()) <= 2


def fold_paths(paths: Mapping[Stations, Sequence[Train]], taken: Container[str]) -> dict[str, Stations]:
    """Lines by name, from the trains on each path. No name is one that is `taken`.

    Each path lies along one line, unless it reverses or comes round to a station again.
    """
    legs: Counter[Pattern] = Counter()
    terminating: Counter[str] = Counter()
    for path, trains in paths.items():
        routes = [route_of(train) for train in trains]
        legs.update(product(routes, _legs(path)))
        terminating.update((path[0], path[-1]) * len(trains))
    drafts: list[_Draft] = []
    for route, leg in sorted(legs, key=lambda key: (-len(key[1]), -legs[key], key)):
        sections = set(sections_of(leg))
        homes = [draft for draft in drafts if sections <= draft.sections]
        homes = homes or [draft for draft in drafts if route in draft.trains and draft.can_grow_by(sections)]
        if not homes:
            drafts += (homes := [_Draft()])
        home = max(homes, key=lambda draft: draft.trains[route])
        home.sections |= sections
        home.trains[route] += legs[route, leg]
    drafts.sort(key=lambda draft: -draft.trains.total())
    return _name({draft: _in_order(draft.sections, terminating) for draft in drafts}, taken)


def _legs(path: Stations) -> Iterator[Stations]:
    """The path cut into parts that each have no station twice, or are one loop."""
    leg = [path[0]]
    for station in path[1:]:
        if leg[-2:-1] == [station]:
            yield tuple(leg)
            leg = [leg[-1]]
        elif station in leg:
            again = leg.index(station)
            if again:
                yield tuple(leg[: again + 1])
            yield (*leg[again:], station)
            leg = []
        leg.append(station)
    if len(leg) > 1:
        yield tuple(leg)


def _in_order(sections: set[Ends], terminating: Counter[str]) -> Stations:
    """The stations from the terminus, which is the end where most trains start and finish."""
    neighbours: defaultdict[str, list[str]] = defaultdict(list)
    for near, far in sorted(sections):
        neighbours[near].append(far)
        neighbours[far].append(near)
    order = [min(neighbours, key=lambda name: (len(neighbours[name]), -terminating[name], name))]
    while neighbours[order[-1]]:
        following = neighbours[order[-1]].pop(0)
        neighbours[following].remove(order[-1])
        order.append(following)
    return tuple(order)


def _name(lines: Mapping[_Draft, Stations], taken: Container[str]) -> dict[str, Stations]:
    """A line has the name of the route whose main line it is, if there is just one, or else of its ends."""
    main: dict[str, _Draft] = {}
    for draft in lines:
        for route, trains in draft.trains.items():
            if route and (route not in main or trains > main[route].trains[route]):
                main[route] = draft
    named: dict[str, Stations] = {}
    for draft, stations in lines.items():
        routes = [route for route in draft.trains if main.get(route) is draft and route not in taken]
        name = f"{stations[0]} loop" if stations[0] == stations[-1] else f"{stations[0]} - {stations[-1]}"
        name = routes[0] if len(routes) == 1 else name
        numbered = (f"{name} ({number})" if number > 1 else name for number in count(1))
        named[next(name for name in numbered if name not in named and name not in taken)] = stations
    return dict(sorted(named.items(), key=lambda line: (line[0] not in main, _natural(line[0]))))


def _natural(name: str) -> tuple[int, str]:
    """Sorts line 2 before line 10."""
    return len(name) if name.isdecimal() else 99, name
