"""A candidate's metrics, and from them how far it breaks each rule and how it stands on each goal."""

from __future__ import annotations

import math

from railspec.forms import Floats
from railspec_plugins.kinds.improve.kernel.journeys import COVERED, NON_STOP, SECONDS, SERVED
from railspec_plugins.kinds.improve.kernel.tables import (
    CAR_DISTANCE,
    CREWS,
    DRIVER_TIME,
    FLEET,
    GUARDS,
    LOSS_TIME,
    MAX_LOAD,
    NONE,
    PASSENGER_TIME,
    UNSERVED,
    Costs,
    Depot,
    Platforms,
    Riders,
    Service,
)

_ROUNDING = 1e-6
_BRIEF_PEAK = 1200
"""Seconds. A peak in the need for cars that lasts this long counts as about half a car."""
_STRANDING = 240
"""Minutes charged for leaving a passenger behind, so that doing so never looks like a gain."""


def count_passengers(riders: Riders, totals: Floats, metrics: Floats) -> float:
    """Set the metrics that the tallies give. Gives the passengers who have lost their journey."""
    served = totals[0, SERVED]
    metrics[PASSENGER_TIME] = totals[0, SECONDS] / 60
    metrics[UNSERVED] = riders.passengers - served
    metrics[LOSS_TIME] = (totals[0, SECONDS] - totals[0, NON_STOP]) / served / 60 if served > _ROUNDING else 0
    stranded = riders.all_owed - totals[0, COVERED]
    return stranded if stranded > _ROUNDING else 0.0


def time_trains(service: Service, metrics: Floats) -> float:
    """Set the driver time. Gives the minutes by which trains leave outside the times allowed to them."""
    outside = driving = 0
    for number in range(len(service.trains)):
        train = service.trains[number]
        departure = service.times[2 * train.first]
        outside += max(0, departure - train.latest, train.earliest - departure)
        driving += service.times[2 * train.last] - departure + train.turn
    metrics[DRIVER_TIME] = driving / 60
    return outside / 60


def size_trains(service: Service, depot: Depot, metrics: Floats) -> float:
    """Give each train the cars for its load, and its return the same. Gives the passengers with no room."""
    overload = metrics[MAX_LOAD] = metrics[CAR_DISTANCE] = 0.0
    for number in range(len(service.trains)):
        train, load = service.trains[number], 0.0
        for call in range(train.first, train.last):
            load = max(load, depot.loads[call])
        metrics[MAX_LOAD] = max(metrics[MAX_LOAD], load)
        depot.cars[number] = train.least_cars
        if depot.capacity and not train.fixed:
            depot.cars[number] = max(train.least_cars, math.ceil(load / depot.capacity - _ROUNDING))
        if load > train.most_load + _ROUNDING:
            overload += load - train.most_load
    for number in range(len(service.trains)):
        leader = service.trains[number].leader
        if leader != NONE:
            depot.cars[leader] = depot.cars[number] = max(depot.cars[leader], depot.cars[number])
    for number in range(len(service.trains)):
        metrics[CAR_DISTANCE] += depot.cars[number] * service.trains[number].km
    return overload


def count_fleet(service: Service, depot: Depot, metrics: Floats) -> float:
    """Set the fleet and the crews, as the peaks of their pools. Pool 0 has the crews.

    Gives the part of one car that is all but saved, which nears 1 as some station's peak grows brief.
    """
    turns = depot.turns
    for at in range(len(turns)):
        number, leaves = turns[at].train, turns[at].leaves
        train = service.trains[number]
        time = service.times[2 * train.first] if leaves else service.times[2 * train.last] + train.turn
        key, place = 2 * time + leaves, at
        while place and turns[place - 1].pool == turns[at].pool and turns[place - 1].key > key:
            turns[place] = turns[place - 1]
            place -= 1
        turns[place].key, turns[place].train, turns[place].leaves = key, number, leaves
    metrics[FLEET] = 0
    briefest, out, peak, lasts, begins = math.inf, 0, 0, 0.0, 0
    for at in range(len(turns)):
        turn = turns[at]
        out += (depot.cars[turn.train] if turn.pool else 1) * (1 if turn.leaves else -1)
        ends = at + 1 == len(turns) or turns[at + 1].pool != turn.pool
        if out > peak:
            peak, lasts, begins = out, 0.0, at
        if out == peak:
            lasts += math.inf if ends else (turns[at + 1].key >> 1) - (turn.key >> 1)
        if not ends:
            continue
        metrics[FLEET if turn.pool else CREWS] = peak + (metrics[FLEET] if turn.pool else 0)
        if turn.pool and peak and lasts < briefest:
            briefest, depot.pinch[0], depot.pinch[1] = lasts, turns[begins].train, turns[begins + 1].train
        out, peak, lasts = 0, 0, 0.0
    return 0.95 * _BRIEF_PEAK / (_BRIEF_PEAK + briefest)


def find_gaps(service: Service, platforms: Platforms) -> float:
    """The minutes by which waits between stops exceed both `max_gap` and any given wait that they overlap.

    Such a wait may grow by a tenth, up to the platform's longest, or re-timing alone would break the guard.
    A platform's day still begins and ends when it did, so its first and last stops count too.
    """
    times, calls, given, excess = service.times, platforms.calls, platforms.given, 0
    for platform in range(len(platforms.first) - 1):
        first, end = platforms.first[platform], platforms.first[platform + 1]
        at, last = platforms.given_first[platform], platforms.given_first[platform + 1] - 1
        if at > last:
            continue
        for place in range(first + 1, end):
            call = calls[place]
            while place > first and times[2 * calls[place - 1] + 1] > times[2 * call + 1]:
                calls[place] = calls[place - 1]
                place -= 1
            calls[place] = call
        before, stopped, longest, last_call = given[at], False, 0, calls[first]
        for stop in range(at, last):
            longest = max(longest, given[stop + 1] - given[stop])
        for place in range(first, end + 1):
            if place < end and not service.stops[calls[place]]:
                continue
            time = times[2 * calls[place] + 1] if place < end else given[last]
            while at < last and given[at + 1] <= before:
                at += 1
            allowed, other = platforms.max_gap, at
            while other < last and given[other] < time:
                wait = given[other + 1] - given[other]
                if wait > platforms.max_gap:
                    allowed = max(allowed, min(wait + wait // 10, longest))
                other += 1
            this_call = calls[min(place, end - 1)]
            if time - before > allowed:
                excess += time - before - allowed
                platforms.ends[0, 0], platforms.ends[0, 1] = last_call, this_call
            before, stopped, last_call = time, stopped or place < end, this_call
        excess += 0 if stopped else 60
    return excess / 60


def weigh(costs: Costs, saved_car: float, stranded: float, passengers: float) -> None:
    """Set the levels of the requirements and the goals, both as they are and smoothed."""
    for level in range(GUARDS, len(costs.exact)):
        cost = level - GUARDS
        exact = costs.constants[cost]
        for metric in range(len(costs.metrics)):
            exact += costs.weights[cost, metric] * costs.metrics[metric]
        smooth = exact - max(0.0, costs.weights[cost, FLEET]) * saved_car
        if level < costs.rules:
            exact = exact if exact > _ROUNDING else 0.0
            smooth = max(smooth, exact / 50) if exact else 0.0
        elif stranded:
            minutes = costs.weights[cost, PASSENGER_TIME] + costs.weights[cost, LOSS_TIME] / passengers
            smooth += max(0.0, minutes) * stranded * _STRANDING
        costs.exact[level], costs.smooth[level] = exact, smooth
    for level in range(GUARDS):
        costs.smooth[level] = costs.exact[level]
