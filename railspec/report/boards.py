"""Departure boards: at each station, the minutes past each hour at which passengers can leave."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from string import ascii_lowercase
from typing import NamedTuple

from railspec.report.blocks import Table
from railspec.report.railway import Railway
from railspec.units import MINUTE, clock

_MOST_WAYS = 4


class _Departure(NamedTuple):
    time: int
    destination: str
    timed: bool


def make_boards(railway: Railway) -> list[Table]:
    """One table for each station, in order along the lines, with a column for each way out."""
    leaving: dict[str, defaultdict[str, list[_Departure]]] = {
        station: defaultdict(list) for direction in railway.directions for station in direction.stations
    }
    for train in railway.trains:
        for call, ahead in zip(train.calls, train.calls[1:], strict=False):
            if call.stops and call.pick_up and not train.empty:
                departure = _Departure(call.departure, train.destination, call.timed)
                leaving[call.station][ahead.station].append(departure)
    boards = []
    for station, ways in leaving.items():
        ahead_names = sorted(ways, key=list(leaving).index)
        for start in range(0, len(ahead_names), _MOST_WAYS):
            title = f"From {station}" + (", continued" if start else "")
            boards.append(
                _board(title, {name: ways[name] for name in ahead_names[start : start + _MOST_WAYS]})
            )
    return boards


def _board(title: str, ways: Mapping[str, Sequence[_Departure]]) -> Table:
    """The commonest destination each way is unmarked, and the others have letters."""
    usual = {
        ahead: Counter(one.destination for one in way).most_common(1)[0][0] for ahead, way in ways.items()
    }
    others = sorted(
        {one.destination for ahead, way in ways.items() for one in way if one.destination != usual[ahead]}
    )
    letters = {name: _letter(index) for index, name in enumerate(others)}
    hours: defaultdict[int, list[list[str]]] = defaultdict(lambda: [[] for _ in ways])
    for column, (ahead, way) in enumerate(ways.items()):
        for time, destination, timed in sorted(way):
            hour, minute = divmod(time // MINUTE, 60)
            letter = "" if destination == usual[ahead] else letters[destination]
            hours[hour][column].append(f"{'' if timed else '~'}{minute:02}{letter}")
    repeated = Counter(usual.values())
    heads = [
        f"To {name}" + (f" by way of {ahead}" if repeated[name] > 1 and ahead != name else "")
        for ahead, name in usual.items()
    ]
    rows = [
        [clock(hour * 60 * MINUTE).removesuffix(":00"), *(" ".join(cell) for cell in hours[hour])]
        for hour in sorted(hours)
    ]
    key = [f"{letter}: to {name}" for name, letter in letters.items()]
    key += ["~: estimated"] if any(not one.timed for way in ways.values() for one in way) else []
    return Table(title, ["Hour", *heads], rows, "; ".join(key))


def _letter(index: int) -> str:
    rounds, letter = divmod(index, len(ascii_lowercase))
    return ascii_lowercase[letter] * (rounds + 1)
