"""The text that `railspec solve` prints: each result's answer, figures and trains."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from railspec.check import Compilation
from railspec.cli.columns import columns, wrapped
from railspec.diagnostics import printable
from railspec.ir import Train
from railspec.report.glossary import Glossary
from railspec.report.points import comparable
from railspec.report.summary import answer_of, facts_of
from railspec.report.sweeps import criteria_of, efficient
from railspec.result import Result
from railspec.units import clock, number

_MOST_TRAINS = 40
_MOST_CONFLICTS = 5
_LONGEST_STOPS = 44


def summary(results: Mapping[str, Result], compilation: Compilation) -> str:
    glossary = Glossary(compilation.spec.distance_unit, compilation.plugins)
    parts = []
    for _, group in groupby(
        results.values(), lambda result: result.plan.name if result.plan else result.name
    ):
        first, *others = group
        parts.append(
            _sweep(comparable([first, *others]), glossary) if first.point else _result(first, glossary)
        )
    return "\n".join("\n".join(lines) + "\n" for lines in parts)


def _result(result: Result, glossary: Glossary) -> Iterator[str]:
    how = f"{result.kind}, {result.status}" + (f", by {result.backend}" if result.backend else "")
    yield printable(f"{result.name}: {how}")
    yield from wrapped(answer_of(result, glossary))
    yield ""
    yield from _figures(result, glossary)
    yield ""
    for fact in facts_of(result, glossary).facts:
        if fact.label != "Warning":
            yield from wrapped(
                fact.text.replace("listed below", "listed in the report"), f"  {fact.label + ':':10}"
            )
    for conflict in result.conflicts[:_MOST_CONFLICTS]:
        yield from wrapped(conflict.message, "  Conflict: ")
    if result.plan:
        yield ""
        yield from _trains(result)


def _figures(result: Result, glossary: Glossary) -> list[str]:
    rows, base = [], result.base
    for reading in glossary.readings(result):
        against = ""
        if base and reading.name in base.metrics:
            before = number(glossary.reading(base, reading.name).value)
            if before != number(reading.value):
                against = f"({before} in {base.name})"
        rows.append([reading.name, number(reading.value), reading.shown_unit, against])
    return columns(rows, right=[1])


def _trains(result: Result) -> list[str]:
    """The trains that the plan made or changed, but for the empty returns that only follow them."""
    given = result.base.timetable.by_name if result.base else {}
    trains = [
        train
        for train in result.trains
        if not (train.empty and train.follows)
        and (train.name not in given or _times(given[train.name]) != _times(train))
    ]
    trains.sort(key=lambda train: train.departure)
    rows = [
        [t.name, str(t.cars), clock(t.departure), t.origin, clock(t.arrival), t.destination, _stops(t)]
        for t in trains[:_MOST_TRAINS]
    ]
    if not rows:
        return ["  No train is added or changed; railspec build shows the rosters."]
    lines = columns([["train", "cars", "leaves", "from", "arrives", "at", "stops"], *rows], right=[1])
    more = len(trains) - len(rows)
    return [*lines, f"  ... and {more:,} more; railspec build shows them all"] if more else lines


def _times(train: Train) -> list[tuple[str, int, int, bool]]:
    return [(call.station, call.arrival, call.departure, train.empty) for call in train.calls if call.stops]


def _stops(train: Train) -> str:
    between = train.calls[1:-1]
    stops = [call.station for call in between if call.stops]
    if train.empty:
        return "empty"
    if not stops or len(stops) == len(between):
        return "all" if stops else "none"
    listed = ", ".join(stops)
    return listed if len(listed) <= _LONGEST_STOPS else f"{len(stops)} of {len(between)}"


def _sweep(points: Sequence[Result], glossary: Glossary) -> Iterator[str]:
    plan, solved = points[0].plan, [point for point in points if point.solved]
    assert plan
    criteria = criteria_of(points)
    best = {point.name for point in efficient(points, criteria)} if criteria else set()
    named = [term.label for goal in plan.goals for term in goal.terms]
    names = [
        n
        for n in dict.fromkeys([*named, *(name for name, _ in criteria)])
        if solved and n in solved[0].metrics
    ]
    units = [glossary.reading(solved[0], name).unit for name in names]
    head = [
        "result",
        "status",
        *(f"{name} ({unit})" if unit else name for name, unit in zip(names, units, strict=True)),
        "",
    ]
    rows = [
        [
            point.name,
            point.status,
            *(
                number(glossary.reading(point, name).value) if name in point.metrics else "-"
                for name in names
            ),
            "efficient" if point.name in best else "",
        ]
        for point in points
    ]
    yield printable(f"{plan.name}: {plan.kind}, swept over {' and '.join(points[0].point)}")
    yield from columns([head, *rows], right=range(2, len(head) - 1))
    for point in points:
        if not point.solved:
            yield from wrapped(f"{point.name}: {' '.join(point.notes)}")
