"""The names that a spec declares, and what each has been found to mean."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

from attrs import define, field

from railspec.check.lets import Lets
from railspec.diagnostics import Diagnostics, Span, SpecError, did_you_mean, error
from railspec.ir import Cycle, Demand, GivenTimetable, Line, Network, Stock
from railspec.registry import Plugins
from railspec.syntax.tree import Block, Name, quote

T = TypeVar("T")


class AlreadyReported(SpecError):
    """Stops work that needs something whose own error has been reported, and adds no message."""


@define
class Namespace(Generic[T]):
    """The declarations of one sort. A name in `blocks` but not in `checked` has an error."""

    noun: str
    blocks: dict[str, Block] = field(factory=dict)
    checked: dict[str, T] = field(factory=dict)
    used: set[str] = field(factory=set)

    def declare(self, blocks: Iterable[Block], diagnostics: Diagnostics) -> None:
        for block in blocks:
            first = self.blocks.setdefault(block.name.text, block)
            if first is not block:
                message = (
                    f"the name {block.name.text!r} is already that of the {first.keyword} at {first.span}"
                )
                diagnostics.error("duplicate-name", block.name.span, message, "rename one of them")
            elif not block.name.text.strip():
                diagnostics.error("bad-value", block.name.span, "this name is blank", "give it a name")

    def check_each(self, check: Callable[[Block], T], diagnostics: Diagnostics) -> None:
        for name, block in self.blocks.items():
            with diagnostics.collecting():
                self.checked[name] = check(block)

    def named(self, name: Name) -> T:
        if name.text not in self.blocks:
            remedy = did_you_mean(name.text, self.blocks) or f"declare a {self.noun} of that name"
            raise error(f"unknown-{self.noun}", name.span, f"unknown {self.noun} {name.text!r}", remedy)
        return self.use(name.text)

    def use(self, name: str) -> T:
        self.used.add(name)
        if name not in self.checked:
            raise AlreadyReported
        return self.checked[name]

    def the_only(self, span: Span, how_to_name: str) -> T:
        """The one declaration, for a block at `span` that needs one and names none."""
        if len(self.blocks) == 1:
            return self.use(next(iter(self.blocks)))
        if not self.blocks:
            message = f"this needs a {self.noun}, and none is declared"
            raise error("missing-setting", span, message, f"declare a {self.noun}")
        self.used.update(self.blocks)
        message = f"this needs a {self.noun}, and there are several: {', '.join(self.blocks)}"
        raise error("missing-setting", span, message, f"name one: {how_to_name} {next(iter(self.blocks))}")


@define
class Scope:
    """What checking has learnt so far.

    `stations` has each station's own name under that name and its aliases. It is not `stations_complete`
    if a timetable could not be read. `plan_names` is empty until plans may be named.
    """

    lets: Lets
    plugins: Plugins
    diagnostics: Diagnostics
    stocks: Namespace[Stock] = field(factory=lambda: Namespace("stock"))
    lines: Namespace[Line] = field(factory=lambda: Namespace("line"))
    timetables: Namespace[GivenTimetable] = field(factory=lambda: Namespace("timetable"))
    demands: Namespace[Demand] = field(factory=lambda: Namespace("demand"))
    cycles: Namespace[tuple[Cycle, ...]] = field(factory=lambda: Namespace("cycle"))
    network: Network = field(factory=Network)
    stations: dict[str, str] = field(factory=dict)
    stations_complete: bool = True
    plan_names: tuple[str, ...] = ()
    distance_unit: str = "km"

    def station(self, name: Name) -> str:
        if name.text in self.stations:
            return self.stations[name.text]
        if not self.stations_complete:
            raise AlreadyReported
        remedy = self.quoting_hint(name) or did_you_mean(name.text, self.stations) or "declare it in a line"
        raise error("unknown-station", name.span, f"unknown station {name.text!r}", remedy)

    def quoting_hint(self, name: Name) -> str:
        """A remedy, if the source goes on from this word to spell out a station's name."""
        written = name.span.text[name.span.column - 1 :]
        meant = max(filter(written.startswith, self.stations), key=len, default="")
        return f"quote a name that has spaces: {quote(meant)}" if " " in meant else ""


def position_on(line: Line, station: str, span: Span) -> int:
    """Where a station lies on a line. One that is not on it is an error at `span`."""
    if station not in line.names:
        message = f"the station {station!r} is not on the line {line.name!r}"
        raise error("not-on-line", span, message, did_you_mean(station, line.names))
    return line.position(station)
