"""Fits run times and stop times to the times of trains."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean, median
from typing import NamedTuple

from railspec.feeds.track import Ends, sections_of, whole_path
from railspec.feeds.ways import Stations
from railspec.ir import Train
from railspec.units import MINUTE

ASSUMED_STOP_TIME = 30
_LONGEST_SHARE_OF_HOP = 2 / 3
_ROUNDS = 30
_PRECISION = 5


class Stint(NamedTuple):
    """Trains from leaving one stop to leaving the next or, if that is `final`, to arriving there."""

    sections: tuple[Ends, ...]
    final: bool
    trains: int
    seconds: float
    dwell: float


def find_stints(trains: Sequence[Train], traced: Mapping[Ends, Stations]) -> list[Stint]:
    """The stints of the trains, with the mean times of those that are alike."""
    alike: defaultdict[tuple[Stations, bool], list[tuple[int, int]]] = defaultdict(list)
    for train in trains:
        last, passed, left = train.calls[-1], [train.origin], train.departure
        for call in train.calls[1:]:
            passed.append(call.station)
            if call.stops:
                alike[tuple(passed), call is last].append(
                    (call.departure - left, call.departure - call.arrival)
                )
                passed, left = [call.station], call.departure
    stints = []
    for (stations, final), times in alike.items():
        if sections := tuple(sections_of(whole_path(stations, traced))):
            seconds, dwells = zip(*times, strict=True)
            stints.append(Stint(sections, final, len(times), fmean(seconds), fmean(dwells)))
    return stints


def fit_stop_times(
    lines: Iterable[Stations], paths: Mapping[Stations, Sequence[Train]], stints: Sequence[Stint]
) -> dict[Ends, int]:
    """The stop time on each section. Lines that share track have one, as they have the same run times."""
    groups: list[set[Ends]] = []
    for line in lines:
        own = set(sections_of(line))
        joined = own.union(*(group for group in groups if group & own))
        groups = [*(group for group in groups if not group & own), joined]
    stop_times: dict[Ends, int] = {}
    for group in groups:
        stop_times |= dict.fromkeys(sorted(group), _fit_stop_time(group, paths, stints))
    return stop_times


def _fit_stop_time(
    sections: set[Ends], paths: Mapping[Stations, Sequence[Train]], stints: Sequence[Stint]
) -> int:
    """The least-squares slope of time against stops, among trains that take one path.

    Where no train skips a stop, the times cannot tell stopping from running, and a usual figure is assumed.
    """
    here = [stint for stint in stints if sections.issuperset(stint.sections)]
    stopping = _stopping_times(here)
    products = squares = 0.0
    for path, trains in paths.items():
        if sections.issuperset(travelled := sections_of(path)):
            points: list[tuple[float, float]]
            points = [(sum(call.stops for call in train.calls), train.minutes * MINUTE) for train in trains]
            if all(section in stopping for section in travelled):
                # An imagined stopping train gives expresses something to be compared with.
                hops = [stopping[section] for section in travelled]
                points.append((2 + sum(hop.stops for hop in hops), sum(hop.seconds for hop in hops)))
            mean = fmean(stops for stops, _ in points)
            products += sum((stops - mean) * seconds for stops, seconds in points)
            squares += sum((stops - mean) ** 2 for stops, _ in points)
    dwell = median([stint.dwell for stint in here if not stint.final] or [0])
    seconds = max(products / squares if squares else ASSUMED_STOP_TIME, dwell)
    short_hop = sorted(stopping.values())[len(stopping) // 10].seconds if stopping else 0
    return _rounded(min(seconds, max(dwell, short_hop * _LONGEST_SHARE_OF_HOP)))


class _Hop(NamedTuple):
    """A mean time, and the stop times that it holds: at most one, since a train's last hop has none."""

    seconds: float
    stops: float


def _stopping_times(stints: Sequence[Stint]) -> dict[Ends, _Hop]:
    """The mean hop of trains that stop at both ends of a section."""
    singles: defaultdict[Ends, list[Stint]] = defaultdict(list)
    for stint in stints:
        if len(stint.sections) == 1:
            singles[stint.sections[0]].append(stint)
    hops = {}
    for section, found in singles.items():
        trains = [stint.trains for stint in found]
        hops[section] = _Hop(
            fmean([stint.seconds for stint in found], trains),
            fmean([not stint.final for stint in found], trains),
        )
    return hops


def fit_runs(
    stints: Sequence[Stint], stop_times: Mapping[Ends, int], first_guess: Mapping[Ends, float]
) -> dict[Ends, int]:
    """Run times such that the trains over each section are, on the whole, neither early nor late.

    Each round scales every run by how its trains' times compare with the fit's, which keeps it above zero.
    """
    runs = {section: max(seconds, _PRECISION) for section, seconds in first_guess.items()}
    running = [max(s.seconds - (0 if s.final else stop_times[s.sections[-1]]), _PRECISION) for s in stints]
    for _ in range(_ROUNDS):
        scaled, trains = dict.fromkeys(runs, 0.0), dict.fromkeys(runs, 0)
        for stint, seconds in zip(stints, running, strict=True):
            ratio = seconds / sum(map(runs.__getitem__, stint.sections))
            for section in stint.sections:
                scaled[section] += ratio * stint.trains
                trains[section] += stint.trains
        runs = {section: run * scaled[section] / trains[section] for section, run in runs.items()}
    return {section: max(_rounded(run), _PRECISION) for section, run in runs.items()}


def _rounded(seconds: float) -> int:
    return round(seconds / _PRECISION) * _PRECISION
