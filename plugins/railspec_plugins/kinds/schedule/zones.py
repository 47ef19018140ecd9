"""A zone, and what its critical demand calls for, after Morlok, Pierskalla and Vandersypen (1973)."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

from attrs import evolve, frozen

from railspec.diagnostics import Span
from railspec.ir import Flow, Range, Returns, Timetable
from railspec.plugin import NoSolution
from railspec.units import HOUR, duration, number, plural
from railspec_plugins.kinds.departures.grid import Grid, GridSettings, lay_grid
from railspec_plugins.kinds.departures.pattern import Pattern
from railspec_plugins.kinds.departures.queue import Queue, slots_from
from railspec_plugins.kinds.schedule.settings import Direction, Settings, zone_ends

_ROUNDING = 1e-6


@frozen(eq=False)
class Zone:
    """Some stations, the passengers between them and the terminus, and the trains that carry no others.

    `metrics` are the kind's own. A zone is `crowded` if the longest trains, a headway apart, may be too few.
    """

    stations: tuple[str, ...]
    pattern: Pattern
    flows: tuple[Flow, ...]
    metrics: dict[str, float]
    crowded: bool

    @property
    def name(self) -> str:
        return " to ".join(dict.fromkeys((self.stations[0], self.stations[-1])))

    @property
    def passengers(self) -> float:
        return math.fsum(flow.passengers for flow in self.flows)


@frozen(slots=False, eq=False)
class Peak:
    """The passengers of one direction, who are the demand of a `blank` timetable."""

    settings: Settings
    direction: Direction
    blank: Timetable

    @cached_property
    def ends(self) -> list[int]:
        return zone_ends(self.settings.line, self.blank.network)

    @cached_property
    def counts(self) -> Range[int]:
        """How many zones there may be. All their trains stop at the terminus, a headway apart."""
        settings = self.settings
        least, most = (2, 2) if settings.alternate else settings.zones or (1, len(self.ends))
        headway = self.blank.network.sections[settings.line.names[0], settings.line.names[1]].min_headway
        if (
            headway
            and settings.max_interval
            and (most := min(most, settings.max_interval // headway)) < least
        ):
            reason = (
                f"a headway of {duration(headway)} leaves no room for {plural(least, 'zone')} "
                f"of {number(settings.frequency)} trains an hour"
            )
            raise NoSolution(reason, "ask for fewer zones, or a lower frequency", "frequency")
        return Range(least, most)

    def grid(self, zone: Zone, span: Span) -> Grid:
        """The times that a zone's trains may have. `span` is the place to blame if they are too many."""
        asked = GridSettings(
            step=self.settings.step,
            span=span,
            max_interval=self.settings.max_interval,
            interval_setting="frequency",
            waits_for_cars=True,
        )
        flows = zone.flows or [self._nobody(zone)]
        return lay_grid(zone.pattern, flows, self.blank.stock, self.blank.network, asked)

    def _nobody(self, zone: Zone) -> Flow:
        """A flow with no passengers, which makes a zone that has none keep its frequency through the peak."""
        assert self.blank.demand
        flows, train = self.blank.demand.flows, zone.pattern.train
        start, end = min(flow.start for flow in flows), max(flow.end for flow in flows)
        return Flow(train.origin, train.destination, 0, start, end, zone.pattern.arriving)

    def between(self, inner: int, outer: int) -> Zone:
        """The zone of the stations after one position, as far as another."""
        return self._zone(range(inner + 1, outer + 1))

    def alternating(self) -> list[Zone]:
        """Two services that share the stations out in turn, the one that serves the line's end last."""
        last = len(self.settings.line.names) - 1
        return [self._zone(range(farthest, 0, -2)[::-1]) for farthest in (last - 1, last)]

    @cached_property
    def _longest_headway(self) -> int:
        sections = (self.blank.network.sections[way] for way in pairwise(self.settings.line.names))
        return max(max(section.min_headway or 0, section.passing_headway or 0) for section in sections)

    @cached_property
    def _flows(self) -> defaultdict[str, list[Flow]]:
        assert self.blank.demand
        flows = defaultdict(list)
        for flow in self.blank.demand.flows:
            flows[flow.origin if self.direction == "inbound" else flow.destination].append(flow)
        return flows

    def _zone(self, positions: Sequence[int]) -> Zone:
        stations = tuple(self.settings.line.names[position] for position in positions)
        flows = tuple(flow for station in stations for flow in self._flows[station])
        pattern, stock = self._pattern(positions), self.blank.stock
        critical = crowd = 0.0
        if flows:
            start, end, passengers, *_ = pattern.trips(flows)
            slots = slots_from(int(start.min()), int(end.max()), self.settings.step)
            queue = Queue.gather(start, end, passengers, slots)
            critical = queue.busiest(max(1, pattern.round_trip))
            crowd = queue.busiest(self._longest_headway + self.settings.step)
        crowded = stock is not None and not stock.allows(stock.cars_for(crowd))
        return Zone(stations, pattern, flows, self._needs(critical, pattern.round_trip), crowded)

    def _pattern(self, positions: Sequence[int]) -> Pattern:
        """Trains that turn at the first turnback they can, and serve it only if it is their own."""
        turnback = next(end for end in self.ends if end >= positions[-1])
        stops = list(dict.fromkeys([0, *positions, turnback]))
        inbound = self.direction == "inbound"
        # The estimates need a round trip, even where the runs back are left to another plan.
        returns: Returns = "stopping" if self.settings.returns == "stopping" else "empty"
        pattern = Pattern.along(self.settings.line, stops[::-1] if inbound else stops, returns, self.blank)
        if turnback in positions:
            return pattern
        first, *calls, last = pattern.train.calls
        ends = (first._replace(pick_up=False), last) if inbound else (first, last._replace(set_down=False))
        return evolve(pattern, train=evolve(pattern.train, calls=(ends[0], *calls, ends[1])))

    def _needs(self, critical: float, round_trip: int) -> dict[str, float]:
        """With no stock a train is one unit that holds everyone, so it needs as many cars as crews."""
        stock = self.blank.stock
        crews = max(_round_up(round_trip * self.settings.frequency / HOUR), int(critical > 0))
        cars = _round_up(critical / (stock.capacity * self.settings.load_factor)) if stock else crews
        if stock and stock.max_cars:
            crews = max(crews, _round_up(cars / stock.max_cars))
        return {"critical_demand": critical, "cars_needed": cars, "crews_needed": crews}


def total(zones: Sequence[Zone]) -> dict[str, float]:
    """The metrics of a whole schedule."""
    return {name: sum(zone.metrics[name] for zone in zones) for name in zones[0].metrics}


def zone_label(count: int) -> str:
    """The name of a zone's service, counting from 1 at the terminus."""
    return f"Z{count}"


def _round_up(value: float) -> int:
    return math.ceil(value - _ROUNDING)
