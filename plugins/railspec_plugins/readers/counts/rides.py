"""Estimates who rode from where to where, given who got on and off."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from attrs import define, field

from railspec.ir import Line
from railspec.plugin import Source
from railspec.units import number, plural
from railspec_plugins.readers.spreadsheet.sheet import Row, Sheet, together

# Real counts never balance exactly. Past this share of all boardings, they are probably being misread.
_TOLERATED_IMBALANCE = 0.1
_ROUNDING = 1e-6


class Count(NamedTuple):
    row: Row
    station: str
    on: float
    off: float


@define
class Rides:
    """Turns the counts of one run after another into rides, and keeps account of what does not fit."""

    sheet: Sheet
    source: Source[Any]
    station_column: int
    _boarded: float = field(default=0.0, init=False)
    _imbalance: float = field(default=0.0, init=False)
    _repeated: list[tuple[Row, int]] = field(factory=list, init=False)
    _off_route: list[tuple[Count, str]] = field(factory=list, init=False)

    def estimate(
        self, stops: Sequence[str], counts: Sequence[Count], route: str
    ) -> Iterator[tuple[int, int, float]]:
        """Passengers between each two stops, by index. All aboard are equally likely to get off at a stop."""
        on, off = self._by_stop(stops, counts, route)
        aboard: dict[int, float] = {}
        for index, (boarding, alighting) in enumerate(zip(on, off, strict=True)):
            load, is_last = sum(aboard.values()), index == len(stops) - 1
            leaving = load if is_last or alighting > load - _ROUNDING else alighting
            self._imbalance += abs(alighting - leaving) + boarding * is_last
            self._boarded += boarding
            if leaving:
                yield from ((start, index, riders * leaving / load) for start, riders in aboard.items())
                staying = 1 - leaving / load
                aboard = {start: riders * staying for start, riders in aboard.items() if staying}
            if boarding:
                aboard[index] = boarding

    def report(self) -> None:
        """Raise or warn of the counts that did not fit."""
        diagnostics = self.source.diagnostics
        if self._off_route:
            self._report_off_route()
        if self._repeated:
            message = "added this row to an earlier one for the same stop"
            remedy = "if they are different days, trains or directions, use where, or name those columns"
            diagnostics.add(self.sheet.warning("repeated-count", self._repeated, message, remedy))
        if self._imbalance > _TOLERATED_IMBALANCE * self._boarded:
            message = (
                f"the counts do not balance: against {plural(self._boarded, 'boarding')}, "
                f"{number(self._imbalance)} get off an empty train or are left aboard at its end"
            )
            remedy = "check that each row counts one direction, and that no stops are missing"
            diagnostics.warn("unbalanced-counts", self.source.span, message, remedy)

    def _by_stop(
        self, stops: Sequence[str], counts: Sequence[Count], route: str
    ) -> tuple[list[float], list[float]]:
        """Boardings and alightings at each stop.

        A station's rows go to its visits in turn. If they are not as many, passengers get on at the first
        visit and off at the last.
        """
        visits, rows = defaultdict(list), defaultdict(list)
        for index, station in enumerate(stops):
            visits[station].append(index)
        for count in counts:
            rows[count.station].append(count)
        on, off = [0.0] * len(stops), [0.0] * len(stops)
        for station, found in rows.items():
            at = visits[station]
            if not at:
                self._off_route += [(count, route) for count in found if count.on or count.off]
                continue
            self._repeated += [(count.row, self.station_column) for count in found[len(at) :]]
            for turn, count in enumerate(found):
                first, last = (at[turn], at[turn]) if len(found) == len(at) else (at[0], at[-1])
                on[first] += count.on
                off[last] += count.off
        return on, off

    def _report_off_route(self) -> None:
        cells = [(count.row, self.station_column) for count, _ in self._off_route]
        causes = [f"{count.station} has counts, but is not among {stops}" for count, stops in self._off_route]
        if not self.source.settings.skip_unknown:
            remedy = "check that the counts are of this line or timetable, or add skip_unknown"
            faults = zip(cells, causes, strict=True)
            raise together(self.sheet.error("not-a-stop", *cell, cause, remedy) for cell, cause in faults)
        lost = plural(sum(count.on for count, _ in self._off_route), "boarding")
        message = f"left out {lost} in all: {causes[0]}"
        self.source.diagnostics.add(self.sheet.warning("skipped-unknown", cells, message, ""))


def travel_order(line: Line, counts: Sequence[Count]) -> list[str]:
    """The counted stations of a line, in the direction in which passengers get on before they get off.

    On a loop, or where the counts do not tell, it is the direction of the rows.
    """
    listed = {count.station for count in counts}
    placed = [(line.position(count.station), count) for count in counts if count.station in line.names]
    on, off = sum(count.on for _, count in placed), sum(count.off for _, count in placed)
    onward = 0.0
    if on and off and not line.is_loop:
        onward = sum(position * (count.off / off - count.on / on) for position, count in placed)
    if not onward:
        onward = sum(
            (far > near) - (far < near)
            for (near, _), (far, _) in pairwise(placed)
            if near or not line.is_loop
        )
    stops = [station for station in line.names if station in listed]
    return stops if onward >= 0 else stops[::-1]
