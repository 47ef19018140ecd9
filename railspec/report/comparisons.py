"""Two results side by side, and who gains and loses between them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial

from railspec.measures import Change, Comparison, Step, compare
from railspec.measures.comparison import Verdict
from railspec.report.blocks import Axis, Cell, Chart, Paragraph, Series, Table
from railspec.report.glossary import Glossary, percent_change, signed
from railspec.report.layout import Numeral, lay_out
from railspec.report.summary import changes_of
from railspec.report.view import Chapter, Fact, Facts, Item, Part, Section
from railspec.result import Result
from railspec.units import HOUR, listed, number, plural

_CHARTED_HOURS = 3
_MANY_PASSENGERS = 1000
_MOST_STATIONS_CHARTED = 40
_VERDICTS: dict[Verdict, str] = {"better": "Better", "worse": "Worse", "mixed": "Mixed", "same": "No change"}


def side_by_side(title: str, results: Sequence[Result], glossary: Glossary, *, change: bool = False) -> Table:
    """The metrics, but for those that are nil in all of several results. `change` adds the step of two."""
    readings = [{reading.name: reading for reading in glossary.readings(result)} for result in results]
    rows: list[list[Cell]] = []
    for name, reading in {name: own[name] for own in readings for name in own}.items():
        values = [own[name].value if name in own else None for own in readings]
        if any(values) or len(results) == 1:
            texts = ["" if value is None else number(value) for value in values]
            rows.append([reading.heading, *map(Numeral, [*texts, *(_step(*values) if change else ())])])
    columns = ["Figure", *(result.name for result in results), *(("Change", "Per cent") if change else ())]
    return Table(title, columns, rows)


def _step(before: float | None, after: float | None) -> tuple[str, str]:
    if before is None or after is None:
        return "", ""
    return signed(after - before), percent_change(before, after)


def compare_results(name: str, before: Result, after: Result, glossary: Glossary) -> Chapter:
    title, subject = f"{after.name} against {before.name}", "A comparison"
    chapter = partial(Chapter, name=name, title=title, subject=subject, status="")
    if unsolved := listed([result.name for result in (before, after) if not result.solved]):
        return chapter(answer=f"There is no timetable to compare for {unsolved}.", summary=(), sections=())
    comparison = compare(before.timetable, after.timetable)
    answer = f"With {after.name}, {changes_of(before, after, glossary)}. {_verdict(comparison)}"
    figures = side_by_side("The figures side by side", (before, after), glossary, change=True)
    summary: list[Item] = [Facts(list(_method(comparison, before, after))), *lay_out([figures])]
    if comparison.total.verdict == "same":
        return chapter(answer=answer, summary=summary, sections=())
    stations = lay_out([_chart_stations(comparison), _list_stations(comparison)])
    sections = [
        Section("stations", "Gains and losses by station", stations),
        Section("boarding", "Who is better off, and when", _boarding(comparison, before, after)),
    ]
    return chapter(answer=answer, summary=summary, sections=sections)


def _verdict(comparison: Comparison) -> str:
    total = comparison.total
    if total.verdict == "same":
        return "No passenger's journey takes more or less time."
    if comparison.assumed:
        counts = Counter(change.verdict for change in comparison.by_station.values())
        clauses = [f"{word} at {plural(counts[word], 'station')}" for word in _VERDICTS if counts[word]]
        return f"The service is {listed(clauses).replace('same', 'the same')}."
    clauses = [
        _who("save", total.gainers, total.minutes_gained),
        _who("lose", total.losers, total.minutes_lost),
    ]
    clauses += [f"{_some(total.newly_served, 'gains', 'gain')} a journey"] if total.newly_served else []
    clauses += [f"{_some(total.stranded, 'is', 'are')} left without a journey"] if total.stranded else []
    return f"{listed(clauses).capitalize()}."


def _who(verb: str, people: float, minutes: float) -> str:
    if not people:
        return f"nobody {verb}s time"
    subject = _some(people, f"passenger {verb}s", f"passengers {verb}")
    return f"{subject} {number(round(minutes / people, 1))} min on average"


def _some(people: float, one: str, many: str) -> str:
    return plural(round(people) or people, one, many)


def _method(comparison: Comparison, before: Result, after: Result) -> Iterator[Fact]:
    demand = after.timetable.demand or before.timetable.demand
    if demand is None or comparison.assumed:
        trips = "each way between each station and its terminus"
        yield Fact("Demand", f"None with times is named, so one passenger an hour is assumed {trips}.")
        return
    yield Fact("Demand", f"{demand.name}, with each gain or loss counted at its {comparison.counted_at}.")
    if before.timetable.demand != after.timetable.demand:
        yield Fact("Warning", "Each has its own demand, so their figures differ for that reason too.", True)


def _chart_stations(comparison: Comparison) -> Chart:
    stations = _most_changed(comparison, 2 * _MOST_STATIONS_CHARTED, with_unchanged=True)
    changes = list(enumerate(comparison.by_station[station] for station in stations))
    caption = "Time saved is above the line, and time lost is below."
    if len(stations) < len(comparison.by_station):
        caption += " Only the stations that change most are drawn."
    series = [
        Series("Saved", [(index, change.minutes_gained) for index, change in changes], "bars"),
        Series("Lost", [(index, -change.minutes_lost) for index, change in changes], "bars"),
    ]
    axes = Axis("Station", categories=stations), Axis("Passenger minutes")
    return Chart("Minutes saved and lost", *axes, series, caption=caption)


def _list_stations(comparison: Comparison) -> Table:
    columns = ["Station", "Verdict", "Passengers who gain", "Minutes saved", "Greatest gain (min)"]
    columns += ["Passengers who lose", "Minutes lost", "Greatest loss (min)"]
    served = bool(comparison.total.newly_served or comparison.total.stranded)
    places = 0 if comparison.total.passengers >= _MANY_PASSENGERS else 1

    def row(name: str, change: Change) -> list[Cell]:
        gains = round(change.gainers, places), round(change.minutes_gained, places), change.greatest_gain
        losses = round(change.losers, places), round(change.minutes_lost, places), change.greatest_loss
        journeys = (change.newly_served, change.stranded) if served else ()
        return [
            name,
            _VERDICTS[change.verdict],
            *(round(figure, 1) for figure in (*gains, *losses, *journeys)),
        ]

    rows = [row(*entry) for entry in (*comparison.by_station.items(), ("All stations", comparison.total))]
    caption = "Better means that some gain and nobody loses; worse is the reverse."
    columns += ["Newly served", "No longer served"] if served else []
    return Table("By station", columns, rows, caption, frozenset({len(rows) - 1}))


def _size(change: Change) -> tuple[float, float]:
    return change.minutes_gained + change.minutes_lost, change.stranded + change.newly_served


def _most_changed(comparison: Comparison, most: int, *, with_unchanged: bool = False) -> list[str]:
    """In their order along the lines."""
    changes = {
        name: one for name, one in comparison.by_station.items() if with_unchanged or one.verdict != "same"
    }
    chosen = set(sorted(changes, key=lambda name: _size(changes[name]), reverse=True)[:most])
    return [name for name in changes if name in chosen]


def _boarding(comparison: Comparison, before: Result, after: Result) -> list[Item | Part]:
    """Morlok's chart for the station that changes most, and then for the others."""
    (first,) = _most_changed(comparison, 1)
    others = [name for name in _most_changed(comparison, _MOST_STATIONS_CHARTED) if name != first]
    text = (
        "Each chart follows a station's busiest trip through the hours that change most. "
        f"The first is for {first}, where the change is greatest."
    )
    shown, *folded = lay_out(
        _chart_steps(comparison, name, (before.name, after.name)) for name in (first, *others)
    )
    rest = [Part(f"Charts for {plural(len(others), 'other station')}", folded, folded=True)] if others else []
    return [Paragraph(text), shown, *rest]


def _chart_steps(comparison: Comparison, station: str, names: tuple[str, str]) -> Chart:
    steps = comparison.steps[station]
    start = _hours_of_most_change(steps.before, steps.after)
    if steps.arriving:
        x, y, better = (
            "Wanted arrival",
            "Latest boarding time",
            "higher line is better: passengers can board later",
        )
    else:
        x, y, better = (
            "Time of reaching the station",
            "Earliest arrival",
            "lower line is better: passengers arrive sooner",
        )
    return Chart(
        f"{steps.origin} to {steps.destination}",
        Axis(x, clock=True),
        Axis(y, clock=True),
        [
            Series(name, _staircase(own, start, start + _CHARTED_HOURS * HOUR))
            for name, own in zip(names, (steps.before, steps.after), strict=True)
        ],
        caption=f"The {better}.",
    )


def _hours_of_most_change(before: Sequence[Step], after: Sequence[Step]) -> int:
    """The start of the hours that hold the most steps that are not in both."""
    changed = [(step.start + step.end) / 2 for step in set(before) ^ set(after) or (*before, *after)]
    first = min((step.start for step in (*before, *after)), default=0) // HOUR * HOUR
    starts = range(first, int(max(changed, default=first)) + 1, HOUR)
    return max(starts, key=lambda start: sum(0 <= time - start < _CHARTED_HOURS * HOUR for time in changed))


def _staircase(steps: Sequence[Step], first: int, last: int) -> list[tuple[float, float]]:
    points: list[tuple[float, float]] = []
    for start, end, time in steps:
        if end > first and start < last:
            if points and start > points[-1][0] + 1:
                points.append((math.nan, math.nan))
            points += [(max(start, first), time), (min(end, last), time)]
    return points
