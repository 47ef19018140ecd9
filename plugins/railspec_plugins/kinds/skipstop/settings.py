"""The settings of a skip-stop plan, and the segments that they cut its line into."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from math import comb, prod
from typing import NamedTuple

from attrs import frozen

from railspec import limits
from railspec.diagnostics import Diagnostic, Diagnostics
from railspec.ir import Line, Plan, Range, Returns, Spec
from railspec.settings import (
    CLOCK,
    COUNT,
    LINE,
    POSITIVE_DURATION,
    RETURNS,
    STATION,
    THE_ONLY,
    either,
    list_of,
    one_of,
    range_of,
    setting,
)
from railspec.units import plural
from railspec_plugins.kinds.courses import off_the_course, off_the_line


class Segment(NamedTuple):
    """The positions of the `small` stations between two majors, and the `stops` of each train there."""

    small: tuple[int, ...]
    stops: int
    name: str

    def positions(self, pattern: int) -> tuple[int, ...]:
        return tuple(position for station, position in enumerate(self.small) if pattern >> station & 1)


@frozen(kw_only=True)
class Settings:
    line: Line = setting(LINE, "The line to serve.", default=THE_ONLY)
    from_: str | None = setting(STATION, "Where they start; by default an end of the line.", default=None)
    to: str | None = setting(STATION, "Where they end; by default the other end of the line.", default=None)
    departs: Range[int] = setting(
        range_of(CLOCK), "When the cycle starts; with a range, it repeats until then."
    )
    majors: tuple[str, ...] = setting(
        list_of(STATION), "Where all trains stop, beside the two ends.", default=()
    )
    trains: Range[int] = setting(
        range_of(COUNT.within(1, limits.SKIPSTOP_TRAINS)), "How many trains a cycle has."
    )
    stops_per_train: tuple[int, ...] = setting(
        list_of(COUNT), "The small stations where a train stops in a segment: one number, or one for each."
    )
    stops_per_station: int | str = setting(
        either(COUNT, one_of("demand", "free")),
        "How many trains of a cycle stop at a small station; by default free: any number but none.",
        default="free",
    )
    every: int | None = setting(
        POSITIVE_DURATION, "The cycle time; by default the least that the track allows.", default=None
    )
    returns: Returns = setting(RETURNS, "How the trains come back.", default="empty")

    @property
    def route(self) -> range:
        """The positions that the trains run over, in order."""
        start, end = self.line.ends(self.from_, self.to)
        step = 1 if end >= start else -1
        return range(start, end + step, step)

    @property
    def major_positions(self) -> list[int]:
        route, names = self.route, self.line.names
        return [at for at in route if at in (route[0], route[-1]) or names[at] in self.majors]

    @property
    def segments(self) -> list[Segment]:
        """Those that have small stations. Trains stop at all of them if they are too few to skip."""
        step, names = self.route.step, self.line.names
        spans = [(near, far) for near, far in pairwise(self.major_positions) if abs(far - near) > 1]
        counts = self.stops_per_train * (len(spans) if len(self.stops_per_train) == 1 else 1)
        return [
            Segment(
                tuple(range(near + step, far, step)),
                min(count, abs(far - near) - 1),
                f"{names[near]} and {names[far]}",
            )
            for (near, far), count in zip(spans, counts, strict=False)
        ]

    @property
    def patterns(self) -> int:
        """The ways in which one train may stop, over all segments."""
        return prod(comb(len(small), stops) for small, stops, _ in self.segments)


def check_settings(plan: Plan[Settings], spec: Spec, diagnostics: Diagnostics) -> None:
    settings = plan.settings
    named = {"from": (settings.from_,), "to": (settings.to,), "majors": settings.majors}
    faults = [*off_the_line(plan, settings.line, named)] or [*_bad_route(plan, spec)] or [*_bad_counts(plan)]
    diagnostics.add(*faults)
    if settings.stops_per_station == "demand" and plan.demand is None:
        message, remedy = (
            "there is no demand to share stops by",
            "name one with demand NAME, or give a number",
        )
        diagnostics.error("missing-setting", plan.span_of("stops_per_station"), message, remedy)


def _bad_route(plan: Plan[Settings], spec: Spec) -> Iterator[Diagnostic]:
    settings = plan.settings
    names = [settings.line.names[position] for position in settings.route]
    yield from off_the_course(plan, spec.network, names, "majors", settings.majors)
    if not settings.segments:
        message = f"there is no small station to skip from {names[0]!r} to {names[-1]!r}"
        remedy = "name fewer majors, or run the trains farther"
        yield Diagnostic("bad-value", plan.span_of("majors"), message, remedy)


def _bad_counts(plan: Plan[Settings]) -> Iterator[Diagnostic]:
    settings, span = plan.settings, plan.span_of("stops_per_train")
    counts = settings.stops_per_train
    spans = sum(abs(far - near) > 1 for near, far in pairwise(settings.major_positions))
    if len(counts) not in (1, spans):
        message = (
            f"stops_per_train has {len(counts)} numbers for {plural(spans, 'segment')} with small stations"
        )
        yield Diagnostic("bad-value", span, message, "give one number, or one for each segment")
        return
    if max(counts) > (most := max(len(segment.small) for segment in settings.segments)):
        message = f"stops_per_train is {max(counts)}, but no segment has over {plural(most, 'small station')}"
        yield Diagnostic("bad-value", span, message, f"make it {most} or less")
    for small, stops, name in settings.segments:
        if (patterns := max(comb(len(small), stops), comb(len(small), 2))) > limits.SKIPSTOP_PATTERNS:
            message = (
                f"{stops} stops among the {len(small)} small stations between {name} make "
                f"{patterns:,} patterns or pairs; the limit is {limits.SKIPSTOP_PATTERNS:,}"
            )
            yield Diagnostic("too-large", span, message, "name more majors, to make the segments shorter")
