"""What the report shows of a `connections` plan."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from railspec.measures import measure_passengers
from railspec.plugin import Result
from railspec.report import Axis, Block, Cell, Chart, Series, SpanChart, Stretch, Table
from railspec.units import HOUR, MINUTE, clock, number
from railspec_plugins.kinds.connections.clocks import Clocks
from railspec_plugins.kinds.connections.movers import Group

_WINDOWS_SHOWN = 16
_STATIONS_CHARTED = 12


class Window(NamedTuple):
    """When a service should leave its first station for some passengers to connect, and when it does."""

    trip: str
    station: str
    opens: int
    closes: int
    passengers: float
    departure: int | None

    @property
    def minutes(self) -> tuple[float, float]:
        """Both ends, in minutes past the hour in which it opens."""
        return self.opens % HOUR / MINUTE, (self.opens % HOUR + self.closes - self.opens) / MINUTE


def section(result: Result) -> Iterator[Block]:
    assert result.base and result.plan
    yield from _transfer_waits(result.base, result)
    groups, delays = result.details
    clocks = Clocks(result.base.timetable, groups, result.plan.settings.earliness)
    for group in groups:
        if windows := service_windows(clocks, group, delays):
            shown = sorted(
                _busiest(windows), key=lambda window: (window.station, window.minutes, window.trip)
            )
            yield _window_table(group.service.name, shown, len(windows))
            yield _window_chart(group.service.name, shown)


def service_windows(clocks: Clocks, group: Group, delays: Mapping[str, int]) -> list[Window]:
    """A service's windows for each trip that changes trains, with every other service at its final times."""
    windows = []
    for strand, crowd in clocks.crowds(group, (), delays):
        leaders = [working[0] for working in strand.workings]
        times = np.sort([clocks.sign * (train.departure + delays.get(train.name, 0)) for train in leaders])
        following = np.append(times, np.inf)[np.searchsorted(times, crowd.start)]
        for start, end, passengers, burst, trip, time in zip(
            *(c.tolist() for c in (*crowd, following)), strict=True
        ):
            if burst:
                name = " to ".join(clocks.trips[trip][:2][:: clocks.sign])
                opens, closes = sorted((clocks.sign * start, clocks.sign * end))
                departure = clocks.sign * int(time) if time < np.inf else None
                windows.append(Window(name, leaders[0].origin, opens, closes, passengers, departure))
    return windows


def _busiest(windows: Sequence[Window]) -> list[Window]:
    """The busiest window of each of the trips that have most passengers."""
    trips = defaultdict(list)
    for window in windows:
        trips[window.trip, window.station].append(window)
    ranked = sorted(trips.values(), key=lambda found: -sum(window.passengers for window in found))
    return [max(found, key=lambda window: window.passengers) for found in ranked[:_WINDOWS_SHOWN]]


def _is_met(window: Window) -> bool:
    return window.departure is not None and window.opens <= window.departure <= window.closes


def _window_table(service: str, windows: Sequence[Window], count: int) -> Table:
    rows: list[list[Cell]] = [
        [
            window.trip,
            window.passengers,
            window.station,
            f"{clock(window.opens)}..{clock(window.closes)}",
            "..".join(map(number, window.minutes)),
            None if window.departure is None else clock(window.departure),
        ]
        for window in windows
    ]
    caption = (
        "A train that leaves within a window gives those passengers their soonest connections. "
        "Marked rows are windows that no train meets."
    )
    if count > len(windows):
        caption += f" Of {number(count)} windows, this shows the busiest of each of the busiest trips."
    columns = ["Trip", "Passengers", "Leaving", "Window", "Minutes past the hour", "Their train"]
    missed = frozenset(index for index, window in enumerate(windows) if not _is_met(window))
    return Table(f"Service windows of {service}", columns, rows, caption, missed)


def _window_chart(service: str, windows: Sequence[Window]) -> SpanChart:
    stretches = [
        Stretch(
            row,
            *window.minutes,
            "..".join(map(number, window.minutes)),
            "Met" if _is_met(window) else "Missed",
        )
        for row, window in enumerate(windows)
    ]
    stations = " or ".join(dict.fromkeys(window.station for window in windows))
    return SpanChart(
        f"When {service} should leave",
        Axis(f"Minutes past the hour, leaving {stations}"),
        [window.trip for window in windows],
        stretches,
        "One departure can serve all the windows that overlap.",
    )


def _transfer_waits(base: Result, result: Result) -> Iterator[Block]:
    before, after = (measure_passengers(found.timetable).transfer_waits for found in (base, result))
    stations = sorted({**before, **after}, key=lambda name: -(after.get(name) or before[name]).passengers)
    if not stations:
        return
    means = [
        {name: wait.minutes / wait.passengers for name, wait in waits.items()} for waits in (before, after)
    ]
    rows: list[list[Cell]] = [
        [
            name,
            *(waits[name].passengers if name in waits else 0 for waits in (before, after)),
            *(mean.get(name) for mean in means),
        ]
        for name in stations
    ]
    columns = [
        "Station",
        "Changing before",
        "Changing after",
        "Mean wait before (min)",
        "Mean wait after (min)",
    ]
    yield Table(
        "Transfer waits", columns, rows, "A wait runs from getting off one train to leaving on the next."
    )
    charted = stations[:_STATIONS_CHARTED]
    series = [
        Series(label, [(place, mean[name]) for place, name in enumerate(charted) if name in mean], "bars")
        for label, mean in zip((base.name, result.name), means, strict=True)
    ]
    caption = "The stations where most passengers change trains, the busiest first."
    yield Chart(
        "Mean wait to change trains",
        Axis("Station", categories=charted),
        Axis("Minutes"),
        series,
        caption=caption,
    )
