"""Turns what the verifier and the measures find in a timetable into warnings."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from railspec.diagnostics import Diagnostic, Span
from railspec.ir import Timetable
from railspec.measures import measure_passengers
from railspec.result import Conflict
from railspec.units import duration, number
from railspec.verify import Breach

_REMEDIES = {
    "before-midnight": "write the night's times as 24:00 and later",
    "conflict": "the report lists every conflict; an improve plan clears them",
    "no-turnback": "mark the station turnback if trains can turn there",
    "overload": "passengers take their quickest train, full or not; see the loads in the report",
    "too-fast": "check its times against the line's; imported run times are means, so some trains beat them",
    "train-length": "change its cars, or the stock's",
}
_SEATS_ROUNDING = 1e-4


def conflict_breaches(conflicts: Iterable[Conflict]) -> Iterator[Breach]:
    return (Breach("conflict", conflict.trains[1], conflict.message) for conflict in conflicts)


def early_starts(timetable: Timetable) -> Iterator[Breach]:
    """The trains that leave before the service day begins, earliest first."""
    early = (train for train in timetable.trains if train.departure < 0)
    for train in sorted(early, key=lambda train: train.departure):
        message = f"{train.name} leaves {train.origin} {duration(-train.departure)} before 00:00"
        yield Breach("before-midnight", train.name, message)


def overloads(timetable: Timetable) -> Iterator[Breach]:
    if not (timetable.stock and timetable.demand):
        return
    loads = measure_passengers(timetable).loads
    for train in timetable.trains:
        load, places = max(loads[train.name]), train.cars * timetable.stock.capacity
        if load > places + _SEATS_ROUNDING:
            station = train.calls[loads[train.name].index(load)].station
            message = (
                f"{train.name} leaves {station} with {number(load)} passengers for {number(places)} places"
            )
            yield Breach("overload", train.name, message)


def warnings_of(
    breaches: Iterable[Breach], result: str, span: Span, spans: Mapping[str, Span] = {}
) -> tuple[Diagnostic, ...]:
    """One warning for each rule: its first breach, at the train's place in `spans`, and how many more."""
    by_rule: dict[str, list[Breach]] = {}
    for breach in breaches:
        by_rule.setdefault(breach.rule, []).append(breach)
    return tuple(
        Diagnostic(
            rule,
            spans.get(first.train, span),
            f"in {result}, {first.message.removesuffix('.')}"
            + (f" (and {len(more):,} more like it)" if more else ""),
            _REMEDIES.get(rule, ""),
            "warning",
        )
        for rule, (first, *more) in by_rule.items()
    )
