"""Readers turn a file into a timetable or into flows of passengers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import ClassVar, Generic, TypeVar

from attrs import field, frozen

from railspec.diagnostics import Diagnostics, Span
from railspec.ir import Flow, Network, Timetable
from railspec.settings import NoSettings

S = TypeVar("S")


@frozen(eq=False)
class Source(Generic[S]):
    """A `from READER "path" { ... }` block. `span` is the place of its path.

    A demand reader also gets the spec's `timetables`, and `stations`: every station's own name, under each
    of its names and aliases, stripped and case-folded. `timed` says whether the block has a `during` or
    shares, and so can give times to flows that have none.
    """

    path: Path
    settings: S
    span: Span
    diagnostics: Diagnostics
    network: Network = field(factory=Network)
    timetables: Mapping[str, Timetable] = field(factory=dict)
    stations: Mapping[str, str] = field(factory=dict)
    timed: bool = False
    spans: Mapping[str, Span] = field(factory=dict)

    def span_of(self, setting: str) -> Span:
        """Where a setting was written, or else where the path was."""
        return self.spans.get(setting, self.span)


class TimetableReader(ABC, Generic[S]):
    """Reads `timetable NAME from READER "path"`. `check` runs it, so it should import little."""

    settings: ClassVar[type] = NoSettings

    @abstractmethod
    def read(self, source: Source[S]) -> Timetable:
        """Trains with unique names, and the places, walks and publisher that the file gives.

        The compiler then matches stations to the spec's lines, adds passed stations and sets turn times.
        """


class DemandReader(ABC, Generic[S]):
    """Reads `demand NAME from READER "path"`. `check` runs it, so it should import little."""

    settings: ClassVar[type] = NoSettings

    @abstractmethod
    def read(self, source: Source[S]) -> Iterable[Flow]:
        """Flows between stations' own names. Leave both times at 0 where the file has none.

        The compiler applies `scale`, `arriving`, `during` and `share`, and drops trips to the same station.
        """
