"""The neighbourhood: random edits of the decisions.

Good timetables fit trains to their neighbours, so most moves take a train and the next one at one of its
platforms. A change of stops leaves the time at some call, the *pivot*, as it was, and moves the rest.
"""

from __future__ import annotations

from railspec.forms import Ints
from railspec_plugins.kinds.improve.kernel.tables import (
    NONE,
    SHIFT,
    STOPS,
    Choices,
    Platforms,
    Service,
    append,
)

NUDGE, NUDGE_SEVERAL, SWAP_TIMES, SWITCH, FLIP, MOVE_STOP, TRADE, SWAP_STOPS, COPY_STOPS = range(9)
MODULUS = 2**31 - 1


def draw(random: Ints, bound: int) -> int:
    """A number from 0 up to `bound`, by Lehmer's generator."""
    random[0] = random[0] * 48271 % MODULUS
    return random[0] * bound >> 31  # type: ignore[no-any-return]


def _few(random: Ints, most: int) -> int:
    """A number from 1 to about `most`, each doubling half as likely again as the next."""
    scale = 1
    while scale < most and draw(random, 5) < 3:
        scale *= 2
    return 1 + draw(random, scale)


def _set(service: Service, choices: Choices, unit: int, decision: int, value: int) -> bool:
    """Set a decision as near to a value as it may be, and say whether that changes it."""
    at = unit + decision
    value = max(choices.least[at], min(choices.most[at], value))
    if value == service.values[at]:
        return False
    service.values[at] = value
    if choices.edited[choices.edited[0]] != unit or not choices.edited[0]:
        append(choices.edited, unit)
    return True


def _shift(service: Service, choices: Choices, call: int, seconds: int) -> None:
    """Move a call's train by about so many seconds, rounded at random to whole steps."""
    root = service.trains[service.calls[call].train].root
    steps = (seconds + draw(choices.random, service.step)) // service.step
    _set(service, choices, root, SHIFT, service.values[root + SHIFT] + steps)


def _stops(service: Service, call: int) -> int:
    train = service.trains[service.calls[call].train]
    return service.values[train.values + STOPS + call - train.first]  # type: ignore[no-any-return]


def _flip(service: Service, choices: Choices, call: int, pivot: int) -> int:
    """Add or drop a stop. Gives the seconds by which its train must then shift to keep the pivot's time."""
    train, stopped = service.trains[service.calls[call].train], _stops(service, call)
    if _set(service, choices, train.values, STOPS + call - train.first, 1 - stopped) and call < pivot:
        return service.calls[call].stop_time * (1 if stopped else -1)  # type: ignore[no-any-return]
    return 0


def _pivot(service: Service, random: Ints, call: int) -> int:
    train, way = service.trains[service.calls[call].train], draw(random, 3)
    inside: int = train.first + draw(random, train.last + 1 - train.first)
    return train.first if way == 0 else train.last if way == 1 else inside


def _neighbour(service: Service, platforms: Platforms, call: int, later: int) -> int:
    """The next call at the same platform, later for 1 and earlier for -1; or else the same call."""
    platform, time = service.calls[call].platform, service.times[2 * call + 1]
    nearest, least = call, MODULUS
    for at in range(platforms.first[platform], platforms.first[platform + 1]):
        gap = later * (service.times[2 * platforms.calls[at] + 1] - time)
        if 0 < gap < least:
            nearest, least = platforms.calls[at], gap
    return nearest


def _beside(service: Service, call: int, other: int, by: int) -> bool:
    """Whether two calls' trains are also at one platform `by` calls further on."""
    train, other_train = service.trains[service.calls[call].train], service.trains[service.calls[other].train]
    if not (train.first <= call + by < train.last and other_train.first <= other + by < other_train.last):
        return False
    return bool(service.calls[call + by].platform == service.calls[other + by].platform)


def propose(service: Service, platforms: Platforms, choices: Choices) -> None:
    """Make one move. It may change nothing."""
    random = choices.random
    move = choices.moves[draw(random, len(choices.moves))]
    train = service.trains[choices.movable[draw(random, len(choices.movable))]]
    call, later = train.first + draw(random, train.last - train.first), 2 * draw(random, 2) - 1
    if move in (NUDGE, NUDGE_SEVERAL):
        seconds = service.step * _few(random, 1024) * (2 * draw(random, 2) - 1)
        for _ in range(1 if move == NUDGE else 1 + _few(random, 8)):
            _shift(service, choices, call, seconds)
            call, before = _neighbour(service, platforms, call, later), call
            if call == before:
                break
    elif move == SWITCH:
        decision = 1 + draw(random, STOPS - 1)
        least, most = choices.least[train.values + decision], choices.most[train.values + decision]
        value = least + draw(random, most - least)
        _set(
            service,
            choices,
            train.values,
            decision,
            value + (value >= service.values[train.values + decision]),
        )
    elif move in (FLIP, MOVE_STOP):
        _change_stops(service, choices, call, move == MOVE_STOP)
    else:
        other = call
        for _ in range(_few(random, 8 if move == COPY_STOPS else 2)):
            other = _neighbour(service, platforms, other, later)
        if service.trains[service.calls[other].train].unit != train.unit:
            _pair(service, choices, move, call, other)


def _change_stops(service: Service, choices: Choices, call: int, balanced: bool) -> None:
    """Add or drop a stop and, if `balanced`, do the opposite nearby."""
    train, random = service.trains[service.calls[call].train], choices.random
    pivot, stopped, way = _pivot(service, random, call), _stops(service, call), 2 * draw(random, 2) - 1
    seconds, other = _flip(service, choices, call, pivot), call
    left = _few(random, 8) if balanced else 0
    while left and train.first < other + way < train.last:
        other += way
        left -= _stops(service, other) != stopped
    if balanced and not left:
        seconds += _flip(service, choices, other, pivot)
    _shift(service, choices, call, seconds)


def _pair(service: Service, choices: Choices, move: int, call: int, other: int) -> None:
    """A move of two trains that call at one platform."""
    random, way = choices.random, 2 * draw(choices.random, 2) - 1
    pivot, other_pivot = _pivot(service, random, call), _pivot(service, random, other)
    seconds = other_seconds = by = 0
    # TRADE exchanges one stop, or one each way; the others take all the differences along a stretch.
    left, wanted = (1 + draw(random, 2) if move == TRADE else _few(random, 16)), NONE
    if move == SWAP_TIMES:
        seconds = service.times[2 * other + 1] - service.times[2 * call + 1]
        other_seconds, pivot, other_pivot = -seconds, call, other
        left = draw(random, 2) * MODULUS
        while left and _beside(service, call, other, by - way):
            by -= way
    while left and _beside(service, call, other, by):
        stopped = _stops(service, call + by)
        if stopped != _stops(service, other + by) and wanted in (NONE, stopped):
            seconds += _flip(service, choices, call + by, pivot)
            if move != COPY_STOPS:
                other_seconds += _flip(service, choices, other + by, other_pivot)
            left, wanted = left - 1, 1 - stopped if move == TRADE else NONE
        by += way
    _shift(service, choices, call, seconds)
    _shift(service, choices, other, other_seconds)
