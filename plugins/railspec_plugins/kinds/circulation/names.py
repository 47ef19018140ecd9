"""Finds the trains that a plan names, and names the trains that it makes."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import Any

from railspec.diagnostics import did_you_mean, error
from railspec.ir import Plan, Timetable, Train


def find_train(name: str, timetable: Timetable, plan: Plan[Any]) -> Train:
    """The train that a `keep` means, by its name or else by one that its feed gives it."""
    if name in timetable.by_name:
        return timetable.by_name[name]
    found = [train for train in timetable.trains if name in train.aliases]
    if len(found) == 1:
        return found[0]
    if found:
        message = f"{name!r} may mean any of {len(found)} trains of {plan.base}"
        remedy = f"use a train's own name, such as {found[0].name!r} or {found[1].name!r}"
    else:
        message, remedy = f"{plan.base} has no train {name!r}", did_you_mean(name, timetable.by_name)
    raise error("unknown-train", plan.span_of("keep"), message, remedy)


def unused_names(prefix: str, timetable: Timetable) -> Iterator[str]:
    """`E1`, `E2` and so on, without those that the timetable has."""
    return (name for number in count(1) if (name := f"{prefix}{number}") not in timetable.by_name)
