"""Sone's chart (1994, section 1): the stations in order, against the time lost to a non-stop train."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

from railspec.ir import Call, Network, Train
from railspec.report import Axis, Chart, Series
from railspec.units import MINUTE


def loss_chart(title: str, stations: Sequence[str], trains: Sequence[Train], network: Network) -> Chart:
    """The chart of trains that run the way the stations are listed.

    Each train's line steps up where it stops or is held, so the gap between two lines is their headway.
    """
    reach = [0]
    for way in pairwise(stations):
        reach.append(reach[-1] + network.sections[way].run)
    zero = min(call.arrival - reach[place] for train in trains for call, place in _placed(train, stations))
    series = []
    for train in trains:
        points: list[tuple[float, float]] = []
        dots = []
        for call, place in _placed(train, stations):
            come, go = ((time - zero - reach[place]) / MINUTE for time in (call.arrival, call.departure))
            points += dict.fromkeys([(place, come), (place, go)])
            dots += [(place, come)] * call.stops
        series.append(Series(train.name, points, dots=dots))
    caption = (
        "A train's line is level where it runs non-stop, and rises where it stops or is held. "
        "Dots are stops. The gap between two lines is the time between the trains."
    )
    return Chart(title, Axis("Station", categories=stations), Axis("Minutes lost"), series, caption=caption)


def _placed(train: Train, stations: Sequence[str]) -> Iterator[tuple[Call, int]]:
    """The calls that are on the chart, with their places. A loop has its first station at both ends."""
    place = -1
    for call in train.calls:
        if call.station in stations[place + 1 :]:
            place = stations.index(call.station, place + 1)
            yield call, place
