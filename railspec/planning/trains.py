"""Makes trains that are timed by their line."""

from __future__ import annotations

from collections.abc import Container

from attrs import evolve

from railspec.ir import Call, Line, Returns, Timetable, Train


def make_train(
    name: str,
    line: Line,
    start: int,
    end: int,
    departure: int,
    stops: Container[int] | None = None,
    *,
    within: Timetable | None = None,
    pick_up_only: Container[int] = (),
    cars: int = 1,
    empty: bool = False,
    service: str | None = None,
) -> Train:
    """A train from position `start` to position `end`, as fast as the line allows.

    Between the two it stops at the positions in `stops`, or by default at all. Its turn time is the line's,
    unless it runs `within` a timetable that has its own.
    """
    step = 1 if end > start else -1
    stations, origin = line.stations, line.stations[start]
    calls = [Call(origin.name, departure, departure)]
    for position in range(start + step, end + step, step):
        station = stations[position]
        arrival = calls[-1].departure + stations[max(position, position - step)].run
        calling = position != end and (stops is None or position in stops)
        leaves = arrival + station.stop_time if calling else arrival
        set_down = not (calling and position in pick_up_only)
        km = abs(station.km - origin.km)
        calls.append(Call(station.name, arrival, leaves, km, calling or position == end, True, set_down))
    turn_time = within.turn_time_at(stations[end].name, line.name) if within else stations[end].turn_time
    return Train(name, line.name, tuple(calls), cars, empty, turn_time, service)


def return_train(
    train: Train,
    line: Line,
    start: int,
    end: int,
    returns: Returns,
    within: Timetable | None = None,
    stops: Container[int] | None = None,
) -> Train | None:
    """The run back of a train that went from position `start` to `end`, named with an `r` after it.

    A stopping return calls at the positions in `stops`, or by default at all.
    """
    if returns == "none":
        return None
    empty = returns == "empty"
    back = make_train(
        f"{train.name}r", line, end, start, train.ready, () if empty else stops, within=within, empty=empty
    )
    return evolve(back, cars=train.cars, service=train.service, follows=train.name)


def mirrored(train: Train, about: int, turn_time: int) -> Train:
    """The train with time running backwards around the moment `about`, and `turn_time` at its new end.

    It runs the other way, and sets down where it picked up.
    """
    calls = tuple(
        call._replace(
            arrival=2 * about - call.departure,
            departure=2 * about - call.arrival,
            km=train.km - call.km,
            pick_up=call.set_down,
            set_down=call.pick_up,
        )
        for call in reversed(train.calls)
    )
    return evolve(train, calls=calls, turn_time=turn_time)
