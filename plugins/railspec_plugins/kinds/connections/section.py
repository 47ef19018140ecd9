"""What the report shows of a `connections` plan."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from railspec.measures import measure_passengers
from railspec.plugin import Result
from railspec.report import Axis, Block, Cell, Chart, Series, SpanChart, Stretch, Table
from railspec.units import clock, number
from railspec_plugins.kinds.connections.clocks import Clocks
from railspec_plugins.kinds.connections.windows import Window, find_windows, merged

_WINDOWS_SHOWN = 16
_STATIONS_CHARTED = 12


def describe(result: Result) -> Iterator[Block]:
    assert result.base and result.plan
    yield from _transfer_waits(result.base, result)
    groups, delays = result.details
    clocks = Clocks(result.base.timetable, groups, result.plan.settings)
    step = result.plan.settings.step
    for group in groups:
        if windows := merged(find_windows(clocks, group, delays)):
            shown = _busiest(windows)
            yield _window_table(group.service.name, shown, len(windows), step)
            yield _window_chart(group.service.name, shown, step)


def _busiest(windows: Sequence[Window]) -> list[Window]:
    """The busiest window of each of the trips that have most passengers, in order round the hour."""
    trips = defaultdict(list)
    for window in windows:
        trips[window.trip, window.station].append(window)
    ranked = sorted(trips.values(), key=lambda found: -sum(window.passengers for window in found))
    chosen = (max(found, key=lambda window: window.passengers) for found in ranked[:_WINDOWS_SHOWN])
    return sorted(chosen, key=lambda window: (window.station, window.minutes, window.trip))


def _span(ends: Iterable[str]) -> str:
    return "..".join(dict.fromkeys(ends))


def _window_table(service: str, windows: Sequence[Window], count: int, step: int) -> Table:
    rows: list[list[Cell]] = []
    for window in windows:
        when = _span(map(clock, (window.opens, window.closes))), _span(map(number, window.minutes))
        train = None if window.departure is None else clock(window.departure)
        trips = window.trip + (f", and {window.others} more" if window.others else "")
        rows.append([trips, window.passengers, window.station, *when, train, window.miss])
    caption = (
        "A train that leaves within a window gives those passengers their soonest connections. "
        "With only one connection to make, a window is the one best moment. "
        "Marked windows are not met, even to within a step."
    )
    if count > len(windows):
        caption += f" Of {number(count)} windows, these are the busiest of each of the busiest trips."
    columns = ["Trip", "Passengers", "Leaving", "Window", "Minutes past the hour", "Train", "Off by (min)"]
    missed = frozenset(row for row, window in enumerate(windows) if not window.is_met(step))
    return Table(f"Service windows of {service}", columns, rows, caption, missed)


def _window_chart(service: str, windows: Sequence[Window], step: int) -> SpanChart:
    stretches = []
    for row, window in enumerate(windows):
        label, group = _span(map(number, window.minutes)), "Met" if window.is_met(step) else "Not met"
        stretches.append(Stretch(row, *window.minutes, label, group))
    stations = " or ".join(dict.fromkeys(window.station for window in windows))
    return SpanChart(
        f"When {service} should leave",
        Axis(f"Minutes past the hour, leaving {stations}"),
        [window.trip for window in windows],
        sorted(stretches, key=lambda stretch: stretch.group),
        "One departure can serve all the windows that overlap.",
    )


def _transfer_waits(*results: Result) -> Iterator[Block]:
    """At each station, under the timetable that the plan starts from and under its own."""
    waits = [measure_passengers(result.timetable).transfer_waits for result in results]
    counts = [{name: wait.passengers for name, wait in found.items()} for found in waits]
    means = [{name: wait.minutes / wait.passengers for name, wait in found.items()} for found in waits]
    either = counts[0] | counts[1]
    if not (stations := sorted(either, key=lambda name: -either[name])):
        return
    rows: list[list[Cell]] = [
        [name, *(count.get(name, 0) for count in counts), *(mean.get(name) for mean in means)]
        for name in stations
    ]
    columns = ["Changing before", "Changing after", "Mean wait before (min)", "Mean wait after (min)"]
    caption = "A wait runs from getting off one train to leaving on the next."
    yield Table("Transfer waits", ["Station", *columns], rows, caption)
    charted = Axis("Station", categories=stations[:_STATIONS_CHARTED])
    series = [
        Series(
            result.name,
            [(x, mean[name]) for x, name in enumerate(charted.categories) if name in mean],
            "bars",
        )
        for result, mean in zip(results, means, strict=True)
    ]
    caption = "The stations where most passengers change trains, the busiest first."
    yield Chart("Mean wait to change trains", charted, Axis("Minutes"), series, caption=caption)
