"""Puts the kernel's state together: the tables, the costs that it can weigh, and the guards."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from railspec.ir import Term, Timetable
from railspec.plugin import Cost, CostTerm, Problem
from railspec_plugins.kinds.improve import Settings
from railspec_plugins.kinds.improve.board import lay_out_passengers
from railspec_plugins.kinds.improve.kernel import tables
from railspec_plugins.kinds.improve.kernel.tables import GUARDS, METRICS, State
from railspec_plugins.kinds.improve.layout import (
    lay_out_choices,
    lay_out_platforms,
    lay_out_service,
    lay_out_track,
    whole,
)
from railspec_plugins.kinds.improve.start import Start

_UNCHANGED = ("trains", "train_distance", "empty_distance", "passengers")


def is_known(term: CostTerm) -> bool:
    """Whether the kernel has the value of a term."""
    return not term.source.arguments and term.name in (*METRICS, *_UNCHANGED)


def goals_of(problem: Problem[Settings]) -> tuple[Cost, ...]:
    """The plan's goals. Where they leave passenger time out, it breaks their ties."""
    timed = any(goal.weight("passenger_time") or goal.weight("loss_time") for goal in problem.goals)
    if timed or not problem.blank.demand:
        return problem.goals
    return (*problem.goals, Cost((CostTerm(1, Term("passenger_time"), None),)))


def make_state(problem: Problem[Settings], start: Start) -> State:
    """The state before any scoring. Its costs leave out unknown terms, and the requirements that have any."""
    timetable, settings = start.timetable, problem.settings
    service = lay_out_service(start, settings.step)
    capacity = timetable.stock.capacity if timetable.stock and timetable.demand else 0
    detail = bool(capacity) or any(map(problem.uses, METRICS[tables.WAITING_TIME :]))
    riders, board = lay_out_passengers(timetable, service, detail, problem.plan.span)
    cars = whole(train.cars for train in timetable.trains)
    costs = _lay_out_costs(problem, timetable, bool(capacity))
    costs.metrics[tables.CAR_DISTANCE] = cars @ service.trains.km
    # Nothing has been kept yet, so every decision differs from what has.
    kept = tables.Kept(service.trains.copy(), service.values - 2**40, service.before, service.stops.copy())
    return State(
        service,
        kept,
        lay_out_track(timetable, service),
        riders,
        board,
        lay_out_platforms(timetable, service, settings.max_gap),
        tables.Depot(
            _turns(timetable, problem.uses("crews")),
            cars,
            np.zeros(len(service.calls)),
            whole([0, 0]),
            capacity,
        ),
        costs,
        lay_out_choices(start, service, problem),
    )


def _turns(timetable: Timetable, crews: bool) -> tables.Records:
    pools = {station: pool for pool, station in enumerate(timetable.stations, 1)}
    turns = sorted(
        (pool, 2 * time + leaves, number, leaves)
        for number, train in enumerate(timetable.trains)
        for station, time, leaves in (
            (train.origin, train.departure, True),
            (train.destination, train.ready, False),
        )
        for pool in (pools[station], 0)[: 1 + crews]
    )
    rows = [(key, number, pool, leaves) for pool, key, number, leaves in turns]
    return np.array(rows, tables.TURN).view(np.recarray)


def _lay_out_costs(problem: Problem[Settings], timetable: Timetable, sized: bool) -> tables.Costs:
    limits = [limit for limit in problem.limits if all(map(is_known, limit.cost.terms))]
    costs: Sequence[Cost] = [*(limit.cost for limit in limits), *goals_of(problem)]
    weights, constants = np.zeros((len(costs), len(METRICS))), np.zeros(len(costs))
    constants[: len(limits)] = [-limit.upper for limit in limits]
    for row, cost in enumerate(costs):
        for term in filter(is_known, cost.terms):
            if term.name in METRICS:
                weights[row, METRICS.index(term.name)] += term.weight
            elif term.sort == "train":
                constants[row] += term.weight * math.fsum(map(term.of, timetable.trains))
            elif timetable.demand:
                constants[row] += term.weight * timetable.demand.passengers
    loaded = np.zeros(GUARDS + len(costs), bool)
    loaded[tables.OVERLOAD] = True
    loaded[GUARDS:] = weights[:, tables.FLEET if sized else tables.WAITING_TIME :].any(axis=1)
    exact, smooth = np.zeros((2, len(loaded)))
    return tables.Costs(
        weights,
        constants,
        GUARDS + len(limits),
        loaded,
        np.zeros(GUARDS, bool),
        np.zeros(len(METRICS)),
        exact,
        smooth,
    )
