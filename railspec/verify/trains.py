"""The rules that each train must keep on its own."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from railspec.ir import Call, Network, Timetable, Train
from railspec.units import clock, duration, plural


class Breach(NamedTuple):
    """A broken rule. `rule` is the code of its diagnostic."""

    rule: str
    train: str
    message: str


def verify_shape(timetable: Timetable) -> Iterator[Breach]:
    """Names are unique, and every train goes somewhere, forwards in time, with its right turn at the end."""
    for name, count in Counter(train.name for train in timetable.trains).items():
        if count > 1:
            yield Breach("train-name", name, f"{count} trains are named {name!r}")
    for train in timetable.trains:
        times = [time for call in train.calls for time in (call.arrival, call.departure)]
        if len(train.calls) < 2 or not (train.calls[0].stops and train.calls[-1].stops):
            yield Breach("train-shape", train.name, f"{train.name} does not run from one stop to another")
        elif times != sorted(times):
            yield Breach("train-shape", train.name, f"the times of {train.name} run backwards")
        elif train.turn_time != (due := timetable.turn_time_at(train.destination, train.line)):
            turn = f"{duration(train.turn_time)} to turn at {train.destination}"
            yield Breach(
                "turn-time", train.name, f"{train.name} allows {turn}, where it takes {duration(due)}"
            )


def verify_running(timetable: Timetable, given: Timetable | None, *, planned: bool) -> Iterator[Breach]:
    """Trains keep to the track, run no faster than it allows and turn only at turnbacks.

    What a train already did in the `given` timetable is not held against it. Only `planned` trains must
    allow the whole stop time at each stop, since published ones often show one time for a stop.
    """
    known = given.by_name if given else {}
    turns = {station for train in known.values() for station in _turning_points(train)}
    network = timetable.network
    for train in timetable.trains:
        before = known.get(train.name)
        if before is not None and before.calls is train.calls:
            continue
        yield from _too_fast(train, set(_legs(before)) if before else set(), network, planned)
        for station in _turning_points(train):
            if station in network.stations and station not in turns and not network.is_turnback(station):
                message = f"{train.name} starts, ends or reverses at {station}, which is no turnback"
                yield Breach("no-turnback", train.name, message)


def verify_lengths(timetable: Timetable) -> Iterator[Breach]:
    """Every train has a length that its stock allows."""
    stock = timetable.stock
    for train in timetable.trains:
        if train.cars < 1 or (stock and not stock.allows(train.cars)):
            allowed = f"{stock.name} does" if stock else "trains do"
            yield Breach(
                "train-length",
                train.name,
                f"{train.name} has {plural(train.cars, 'car')}, which {allowed} not allow",
            )


def _turning_points(train: Train) -> list[str]:
    calls = train.calls
    reversals = (
        calls[i].station for i in range(1, len(calls) - 1) if calls[i - 1].station == calls[i + 1].station
    )
    return [train.origin, *reversals, train.destination]


def _legs(train: Train) -> dict[tuple[str, str, int], tuple[Call, ...]]:
    """The calls from each stop to the next, under the two stations and the seconds between them."""
    stops = [index for index, call in enumerate(train.calls) if call.stops]
    legs = (train.calls[start : end + 1] for start, end in pairwise(stops))
    return {(leg[0].station, leg[-1].station, leg[-1].arrival - leg[0].departure): leg for leg in legs}


def _too_fast(
    train: Train, excused: set[tuple[str, str, int]], network: Network, planned: bool
) -> Iterator[Breach]:
    for key, leg in _legs(train).items():
        if key in excused:
            continue
        for part in pairwise(leg) if planned else [leg]:
            runs = [_run_time(train, near.station, far.station, network) for near, far in pairwise(part)]
            took, way = part[-1].arrival - part[0].departure, f"from {part[0].station} to {part[-1].station}"
            if None in runs:
                if planned:
                    yield Breach("no-track", train.name, f"{train.name} runs {way}, where there is no track")
            elif took < (least := sum(run or 0 for run in runs)):
                message = (
                    f"{train.name} runs {way} in {duration(took)}, faster than the line's {duration(least)}"
                )
                yield Breach("too-fast", train.name, message)
        if planned and leg[-1] is not train.calls[-1]:
            yield from _too_short(train, leg[-1], network)


def _too_short(train: Train, call: Call, network: Network) -> Iterator[Breach]:
    line = network.lines.get(train.line)
    own = [station for station in line.stations if station.name == call.station] if line else []
    least = min((station.stop_time for station in own or network.stations.get(call.station, ())), default=0)
    if call.departure - call.arrival < least:
        stop = (
            f"stops at {call.station} at {clock(call.arrival)} for {duration(call.departure - call.arrival)}"
        )
        yield Breach(
            "too-fast", train.name, f"{train.name} {stop}, less than the stop time of {duration(least)}"
        )


def _run_time(train: Train, near: str, far: str, network: Network) -> int | None:
    """The least time over a section: by the train's own line if it keeps to that, else by the quickest."""
    section = network.sections.get((near, far))
    line = network.lines.get(train.line)
    if (
        section
        and line
        and len(network.stations[near]) > 1
        and all(c.station in line.names for c in train.calls)
    ):
        own = (b.run for a, b in pairwise(line.stations) if {a.name, b.name} == {near, far})
        return min(own, default=section.run)
    return section.run if section else None
