"""What the trains of the inner zones do to those of the next."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from attrs import evolve

from railspec.forms import Floats
from railspec.ir import Network, Train
from railspec.planning import Occupancy, mirrored
from railspec.plugin import Hold
from railspec_plugins.kinds.departures.grid import Grid


class Traffic:
    """The trains so far, less their runs back. For `arriving` passengers time runs backwards."""

    def __init__(self, grid: Grid, network: Network, trains: Sequence[Train]) -> None:
        self._grid, self._arriving = grid, grid.pattern.arriving
        self._occupancy = Occupancy(network, (self._turned(train) for train in trains if not train.follows))
        self._busy = bool(trains) and network.has_headways

    def delays(self) -> Floats:
        """The seconds that each slot's train would lose; infinite if it would meet other passengers."""
        grid, train = self._grid, self._grid.pattern.train
        last_on = len(train.calls) - 1 - grid.trips.off.min() if self._arriving else grid.trips.on.max()
        delays = np.zeros(len(grid.queue.slots))
        for slot in range(1, len(delays)) if self._busy else ():
            wanted = self._turned(train.shifted(grid.departure(slot)))
            held, _ = self._occupancy.earliest_path(wanted)
            on_time = held.calls[last_on].departure == wanted.calls[last_on].departure
            in_day = not self._arriving or held.arrival <= 0
            delays[slot] = held.arrival - wanted.arrival if on_time and in_day else np.inf
        return delays

    def place(self, trains: Sequence[Train]) -> tuple[list[Train], list[Hold]]:
        """Trains, each followed by its run back, as they are once all but the runs back have clear paths."""
        paths: dict[str, Train] = {}
        holds: list[Hold] = []
        pairs = list(zip(trains[::2], trains[1::2], strict=True))
        for train, back in reversed(pairs) if self._arriving else pairs:
            held, found = self._occupancy.earliest_path(self._turned(train))
            self._occupancy.add(held)
            paths[train.name] = clear = self._turned(held) if found else train
            paths[back.name] = back.shifted(clear.arrival - train.arrival)
            holds += map(self._named, found)
        return [paths[train.name] for train in trains], holds

    def _turned(self, train: Train) -> Train:
        return mirrored(train, 0, train.turn_time) if self._arriving else train

    def _named(self, hold: Hold) -> Hold:
        return evolve(hold, how="earlier start") if self._arriving and hold.how == "later start" else hold
