"""The profile scan: the best journey of every passenger, found for one destination at a time.

The same source runs plain on lists and, through `kernel`, compiled on arrays, so it keeps to the part of
Python that numba takes. It knows only passengers who set off; those who arrive are their mirror image.

A *label* packs a journey into one integer, such that the least is the best: the earliest arrival, then the
fewest transfers, the least time aboard and the fewest stops sat through. Each part adds up along a journey,
so the best label from each departure follows from those of later ones. There is room in 63 bits for times
within `limits.MEASURED_HOURS`, a thousand transfers and eight thousand stops.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

T = TypeVar("T", int, float)

STOP = 1
RIDING = STOP << 13
TRANSFER = RIDING << 20
ARRIVAL = TRANSFER << 10
NEVER = 2**63 - 1
NONE = -1
GROUP_WIDTH = 5


class Calls(NamedTuple):
    """The calls of all trains, one train after another. A train's last call is `final`.

    The changes from station `s` are entries `change_from[s]` up to `change_from[s + 1]` of `change_to` and
    `change_time`.
    """

    station: Sequence[int]
    arrival: Sequence[int]
    departure: Sequence[int]
    stops: Sequence[bool]
    pick_up: Sequence[bool]
    set_down: Sequence[bool]
    final: Sequence[bool]
    change_from: Sequence[int]
    change_to: Sequence[int]
    change_time: Sequence[int]


class Flows(NamedTuple):
    """Flows in order of destination."""

    origin: Sequence[int]
    destination: Sequence[int]
    passengers: Sequence[float]
    start: Sequence[int]
    end: Sequence[int]


class Groups(NamedTuple):
    """The parts of flows that each make one journey.

    A group has one entry in `sizes`, and `GROUP_WIDTH` in `fields`: its flow, first moment, last moment,
    departure and label.
    """

    fields: list[int]
    sizes: list[float]


class Tally(NamedTuple):
    """What a scan adds up.

    `totals` has the passengers unserved; the others' seconds before boarding, between trains and aboard;
    their transfers; and their stops. The rest are by call: passengers who get `on` and `off`, those who are
    `changing`, and the seconds that these wait in all.
    """

    totals: list[float]
    on: list[float]
    off: list[float]
    changing: list[float]
    change_wait: list[float]


class _Board(NamedTuple):
    """The departures, which are the same for every destination.

    `order` has every call that a train leaves, the latest first. `later` leads from a call that picks up to
    the station's next. Station `s` has entries `first[s]` up to `first[s + 1]` of `departures`.
    """

    order: list[int]
    later: list[int]
    first: list[int]
    departures: list[int]


class _Changes(NamedTuple):
    """Getting off at call `c`, one can catch entries `first[c]` up to `first[c + 1]` of `catch`."""

    first: list[int]
    catch: list[int]


class _Profile(NamedTuple):
    """The best ways to one destination, by call.

    Someone `aboard` as the train leaves gets off at call `exit`, and `then` boards another or has arrived.
    Someone `waiting` on the platform as it leaves takes the departure `choice`.
    """

    aboard: list[int]
    exit: list[int]
    then: list[int]
    waiting: list[int]
    choice: list[int]


def scan(calls: Calls, flows: Flows, mirrored: bool, listing: bool) -> tuple[Tally, Groups]:
    """Send every flow by its best journeys, `listing` the groups or not.

    A change of train counts at the call where people get off, or on if the calls are `mirrored`.
    """
    size = len(calls.station)
    board = _make_board(calls)
    changes = _find_changes(calls, board)
    tangled = _is_tangled(calls, board, changes)
    tally = Tally(_zeros(6), _zeros(size), _zeros(size), _zeros(size), _zeros(size))
    groups = Groups([0] * 0, [0.0] * 0)  # numba cannot tell the type of a bare []
    profile, starting = _unlabelled(size), _zeros(size)
    destinations, first = flows.destination, 0
    while first < len(destinations):
        last = first
        while last < len(destinations) and destinations[last] == destinations[first]:
            last += 1
        if tangled:  # only then does a sweep read labels that it has not yet written
            profile = _unlabelled(size)
        while _sweep(calls, board, changes, destinations[first], profile) and tangled:
            pass
        _split(calls, board, profile, flows, range(first, last), starting, tally.totals, groups, listing)
        _carry(calls, profile, starting, mirrored, tally)
        first = last
    return tally, Groups(packed(groups.fields), packed(groups.sizes))


def unpack(label: int) -> tuple[int, int, int, int]:
    """A label's arrival, transfers, seconds aboard and stops. It unpacks an array of labels too."""
    return label // ARRIVAL, label % ARRIVAL // TRANSFER, label % TRANSFER // RIDING, label % RIDING


def filled(size: int, value: T) -> list[T]:
    """A column of one value. This and the next two give arrays when compiled."""
    return [value] * size


def packed(values: list[T]) -> list[T]:
    return values


def ranked(values: Sequence[int]) -> list[int]:
    """The indices of the values from the least up, with equals in their own order."""
    return sorted(range(len(values)), key=values.__getitem__)


def _zeros(size: int) -> list[float]:
    return filled(size, 0.0)


def _unlabelled(size: int) -> _Profile:
    aboard, waiting = filled(size, NEVER), filled(size, NEVER)
    return _Profile(aboard, filled(size, NONE), filled(size, NONE), waiting, filled(size, NONE))


def _make_board(calls: Calls) -> _Board:
    station, stops, pick_up, final = calls.station, calls.stops, calls.pick_up, calls.final
    order = packed([call for call in ranked(calls.departure)[::-1] if not final[call]])
    later, earliest = filled(len(station), NONE), filled(len(calls.change_from) - 1, NONE)
    for call in order:
        if stops[call] and pick_up[call]:
            later[call] = earliest[station[call]]
            earliest[station[call]] = call
    first, departures = [0], [0] * 0
    for call in earliest:
        while call != NONE:
            departures.append(call)
            call = later[call]
        first.append(len(departures))
    return _Board(order, later, packed(first), packed(departures))


def _next_departure(
    departure: Sequence[int], first: list[int], departures: list[int], station: int, time: int
) -> int:
    """The first call that picks up at a station at or after `time`."""
    low, high = first[station], first[station + 1]
    while low < high:
        middle = (low + high) // 2
        if departure[departures[middle]] < time:
            low = middle + 1
        else:
            high = middle
    return departures[low] if low < first[station + 1] else NONE


def _find_changes(calls: Calls, board: _Board) -> _Changes:
    first, catch = [0], [0] * 0
    for call, station in enumerate(calls.station):
        if calls.stops[call] and calls.set_down[call]:
            for change in range(calls.change_from[station], calls.change_from[station + 1]):
                ready = calls.arrival[call] + calls.change_time[change]
                found = _next_departure(
                    calls.departure, board.first, board.departures, calls.change_to[change], ready
                )
                if found != NONE:
                    catch.append(found)
        first.append(len(catch))
    return _Changes(packed(first), packed(catch))


def _is_tangled(calls: Calls, board: _Board, changes: _Changes) -> bool:
    """Whether a ride and a change that take no time lead to a departure that a sweep has yet to reach."""
    for call in board.order:
        if calls.arrival[call + 1] == calls.departure[call]:
            for change in range(changes.first[call + 1], changes.first[call + 2]):
                caught = changes.catch[change]
                if caught <= call and calls.departure[caught] == calls.departure[call]:
                    return True
    return False


def _sweep(calls: Calls, board: _Board, changes: _Changes, destination: int, profile: _Profile) -> bool:
    """Label each departure from the later ones, and say whether any label has changed."""
    station, arrival, departure, stops, pick_up, set_down = calls[:6]
    aboard, exit, then, waiting, choice = profile
    first, catch = changes
    later = board.later
    changed = False
    for call in board.order:
        reached = call + 1
        label, leave, onward = aboard[reached], exit[reached], then[reached]
        if label != NEVER:
            label += (departure[reached] - arrival[reached]) * RIDING + stops[reached] * STOP
        if station[reached] == destination and stops[reached] and set_down[reached]:
            label, leave, onward = arrival[reached] * ARRIVAL, reached, NONE
        else:
            for change in range(first[reached], first[reached + 1]):
                if waiting[catch[change]] < label - TRANSFER:
                    label, leave, onward = waiting[catch[change]] + TRANSFER, reached, choice[catch[change]]
        if label != NEVER:
            label += (arrival[reached] - departure[call]) * RIDING
        changed |= label != aboard[call]
        aboard[call], exit[call], then[call] = label, leave, onward
        if stops[call] and pick_up[call]:
            after = later[call]
            if after != NONE and waiting[after] < label:
                waiting[call], choice[call] = waiting[after], choice[after]
            else:
                waiting[call], choice[call] = label, NONE if label == NEVER else call
    return changed


def _split(
    calls: Calls,
    board: _Board,
    profile: _Profile,
    flows: Flows,
    which: range,
    starting: list[float],
    totals: list[float],
    groups: Groups,
    listing: bool,
) -> None:
    """Cut some flows into groups, and add these to the totals and to those `starting` at each call."""
    departure, waiting, choice = calls.departure, profile.waiting, profile.choice
    _, later, first, departures = board
    origins, _, counts, starts, ends = flows
    fields, sizes = groups
    for flow in which:
        start, end, passengers = starts[flow], ends[flow], counts[flow]
        call, since = _next_departure(departure, first, departures, origins[flow], start), start
        while True:
            taken = NONE if call == NONE else choice[call]
            leaves, label = (end, NEVER) if taken == NONE else (departure[taken], waiting[call])
            until = min(leaves, end)
            if until > since or start == end:
                size = passengers if start == end else passengers * (until - since) / (end - start)
                _add_up(totals, size, (since + until) / 2, leaves, label)
                if taken != NONE:
                    starting[taken] += size
                if listing:
                    fields.extend((flow, since, until, leaves, label))
                    sizes.append(size)
            if until == end:
                break
            call, since = later[taken], until


def _add_up(totals: list[float], size: float, moment: float, departure: int, label: int) -> None:
    if label == NEVER:
        totals[0] += size
        return
    arrival, transfers, riding, stops = unpack(label)
    totals[1] += size * (departure - moment)
    totals[2] += size * (arrival - departure - riding)
    totals[3] += size * riding
    totals[4] += size * transfers
    totals[5] += size * stops


def _carry(calls: Calls, profile: _Profile, starting: list[float], mirrored: bool, tally: Tally) -> None:
    """Take those `starting` at each call from train to train, and leave none starting."""
    arrival, departure, exit, then = calls.arrival, calls.departure, profile.exit, profile.then
    on, off, changing, change_wait = tally[1:]
    for call in range(len(starting)):
        size, starting[call] = starting[call], 0.0
        while size and call != NONE:
            leave, onward = exit[call], then[call]
            on[call] += size
            off[leave] += size
            if onward != NONE:
                changing[onward if mirrored else leave] += size
                change_wait[onward if mirrored else leave] += size * (departure[onward] - arrival[leave])
            call = onward
