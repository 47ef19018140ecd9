"""The rules that rosters must keep."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from railspec.ir import Timetable, Train
from railspec.units import clock, plural
from railspec.verify.trains import Breach


def verify_rosters(timetable: Timetable) -> Iterator[Breach]:
    """The rosters cover every car of every train just once, and a car can work each of them."""
    trains = timetable.by_name
    covered = Counter(name for roster in timetable.rosters for name in roster)
    for name in sorted(covered.keys() - trains.keys()):
        yield Breach("roster", name, f"a roster has {name}, which is no train")
    for train in timetable.trains:
        if covered[train.name] != train.cars:
            message = (
                f"{train.name} has {plural(train.cars, 'car')}, and {plural(covered[train.name], 'roster')}"
            )
            yield Breach("roster", train.name, message)
    for roster in dict.fromkeys(timetable.rosters):
        if not roster or len(set(roster)) < len(roster):
            yield Breach("roster", "", "a roster is empty, or has a train twice")
        elif all(name in trains for name in roster):
            yield from _unworkable([trains[name] for name in roster])


def _unworkable(roster: list[Train]) -> Iterator[Breach]:
    """A car needs a turn at each joint, except where an empty run goes straight on.

    Even then it needs one turn, somewhere, between two trains in service.
    """
    owes_a_turn = False
    for first, second in pairwise(roster):
        turned = second.departure >= first.ready
        owes_a_turn = (owes_a_turn or not first.empty) and not turned
        reverses = first.calls[-2].station == second.calls[1].station
        goes_straight_on = (first.empty or second.empty) and not reverses
        if first.destination != second.origin:
            onward = f"its car leaves {second.origin} as {second.name}"
            message = f"{first.name} ends at {first.destination}, but {onward}"
            yield Breach("roster", second.name, message)
        elif (
            second.departure < first.arrival
            or not (turned or goes_straight_on)
            or (owes_a_turn and not second.empty)
        ):
            joint = f"{second.name} leaves {second.origin} at {clock(second.departure)}"
            message = f"{joint}, but its car, from {first.name}, has not turned until {clock(first.ready)}"
            yield Breach("turn-time", second.name, message)
