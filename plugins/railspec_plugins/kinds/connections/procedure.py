"""The multiple line scheduling procedure of Minciardi, Paolucci and Pesenti (1996)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from railspec.forms import Ints
from railspec.units import MINUTE
from railspec_plugins.kinds.connections.arrivals import meeting_times
from railspec_plugins.kinds.connections.board import Board
from railspec_plugins.kinds.connections.clocks import Crowd
from railspec_plugins.kinds.connections.movers import MoverGroup, Strand
from railspec_plugins.kinds.departures.queue import Queue, slots_from
from railspec_plugins.kinds.departures.rules import Rule

_PASSES = 4


def time_in_turn(board: Board, *, as_whole: bool = False) -> Ints:
    """Time one service after another, each for the passengers whom those before it bring or take on.

    A service's times are passed over if they strand more passengers, or are farther from a requirement.
    With `as_whole`, even the services to `dispatch` are shifted as a whole.
    """
    clocks = board.clocks
    shifts, violation = board.clear, board.score(board.clear).violation
    for place, group in enumerate(board.groups):
        if board.budget.expired:
            break
        untimed = {later.service.name for later in board.groups[place:]}
        queues = [
            (strand, _queue(crowd, strand, board, clocks.sign))
            for strand, crowd in clocks.crowds(group, untimed, board.delays(shifts))
        ]
        choose = _whole_shifts if as_whole or group.as_whole else _dispatches
        for choice in choose(board, group, queues, shifts, clocks.sign):
            if (found := board.score(choice).violation) <= violation:
                shifts, violation = choice, found
                break
            if board.budget.expired:
                break
    return shifts


def _queue(crowd: Crowd, strand: Strand, board: Board, sign: int) -> Queue:
    """A crowd on the strand's own grid, with the bursts whose windows intersect brought together.

    Those who come outside the times at which the strand may run are taken to come at their edge.
    """
    start, end, bursts = crowd.start.copy(), crowd.end.copy(), crowd.bursts > 0
    start[bursts] = end[bursts] = meeting_times(start[bursts], end[bursts])
    earliest = strand.departures[0] + board.movers[strand.movers[0]].steps[0] * board.step
    latest = strand.departures[-1] + board.movers[strand.movers[-1]].steps[-1] * board.step
    first, last = sorted((sign * earliest, sign * latest))
    phase = sign * earliest % board.step
    slots = slots_from(first - phase, last - phase, board.step) + phase
    return Queue.gather(start.clip(first, last), end.clip(first, last), crowd.passengers, slots)


def _whole_shifts(
    board: Board, group: MoverGroup, queues: Sequence[tuple[Strand, Queue]], shifts: Ints, sign: int
) -> Iterator[Ints]:
    """Each shift of a service, those that keep its passengers waiting least coming first."""

    def waiting(steps: int) -> float:
        total = 0.0
        for strand, queue in queues:
            times = np.sort(sign * (strand.departures + steps * board.step))
            slots = np.append(0, np.searchsorted(queue.slots, times))
            # Whoever misses the last train that moves is taken to lose an interval.
            missed = queue.count[-1] - queue.count[slots[-1]]
            total += queue.waiting(slots[:-1], slots[1:]).sum() + missed * group.interval / MINUTE
        return round(total, 6)

    movers = [board.movers[index] for index in group.movers]
    shared = [steps for steps in movers[0].nearest(0) if all(steps in mover.steps for mover in movers)]
    for steps in sorted(shared, key=waiting):
        choice = shifts.copy()
        choice[group.movers] = steps
        yield choice


def _dispatches(
    board: Board, group: MoverGroup, queues: Sequence[tuple[Strand, Queue]], shifts: Ints, sign: int
) -> Iterator[Ints]:
    """The departures that the rule gives; then the same, but over no shorter a span than before."""
    wanted = shifts.copy()
    for strand, queue in queues:
        # After a burst, the rule may send a train too many at any cost.
        *slots, closing = Rule.sending(len(strand.movers), queue, board.problem.settings)
        sent = sign * queue.slots[[*slots[: len(strand.movers) - 1], closing]]
        times = _kept_apart(_filled(sent, strand.departures), strand, board, group)
        wanted[strand.movers] = -((strand.departures - times) // board.step)
    yield _approach(board, group, shifts, wanted)
    for strand, _ in queues:
        first, last = strand.movers[0], strand.movers[-1]
        wanted[first] = min(wanted[first], shifts[first])
        wanted[last] = max(wanted[last], shifts[last])
    yield _approach(board, group, shifts, wanted)


def _filled(times: Ints, given: Ints) -> Ints:
    """As many times as are `given`, in order. Spare trains keep the given times farthest from any."""
    distances = abs(given[:, None] - times).min(axis=1)
    return np.sort(np.append(times, given[np.argsort(-distances, kind="stable")[: len(given) - len(times)]]))


def _kept_apart(times: Ints, strand: Strand, board: Board, group: MoverGroup) -> Ints:
    """The paper's constraints 1 and 2: a train leaves a headway after the last, once a set is back."""
    working, sections = strand.workings[0], board.given.network.sections
    ways = (way for train in working for way in pairwise(call.station for call in train.calls))
    headway = max([board.step, *(sections[way].min_headway or 0 for way in ways if way in sections)])
    round_trip = (
        working[-1].ready - working[0].departure if working[-1].destination == working[0].origin else 0
    )
    sets, times = group.sets(board.clear, board.step), times.copy()
    for place in range(1, len(times)):
        free = times[place - sets] + round_trip if place >= sets else 0
        gap = max(times[place - 1] + headway, free) - times[place]
        times[place] += max(0, -(-gap // board.step)) * board.step
    return times


def _approach(board: Board, group: MoverGroup, shifts: Ints, wanted: Ints) -> Ints:
    """The shifts that are `wanted` if they are allowed, or as near as moving one train at a time gets."""
    if board.allows(wanted):
        return wanted.copy()
    for _ in range(_PASSES):
        before = shifts
        # Trains keep their order, so the earliest makes room to go earlier, and the latest to go later.
        earlier = [index for index in group.movers if wanted[index] < shifts[index]]
        later = [index for index in reversed(group.movers) if wanted[index] > shifts[index]]
        for index in earlier + later:
            trial = shifts.copy()
            for steps in board.movers[index].nearest(wanted[index]):
                trial[index] = steps
                if board.budget.expired:
                    return shifts
                if steps == shifts[index] or board.allows(trial):
                    shifts = trial
                    break
        if (shifts == before).all():
            break
    return shifts
