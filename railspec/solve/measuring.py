"""Takes the metrics, and the value of any cost, from a finished timetable."""

from __future__ import annotations

import math

from railspec.ir import Timetable
from railspec.measures import measure_operations, measure_passengers
from railspec.plugin import Cost, CostTerm, Draft


def metrics_of(timetable: Timetable) -> dict[str, float]:
    """The operating metrics and, if there is a demand, the passenger metrics."""
    passengers = measure_passengers(timetable).metrics if timetable.demand and timetable.demand.timed else {}
    return {**measure_operations(timetable), **passengers}


def value_of(cost: Cost, draft: Draft) -> float:
    return math.fsum(term.weight * term_value(term, draft) for term in cost.terms)


def term_value(term: CostTerm, draft: Draft) -> float:
    """One objective's value, unweighted."""
    timetable = draft.timetable
    if term.objective is None:
        return draft.metrics[term.name]
    if term.sort == "train":
        return math.fsum(map(term.of, timetable.trains))
    if term.sort == "delay":
        return measure_passengers(timetable).delay_cost(term.objective.part, term.mean_over)
    return term.of(timetable)
