"""The arrays that the kernel works on.

Calls are numbered through all trains. Call `c` arrives at *event* `2c` and leaves at event `2c + 1`. A *unit*
is a single train or a repeating service; its decisions lie together in `values`.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from railspec.forms import Floats, Ints

Records = Any
Flags = NDArray[np.bool_]
NONE = -1

# A unit's decisions, from its first. From STOPS on, there is one for each call.
SHIFT, GIVES_WAY, KEEPS_SLACK, SPLIT, STOPS = range(5)
# What a train does at a call. The last two wait long enough for another train to pass, or to stop and leave.
PASS, STOP, LET_PASS, LET_STOP = range(4)

METRICS = (
    "passenger_time",
    "unserved",
    "loss_time",
    "driver_time",
    "crews",
    "fleet",
    "car_distance",
    "waiting_time",
    "schedule_delay",
    "transfers",
    "passenger_stops",
    "max_loss_time",
    "max_load",
)
PASSENGER_TIME, UNSERVED, LOSS_TIME, DRIVER_TIME, CREWS, FLEET, CAR_DISTANCE = range(7)
WAITING_TIME, SCHEDULE_DELAY, TRANSFERS, PASSENGER_STOPS, MAX_LOSS_TIME, MAX_LOAD = range(7, 13)

# The first levels of a candidate. Then come its requirements, and then its goals.
STRANDED, SHIFTED, GAPS, UNEVEN, OVERLOAD, GUARDS = range(6)


def _record(whole: str, flags: str = "", real: str = "", wide: str = "", links: str = "") -> np.dtype[Any]:
    # Links are unsigned, which spares numba its test for an index that counts from the end.
    groups = ((wide, np.int64), (real, np.float64), (whole, np.int32), (links, np.uint32), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in groups for name in names.split()], align=True)


def records(kind: np.dtype[Any], size: int) -> Records:
    return np.zeros(size, kind).view(np.recarray)


TRAIN = _record(
    "first last unit values root half leader route origin destination turn earliest latest least_cars",
    "fixed repeats held listed",
    "km most_load",
    "priority",
)
"""`values` is where its unit's decisions begin, and `root` where those of the unit that it moves with do.
`half` tells alternate trains apart. It may leave from `earliest` to `latest`. It is `listed` if changed."""

CALL = _record("train run stop_time overtaking zone platform", "pick_up set_down")
"""`run` is from the call before. `overtaking` is the two headways of being passed, or 0 where none can pass.
`zone` is 1, 3, 5 and so on for the stops that a split shares out, else 0. A `platform` is a station with the
way that trains leave it."""

MEETING = _record("enter leave other_enter other_leave headway passing_headway", "opposing")
"""Some track that two routes share, by the events at which each enters and leaves it."""

NODE = _record(
    "call event offset piece", "departs serves live due", wide="key", links="station earlier later"
)
"""A departure from a station or, `offset` after an arrival, the moment when one could be caught.
Each station's nodes are linked in order of `key`. Those of a train that passes are not `live`."""

TURN = _record("train pool", "leaves", wide="key")
"""A train taking cars or a crew from a pool, or bringing them back."""


class Service(NamedTuple):
    """The trains, the decisions about them, and the times that follow from those."""

    trains: Records
    calls: Records
    given: Ints
    """The starting timetable's time of each event."""
    values: Ints
    times: Ints
    before: Ints
    """The times of the last candidate that was kept."""
    stops: Flags
    changed: Ints
    """The trains that differ from the last candidate that was kept. Entry 0 counts them, as in all lists."""
    step: int


class Kept(NamedTuple):
    """The last candidate that was kept."""

    trains: Records
    values: Ints
    times: Ints
    stops: Flags


class Track(NamedTuple):
    """Routes `a` and `b` share `meetings` from `shared[a, b, 0]` up to `shared[a, b, 1]`."""

    meetings: Records
    shared: Ints
    margin: int
    """The longest headway, or NONE where the track is not checked."""
    order: Ints
    """The trains in the order in which they are pathed."""
    reach: Ints
    """For each place in that order, the latest arrival of a movable train up to there."""
    pattern: Ints
    """For both halves of each repeating service, the least time from a train's start to each event."""
    others: Ints


class Riders(NamedTuple):
    """Demand by origin and destination, in pieces of time within which every rate is steady.

    The rows of `arrived`, `rate`, `moment` and `resumes` are pieces, and their columns destinations.
    """

    starts: Ints
    arrived: Floats
    rate: Floats
    moment: Floats
    """The sum of the times at which they have arrived."""
    resumes: Ints
    """When the next passenger arrives, where the rate is zero."""
    column: Ints
    """The column of each station, or NONE."""
    non_stop: Floats
    owed: Floats
    """By origin and destination, those whom the starting timetable serves."""
    passengers: float
    all_owed: float


class Board(NamedTuple):
    """Every departure's best journey to every destination. Time runs backwards if `ahead` is -1.

    Call `c` has `spread[c]` nodes from `node[c]` on, its departure first, and its labels are in `row[c]`. New
    labels go to spare rows, so that a candidate is undone by forgetting them.
    """

    nodes: Records
    node: Ints
    spread: Ints
    row: Ints
    aboard: Ints
    waiting: Ints
    tallies: Floats
    """What each row adds to the totals."""
    totals: Floats
    """The sum of the tallies, and then the same for the last candidate that was kept."""
    served: Floats
    relabelled: Ints
    queue: Ints
    ahead: int
    detail: int
    """1 if labels tell equally early journeys apart, as loads need; else 0."""


class Platforms(NamedTuple):
    """Platform `p` has `calls` from `first[p]` up to `first[p + 1]`.

    Its stops in the starting timetable are `given[given_first[p]:given_first[p + 1]]`.
    """

    first: Ints
    calls: Ints
    given_first: Ints
    given: Ints
    ends: Ints
    """The calls before and after a wait that is too long: as last found, and in the last candidate kept."""
    max_gap: int


class Depot(NamedTuple):
    """Cars and crews. `capacity` is 0 where loads do not decide the length of trains."""

    turns: Records
    cars: Ints
    loads: Floats
    """Passengers aboard as each call is left."""
    pinch: Ints
    """The train whose leaving begins the briefest peak in any station's need, and the one that ends it."""
    capacity: int


class Costs(NamedTuple):
    """Each requirement and goal is `constants + weights @ metrics`; a requirement's may not exceed 0."""

    weights: Floats
    constants: Floats
    rules: int
    loaded: Flags
    """Whether each level needs every passenger followed."""
    barred: Flags
    """The guards that the move in hand may not break at any price."""
    metrics: Floats
    exact: Floats
    smooth: Floats


class Choices(NamedTuple):
    """Each value lies from `least` to `most`. A move is made on one of the `movable` trains."""

    least: Ints
    most: Ints
    movable: Ints
    moves: Ints
    """Each sort of move, as often as it should be tried."""
    edited: Ints
    """The first decisions of the units that a move has changed."""
    random: Ints
    strict: bool
    """Whether a guard that is kept must stay so. Among many trains, a mending move is seldom drawn."""


class State(NamedTuple):
    service: Service
    kept: Kept
    track: Track
    riders: Riders
    board: Board
    platforms: Platforms
    depot: Depot
    costs: Costs
    choices: Choices


def append(items: Ints, item: int) -> None:
    """Add to a list whose length is its entry 0."""
    items[0] += 1
    items[items[0]] = item
