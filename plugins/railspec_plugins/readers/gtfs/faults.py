"""Gathers what is wrong with single trips, so that a thousand alike make one message."""

from __future__ import annotations

from collections import Counter

from attrs import define, evolve, field

from railspec.diagnostics import Diagnostic, Span, SpecError
from railspec.plugin import Source
from railspec.units import plural
from railspec_plugins.readers.gtfs.settings import Settings


@define
class Faults:
    _source: Source[Settings]
    _first: dict[str, Diagnostic] = field(factory=dict)
    _counts: Counter[str] = field(factory=Counter)

    def invalid(self, span: Span, trip: str, fault: str) -> None:
        """A trip that contradicts the feed or itself: an error, unless the spec says `skip_invalid`."""
        if self._source.settings.skip_invalid:
            self._warn("invalid-trip", span, f"left out trip '{trip}', which {fault}")
        else:
            remedy = "mend the feed, or leave such trips out with `skip_invalid`"
            self._add(Diagnostic("invalid-trip", span, f"trip '{trip}' {fault}", remedy))

    def undated(self, span: Span, trip: str, service: str) -> None:
        self._warn(
            "undated-trip", span, f"left out trip '{trip}', whose service '{service}' is in no calendar"
        )

    def short(self, span: Span, trip: str) -> None:
        self._warn("short-trip", span, f"left out trip '{trip}', which calls at fewer than two stations")

    def wrapped(self, span: Span, trip: str) -> None:
        message = f"the times of trip '{trip}' start again at midnight, and are read as passing 24:00"
        self._warn("midnight-wrap", span, message)

    def report(self) -> None:
        """Give the first fault of each sort, with the number of others. An error is raised."""
        for code, first in self._first.items():
            others = self._counts[code] - 1
            more = f" (and {plural(others, 'more such trip')})" if others else ""
            found = evolve(first, message=first.message + more)
            if found.severity == "error":
                raise SpecError(found)
            self._source.diagnostics.add(found)

    def _warn(self, code: str, span: Span, message: str) -> None:
        self._add(Diagnostic(code, span, message, severity="warning"))

    def _add(self, found: Diagnostic) -> None:
        self._first.setdefault(found.code, found)
        self._counts[found.code] += 1
