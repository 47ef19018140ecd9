"""What the settings and the passengers ask of each segment."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from attrs import evolve

from railspec.ir import Demand, Range
from railspec.plugin import NoSolution
from railspec.units import plural
from railspec_plugins.kinds.skipstop.bits import Pair
from railspec_plugins.kinds.skipstop.settings import Segment, Settings


class Needs(NamedTuple):
    """One segment, whose small stations count from 0. Two segments with equal needs are the same problem.

    The pairs in `direct` must have a direct train. `quotas` has, for each number of trains that is possible,
    how many of them may stop at each station.
    """

    size: int
    stops: int
    direct: frozenset[Pair]
    quotas: tuple[tuple[int, tuple[Range[int], ...]], ...]

    @property
    def alike(self) -> bool:
        """Whether the stations may change places without changing what is asked."""
        all_or_none = len(self.direct) in (0, self.size * (self.size - 1) // 2)
        return all_or_none and all(len(set(quota)) == 1 for _, quota in self.quotas)

    def all_connected(self) -> Needs:
        """The same segment, with a direct train for every pair."""
        direct = frozenset(combinations(range(self.size), 2))
        least = _least_stops(self.size, self.stops, direct)[0]
        quotas = []
        for trains, quota in self.quotas:
            # What the other stations must have, this one cannot.
            most = trains * self.stops - least * (self.size - 1)
            quotas.append((trains, tuple(Range(max(q.first, least), min(q.last, most)) for q in quota)))
        return self._replace(direct=direct, quotas=tuple(quotas))

    def with_trains(self, counts: Iterable[int]) -> Needs:
        quotas = dict(self.quotas)
        return self._replace(quotas=tuple((trains, quotas[trains]) for trains in counts))


def carried(settings: Settings, demand: Demand | None) -> tuple[Demand | None, dict[Pair, float]]:
    """The part of a demand that goes the trains' way, and its passengers between each two positions."""
    names, route = settings.line.names, settings.route
    origins = {names[position]: position for position in reversed(route)}
    destinations = {names[position]: position for position in route}
    flows = []
    trips: dict[Pair, float] = {}
    for flow in demand.flows if demand else ():
        origin, destination = origins.get(flow.origin), destinations.get(flow.destination)
        if origin is None or destination is None or not flow.passengers:
            continue
        if route.index(origin) < route.index(destination):
            flows.append(flow)
            trips[origin, destination] = trips.get((origin, destination), 0) + flow.passengers
    return demand and evolve(demand, flows=tuple(flows)), trips


def needs_of(settings: Settings, trips: Mapping[Pair, float]) -> list[Needs]:
    """Each segment's needs. Raises NoSolution if no number of trains can make the stops."""
    counts: Sequence[int] = range(settings.trains.first, settings.trains.last + 1)
    needs = []
    for segment in settings.segments:
        direct = _direct_pairs(segment, trips)
        usage = [sum(riders for pair, riders in trips.items() if at in pair) for at in segment.small]
        least = _least_stops(len(segment.small), segment.stops, direct)
        quotas = tuple((trains, _quota(settings, segment, trains, least, usage)) for trains in counts)
        needs.append(Needs(len(segment.small), segment.stops, direct, quotas))
        if not (counts := possible_counts(needs)):
            raise _no_count_fits(settings, segment, least)
    return [segment.with_trains(counts) for segment in needs]


def possible_counts(needs: Sequence[Needs]) -> list[int]:
    """The numbers of trains whose stops can be shared out in every segment."""
    fitting = [{n for n, quota in segment.quotas if _possible(quota, n * segment.stops)} for segment in needs]
    return sorted(set.intersection(*fitting))


def _direct_pairs(segment: Segment, trips: Mapping[Pair, float]) -> frozenset[Pair]:
    """The pairs with passengers, less those whose passengers can change along other such pairs."""
    small = segment.small
    direct: set[Pair] = set()
    reaches: list[set[int]] = [set() for _ in small]
    for origin in reversed(range(len(small))):
        for destination in range(origin + 1, len(small)):
            if (small[origin], small[destination]) in trips and destination not in reaches[origin]:
                direct.add((origin, destination))
                reaches[origin] |= {destination, *reaches[destination]}
    return frozenset(direct)


def _least_stops(size: int, stops: int, direct: frozenset[Pair]) -> list[int]:
    """A station needs a stop, and each of its stops connects it with only so many others."""
    partners = Counter(station for pair in direct for station in pair)
    return [max(1, -(-partners[station] // max(1, stops - 1))) for station in range(size)]


def _quota(
    settings: Settings, segment: Segment, trains: int, least: list[int], usage: list[float]
) -> tuple[Range[int], ...]:
    given = settings.stops_per_station
    if given == "free":
        return tuple(Range(fewest, trains) for fewest in least)
    wanted = (
        [given] * len(least)
        if isinstance(given, int)
        else share_out(trains * segment.stops, usage, least, trains)
    )
    return tuple(
        Range(max(stops, fewest), min(stops, trains)) for stops, fewest in zip(wanted, least, strict=True)
    )


def share_out(total: int, usage: Sequence[float], least: Sequence[int], most: int) -> list[int]:
    """Stops in proportion to usage by Webster's method: each next goes where it serves the most."""
    stops = list(least)
    for _ in range(total - sum(least)):
        open_to = (station for station, count in enumerate(stops) if count < most)
        stops[max(open_to, key=lambda at: (usage[at] / (stops[at] + 0.5), -stops[at]), default=0)] += 1
    return stops


def _possible(quota: Sequence[Range[int]], total: int) -> bool:
    fewest, greatest = sum(least for least, _ in quota), sum(most for _, most in quota)
    return all(least <= most for least, most in quota) and fewest <= total <= greatest


def _no_count_fits(settings: Settings, segment: Segment, least: list[int]) -> NoSolution:
    (fewest, most), size, given = settings.trains, len(segment.small), settings.stops_per_station
    trains = plural(most, "train") if fewest == most else f"{fewest} to {most} trains"
    where = f"the {size} small stations between {segment.name}"
    if isinstance(given, int) and given >= max(least):
        return NoSolution(
            f"{trains} of {plural(segment.stops, 'stop')} cannot make exactly {size * given} stops, "
            f"{given} at each of {where}",
            "in every segment, make trains times stops_per_train equal the stations times stops_per_station",
            "stops_per_station",
        )
    if isinstance(given, int):
        reason = f"passengers between {where} need {max(least)} stops at one of them, not {given}"
        return NoSolution(reason, "raise stops_per_station or stops_per_train", "stops_per_station")
    enough = max(*least, -(-sum(least) // segment.stops))
    reason = (
        f"{trains} of {plural(segment.stops, 'stop')} cannot make the {sum(least)} stops that {where} need"
    )
    return NoSolution(reason, f"run at least {enough} trains, or raise stops_per_train", "trains")
