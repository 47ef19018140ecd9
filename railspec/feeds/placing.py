"""Places a timetable's trains on lines."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise

from attrs import evolve

from railspec.diagnostics import Diagnostics, Span, did_you_mean
from railspec.feeds.matching import drop_shared_aliases, match_stations
from railspec.feeds.ways import Pattern, Step, Way, follow, pattern_of, reversals, shortest_path, ways_on_line
from railspec.ir import Call, Line, Network, Timetable, Train
from railspec.units import listed, plural

_NAMES_TO_LIST = 5


def place_on_lines(timetable: Timetable, network: Network, span: Span, diagnostics: Diagnostics) -> Timetable:
    """The timetable on the network: with its station names, its distances and the stations passed.

    Stations match by name or alias, whatever their letter case. A train that lies wholly on one line takes
    that line's name. Any other keeps its route's, and follows the lines as far as they go. An alias that
    would stand for two stations is dropped, which is all that happens if there are no lines.
    """
    if not network.lines:
        return drop_shared_aliases(timetable)
    timetable = drop_shared_aliases(match_stations(timetable, network, diagnostics))
    _warn_of_strays(timetable, network, span, diagnostics)
    return evolve(timetable, trains=place_trains(timetable.trains, network), network=network)


def place_trains(trains: Sequence[Train], network: Network) -> tuple[Train, ...]:
    """Trains that call alike on one route are placed alike, so each such pattern is worked out once."""
    patterns = list(map(pattern_of, trains))
    samples = dict(zip(patterns, trains, strict=True))
    track = _Track(network)
    choices = {pattern: track.lines_for(train) for pattern, train in samples.items()}
    # On a trunk, a short train belongs with the line that most of its route's trains can use.
    votes = Counter((pattern[0], line) for pattern in patterns for line in choices[pattern])
    placings: dict[Pattern, tuple[str, Sequence[Way | None]]] = {}
    for (route, stations), lines in choices.items():
        if lines:
            line = route if route in lines else max(lines, key=lambda line: votes[route, line])
            placings[route, stations] = line, lines[line]
        else:
            name = f"{route} (through)" if route in network.lines else route
            placings[route, stations] = name, track.ways(samples[route, stations].calls)
    return tuple(
        evolve(train, line=line, calls=follow(train.calls, ways))
        for train, (line, ways) in zip(trains, map(placings.__getitem__, patterns), strict=True)
    )


class _Track:
    """A network, indexed by station."""

    def __init__(self, network: Network) -> None:
        self._sections = network.sections
        self._lines: defaultdict[str, list[Line]] = defaultdict(list)
        self._neighbours: defaultdict[str, list[tuple[str, float]]] = defaultdict(list)
        for line in network.lines.values():
            for name in line.names:
                self._lines[name].append(line)
        for (near, far), section in network.sections.items():
            self._neighbours[near].append((far, section.run))

    def lines_for(self, train: Train) -> dict[str, list[Way]]:
        """The train's ways on each line that holds it with the fewest stations passed.

        A line does not hold a train that would double back on it, where other track spares it that.
        """
        fits = ((line.name, ways_on_line(train.calls, line)) for line in self._lines[train.origin])
        found = {name: ways for name, ways in fits if ways is not None}
        for name, ways in list(found.items()):
            if (turns := _count_reversals(train, ways)) and turns > _count_reversals(
                train, self.ways(train.calls)
            ):
                del found[name]
        fewest = min((sum(map(len, ways)) for ways in found.values()), default=0)
        return {name: ways for name, ways in found.items() if sum(map(len, ways)) == fewest}

    def ways(self, calls: Sequence[Call]) -> list[Way | None]:
        """The ways of a train that no one line holds."""
        return [self._way(before, call) for before, call in pairwise(calls)]

    def _way(self, before: Call, call: Call) -> Way | None:
        """Along a line that has both stations, else by the quickest track, if there is any."""
        fits = (ways_on_line((before, call), line) for line in self._lines[call.station])
        if direct := [ways[0] for ways in fits if ways]:
            return min(direct, key=len)
        if path := shortest_path(before.station, call.station, self._neighbours.__getitem__):
            sections = ((far, self._sections[near, far]) for near, far in pairwise(path))
            return tuple(Step(far, section.run, section.km) for far, section in sections)
        return None


def _count_reversals(train: Train, ways: Sequence[Way | None]) -> int:
    return len(reversals([train.origin, *(step.station for way in ways for step in way or ())]))


def _warn_of_strays(timetable: Timetable, network: Network, span: Span, diagnostics: Diagnostics) -> None:
    strays = [station for station in timetable.stations if station not in network.stations]
    if not strays:
        return
    trains = sum(
        any(call.station not in network.stations for call in train.calls) for train in timetable.trains
    )
    names = listed([*map(repr, strays)], _NAMES_TO_LIST, last=", ")
    message = (
        f"no line has {plural(len(strays), 'station')} of this timetable ({names}); "
        f"the track there is not checked for {plural(trains, 'train')}"
    )
    remedy = "add each to a line, or give its name as the `alias` of a station; `routes` leaves trains out"
    unmatched = [station for station in network.stations if station not in timetable.stations]
    if guess := did_you_mean(strays[0], unmatched, " ").strip():
        remedy += f"; for '{strays[0]}', {guess}"
    diagnostics.warn("station-off-line", span, message, remedy)
