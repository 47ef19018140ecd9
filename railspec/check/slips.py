"""Warns of what is legal but probably not meant."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

from railspec.check.scope import Namespace, Scope
from railspec.diagnostics import Diagnostics, Span
from railspec.ir import Demand, Line, Spec
from railspec.units import HOUR, duration, plural

_FASTEST = 400  # km/h
_SLOWEST = 2


def warn_of_slips(spec: Spec, scope: Scope) -> None:
    for line in spec.network.lines.values():
        _warn_of_speeds(line, scope.diagnostics)
    if spec.demands:
        parts = _connected_parts(spec)
        for demand in spec.demands.values():
            _warn_of_no_way(demand, parts, scope.diagnostics)
    # A file with nothing to solve is one to include, and other files use its declarations.
    if spec.plans or spec.timetables:
        _warn_of_unused(spec, scope)


def _warn_of_speeds(line: Line, diagnostics: Diagnostics) -> None:
    for near, far in pairwise(line.stations):
        km = far.km - near.km
        speed = km / far.run * HOUR if far.run else math.inf
        if km > 0.1 and not _SLOWEST <= speed <= _FASTEST:
            pace = f"{km:g} km in {duration(far.run)}" + (f" is {speed:,.0f} km/h" if far.run else "")
            message = f"from {near.name!r} to {far.name!r}, {pace}, an impossible speed for a train"
            diagnostics.warn(
                "impossible-speed", far.span, message, "check the distance, the time and their units"
            )
            return


def _connected_parts(spec: Spec) -> dict[str, set[str]]:
    """Each station's set of the stations that lines, trains and walks join it to."""
    routes = {line.names for line in spec.network.lines.values()}
    for given in spec.timetables.values():
        routes |= {tuple(call.station for call in train.calls) for train in given.timetable.trains}
        routes |= {(walk.origin, walk.destination) for walk in given.timetable.walks}
    parts: dict[str, set[str]] = {}
    for route in routes:
        joined = set(route).union(*(parts.get(station, ()) for station in route))
        if joined != parts.get(route[0]):
            parts.update(dict.fromkeys(joined, joined))
    return parts


def _warn_of_no_way(demand: Demand, parts: dict[str, set[str]], diagnostics: Diagnostics) -> None:
    if stranded := [flow for flow in demand.flows if flow.destination not in parts.get(flow.origin, ())]:
        count, first = plural(math.fsum(flow.passengers for flow in stranded), "passenger"), stranded[0]
        message = f"no line can carry {count}, such as those from {first.origin!r} to {first.destination!r}"
        diagnostics.warn("no-way", demand.span, message, "join the lines at a station of the same name")


def _warn_of_unused(spec: Spec, scope: Scope) -> None:
    def warn(noun: str, name: str, span: Span) -> None:
        if span.file == str(spec.path):
            scope.diagnostics.warn(
                "unused", span, f"the {noun} {name!r} is never used", "use it or remove it"
            )

    for name, let in scope.lets.declared.items():
        if name not in scope.lets.used:
            warn("let", name, let.name.span)
    scope.lines.used.update(_lines_run_over(spec))
    namespaces: list[Namespace[Any]] = [scope.stocks, scope.lines, scope.demands, scope.cycles]
    for declared in namespaces:
        for name, block in declared.blocks.items():
            if name not in declared.used:
                warn(declared.noun, name, block.name.span)


def _lines_run_over(spec: Spec) -> list[str]:
    """The lines that a given train runs on; or all, if a plan may send a timetable's trains anywhere."""
    if any(plan.base for plan in spec.plans.values()):
        return list(spec.network.lines)
    trains = (train for given in spec.timetables.values() for train in given.timetable.trains)
    run = {frozenset((near.station, far.station)) for train in trains for near, far in pairwise(train.calls)}
    lines = spec.network.lines
    return [name for name in lines if not run.isdisjoint(map(frozenset, pairwise(lines[name].names)))]
