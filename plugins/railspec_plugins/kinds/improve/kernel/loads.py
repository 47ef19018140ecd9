"""Follows every passenger along the detailed labels, for the figures that depend on the trains they take."""

from __future__ import annotations

from railspec.forms import Floats
from railspec_plugins.kinds.improve.kernel.journeys import (
    ARRIVAL,
    NEVER,
    RIDING,
    TRANSFER,
    find_piece,
    next_departure,
    next_stop,
    picks_up,
    riding,
    staying,
)
from railspec_plugins.kinds.improve.kernel.tables import (
    MAX_LOSS_TIME,
    NONE,
    PASSENGER_STOPS,
    SCHEDULE_DELAY,
    TRANSFERS,
    WAITING_TIME,
    Board,
    Riders,
    Service,
)

_NOBODY = 1e-9


def follow_passengers(service: Service, riders: Riders, board: Board, loads: Floats, metrics: Floats) -> None:
    """Fill in `loads`, and the metrics of waiting, changing and stopping."""
    for call in range(len(loads)):
        loads[call] = 0
    for metric in range(WAITING_TIME, MAX_LOSS_TIME + 1):
        metrics[metric] = 0
    for station in range(len(riders.column)):
        for to in range(board.aboard.shape[1]):
            if riders.arrived[board.nodes[2 * station + 1].piece, to] > 0:
                _follow_pair(service, riders, board, loads, metrics, station, to)
    for call in range(1, len(loads)):
        loads[call] += loads[call - 1]


def _follow_pair(
    service: Service, riders: Riders, board: Board, loads: Floats, metrics: Floats, station: int, to: int
) -> None:
    nodes = board.nodes
    piece = nodes[2 * station].piece
    gone, gone_moment, first = 0.0, 0.0, riders.resumes[piece, to]
    call = _chosen(service, board, next_departure(nodes, 2 * station), to)
    while call != NONE:
        number, label = board.node[call], board.aboard[board.row[call], to]
        piece, time = find_piece(riders, nodes, number), nodes[number].key >> 32
        lately = riders.rate[piece, to] * (time - riders.starts[piece])
        arrived = riders.arrived[piece, to] + lately
        moment = riders.moment[piece, to] + lately * (time + riders.starts[piece]) / 2
        size, arrival = arrived - gone, label >> ARRIVAL
        if size > _NOBODY:
            before = (size * time - (moment - gone_moment)) / 60
            aboard = (label & ((1 << TRANSFER) - 1)) >> RIDING
            metrics[WAITING_TIME if board.ahead > 0 else SCHEDULE_DELAY] += before
            metrics[WAITING_TIME] += size * (arrival - time - aboard) / 60
            metrics[TRANSFERS] += size * ((label & ((1 << ARRIVAL) - 1)) >> TRANSFER)
            metrics[PASSENGER_STOPS] += size * (label & ((1 << RIDING) - 1))
            loss = (arrival - first - riders.non_stop[station, to]) / 60
            metrics[MAX_LOSS_TIME] = max(metrics[MAX_LOSS_TIME], loss)
            _carry(service, riders, board, loads, call, to, size)
        gone, gone_moment = arrived, moment
        first = time if riders.rate[piece, to] > 0 else riders.resumes[piece, to]
        call = _chosen(service, board, next_departure(nodes, number), to)


def _chosen(service: Service, board: Board, call: int, to: int) -> int:
    """The departure that someone takes who is on the platform in time for this one, or NONE."""
    best = board.waiting[board.row[call], to]
    if best == NEVER:
        return NONE
    while board.aboard[board.row[call], to] != best or not picks_up(service, board, call):
        call = next_departure(board.nodes, board.node[call])
    return call


def _carry(
    service: Service, riders: Riders, board: Board, loads: Floats, call: int, to: int, size: float
) -> None:
    """Note where a group gets on and off. It stays aboard for as long as that is no worse than changing."""
    size *= board.ahead
    loads[call] += size
    while True:
        stop, label = next_stop(service.stops, call, board.ahead), board.aboard[board.row[call], to]
        if board.spread[stop] > 1 and riders.column[board.nodes[board.node[stop]].station] == to:
            loads[stop] -= size
            return
        if board.aboard[board.row[stop], to] + staying(service, board, call, stop) == label:
            call = stop
            continue
        label -= riding(service, board, call, stop) + (1 << TRANSFER)
        for number in range(board.node[stop] + 1, board.node[stop] + board.spread[stop]):
            call = next_departure(board.nodes, number)
            if board.waiting[board.row[call], to] == label:
                break
        call = _chosen(service, board, call, to)
        loads[stop] -= size
        loads[call] += size
