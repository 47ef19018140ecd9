"""Chooses the trips of the day, by calendar, mode and route."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from railspec import limits
from railspec.diagnostics import Span, did_you_mean, error
from railspec.plugin import Source
from railspec.units import plural
from railspec_plugins.readers.gtfs import values
from railspec_plugins.readers.gtfs.calendar import WEEKDAYS, advise_date, read_services
from railspec_plugins.readers.gtfs.faults import Faults
from railspec_plugins.readers.gtfs.feed import Feed, too_large
from railspec_plugins.readers.gtfs.names import distinct_names, tidy
from railspec_plugins.readers.gtfs.settings import Settings


class Route(NamedTuple):
    """`names` are its short name, long name and id, as far as it has them. `name` is its alone."""

    name: str
    names: tuple[str, ...]
    type: int
    agency: str


class Trip(NamedTuple):
    route: Route
    short_name: str
    line: int


def read_trips(feed: Feed, source: Source[Settings]) -> dict[str, Trip]:
    """The wanted trips by id, in the feed's order. There is at least one."""
    day, services, routes = source.settings.date, read_services(feed), _read_routes(feed)
    named = _named_routes(source, routes)
    wanted = _wanted_routes(source, named)
    running = {name for name, service in services.items() if day and service.runs_on(day)}
    trips: dict[str, Trip] = {}
    by_service: Counter[str] = Counter()
    other_modes, faults = 0, Faults(source)
    for batch in feed.batches("trips.txt", ("route_id", "service_id", "trip_id"), ("trip_short_name",)):
        for file, line, _, (route, service, trip, short_name) in batch.rows():
            if service not in services:
                if route in wanted:
                    faults.undated(Span(file, line), trip, service)
                continue
            if route in wanted:
                by_service[service] += 1
            if service not in running:
                continue
            if route not in routes:
                faults.invalid(Span(file, line), trip, f"is on route '{route}', which is not in routes.txt")
            elif trip in trips:
                faults.invalid(Span(file, line), trip, f"is listed again, after line {trips[trip].line}")
            elif route in wanted:
                trips[trip] = Trip(wanted[route], tidy(short_name), line)
            elif route in named:
                other_modes += 1
        if len(trips) > limits.FEED_TRAINS:
            raise too_large(source.span, "the day has", limits.FEED_TRAINS, "trips")
    faults.report()
    if day is None:
        raise error("missing-date", source.span, "a feed needs a `date`", advise_date(services, by_service))
    if not trips:
        message = f"no trains run on {WEEKDAYS[day.weekday()].title()} {day}"
        raise error("no-service", source.span_of("date"), message, advise_date(services, by_service))
    if other_modes:
        message = f"left out {plural(other_modes, 'trip')} of other modes than {_modes(source)}"
        source.diagnostics.note(
            "other-modes", source.span, message, "`modes all` takes buses and the rest too"
        )
    return trips


def _read_routes(feed: Feed) -> dict[str, Route]:
    routes = {}
    optional = ("route_short_name", "route_long_name", "agency_id")
    for row in feed.rows("routes.txt", ("route_id", "route_type"), optional):
        route, _, short_name, long_name, agency = row.values
        names = tuple(filter(None, map(tidy, (short_name, long_name, route)))) or ("route",)
        routes[route] = Route(names[0], names, row.read("route_type", values.whole), agency)
    return routes


def _named_routes(source: Source[Settings], routes: Mapping[str, Route]) -> Mapping[str, Route]:
    """Those that the `routes` setting names, or all."""
    named = {}
    for name in map(str, source.settings.routes):
        folded = name.strip().casefold()
        found = {key: route for key, route in routes.items() if folded in map(str.casefold, route.names)}
        if not found:
            remedy = did_you_mean(name, (known for route in routes.values() for known in route.names))
            raise error("unknown-route", source.span_of("routes"), f"the feed has no route '{name}'", remedy)
        named.update(found)
    return named or routes


def _wanted_routes(source: Source[Settings], named: Mapping[str, Route]) -> dict[str, Route]:
    """Those of the wanted modes, with distinct names."""
    wanted = {key: route for key, route in named.items() if source.settings.takes(route.type)}
    if not wanted:
        types = ", ".join(map(str, sorted({route.type for route in named.values()}))) or "nothing"
        whose = "the chosen routes" if source.settings.routes else "the feed's routes"
        message = f"none of {whose} is of mode {_modes(source)}: their route_type is {types}"
        raise error(
            "no-service", source.span_of("modes"), message, "`modes all` takes buses and the rest too"
        )
    names = distinct_names({key: route.name for key, route in wanted.items()})
    return {key: route._replace(name=names[key]) for key, route in wanted.items()}


def _modes(source: Source[Settings]) -> str:
    return ", ".join(map(str, source.settings.modes))
