"""The neighbourhood: random edits of the decisions.

Good timetables fit trains to their neighbours, so most moves take a train and the next one at one of its
platforms. A change of stops leaves the time at some call, the *pivot*, as it was, and moves the rest.
"""

from __future__ import annotations

from railspec.forms import Ints
from railspec_plugins.kinds.improve.kernel.tables import (
    NONE,
    SHIFT,
    STOP,
    STOPS,
    Choices,
    Platforms,
    Service,
    append,
)

NUDGE, NUDGE_SEVERAL, NUDGE_ROSTER, SWAP_TIMES, SWITCH, FLIP, MOVE_STOP, TRADE, SWAP_STOPS, COPY_STOPS = (
    range(10)
)
MODULUS = 2**31 - 1
_ROSTER = 4


def draw(random: Ints, bound: int) -> int:
    """A number from 0 up to `bound`, by Lehmer's generator."""
    random[0] = random[0] * 48271 % MODULUS
    return random[0] * bound >> 31  # type: ignore[no-any-return]


def _few(random: Ints, most: int) -> int:
    """A number from 1 to about `most`, small ones far more often than large."""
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
    return min(STOP, service.values[train.values + STOPS + call - train.first])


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


def propose(service: Service, platforms: Platforms, choices: Choices, too_wide: bool) -> None:
    """Make one move, often beside a wait that is `too_wide` if there is one. It may change nothing."""
    random = choices.random
    move = choices.moves[draw(random, len(choices.moves))]
    train = service.trains[choices.movable[draw(random, len(choices.movable))]]
    call, later = train.first + draw(random, train.last - train.first), 2 * draw(random, 2) - 1
    if too_wide and draw(random, 4) == 0:
        call = platforms.ends[1, draw(random, 2)]
        train = service.trains[service.calls[call].train]
    seconds = service.step * _few(random, 1024) * (2 * draw(random, 2) - 1)
    if move == NUDGE:
        _shift(service, choices, call, seconds)
    elif move == NUDGE_SEVERAL:
        _nudge_several(service, platforms, choices, call, later, seconds)
    elif move == NUDGE_ROSTER:
        _nudge_roster(service, choices, service.calls[call].train, seconds)
    elif move == SWITCH:
        _switch(service, choices, train.values, STOPS + train.last - train.first)
    elif move in (FLIP, MOVE_STOP):
        _change_stops(service, choices, call, move == MOVE_STOP)
    else:
        other = call
        for _ in range(_few(random, 8 if move == COPY_STOPS else 2)):
            other = _neighbour(service, platforms, other, later)
        if service.trains[service.calls[other].train].unit != train.unit:
            _pair(service, choices, move, call, other)


def ease_pinch(service: Service, choices: Choices, pinch: Ints) -> None:
    """Bring a train that finds no cars at its station nearer to the one that brings the next."""
    leaving, coming = service.trains[pinch[0]], service.trains[pinch[1]]
    short = service.times[2 * coming.last] + coming.turn - service.times[2 * leaving.first]
    seconds = max(service.step, min(short + service.step, service.step * _few(choices.random, 64)))
    later = draw(choices.random, 2)
    _nudge_roster(service, choices, pinch[1 - later], seconds if later else -seconds)


def _nudge_several(
    service: Service, platforms: Platforms, choices: Choices, call: int, later: int, seconds: int
) -> None:
    """Shift a run of trains at one platform: all alike, or each less than the one before."""
    trains, graded = 1 + _few(choices.random, 8), draw(choices.random, 2)
    for done in range(trains):
        _shift(service, choices, call, seconds - graded * seconds * done // trains)
        call, before = _neighbour(service, platforms, call, later), call
        if call == before:
            return


def _nudge_roster(service: Service, choices: Choices, number: int, seconds: int) -> None:
    """Shift a train, and the trains before or after it by as much as keeps their turns."""
    way, times = 1 if seconds > 0 else -1, service.times
    for _ in range(_ROSTER):
        train = service.trains[number]
        _shift(service, choices, train.first, seconds)
        least = abs(seconds)
        for other in range(len(service.trains)):
            first, second = (train, service.trains[other]) if way > 0 else (service.trains[other], train)
            spare = times[2 * second.first] - times[2 * first.last] - first.turn
            if first.destination == second.origin and 0 <= spare < least:
                number, least = other, spare
        seconds -= way * least
        if not seconds:
            return


def _switch(service: Service, choices: Choices, unit: int, decisions: int) -> None:
    """Change one of a unit's rarer decisions: any but its shift and its plain stops."""
    chosen, seen = NONE, 0
    for decision in range(SHIFT + 1, decisions):
        at = unit + decision
        if choices.most[at] > (choices.least[at] if decision < STOPS else STOP):
            seen += 1
            chosen = decision if draw(choices.random, seen) == 0 else chosen
    if chosen != NONE:
        least, most = choices.least[unit + chosen], choices.most[unit + chosen]
        value = least + draw(choices.random, most - least)
        _set(service, choices, unit, chosen, value + (value >= service.values[unit + chosen]))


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
