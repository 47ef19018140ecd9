"""What a timetable asks of its operator."""

from __future__ import annotations

import math
from itertools import accumulate, pairwise

from railspec.ir import Timetable


def measure_operations(timetable: Timetable) -> dict[str, float]:
    """The operating metrics of a timetable that has its rosters. Times are minutes."""
    trains = timetable.trains
    in_service = [train for train in trains if not train.empty]
    return {
        "fleet": len(timetable.rosters),
        "crews": _most_at_once(timetable),
        "trains": len(in_service),
        "train_distance": math.fsum(train.km for train in in_service),
        "empty_distance": math.fsum(train.km for train in trains if train.empty),
        "car_distance": math.fsum(train.cars * train.km for train in trains),
        "driver_time": math.fsum(train.driver_minutes for train in trains),
    }


def _most_at_once(timetable: Timetable) -> int:
    """The most trains in operation at once. A turn ends early where the cars run straight on as another."""
    trains = timetable.by_name
    ends = {name: train.ready for name, train in trains.items()}
    for roster in timetable.rosters:
        for name, following in pairwise(filter(trains.__contains__, roster)):
            ends[name] = min(ends[name], trains[following].departure)
    changes = [(train.departure, 1) for train in trains.values()]
    changes += [(max(ends[name], train.departure + 1), -1) for name, train in trains.items()]
    return max(accumulate(change for _, change in sorted(changes)), default=0)
