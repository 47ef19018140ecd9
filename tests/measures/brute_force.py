"""Passenger measures by listing every journey for each second of each flow, with no code from the scan."""

from collections import Counter
from typing import NamedTuple


class Traveller(NamedTuple):
    """Those of a flow in one second, taken at its middle, with their seconds spent."""

    flow: object
    passengers: float
    moment: float
    served: bool = False
    time: float = 0
    platform: float = 0
    early: float = 0
    transfers: int = 0
    stops: int = 0


def all_journeys(timetable):
    """Each (origin, destination, departure, arrival, transfers, riding, stops) of up to six rides."""
    rides = {
        (
            on.station,
            off.station,
            on.departure,
            off.arrival,
            sum(call.stops for call in train.calls[i + 1 : j]),
        )
        for train in timetable.trains
        for i, on in enumerate(train.calls)
        for j, off in enumerate(train.calls)
        if i < j and not train.empty and on.stops and on.pick_up and off.stops and off.set_down
    }
    changes = [(name, name, timetable.transfer_time_at(name)) for name in timetable.stations]
    changes += timetable.walks
    latest = {
        (start, end, leaves, arrives, 0, arrives - leaves, stops)
        for start, end, leaves, arrives, stops in rides
    }
    journeys = set(latest)
    for _ in range(5):
        latest = {
            (origin, end, departure, arrives, transfers + 1, aboard + arrives - leaves, sat + stops)
            for origin, reached, departure, arrival, transfers, aboard, sat in latest
            for here, there, seconds in changes
            if here == reached
            for start, end, leaves, arrives, stops in rides
            if start == there and leaves >= arrival + seconds
        }
        journeys |= latest
    return journeys


def travellers(timetable):
    journeys = all_journeys(timetable)
    for flow in timetable.demand.flows:
        theirs = [journey[2:] for journey in journeys if journey[:2] == (flow.origin, flow.destination)]
        moments = [second + 0.5 for second in range(flow.start, flow.end)] or [flow.start]
        for moment in moments:
            if flow.arriving:
                open_ = [(moment - go, *rest, moment - come) for go, come, *rest in theirs if come <= moment]
            else:
                open_ = [(come - moment, *rest, 0) for go, come, *rest in theirs if go >= moment]
            traveller = Traveller(flow, flow.passengers / len(moments), moment)
            if open_:
                time, transfers, aboard, stops, early = min(open_)
                traveller = Traveller(
                    *traveller[:3], True, time, time - aboard - early, early, transfers, stops
                )
            yield traveller


def metrics(people):
    """The metrics. Waiting and being early are one, as equally good journeys may divide them differently."""
    sums = Counter()
    for person in people:
        sums["passengers"] += person.passengers
        sums["unserved"] += person.passengers * (not person.served)
        sums["passenger_time"] += person.passengers * person.time / 60
        sums["not_riding"] += person.passengers * (person.platform + person.early) / 60
        sums["transfers"] += person.passengers * person.transfers
        sums["passenger_stops"] += person.passengers * person.stops
    return dict(sums)
