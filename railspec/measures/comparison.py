"""Who gains and who loses between two timetables, after Morlok, Pierskalla and Vandersypen (1973)."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import chain
from typing import Literal, NamedTuple, TypeVar

from attrs import define, evolve, field, frozen

from railspec.ir import Demand, Flow, Timetable
from railspec.measures.figures import hour_by_hour
from railspec.measures.passengers import in_station_order, measure_passengers
from railspec.measures.routing import PassengerGroup
from railspec.units import HOUR, MINUTE

K = TypeVar("K")
Verdict = Literal["better", "worse", "same", "mixed"]


@define
class Change:
    """What some passengers gain and lose by the second timetable. Times are minutes.

    `gainers` and `losers` are served by both. The `stranded` have a journey only in the first, and the
    `newly_served` only in the second; their minutes are not counted.
    """

    passengers: float = 0.0
    gainers: float = 0.0
    losers: float = 0.0
    newly_served: float = 0.0
    stranded: float = 0.0
    minutes_gained: float = 0.0
    minutes_lost: float = 0.0
    greatest_gain: float = 0.0
    greatest_loss: float = 0.0

    @property
    def verdict(self) -> Verdict:
        """The second timetable is `better` if it helps some and harms none; `worse` is the reverse."""
        if self.losers or self.stranded:
            return "mixed" if self.gainers or self.newly_served else "worse"
        return "better" if self.gainers or self.newly_served else "same"

    @property
    def net_minutes(self) -> float:
        return self.minutes_gained - self.minutes_lost

    def add(self, passengers: float, before: PassengerGroup, after: PassengerGroup) -> None:
        """Count some passengers who are in one group under the first timetable and one under the second."""
        self.passengers += passengers
        if before.journey and after.journey:
            gain = (before.seconds(0) - after.seconds(0)) / MINUTE
            if gain > 0:
                self.gainers += passengers
                self.minutes_gained += passengers * gain
                self.greatest_gain = max(self.greatest_gain, gain)
            elif gain < 0:
                self.losers += passengers
                self.minutes_lost -= passengers * gain
                self.greatest_loss = max(self.greatest_loss, -gain)
        elif before.journey:
            self.stranded += passengers
        elif after.journey:
            self.newly_served += passengers


class Step(NamedTuple):
    """Whoever wants to arrive from `start` to `end` boards at `time`; or, setting off then, arrives at it."""

    start: int
    end: int
    time: int


@frozen
class Steps:
    """Morlok's chart for one trip: a step function for each timetable, with gaps where it has no journey.

    If `arriving`, it gives the latest boarding time for each wanted arrival. If not, it gives the earliest
    arrival for each time of reaching the origin.
    """

    origin: str
    destination: str
    arriving: bool
    before: tuple[Step, ...]
    after: tuple[Step, ...]


@frozen(slots=False, eq=False)
class Comparison:
    """Two timetables on one demand.

    Passengers are `counted_at` their origin or, where most of them leave one station, at their destination.
    If the demand is `assumed`, there is one passenger an hour each way between every station and its main
    terminus, counted at that station. Hours are those in which passengers set off or want to arrive.
    """

    total: Change
    by_station: Mapping[str, Change] = field(repr=False)
    by_hour: Mapping[int, Change] = field(repr=False)
    by_station_and_hour: Mapping[tuple[str, int], Change] = field(repr=False)
    counted_at: Literal["origin", "destination"]
    assumed: bool
    _timetables: tuple[Timetable, Timetable] = field(repr=False)
    _flows: Mapping[str, list[Flow]] = field(repr=False)

    @cached_property
    def steps(self) -> Mapping[str, Steps]:
        """For each station, the chart of its busiest trip, over the whole hours in which that is made."""
        trips = {station: _busiest_trip(self._flows[station]) for station in self.by_station}
        demand = Demand("charted", tuple(dict.fromkeys(trips.values())))
        before, after = (_steps(evolve(timetable, demand=demand)) for timetable in self._timetables)
        return {
            station: Steps(trip.origin, trip.destination, trip.arriving, before[trip], after[trip])
            for station, trip in trips.items()
        }


def compare(before: Timetable, after: Timetable) -> Comparison:
    """Compare two timetables on the demand of the second, or else of the first, or else an assumed one."""
    given = next((demand for demand in (after.demand, before.demand) if demand and demand.timed), None)
    demand = given or _assumed_demand(before, after)
    by_destination = given is not None and _mostly_outward(given)

    def station_of(flow: Flow) -> str:
        return flow.destination if (by_destination if given else not flow.arriving) else flow.origin

    changes = _count(_overlaps(_groups(before, demand), _groups(after, demand)), station_of)
    flows: defaultdict[str, list[Flow]] = defaultdict(list)
    for flow in demand.flows:
        flows[station_of(flow)].append(flow)
    by_station = _summed((station, change) for (station, _), change in changes.items())
    return Comparison(
        total=_sum(changes.values()),
        by_station={station: by_station[station] for station in in_station_order(by_station, after)},
        by_hour=dict(sorted(_summed((hour, change) for (_, hour), change in changes.items()).items())),
        by_station_and_hour=dict(sorted(changes.items())),
        counted_at="destination" if by_destination else "origin",
        assumed=given is None,
        timetables=(before, after),
        flows=flows,
    )


def _groups(timetable: Timetable, demand: Demand) -> Iterator[PassengerGroup]:
    return measure_passengers(
        timetable if timetable.demand is demand else evolve(timetable, demand=demand)
    ).groups()


def _overlaps(
    before: Iterator[PassengerGroup], after: Iterator[PassengerGroup]
) -> Iterator[tuple[PassengerGroup, PassengerGroup]]:
    """The pairs of groups that share passengers, from two ways of splitting the same flows."""

    def reach(group: PassengerGroup) -> int:
        return -group.start if group.flow.arriving else group.end

    one, other = next(before, None), next(after, None)
    while one and other:
        yield one, other
        ahead = reach(one) - reach(other)
        if ahead <= 0:
            one = next(before, None)
        if ahead >= 0:
            other = next(after, None)


def _count(
    overlaps: Iterable[tuple[PassengerGroup, PassengerGroup]], station_of: Callable[[Flow], str]
) -> dict[tuple[str, int], Change]:
    changes: defaultdict[tuple[str, int], Change] = defaultdict(Change)
    for one, other in overlaps:
        flow, start, end = one.flow, max(one.start, other.start), min(one.end, other.end)
        passengers = flow.passengers * ((end - start) / (flow.end - flow.start) if end > start else 1)
        for hour, _, _, share in hour_by_hour(start, end):
            changes[station_of(flow), hour].add(passengers * share, one, other)
    return changes


def _sum(changes: Iterable[Change]) -> Change:
    total = Change()
    for change in changes:
        total.passengers += change.passengers
        total.gainers += change.gainers
        total.losers += change.losers
        total.newly_served += change.newly_served
        total.stranded += change.stranded
        total.minutes_gained += change.minutes_gained
        total.minutes_lost += change.minutes_lost
        total.greatest_gain = max(total.greatest_gain, change.greatest_gain)
        total.greatest_loss = max(total.greatest_loss, change.greatest_loss)
    return total


def _summed(changes: Iterable[tuple[K, Change]]) -> dict[K, Change]:
    parts: defaultdict[K, list[Change]] = defaultdict(list)
    for key, change in changes:
        parts[key].append(change)
    return {key: _sum(found) for key, found in parts.items()}


def _mostly_outward(demand: Demand) -> bool:
    """Whether most passengers leave one station, and more of them than go to any one."""
    leaving: defaultdict[str, float] = defaultdict(float)
    going: defaultdict[str, float] = defaultdict(float)
    for flow in demand.flows:
        leaving[flow.origin] += flow.passengers
        going[flow.destination] += flow.passengers
    return max(leaving.values(), default=0) > max([demand.passengers / 2, *going.values()])


def _assumed_demand(*timetables: Timetable) -> Demand:
    """One passenger an hour who wants to be at a station's main terminus, and one who sets off from there."""
    trains = [train for timetable in timetables for train in timetable.trains if not train.empty]
    if not trains:
        return Demand("assumed", ())
    termini = {line.names[0] for timetable in timetables for line in timetable.network.lines.values()}
    traffic = Counter(chain.from_iterable((train.destination, train.origin) for train in trains))
    ends: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for train in trains:
        for call in train.calls:
            if call.stops:
                ends[call.station].update({train.destination: None, train.origin: None})
    start = (min(train.departure for train in trains) - 1) // HOUR * HOUR
    end = (max(train.arrival for train in trains) // HOUR + 1) * HOUR
    flows = []
    for station, reached in ends.items():
        main = max(reached, key=lambda name: (name in termini, traffic[name], name))
        if main != station:
            flows.append(Flow(station, main, (end - start) / HOUR, start, end, arriving=True))
            flows.append(Flow(main, station, (end - start) / HOUR, start, end))
    return Demand("assumed", tuple(flows))


def _busiest_trip(flows: list[Flow]) -> Flow:
    """One passenger, spread over the whole hours in which most of these flows' passengers make one trip."""
    trips: defaultdict[tuple[str, str, bool], list[Flow]] = defaultdict(list)
    for flow in flows:
        trips[flow.origin, flow.destination, flow.arriving].append(flow)
    busiest = max(trips.values(), key=lambda trip: sum(flow.passengers for flow in trip))
    first, last = min(flow.start for flow in busiest), max(flow.end for flow in busiest)
    if first == last:
        first, last = first - 1, last + 1
    return busiest[0]._replace(passengers=1.0, start=first // HOUR * HOUR, end=-(-last // HOUR) * HOUR)


def _steps(timetable: Timetable) -> Mapping[Flow, tuple[Step, ...]]:
    """The step function of each flow of a timetable's demand."""
    steps: defaultdict[Flow, list[Step]] = defaultdict(list)
    for flow, _, start, end, journey in measure_passengers(timetable).groups():
        found = steps[flow]
        if journey:
            time = journey.departure if flow.arriving else journey.arrival
            if found and found[-1].time == time:
                start, end = min(start, found[-1].start), max(end, found.pop().end)
            found.append(Step(start, end, time))
    return {flow: tuple(sorted(found)) for flow, found in steps.items()}
