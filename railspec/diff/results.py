"""What differs in the figures and trains of two sets of results."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from railspec.diff.changes import Difference, Properties, differences
from railspec.ir import Call, Train
from railspec.report.glossary import Glossary, percent_change, same, signed
from railspec.result import Result
from railspec.units import MINUTE, clock, duration, number


def result_changes(
    old: Mapping[str, Result], new: Mapping[str, Result], glossary: Glossary
) -> list[Difference]:
    changes = []
    for name in {**new, **old}:
        before, after = old.get(name), new.get(name)
        figures = list(_figures(before, after, glossary))
        trains = (
            differences(_trains(before), _trains(after))
            if before and after and before.solved and after.solved
            else []
        )
        if figures or trains:
            table = [["figure", "old", "new", "change"], *figures] if figures else []
            changes.append(Difference(f"Result {name}", trains, table))
    return changes


def _figures(before: Result | None, after: Result | None, glossary: Glossary) -> Iterator[list[str]]:
    sides = (before, after)
    statuses = [result.status if result else "absent" for result in sides]
    conflicts = [str(len(result.conflicts)) if result else "0" for result in sides]
    yield from (
        [name, *pair, ""]
        for name, pair in (("status", statuses), ("conflicts", conflicts))
        if len({*pair}) > 1
    )
    readings = [
        {found.name: found for found in glossary.readings(result)} if result else {} for result in sides
    ]
    for name, reading in {**readings[0], **readings[1]}.items():
        label = f"{name} ({reading.unit})" if reading.unit else name
        old, new = (side.get(name) for side in readings)
        if not (old and new):
            yield [label, *(number(side.value) if side else "-" for side in (old, new)), ""]
        elif not same(old.value, new.value):
            percent = percent_change(old.value, new.value)
            change = signed(new.value - old.value) + (percent and f" ({percent})")
            yield [label, number(old.value), number(new.value), change]


def _trains(result: Result) -> dict[str, Properties]:
    return {
        f"{'empty run' if train.empty else 'train'} {train.name}": _train(train) for train in result.trains
    }


def _train(train: Train) -> Properties:
    stops: dict[str, str] = {}
    for call in (call for call in train.calls[1:-1] if call.stops):
        key = f"stop at {call.station}"
        while key in stops:
            key += " again"
        # Counted from the train's start, so that a train which only moves shows as one change.
        after, stands = call.arrival - train.departure, call.departure - call.arrival
        stops[key] = f"after {_minutes(after)} for {_minutes(stands)}{_limit(call)}"
    return {
        "leaves": f"{train.origin} {clock(train.departure)}",
        "reaches": f"{train.destination} {clock(train.arrival)}",
        "cars": str(train.cars),
        "line": train.line,
        **stops,
    }


def _minutes(seconds: int) -> str:
    minutes, rest = divmod(seconds, MINUTE)
    return f"{minutes} min {rest} s" if minutes and rest else duration(seconds)


def _limit(call: Call) -> str:
    if call.pick_up:
        return "" if call.set_down else " to pick up"
    return " to set down" if call.set_down else " not for passengers"
