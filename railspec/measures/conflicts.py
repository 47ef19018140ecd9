"""The track check: headways, order and single track."""

from __future__ import annotations

from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, groupby, islice, pairwise
from operator import attrgetter
from typing import Literal, NamedTuple

from railspec.ir import Network, Section, Timetable, Train
from railspec.limits import TRACK_BREACHES
from railspec.result import Conflict
from railspec.units import clock, duration

Way = tuple[str, ...]
"""Some track in one direction, as the stations along it."""


class _Passage(NamedTuple):
    """A train on some track, from its call `first` to its call `last`. `number` is its place in the list."""

    enter: int
    leave: int
    number: int
    first: int
    last: int
    train: Train


class _Breach(NamedTuple):
    """One rule broken at one place. `ahead` entered first."""

    rule: Literal["headway", "order", "single_track"]
    ahead: _Passage
    behind: _Passage
    place: Way
    time: int
    message: str

    def passages(self) -> list[_Passage]:
        """Both passages, in an order that does not depend on which train is ahead."""
        return sorted((self.ahead, self.behind), key=attrgetter("number"))


def find_conflicts(timetable: Timetable) -> tuple[Conflict, ...]:
    """Every incident in which two trains break a rule of the track, in order of time.

    Only track with a `min_headway` is checked. Two trains that stay in conflict from one section to the
    next are one incident, known by its gravest breach. The check stops at `limits.TRACK_BREACHES`.
    """
    if not timetable.network.has_headways:
        return ()
    incidents = _incidents(islice(chain(_opposing(timetable), _following(timetable)), TRACK_BREACHES))
    return tuple(sorted(map(_conflict, incidents), key=attrgetter("time", "trains", "place")))


def _following(timetable: Timetable) -> Iterator[_Breach]:
    """Breaches between trains in one direction: on a section, or in a station between two sections."""
    network = timetable.network
    checked = {way for way, section in network.sections.items() if section.min_headway is not None}
    sections: defaultdict[tuple[str, str], list[_Passage]] = defaultdict(list)
    stations: defaultdict[Way, list[_Passage]] = defaultdict(list)
    for number, train in enumerate(timetable.trains):
        before = None
        for index, (near, far) in enumerate(pairwise(train.calls)):
            way = near.station, far.station
            if way in checked:
                sections[way].append(_Passage(near.departure, far.arrival, number, index, index + 1, train))
            if before and (before in checked or way in checked):
                standing = _Passage(near.arrival, near.departure, number, index, index, train)
                stations[before[0], *way].append(standing)
            before = way if way in network.sections else None
    for way, passages in sections.items():
        yield from _on_section(way, network.sections[way], passages)
    for (came, station, goes), passages in stations.items():
        if came != goes and not network.is_passing(station):
            yield from _in_station(station, passages)


def _on_section(way: Way, section: Section, passages: list[_Passage]) -> Iterator[_Breach]:
    stopping, passing = section.min_headway or 0, section.passing_headway or 0
    near, far = way
    for ahead, behind in _close_pairs(passages, max(stopping, passing)):
        if behind.leave < ahead.leave:
            message = (
                f"{behind.train.name} overtakes {ahead.train.name} between {near} and {far}, "
                f"from {clock(behind.enter)} to {clock(behind.leave)}"
            )
            yield _Breach("order", ahead, behind, way, behind.enter, message)
            continue
        for end, time, gap in (
            (0, behind.enter, behind.enter - ahead.enter),
            (1, behind.leave, behind.leave - ahead.leave),
        ):
            stops = behind.train.calls[behind.first + end].stops
            needed = stopping if stops or ahead.train.calls[ahead.first + end].stops else passing
            if gap < needed:
                verb = ("leaves", "reaches")[end] if stops else "passes"
                after = f"{duration(gap)} after" if gap else "together with"
                message = (
                    f"{behind.train.name} {verb} {way[end]} at {clock(time)}, {after} {ahead.train.name}; "
                    f"the headway is {duration(needed)}"
                )
                yield _Breach("headway", ahead, behind, (way[end],), time, message)


def _in_station(station: str, passages: list[_Passage]) -> Iterator[_Breach]:
    for ahead, behind in _close_pairs(passages, 0):
        if behind.leave < ahead.leave:
            message = (
                f"{behind.train.name} overtakes {ahead.train.name} at {station} at {clock(behind.leave)}, "
                "which is not a passing place"
            )
            yield _Breach("order", ahead, behind, (station,), behind.leave, message)


def _close_pairs(passages: list[_Passage], headway: int) -> Iterator[tuple[_Passage, _Passage]]:
    """The pairs that are out of order, or nearer than `headway` at either end, with the first in first."""
    by_entry, leave = sorted(passages), attrgetter("leave")
    by_exit: list[_Passage] = []
    recent = 0
    for index, behind in enumerate(by_entry):
        while recent < index and by_entry[recent].enter <= behind.enter - headway:
            recent += 1
        clear = behind.leave - headway
        near_at_entry = [ahead for ahead in by_entry[recent:index] if ahead.leave <= clear]
        for ahead in near_at_entry + by_exit[bisect_right(by_exit, clear, key=leave) :]:
            if ahead.number != behind.number:
                yield ahead, behind
        insort(by_exit, behind, key=leave)


def _opposing(timetable: Timetable) -> Iterator[_Breach]:
    """Breaches between opposing trains on a run of single track."""
    for run, directions in _on_single_track(timetable).items():
        present: dict[bool, list[_Passage]] = {True: [], False: []}
        for behind, outward in sorted(directions):
            against = [ahead for ahead in present[not outward] if ahead.leave > behind.enter]
            present[not outward] = against
            present[outward].append(behind)
            for ahead in against:
                if ahead.enter < behind.leave:
                    message = (
                        f"{behind.train.name} enters the single track between {run[0]} and {run[-1]} at "
                        f"{clock(behind.enter)}, against {ahead.train.name}, which is on it until "
                        f"{clock(ahead.leave)}"
                    )
                    yield _Breach("single_track", ahead, behind, (run[0], run[-1]), behind.enter, message)


def _on_single_track(timetable: Timetable) -> dict[Way, list[tuple[_Passage, bool]]]:
    """The passages over each run of single track, and whether each goes the way the run is listed."""
    runs_over: defaultdict[Way, list[tuple[Way, bool]]] = defaultdict(list)
    for run in _single_runs(timetable.network):
        for near, far in pairwise(run):
            runs_over[near, far].append((run, True))
            runs_over[far, near].append((run, False))
    passages: defaultdict[Way, list[tuple[_Passage, bool]]] = defaultdict(list)
    for number, train in enumerate(timetable.trains if runs_over else ()):
        spans: defaultdict[tuple[Way, bool], list[list[int]]] = defaultdict(list)
        for index, (start, end) in enumerate(pairwise(train.calls)):
            for use in runs_over.get((start.station, end.station), ()):
                if spans[use] and spans[use][-1][1] == index and start.station != use[0][0]:
                    spans[use][-1][1] = index + 1
                else:
                    spans[use].append([index, index + 1])
        for (run, outward), found in spans.items():
            for first, last in found:
                times = train.calls[first].departure, train.calls[last].arrival
                passages[run].append((_Passage(*times, number, first, last, train), outward))
    return passages


def _single_runs(network: Network) -> list[Way]:
    """Each line's stretches of single sections, from one passing place, double section or end to the next."""
    runs: list[Way] = []
    for line in network.lines.values():
        joins = False
        for near, far in pairwise(line.names):
            section = network.sections[near, far]
            single = section.single and section.min_headway is not None
            if single:
                runs.append((*runs.pop(), far) if joins else (near, far))
            joins = single and not network.is_passing(far)
    return list(dict.fromkeys(runs))


def _incidents(breaches: Iterable[_Breach]) -> Iterator[list[_Breach]]:
    """The breaches of each pair of trains, split wherever one of them runs a section clear of the other."""

    def pair(breach: _Breach) -> tuple[bool, int, int]:
        one, other = breach.passages()
        return breach.rule == "single_track", one.number, other.number

    ordered = sorted(breaches, key=lambda breach: (pair(breach), breach.passages()[0][3:5]))
    for _, of_pair in groupby(ordered, pair):
        incident: list[_Breach] = []
        reach = 0
        for breach in of_pair:
            passage = breach.passages()[0]
            if incident and passage.first > reach:
                yield incident
                incident = []
            incident.append(breach)
            reach = max(reach, passage.last)
        yield incident


def _conflict(incident: list[_Breach]) -> Conflict:
    """An incident, named by its first overtaking or else its first breach."""
    gravest = min(incident, key=lambda breach: (breach.rule == "headway", breach.time))
    message = gravest.message
    ends = incident[0].place[0], incident[-1].place[-1]
    if gravest.rule != "single_track" and not set(ends) <= set(gravest.place):
        message += f" (they are in conflict from {ends[0]} to {ends[1]})"
    trains = gravest.ahead.train.name, gravest.behind.train.name
    return Conflict(gravest.rule, trains, gravest.place, gravest.time, message)
