"""What a plan has done to the timetable that it was given."""

from __future__ import annotations

from typing import NamedTuple

from railspec.ir import Timetable, Train


class Changes(NamedTuple):
    """The trains that are new, those that run on farther, and those that no longer run empty."""

    added: list[Train]
    extended: list[Train]
    opened: list[Train]


def find_changes(given: Timetable, planned: Timetable) -> Changes:
    changes = Changes([], [], [])
    for train in planned.trains:
        before = given.by_name.get(train.name)
        if before is None:
            changes.added.append(train)
        elif before.empty and not train.empty:
            changes.opened.append(train)
        elif train.arrival > before.arrival:
            changes.extended.append(train)
    return changes
