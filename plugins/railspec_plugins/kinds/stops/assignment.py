"""The variables and rows that say which train serves each station, whatever the goals."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from railspec.forms import Ints, LinearBuilder, LinearForm
from railspec_plugins.kinds.one_cycle.corridor import Corridor, last_of

Terms = list[tuple[int, float]]


def each(variables: Iterable[int], weight: float = 1) -> Terms:
    return [(variable, weight) for variable in variables]


class Assignment:
    """Whether the train of each rank `serves` each station, and whether it `ends` there.

    Every variable is made with its value in the `first` schedule, which becomes the form's hint.
    """

    def __init__(self, corridor: Corridor, first: list[int]) -> None:
        self.builder, self._corridor = LinearBuilder(), corridor
        self.ranks = range(min(corridor.trains.last, len(corridor.turnbacks)))
        self.first = first + [0] * (len(self.ranks) - len(first))
        self.origins: list[int] = np.flatnonzero(corridor.trips.any(axis=1)).tolist()
        self._hint: list[int] = []
        self.serves: dict[tuple[int, int], int] = {}
        self.ends: dict[tuple[int, int], int] = {}
        for station in corridor.stations:
            group = self.builder.choose_one(f"serve_{station}", map(str, self.ranks))
            self.serves.update(((station, rank), group[rank]) for rank in self.ranks)
            self._hint += [share >> station & 1 for share in self.first]
        for rank, share in enumerate(self.first):
            self._end_at_a_turnback(rank, share)
        for rank in self.ranks[1:]:
            self._leave_in_order(rank)
        for origin in self.origins if corridor.most_cars < np.inf else ():
            for rank in self.ranks:
                self.builder.row(
                    f"length_{origin}_{rank}", self.carloads(origin, rank), upper=corridor.most_cars
                )

    def variable(self, name: str, at_first: int, lower: float = 0, upper: float = 1) -> int:
        self._hint.append(at_first)
        return self.builder.variable(name, lower, upper)

    def at_first(self, variable: int) -> int:
        return self._hint[variable]

    def carloads(self, station: int, rank: int) -> Terms:
        """The cars' worth of passengers that a train takes on from a station."""
        corridor = self._corridor
        assert corridor.stock, "without stock a train has no capacity"
        aboard = corridor.trips[: station + 1].sum(axis=0) / corridor.stock.capacity
        return [(self.serves[farther, rank], aboard[farther]) for farther in corridor.stations[station:]]

    def build(self) -> LinearForm:
        return self.builder.build(np.array(self._hint, np.int64) if any(self.first) else None)

    def shares(self, values: Ints) -> list[int]:
        shares = [0] * len(self.ranks)
        for (station, rank), variable in self.serves.items():
            shares[rank] |= int(values[variable]) << station
        return [share for share in shares if share]

    def _end_at_a_turnback(self, rank: int, first: int) -> None:
        turnbacks, optional = self._corridor.turnbacks, rank >= self._corridor.trains.first
        group = self.builder.choose_one(f"end_{rank}", [*map(str, turnbacks), *["none"] * optional])
        self._hint += [end == last_of(first) for end in turnbacks] + [not first] * optional
        for end, variable in zip(turnbacks, group, strict=False):
            self.ends[end, rank] = variable
            self.builder.row(f"turn_{end}_{rank}", [(variable, 1), (self.serves[end, rank], -1)], upper=0)
        for station in self._corridor.stations:
            beyond = (self.ends[end, rank] for end in turnbacks if end >= station)
            self.builder.row(
                f"reach_{station}_{rank}", [(self.serves[station, rank], 1), *each(beyond, -1)], upper=0
            )

    def _leave_in_order(self, rank: int) -> None:
        """If a train runs, so does the one before it, and that has its first station farther out."""
        stations, turnbacks = self._corridor.stations, self._corridor.turnbacks
        runs = [self.ends[end, rank] for end in turnbacks]
        before = (self.ends[end, rank - 1] for end in turnbacks)
        self.builder.row(f"runs_{rank}", [*each(runs), *each(before, -1)], upper=0)
        for station in stations:
            nearer = (self.serves[other, rank] for other in range(1, station))
            terms = [(self.serves[station, rank - 1], 1.0), *each(runs), *each(nearer, -1)]
            self.builder.row(f"order_{station}_{rank}", terms, upper=1)
