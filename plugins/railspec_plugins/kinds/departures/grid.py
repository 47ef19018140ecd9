"""Every way in which one train can follow another, as arcs between the slots of a grid."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from attrs import evolve, frozen

from railspec.diagnostics import Span, error
from railspec.forms import Floats, Ints, StageForm
from railspec.ir import Flow, Network, Range, Stock, Train
from railspec.limits import CARS_IN_TRAIN, DEPARTURE_ARCS, DEPARTURE_SLOTS
from railspec.plugin import NoSolution
from railspec.units import clock, duration, number, plural
from railspec_plugins.kinds.departures.pattern import Pattern, Trips, find_clashes
from railspec_plugins.kinds.departures.queue import Queue, slots_from


@frozen(kw_only=True)
class GridSettings:
    """What is asked of a pattern's trains.

    `interval_setting` is the keyword that gave `max_interval`, and `span` the place to blame for a grid too
    large. A train that carries nobody runs only if the number of trains or the interval calls for it, or if
    `idle_trains` are wanted. `waits_for_cars` lets the last train run up to a round trip late. No more than
    `at_once` trains can be out together, so a given number of them may take longer than the passengers do.
    """

    step: int
    span: Span
    trains: Range[int] | None = None
    max_interval: int | None = None
    interval_setting: str = "max_interval"
    idle_trains: bool = False
    waits_for_cars: bool = False
    at_once: int | None = None


@frozen(slots=False, eq=False)
class Grid:
    """The slots in which trains may run, and the arcs from each train's slot to the next one's.

    Slot 0 is before everyone, and has no train. An arc stands for the train at its head, which has a seat
    for all who have come since its tail; `cars` is that train's length. Arcs are in order of their tails,
    the longest first, so that a solver which takes the first of equal arcs runs no needless train.
    No arc is shorter than the track's headway. `clashes` are the longer gaps, in slots, at which a train
    meets another's run back on single track.
    """

    pattern: Pattern
    settings: GridSettings
    trips: Trips
    queue: Queue
    clashes: Sequence[int]
    tails: Ints
    heads: Ints
    cars: Ints

    @property
    def round_trip(self) -> int:
        """The slots from a train to the first that its cars and its crew can work again."""
        return max(1, -(-self.pattern.round_trip // self.settings.step))

    @cached_property
    def closing(self) -> Ints:
        """The slots in which the last train may run."""
        return np.arange(self.queue.slot[-1], len(self.queue.slots))

    @cached_property
    def leaving(self) -> list[slice]:
        """The arcs that leave each slot."""
        firsts = np.searchsorted(self.tails, np.arange(len(self.queue.slots) + 1)).tolist()
        return list(map(slice, firsts, firsts[1:]))

    def least_to_go(self, costs: Floats) -> Floats:
        """The least cost from each slot to a closing one, or infinity where there is no way."""
        least = np.full(len(self.queue.slots), np.inf)
        least[self.closing] = 0
        for slot, arcs in reversed(list(enumerate(self.leaving))):
            least[slot] = (costs[arcs] + least[self.heads[arcs]]).min(initial=least[slot])
        return least

    def trains_to_go(self) -> tuple[Floats, Floats]:
        """The fewest and the most trains that can follow each slot. Both are infinite at a dead end."""
        ones = np.ones(len(self.tails))
        return self.least_to_go(ones), -self.least_to_go(-ones)

    def only(self, arcs: Ints) -> Grid:
        """The grid with these arcs alone."""
        return evolve(self, tails=self.tails[arcs], heads=self.heads[arcs], cars=self.cars[arcs])

    def padded(self, values: Floats) -> Floats:
        """Values by arc, after a zero for each of the arcs that `stages` adds."""
        return np.concatenate([np.zeros((*values.shape[:-1], len(self.closing))), values], axis=-1)

    def path(self, solution: Ints) -> Ints:
        """The grid's own arcs in a solution of `stages`."""
        return solution[:-1] - len(self.closing)

    def stages(self, costs: Floats) -> StageForm:
        """An arc from each closing slot to a last node, and then the grid's arcs."""
        end, trains = len(self.queue.slots), self.settings.trains
        tails = np.concatenate([self.closing, self.tails])
        heads = np.concatenate([np.full(len(self.closing), end), self.heads])
        nodes = ["start", *map(self.slot_name, range(1, end)), "end"]
        return StageForm(
            nodes=end + 1,
            tails=tails,
            heads=heads,
            costs=self.padded(costs),
            steps=(trains.first + 1, trains.last + 1) if trains else None,
            arc_name=lambda arc: f"{nodes[tails[arc]]}_then_{nodes[heads[arc]]}",
        )

    def departure(self, slot: int) -> int:
        return self.pattern.departure(int(self.queue.slots[slot]))

    def slot_name(self, slot: int) -> str:
        return "at_" + clock(self.departure(slot)).replace(":", "").replace("-", "minus")

    def trains(self, path: Ints, prefix: str) -> list[Train]:
        """The trains of a path, numbered in order of departure, each followed by its run back."""
        arcs = path[::-1] if self.pattern.arriving else path
        chosen = zip(self.queue.slots[self.heads[arcs]].tolist(), self.cars[arcs].tolist(), strict=True)
        return [
            train
            for count, (time, cars) in enumerate(chosen, 1)
            for train in self.pattern.at(time, cars, f"{prefix}{count}")
        ]


def lay_grid(
    pattern: Pattern, flows: Sequence[Flow], stock: Stock | None, network: Network, settings: GridSettings
) -> Grid:
    """The grid for some passengers. Raises NoSolution if no trains on it can serve them."""
    trips = pattern.trips(flows)
    least = 1 + max(
        (gap for run in pattern.runs for gap in find_clashes([run], network, settings.step)), default=0
    )
    clashes = [gap for gap in find_clashes(pattern.runs, network, settings.step) if gap >= least]
    queue = Queue.gather(trips.start, trips.end, trips.passengers, _slots(pattern, trips, least, settings))
    loads = _Loads(trips, queue.slots)
    timely = _latest_by_interval(queue, settings)
    seated = loads.latest(stock) if stock else timely
    earliest = np.arange(len(queue.slots)) + least
    earliest[0] = 1
    if not (settings.idle_trains or settings.max_interval or (settings.trains and settings.trains.first > 1)):
        earliest = np.maximum(earliest, np.searchsorted(queue.count, queue.count, "right"))
    tails, heads = _arcs(earliest, np.minimum(timely, seated), settings)
    running = np.array([pattern.departure(time) >= 0 for time in queue.slots.tolist()])
    tails, heads = tails[running[heads]], heads[running[heads]]
    cars = loads.cars(tails, heads, stock) if stock else np.ones_like(tails)
    grid = Grid(pattern, settings, trips, queue, clashes, tails, heads, cars)
    _explain_dead_end(grid, least, timely, seated, stock)
    return grid


def _slots(pattern: Pattern, trips: Trips, least: int, settings: GridSettings) -> Ints:
    """Slots for all the passengers, and for as long after as the last train may have to wait."""
    first, last, step = int(trips.start.min()), int(trips.end.max()), settings.step
    if not pattern.arriving:
        last = max(last, 0)
    after = max((least - 1) * step, pattern.round_trip if settings.waits_for_cars else 0)
    trains = settings.trains.first if settings.trains else 0
    packed = trains * least * step
    if last - first < 2 * packed:
        after += packed
    rounds = (trains - 1) // settings.at_once if settings.at_once else 0
    if last - first < (working := rounds * (pattern.round_trip + step)):
        after = max(after, working)
    if (count := (last + after - first) // step) > DEPARTURE_SLOTS:
        raise _too_large(
            f"{count:,} slots", DEPARTURE_SLOTS, "use a longer `step` or a shorter `during`", settings
        )
    return slots_from(first, last + after, step)


def _latest_by_interval(queue: Queue, settings: GridSettings) -> Ints:
    """For each slot, the latest for the next train. The first train is timed from the first passenger."""
    if settings.max_interval is None:
        return np.full(len(queue.slots), len(queue.slots) - 1)
    since = np.append(queue.start.min(), queue.slots[1:])
    return np.searchsorted(queue.slots, since + settings.max_interval, "right") - 1


def _arcs(earliest: Ints, latest: Ints, settings: GridSettings) -> tuple[Ints, Ints]:
    counts = np.maximum(latest - earliest + 1, 0)
    if (total := int(counts.sum())) > DEPARTURE_ARCS:
        remedy = f"set `{settings.interval_setting}`, or use a longer `step`"
        raise _too_large(f"{total:,} ways for one train to follow another", DEPARTURE_ARCS, remedy, settings)
    tails = np.repeat(np.arange(len(counts)), counts)
    return tails, np.repeat(latest + np.cumsum(counts) - counts, counts) - np.arange(total)


def _too_large(size: str, limit: int, remedy: str, settings: GridSettings) -> Exception:
    message = f"a step of {duration(settings.step)} gives {size}, and the limit is {limit:,}"
    return error("too-large", settings.span, message, remedy)


class _Loads:
    """For each stretch on which a train may be fullest, the passengers who have come for it by each slot."""

    # Sums of rates round, and a train that is exactly full must not be given another car.
    _ROUNDING = 1e-6

    def __init__(self, trips: Trips, slots: Ints) -> None:
        # A load can only peak where the last to get on do so before some get off.
        on = np.unique(trips.on)
        peaks = np.unique(on[np.searchsorted(on, trips.off) - 1])
        riders = ((trips.on <= call) & (call < trips.off) for call in peaks)
        self._counts = [
            Queue.gather(trips.start[aboard], trips.end[aboard], trips.passengers[aboard], slots).count
            for aboard in riders
        ]

    def latest(self, stock: Stock) -> Ints:
        """For each slot, the latest in which the next train has a seat for everyone."""
        seats = ((stock.max_cars or CARS_IN_TRAIN) + self._ROUNDING) * stock.capacity
        return np.asarray(
            np.min([np.searchsorted(count, count + seats, "right") for count in self._counts], axis=0) - 1
        )

    def cars(self, tails: Ints, heads: Ints, stock: Stock) -> Ints:
        load = np.zeros(len(tails))
        for count in self._counts:
            np.maximum(load, count[heads] - count[tails], out=load)
        return np.maximum(np.ceil(load / stock.capacity - self._ROUNDING).astype(np.int64), stock.min_cars)


def _explain_dead_end(grid: Grid, least: int, timely: Ints, seated: Ints, stock: Stock | None) -> None:
    """Raise NoSolution, with the setting at fault, unless some path has an allowed number of trains."""
    fewest, most = grid.trains_to_go()
    settings = grid.settings
    if np.isinf(fewest[0]):
        raise _stuck(grid, least, timely, seated, stock)
    if settings.trains and settings.trains.last < fewest[0]:
        asked = plural(settings.trains.last, "train")
        causes = ["seat everyone"] if stock and (seated < timely).any() else []
        causes += (
            [f"keep within {duration(settings.max_interval)} of each other"] if settings.max_interval else []
        )
        reason = f"{asked} cannot {' and '.join(causes)}; that takes at least {number(fewest[0])}"
        raise NoSolution(reason, "allow more trains", "trains")
    if settings.trains and settings.trains.first > most[0]:
        reason = f"there is room for only {plural(most[0], 'train')}, not {settings.trains.first}"
        raise NoSolution(reason, "ask for fewer trains", "trains")


def _stuck(grid: Grid, least: int, timely: Ints, seated: Ints, stock: Stock | None) -> NoSolution:
    """Why no train can follow the last that can be reached."""
    reached = np.arange(len(grid.queue.slots)) == 0
    for slot, arcs in enumerate(grid.leaving):
        reached[grid.heads[arcs]] |= reached[slot]
    last = int(np.flatnonzero(reached)[-1])
    following, settings = last + (least if last else 1), grid.settings
    apart = f"trains {duration(least * settings.step)} apart"
    if timely[last] < following:
        reason = f"the track and the step keep {apart}, which is more than the longest interval allowed"
        return NoSolution(
            reason, f"ease `{settings.interval_setting}`, or use a smaller step", settings.interval_setting
        )
    if stock and seated[last] < following:
        seats = number((stock.max_cars or CARS_IN_TRAIN) * stock.capacity)
        reason = (
            f"more passengers want a train from {grid.pattern.train.origin} at about "
            f"{clock(grid.departure(last + 1))} than its {seats} seats hold, even with {apart}"
        )
        return NoSolution(reason, f"allow longer trains of {stock.name}, or spread the demand", "stock")
    reason = f"a train would have to leave {grid.pattern.train.origin} before 00:00"
    return NoSolution(reason, "write times after midnight as 24:00 and later", "demand")
