"""What the report shows of a `schedule` plan."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from attrs import evolve

from railspec.ir import Train
from railspec.planning import link_trains
from railspec.plugin import Result
from railspec.report import Block, Cell, Table
from railspec.units import MINUTE
from railspec_plugins.kinds.departures.section import cumulative_chart
from railspec_plugins.kinds.schedule.zones import Peak, Zone, total, zone_label


def describe(result: Result) -> Iterator[Block]:
    peak, zones = result.details
    trains = [
        [train for train in result.trains if train.service == zone_label(count)]
        for count in range(1, len(zones) + 1)
    ]
    yield _zone_table(result, zones, trains)
    yield _service_table(_services(peak, zones))
    for count, (zone, own) in enumerate(zip(zones, trains, strict=True), 1):
        if zone.flows:
            in_service = [train for train in own if not train.follows]
            yield cumulative_chart(
                f"Demand and trains of {zone_label(count)}", result, zone.pattern, in_service, zone.flows
            )


def _zone_table(result: Result, zones: Sequence[Zone], trains: Sequence[Sequence[Train]]) -> Table:
    rows: list[list[Cell]] = []
    for count, (zone, own) in enumerate(zip(zones, trains, strict=True), 1):
        cars = len(link_trains(evolve(result.timetable, trains=tuple(own))).rosters)
        figures = [
            zone.passengers,
            zone.pattern.round_trip / MINUTE,
            *zone.metrics.values(),
            sum(not train.empty for train in own),
            cars,
        ]
        rows.append([zone_label(count), ", ".join(zone.stations), *figures])
    passengers = sum(zone.passengers for zone in zones)
    rows.append(
        [
            "All",
            None,
            passengers,
            None,
            *total(zones).values(),
            result.metrics["trains"],
            result.metrics["fleet"],
        ]
    )
    columns = [
        "Zone",
        "Stations",
        "Passengers",
        "Round trip (min)",
        "Critical demand",
        "Cars needed",
        "Crews needed",
    ]
    caption = (
        "The cars needed are an estimate, as if the seats could be spread evenly over a round trip. "
        "The fleet is what the timed trains take, each of a whole number of cars."
    )
    return Table("Zones", [*columns, "Trains", "Fleet"], rows, caption)


def _services(peak: Peak, zones: Sequence[Zone]) -> dict[str, Sequence[Zone]]:
    """The plan's zones, and the services that the line could have instead."""
    last = len(peak.settings.line.names) - 1
    services: dict[str, Sequence[Zone]] = {"All-stop": [peak.between(0, last)]}
    if last > 1:
        services["Alternate-stop"] = peak.alternating()
    if len(zones) > 1 and not peak.settings.alternate:
        services[f"{len(zones)} zones"] = zones
    return services


def _service_table(services: dict[str, Sequence[Zone]]) -> Table:
    rows: list[list[Cell]] = [
        [name, *total(zones).values(), *_mean_minutes(zones)] for name, zones in services.items()
    ]
    columns = [
        "Service",
        "Critical demand",
        "Cars needed",
        "Crews needed",
        "Mean ride (min)",
        "Mean interval (min)",
    ]
    caption = "Estimates at the same frequency and load factor. The interval is a round trip over its crews."
    return Table("Against all-stop and alternate-stop service", columns, rows, caption)


def _mean_minutes(zones: Sequence[Zone]) -> tuple[float, float]:
    """The mean passenger's ride, and the interval between the trains of that passenger's zone."""
    ride = interval = 0.0
    for zone in zones:
        if zone.flows:
            trips = zone.pattern.trips(zone.flows)
            ride += float(trips.passengers @ trips.ride)
            interval += zone.passengers * zone.pattern.round_trip / zone.metrics["crews_needed"]
    passengers = sum(zone.passengers for zone in zones)
    return round(ride / passengers / MINUTE, 1), round(interval / passengers / MINUTE, 1)
