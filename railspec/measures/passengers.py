"""What a timetable does for its passengers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from itertools import accumulate, chain, islice
from operator import add, sub
from typing import TYPE_CHECKING, Any, NamedTuple

from attrs import field, frozen

from railspec.ir import Timetable, Train
from railspec.measures.figures import Figures, hour_by_hour
from railspec.measures.memory import remembering
from railspec.measures.routing import PassengerGroup, Routing, route
from railspec.measures.scan import GROUP_WIDTH, NEVER, unpack
from railspec.objectives import WaitPart
from railspec.units import MINUTE

if TYPE_CHECKING:
    from railspec.forms import Floats

# Loads are running sums of those who get on and off, whose rounding must not show as passengers.
_LOAD_PLACES = 7


class TransferWait(NamedTuple):
    """Those who get off at a station to change, and their minutes until they leave again, in all."""

    passengers: float
    minutes: float


@frozen(slots=False, eq=False)
class PassengerMeasures:
    """The journeys of a timetable's demand. Each figure is worked out when it is first asked for."""

    timetable: Timetable
    _routings: tuple[Routing, ...] = field(repr=False)

    @cached_property
    def metrics(self) -> Mapping[str, float]:
        """The passenger metrics by name. Times are minutes."""
        unserved = platform = early = aboard = transfers = stops = 0.0
        for routing in self._routings:
            lost, before, between, riding, changes, sat_through = routing.tally.totals
            unserved += lost
            platform += between if routing.arriving else before + between
            early += before if routing.arriving else 0
            aboard += riding
            transfers += changes
            stops += sat_through
        return {
            "passengers": sum((routing.passengers for routing in self._routings), 0.0),
            "unserved": unserved,
            "passenger_time": (platform + early + aboard) / MINUTE,
            "waiting_time": platform / MINUTE,
            "schedule_delay": early / MINUTE,
            "transfers": transfers,
            "passenger_stops": stops,
            "max_load": round(max(self._aboard(), default=0.0), _LOAD_PLACES),
        }

    @cached_property
    def loads(self) -> Mapping[str, tuple[float, ...]]:
        """For every train, by name, the passengers aboard from each of its calls to the next."""
        loads = self._by_train(round(load, _LOAD_PLACES) + 0.0 for load in self._aboard())
        return {name: by_call[:-1] for name, by_call in loads.items()}

    @cached_property
    def boardings(self) -> Mapping[str, tuple[float, ...]]:
        """For every train, by name, the passengers who get on at each of its calls."""
        return self._by_train(iter(self._column("on")))

    @cached_property
    def alightings(self) -> Mapping[str, tuple[float, ...]]:
        """For every train, by name, the passengers who get off at each of its calls."""
        return self._by_train(iter(self._column("off")))

    @cached_property
    def by_station(self) -> Mapping[str, Figures]:
        """The figures of the passengers from each station."""
        return self._by("origin")

    @cached_property
    def by_destination(self) -> Mapping[str, Figures]:
        """The figures of the passengers to each station."""
        return self._by("destination")

    @cached_property
    def by_station_and_hour(self) -> Mapping[tuple[str, int], Figures]:
        """The figures from each station, by the hour in which passengers set off or want to arrive."""
        figures: defaultdict[tuple[str, int], Figures] = defaultdict(Figures)
        for flow, size, start, end, journey in self.groups():
            for hour, first, last, share in hour_by_hour(start, end):
                figures[flow.origin, hour].add(PassengerGroup(flow, size * share, first, last, journey))
        return dict(sorted(figures.items()))

    @cached_property
    def transfer_waits(self) -> Mapping[str, TransferWait]:
        """The changes of train at each station where there are any."""
        waits: dict[str, TransferWait] = {}
        calls = (call for train in self._in_service() for call in train.calls)
        for call, size, seconds in zip(
            calls, self._column("changing"), self._column("change_wait"), strict=True
        ):
            if size:
                passengers, minutes = waits.get(call.station, (0.0, 0.0))
                waits[call.station] = TransferWait(passengers + size, minutes + seconds / MINUTE)
        return waits

    def groups(self) -> Iterator[PassengerGroup]:
        """Every flow that has passengers, split into the groups that travel together."""
        return chain.from_iterable(routing.groups() for routing in self._routings)

    def delay_cost(self, part: WaitPart, mean_over: Callable[[Floats, Floats], Floats]) -> float:
        """The sum, over all who are served, of the cost of each one's wait, or of one `part` of it.

        `mean_over(shortest, longest)` gives the mean cost of waits spread evenly between so many seconds.
        """
        import numpy as np

        total = 0.0
        for routing in self._routings:
            fields, sizes = routing.listed()
            groups = np.asarray(fields, dtype=np.int64).reshape(-1, GROUP_WIDTH)
            served = groups[:, -1] != NEVER
            columns: Any = groups[served].T
            _, first, last, departure, label = columns
            arrival, _, riding, _ = unpack(label)
            # The wait at the end of a journey that varies within a group, and the one between its trains.
            at_end = part in ("all", "early" if routing.arriving else "platform")
            between = (arrival - departure - riding) * float(part != "early")
            means = mean_over(between + at_end * (departure - last), between + at_end * (departure - first))
            total += float((np.asarray(sizes)[served] * means).sum())
        return total

    def _in_service(self) -> Iterator[Train]:
        return (train for train in self.timetable.trains if not train.empty)

    def _column(self, name: str) -> list[float]:
        """One of the tallies by call, over both sorts of flow."""
        columns: list[list[float]] = [getattr(routing.tally, name) for routing in self._routings]
        if not columns:
            return [0.0] * sum(len(train.calls) for train in self._in_service())
        return columns[0] if len(columns) == 1 else list(map(add, *columns))

    def _aboard(self) -> Iterator[float]:
        return accumulate(map(sub, self._column("on"), self._column("off")))

    def _by_train(self, by_call: Iterator[float]) -> dict[str, tuple[float, ...]]:
        return {
            train.name: (0.0,) * len(train.calls) if train.empty else tuple(islice(by_call, len(train.calls)))
            for train in self.timetable.trains
        }

    def _by(self, end: str) -> dict[str, Figures]:
        figures: defaultdict[str, Figures] = defaultdict(Figures)
        for group in self.groups():
            figures[getattr(group.flow, end)].add(group)
        return {station: figures[station] for station in in_station_order(figures, self.timetable)}


def in_station_order(stations: Mapping[str, object], timetable: Timetable) -> list[str]:
    """The stations in the order of the lines, or else of the trains."""
    known = dict.fromkeys(chain(timetable.network.stations, timetable.stations, stations))
    return [station for station in known if station in stations]


@remembering
def measure_passengers(timetable: Timetable) -> PassengerMeasures:
    """Send a timetable's demand by its best journeys. Without a timed demand, nobody travels."""
    demand = timetable.demand
    return PassengerMeasures(timetable, route(timetable, demand) if demand and demand.timed else ())
