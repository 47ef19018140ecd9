"""Who has a piece of track when.

A train's *events* are its arrivals and departures in order: call `i` arrives at event `2i` and leaves at
event `2i + 1`. Every rule of the track says that, from one event to another, a train is either wholly ahead
of another train or wholly behind it. So sections, stations and runs of single track are all kept as lanes.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from typing import NamedTuple

from attrs import define, field

# A plain tuple, since there is one for each section of each train and the garbage collector skips those.
Passage = tuple[int, int, str, bool, bool]
"""When a train enters and leaves a lane, its name, and whether it stops at each end."""


class Obstacle(NamedTuple):
    """A train that is in the way, with the earliest times to enter and leave the lane behind it."""

    enter: int
    leave: int
    train: str


@define
class _Queue:
    """Passages that leave in the order in which they enter, so that both times can be bisected."""

    enters: list[int] = field(factory=list)
    leaves: list[int] = field(factory=list)
    passages: list[Passage] = field(factory=list)


@define(eq=False)
class Lane:
    """The trains on a piece of track in one direction. Only those out of order need a second queue.

    Trains keep `headway` apart at each end, or `passing_headway` where neither stops. A lane of single track
    has no headways of its own, and keeps its trains clear of those in the `opposing` one.
    """

    headway: int = 0
    passing_headway: int = 0
    opposing: Lane | None = None
    _queues: list[_Queue] = field(factory=list)

    def add(self, passage: Passage) -> None:
        leave = passage[1]
        for queue in self._queues:
            leaves, passages = queue.leaves, queue.passages
            place = len(leaves) if not leaves or passages[-1] < passage else bisect_right(passages, passage)
            if (not place or leaves[place - 1] <= leave) and (place == len(leaves) or leave <= leaves[place]):
                queue.enters.insert(place, passage[0])
                leaves.insert(place, leave)
                passages.insert(place, passage)
                return
        self._queues.append(_Queue([passage[0]], [leave], [passage]))

    def remove(self, passage: Passage) -> None:
        for queue in self._queues:
            place = bisect_left(queue.passages, passage)
            if queue.passages[place : place + 1] == [passage]:
                del queue.enters[place], queue.leaves[place], queue.passages[place]
                return

    def obstacle(self, enter: int, leave: int, stops_before: bool, stops_after: bool) -> Obstacle | None:
        """A train that one with these times is neither ahead of nor behind, if there is any."""
        if self.opposing:
            return self.opposing._oncoming(enter, leave)
        headway, passing = self.headway, self.passing_headway
        widest = headway if headway > passing else passing
        for queue in self._queues:
            enters, leaves = queue.enters, queue.leaves
            if not enters or (enters[-1] + widest <= enter and leaves[-1] + widest <= leave):
                continue
            first = min(bisect_right(enters, enter - widest), bisect_right(leaves, leave - widest))
            last = max(bisect_left(enters, enter + widest), bisect_left(leaves, leave + widest))
            for index in range(last - 1, first - 1, -1):
                other_enter, other_leave, other, other_before, other_after = queue.passages[index]
                before = headway if stops_before or other_before else passing
                after = headway if stops_after or other_after else passing
                ahead = enter + before <= other_enter and leave + after <= other_leave
                if not ahead and (enter < other_enter + before or leave < other_leave + after):
                    return Obstacle(other_enter + before, other_leave + after, other)
        return None

    def _oncoming(self, enter: int, leave: int) -> Obstacle | None:
        for queue in self._queues:
            last = bisect_left(queue.enters, leave) - 1
            if last >= 0 and (clear := queue.leaves[last]) > enter:
                return Obstacle(clear, clear, queue.passages[last][2])
        return None
