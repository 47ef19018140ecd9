"""Checks the settings that put a plan's trains on a line: `from`, `to`, and the stations named on the way."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from railspec.diagnostics import Diagnostic, did_you_mean
from railspec.ir import Line, Network, Plan


def off_the_line(
    plan: Plan[Any], line: Line, named: Mapping[str, Sequence[str | None]]
) -> Iterator[Diagnostic]:
    """An error for each station that is not on the line, of those `named` under each keyword."""
    for keyword, stations in named.items():
        for station in stations:
            if station and station not in line.names:
                message = f"the station {station!r} is not on the line {line.name!r}"
                remedy = did_you_mean(station, line.names)
                yield Diagnostic("not-on-line", plan.span_of(keyword), message, remedy)


def off_the_course(
    plan: Plan[Any], network: Network, course: Sequence[str], keyword: str, stations: Sequence[str]
) -> Iterator[Diagnostic]:
    """An error for each end of a course that is no turnback, and each of the `stations` that it lacks."""
    for end, station in (("from", course[0]), ("to", course[-1])):
        if not network.is_turnback(station):
            message = f"trains cannot start or end at {station!r}, which is no turnback"
            remedy = "mark the station `turnback`, or choose one that is"
            yield Diagnostic("no-turnback", plan.span_of(end), message, remedy)
    for station in stations:
        if station not in course:
            message = f"{station!r} is not on the way from {course[0]!r} to {course[-1]!r}"
            yield Diagnostic("not-on-line", plan.span_of(keyword), message, "leave it out, or run farther")
