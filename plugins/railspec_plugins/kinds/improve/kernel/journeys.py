"""Keeps the best journey from every departure to every destination, as trains change.

A departure has two rows of *labels*, with an entry for each destination: one for someone `aboard` as it
leaves, and one for someone `waiting` on its platform. A label is a time of arrival and, in detail, then the
changes of train, the seconds aboard and the stops sat through. Labels follow from those of later departures,
so a change spreads back in time from the trains that moved, and dies out where no label differs.

Everyone who has reached a platform by a departure gains what it saves over the next. So passenger time is a
sum with one term for each departure, which needs only the count of passengers up to its own time.
"""

from __future__ import annotations

from railspec.forms import Ints
from railspec_plugins.kinds.improve.kernel.tables import NONE, Board, Flags, Records, Riders, Service, append

EPOCH = 2**19
"""Added to times on the board, to keep them positive whichever way they run."""
RIDING, TRANSFER, ARRIVAL = 13, 33, 42
"""The bits at which the parts of a detailed label begin."""
NEVER = 1 << 62
"""The label of no journey."""
SECONDS, SERVED, COVERED, NON_STOP, TALLIES = range(5)
_NUMBER = 2**31 - 1


def node_key(time: int, departs: bool, number: int) -> int:
    """Orders nodes by time, and an arrival before a departure that it can just catch."""
    return (time << 32) + (departs << 31) + number


def next_departure(nodes: Records, number: int) -> int:
    """The call of the first live departure after a node."""
    node = nodes[nodes[number].later]
    while not node.live & node.departs:
        node = nodes[node.later]
    return node.call  # type: ignore[no-any-return]


def next_stop(stops: Flags, call: int, ahead: int) -> int:
    call += ahead
    while not stops[call]:
        call += ahead
    return call


def relink(service: Service, board: Board, mark: bool) -> None:
    """Put the changed trains' nodes in their places, and perhaps `mark` the departures that this affects."""
    nodes = board.nodes
    for at in range(1, service.changed[0] + 1):
        train = service.trains[service.changed[at]]
        differs = False
        for call in range(train.first, train.last + 1):
            for number in range(board.node[call], board.node[call] + board.spread[call]):
                node = nodes[number]
                key = node_key(
                    EPOCH + board.ahead * service.times[node.event] + node.offset, node.departs, number
                )
                live = node.serves and service.stops[call]
                if key == node.key and live == node.live:
                    continue
                differs = True
                if mark and node.departs and node.live:
                    _mark(nodes, board.queue, number)
                    _mark_earlier(service.stops, board, number)
                node.key, node.live = key, live
                _move(nodes, number)
                if mark and node.departs and live:
                    _mark_earlier(service.stops, board, number)
        if mark and differs:
            for call in range(train.first, train.last + 1):
                if board.spread[call] and nodes[board.node[call]].live:
                    _mark(nodes, board.queue, board.node[call])


def _move(nodes: Records, number: int) -> None:
    node = nodes[number]
    earlier, later = node.earlier, node.later
    if nodes[earlier].key < node.key < nodes[later].key:
        return
    nodes[earlier].later, nodes[later].earlier = later, earlier
    while nodes[earlier].key > node.key:
        earlier, later = nodes[earlier].earlier, earlier
    while nodes[later].key < node.key:
        earlier, later = later, nodes[later].later
    node.earlier, node.later = earlier, later
    nodes[earlier].later = nodes[later].earlier = number


def _mark(nodes: Records, queue: Ints, number: int) -> None:
    if not nodes[number].due:
        nodes[number].due = True
        append(queue, nodes[number].key)


def _mark_earlier(stops: Flags, board: Board, number: int) -> None:
    """Mark the departure before this one, and the trains whose passengers change to this one."""
    nodes = board.nodes
    at = nodes[number].earlier
    while nodes[at].call != NONE:
        node = nodes[at]
        if node.live and node.departs:
            _mark(nodes, board.queue, int(at))
            return
        if node.live:
            _mark(nodes, board.queue, board.node[next_stop(stops, node.call, -board.ahead)])
        at = node.earlier


def _sift_up(queue: Ints, at: int) -> None:
    key = queue[at]
    while at > 1 and queue[at >> 1] < key:
        queue[at] = queue[at >> 1]
        at >>= 1
    queue[at] = key


def _pop(queue: Ints) -> int:
    latest: int = queue[1]
    size, at = queue[0] - 1, 1
    while 2 * at <= size:
        child = 2 * at + (queue[2 * at + 1] > queue[2 * at] and 2 * at < size)
        queue[at] = queue[child]
        at = child
    queue[at], queue[0] = queue[size + 1], size
    if at <= size:
        _sift_up(queue, at)
    return latest


def relabel(service: Service, riders: Riders, board: Board) -> None:
    """Label the marked departures again, the latest first, and all that depend on any that change."""
    nodes, queue = board.nodes, board.queue
    for at in range(1, queue[0] + 1):
        queue[at] = nodes[queue[at] & _NUMBER].key
        _sift_up(queue, at)
    while queue[0]:
        number = _pop(queue) & _NUMBER
        node, queued = nodes[number], queue[0]
        node.due = False
        old = board.row[node.call]
        new = old
        if old == node.call:
            append(board.relabelled, node.call)
            new = board.row[node.call] = len(board.row) + board.relabelled[0]
        for tally in range(TALLIES):
            board.totals[0, tally] -= board.tallies[old, tally]
            board.tallies[new, tally] = 0
        if not node.live:
            continue
        after = board.row[next_departure(nodes, number)]
        rides_differ, waits_differ = _label(service, riders, board, node.call, old, new, after)
        _tally(riders, board, number, new, after)
        if waits_differ:
            _mark_earlier(service.stops, board, number)
        train = service.trains[service.calls[node.call].train]
        if rides_differ and train.first < node.call < train.last:
            _mark(nodes, queue, board.node[next_stop(service.stops, node.call, -board.ahead)])
        for at in range(queued + 1, queue[0] + 1):
            _sift_up(queue, at)


def staying(service: Service, board: Board, call: int, stop: int) -> int:
    """What a detailed label gains from leaving one call to leaving the next stop."""
    side = board.ahead > 0
    seconds: int = board.ahead * (service.times[2 * stop + side] - service.times[2 * call + side])
    return (seconds << RIDING) + 1


def riding(service: Service, board: Board, call: int, stop: int) -> int:
    """What a detailed label gains from leaving one call to reaching the next stop."""
    side = board.ahead > 0
    seconds: int = board.ahead * (service.times[2 * stop + 1 - side] - service.times[2 * call + side])
    return seconds << RIDING


def _label(
    service: Service, riders: Riders, board: Board, call: int, old: int, new: int, after: int
) -> tuple[bool, bool]:
    """Write a departure's labels to row `new`, and say whether each sort differs from those in row `old`."""
    nodes, aboard, waiting, spare = board.nodes, board.aboard, board.waiting, len(board.row)
    stop = next_stop(service.stops, call, board.ahead)
    ride, stays = (
        board.detail * riding(service, board, call, stop),
        board.detail * staying(service, board, call, stop),
    )
    arrives = ((EPOCH + board.ahead * service.times[2 * stop + (board.ahead < 0)]) << ARRIVAL) + ride
    onward, caught, column = board.row[stop], spare - 1, NONE
    if board.spread[stop] > 1:
        caught = board.row[next_departure(nodes, board.node[stop] + 1)]
        column = riders.column[nodes[board.node[stop]].station]
    for walk in range(board.node[stop] + 2, board.node[stop] + board.spread[stop]):
        elsewhere = board.row[next_departure(nodes, walk)]
        for to in range(waiting.shape[1]):
            waiting[spare, to] = min(waiting[caught, to], waiting[elsewhere, to])
        caught = spare
    changes, barred = ride + (board.detail << TRANSFER), 0 if picks_up(service, board, call) else NEVER
    rides_differ = waits_differ = 0
    for to in range(aboard.shape[1]):
        best = min(aboard[onward, to] + stays, waiting[caught, to] + changes, NEVER)
        best = arrives if to == column else best
        first = min(max(best, barred), waiting[after, to])
        rides_differ |= best ^ aboard[old, to]
        waits_differ |= first ^ waiting[old, to]
        aboard[new, to], waiting[new, to] = best, first
    return rides_differ != 0, waits_differ != 0


def picks_up(service: Service, board: Board, call: int) -> bool:
    return bool(service.calls[call].pick_up if board.ahead > 0 else service.calls[call].set_down)


def find_piece(riders: Riders, nodes: Records, number: int) -> int:
    """The piece of its station's demand in which a node lies."""
    node = nodes[number]
    while riders.starts[node.piece] > node.key >> 32:
        node.piece -= 1
    while riders.starts[node.piece + 1] <= node.key >> 32:
        node.piece += 1
    return node.piece  # type: ignore[no-any-return]


def _tally(riders: Riders, board: Board, number: int, row: int, after: int) -> None:
    """Count a departure's part of the totals. The last one to a destination settles who is served."""
    waiting, tallies, station = board.waiting, board.tallies, board.nodes[number].station
    piece, time = find_piece(riders, board.nodes, number), board.nodes[number].key >> 32
    since, saved, last = float(time - riders.starts[piece]), 0.0, False
    for to in range(waiting.shape[1]):
        this, later = waiting[row, to], waiting[after, to]
        saving = 0 if later == NEVER else (later >> ARRIVAL) - (this >> ARRIVAL)
        saved += (riders.arrived[piece, to] + riders.rate[piece, to] * since) * saving
        last |= (later == NEVER) & (this != NEVER)
    tallies[row, SECONDS] = -saved
    for to in range(waiting.shape[1] if last else 0):
        if waiting[after, to] == NEVER and waiting[row, to] != NEVER:
            lately = riders.rate[piece, to] * since
            served = board.served[station, to] = riders.arrived[piece, to] + lately
            moment = riders.moment[piece, to] + lately * (time - since / 2)
            tallies[row, SECONDS] += served * (waiting[row, to] >> ARRIVAL) - moment
            tallies[row, SERVED] += served
            tallies[row, COVERED] += min(served, riders.owed[station, to])
            tallies[row, NON_STOP] += served * riders.non_stop[station, to]
    for tally in range(TALLIES):
        board.totals[0, tally] += tallies[row, tally]


def settle(board: Board, keep: bool) -> None:
    """Keep the new labels, or forget them."""
    for at in range(1, board.relabelled[0] + 1):
        call = board.relabelled[at]
        row, board.row[call] = board.row[call], call
        if keep:
            for to in range(board.aboard.shape[1]):
                board.aboard[call, to], board.waiting[call, to] = (
                    board.aboard[row, to],
                    board.waiting[row, to],
                )
            for tally in range(TALLIES):
                board.tallies[call, tally] = board.tallies[row, tally]
    board.relabelled[0] = 0
    for tally in range(TALLIES):
        board.totals[int(keep), tally] = board.totals[1 - keep, tally]
