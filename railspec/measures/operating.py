"""What a timetable asks of its operator."""

from __future__ import annotations

import math
from itertools import accumulate

from railspec.ir import Timetable


def measure_operations(timetable: Timetable) -> dict[str, float]:
    """The operating metrics of a timetable that has its rosters. Times are minutes."""
    trains = timetable.trains
    in_service = [train for train in trains if not train.empty]
    return {
        "fleet": len(timetable.rosters),
        "crews": most_at_once(timetable),
        "trains": len(in_service),
        "train_distance": math.fsum(train.km for train in in_service),
        "empty_distance": math.fsum(train.km for train in trains if train.empty),
        "car_distance": math.fsum(train.cars * train.km for train in trains),
        "driver_time": math.fsum(train.driver_minutes for train in trains),
    }


def most_at_once(timetable: Timetable) -> int:
    """The most trains in operation at once. One that has just turned can be the one that leaves."""
    changes = [(train.departure, 1) for train in timetable.trains]
    changes += [(max(train.ready, train.departure + 1), -1) for train in timetable.trains]
    return max(accumulate(change for _, change in sorted(changes)), default=0)
