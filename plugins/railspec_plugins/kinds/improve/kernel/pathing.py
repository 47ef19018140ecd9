"""From decisions to times.

Trains take their earliest clear paths one after another: fixed trains first, and the others in order of
departure, except that one that *gives way* comes after all that leave while it runs. So the times depend on
the decisions alone, and no candidate has a conflict. A hold on one train of a repeating service is a hold on
all of them.
"""

from __future__ import annotations

from railspec_plugins.kinds.improve.kernel.tables import (
    GIVES_WAY,
    KEEPS_SLACK,
    LET_STOP,
    NONE,
    SHIFT,
    SPLIT,
    STOP,
    STOPS,
    Service,
    Track,
    append,
)

_PASSES = 4
"""Repeating services that still hold each other up after so many passes cannot keep their intervals."""
_FIRST = -(2**40)
_LONG_AGO = -(2**30)


def list_changed(service: Service, number: int) -> None:
    train = service.trains[number]
    if not train.listed:
        train.listed = True
        append(service.changed, number)


def path_changed(service: Service, track: Track) -> int:
    """Time the changed trains, and all that they disturb. Gives the seconds by which services are uneven."""
    trains, values = service.trains, service.values
    for at in range(1, service.changed[0] + 1):
        train = trains[service.changed[at]]
        departure, arrival = service.given[2 * train.first], service.given[2 * train.last]
        train.priority = departure + (_FIRST if train.fixed else values[train.root + SHIFT] * service.step)
        train.priority += values[train.values + GIVES_WAY] * max(0, arrival - departure - 1)
    _sort(service, track)
    for at in range(track.pattern.shape[1]):
        track.pattern[0, at] = track.pattern[1, at] = 0
    uneven = 0
    for _ in range(_PASSES):
        uneven = _path_all(service, track)
        if uneven == 0:
            break
    return uneven


def _sort(service: Service, track: Track) -> None:
    """An insertion sort, since few trains are out of place."""
    trains, order = service.trains, track.order
    for place in range(1, len(order)):
        number = order[place]
        key = (trains[number].priority << 20) + number
        while place and (trains[order[place - 1]].priority << 20) + order[place - 1] > key:
            order[place] = order[place - 1]
            place -= 1
        order[place] = number


def _path_all(service: Service, track: Track) -> int:
    trains, times, others = service.trains, service.times, track.others
    uneven, fixed, reach = 0, 0, _LONG_AGO
    for place in range(len(track.order)):
        number = track.order[place]
        train = trains[number]
        if train.fixed:
            fixed += 1
            continue
        start = _start(service, number)
        due = train.listed or (train.leader != NONE and trains[train.leader].listed)
        if due or (track.margin != NONE and _is_disturbed(service, track, number, start)):
            others[0], before = 0, place - 1
            while track.margin != NONE and before >= 0:
                other = trains[track.order[before]]
                if times[2 * other.last] + track.margin > start and track.shared[train.route, other.route, 1]:
                    append(others, track.order[before])
                done = before >= fixed and track.reach[before] + track.margin <= start
                before = fixed - 1 if done else before - 1
            uneven += _path(service, track, number, start)
        reach = max(reach, times[2 * train.last])
        track.reach[place] = reach
    return uneven


def _start(service: Service, number: int) -> int:
    """The time at which a train wants to leave. A return moves with the arrival of its leader."""
    train = service.trains[number]
    start: int = service.given[2 * train.first] + service.values[train.values + SHIFT] * service.step
    if train.leader != NONE:
        arrives = 2 * service.trains[train.leader].last
        start += service.times[arrives] - service.given[arrives]
    return start


def _is_disturbed(service: Service, track: Track, number: int, start: int) -> bool:
    """Whether a changed train is now in this one's way, or may be why it is held."""
    if track.pattern.shape[1]:
        return True
    train, times, before = service.trains[number], service.times, service.before
    since, until = start - track.margin, times[2 * train.last] + track.margin
    for at in range(1, service.changed[0] + 1):
        other = service.trains[service.changed[at]]
        leaves, arrives = 2 * other.first, 2 * other.last
        if not track.shared[train.route, other.route, 1]:
            continue
        near = times[leaves] < until and times[arrives] > since
        if train.held and (near or (before[leaves] < until and before[arrives] > since)):
            return True
        if (
            near
            and other.priority <= train.priority
            and _go_behind(service, track, number, service.changed[at])
        ):
            return True
    return False


def _path(service: Service, track: Track, number: int, start: int) -> int:
    """Give a train its earliest path clear of `track.others`. Gives what that adds to its service's holds."""
    train, times, values = service.trains[number], service.times, service.values
    first, events = 2 * train.first, 2 * (train.last + 1 - train.first)
    patterned = train.repeats and track.margin != NONE
    half = train.half if values[train.values + SPLIT] or values[train.root + SPLIT] else 0
    _choose_stops(service, number)
    for event in range(events):
        slack = values[train.values + KEEPS_SLACK] * (service.given[first + event] - service.given[first])
        times[first + event] = start + max(
            slack, track.pattern[half, 2 * train.values + event] if patterned else 0
        )
    held, blocked = False, True
    while blocked:
        _run(service, number)
        blocked = False
        for at in range(1, track.others[0] + 1):
            blocked |= _go_behind(service, track, number, track.others[at])
        held |= blocked
    differs, added = held != train.held, 0
    for event in range(events):
        differs |= times[first + event] != service.before[first + event]
        if held and patterned:
            added = max(added, times[first + event] - start - track.pattern[half, 2 * train.values + event])
            track.pattern[half, 2 * train.values + event] = times[first + event] - start
    train.held = held
    if differs:
        list_changed(service, number)
    return added


def _choose_stops(service: Service, number: int) -> None:
    """A split gives a zone's stops up to a cut to one half of a service, and those from it to the other."""
    train = service.trains[number]
    split = service.values[train.values + SPLIT]
    inner, cut = (split > 0) == (train.half == 0), abs(split) + 1
    for call in range(train.first, train.last + 1):
        zone = service.calls[call].zone
        skipped = split != 0 and zone != 0 and (zone > cut if inner else zone < cut)
        service.stops[call] = (
            service.values[train.values + STOPS + call - train.first] >= STOP and not skipped
        )


def _run(service: Service, number: int) -> None:
    """Put off a train's times until it is no faster than its line. It can stand only where it stops."""
    train, times, departure = service.trains[number], service.times, _LONG_AGO
    for call in range(train.first, train.last + 1):
        arrival = max(departure + service.calls[call].run, times[2 * call])
        stands = service.stops[call] & (train.first < call) & (call < train.last)
        dwell, does = service.calls[call].stop_time, service.values[train.values + STOPS + call - train.first]
        if does > STOP:
            dwell = max(dwell, service.calls[call].overtaking + (dwell if does == LET_STOP else 0))
        departure = max(arrival + dwell * stands, times[2 * call + 1])
        times[2 * call], times[2 * call + 1] = arrival if stands else departure, departure


def _go_behind(service: Service, track: Track, number: int, other: int) -> bool:
    """Where a train is neither ahead of another nor behind it, put off its times to go behind.

    Meetings come last first, so that falling behind in one carries back to the last place to wait.
    """
    times, stops = service.times, service.stops
    mine, theirs = service.trains[number], service.trains[other]
    here, there = 2 * mine.first, 2 * theirs.first
    if times[there] >= times[2 * mine.last] + track.margin:
        return False
    blocked = False
    for at in range(track.shared[mine.route, theirs.route, 0], track.shared[mine.route, theirs.route, 1]):
        meeting = track.meetings[at]
        enter, leave = here + meeting.enter, here + meeting.leave
        other_enter, other_leave = there + meeting.other_enter, there + meeting.other_leave
        if meeting.opposing:
            if times[enter] < times[other_leave] and times[other_enter] < times[leave]:
                times[enter], blocked = times[other_leave], True
            continue
        entering, leaving = times[enter] - times[other_enter], times[leave] - times[other_leave]
        if min(entering, leaving) >= track.margin:
            continue
        first = meeting.headway if stops[enter >> 1] or stops[other_enter >> 1] else meeting.passing_headway
        second = meeting.headway if stops[leave >> 1] or stops[other_leave >> 1] else meeting.passing_headway
        if (entering < first or leaving < second) and (entering > -first or leaving > -second):
            times[enter] += max(0, first - entering)
            times[leave] += max(0, second - leaving)
            blocked = True
    return blocked
