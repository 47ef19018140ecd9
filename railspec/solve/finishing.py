"""Turns a kind's draft into a timetable that can be run: clear of conflicts, and with rosters."""

from __future__ import annotations

from typing import Any

from attrs import evolve, frozen

from railspec.forms import Score, better, exceeds
from railspec.measures import measure_passengers
from railspec.planning import link_trains, path_trains
from railspec.plugin import Draft, Limit, Problem
from railspec.solve.measuring import value_of, with_cars
from railspec.verify import verify_rosters

# Passengers are sums of fractions, so a plan may seem to leave a sliver more of them than its base.
_UNSERVED_ROUNDING = 1e-3


@frozen(eq=False)
class Finished:
    """A draft as it was `lifted`, the `draft` that can be run, and how that stands with its problem.

    `broken` has each limit that does not hold, with its value.
    """

    lifted: Draft
    draft: Draft
    goals: tuple[float, ...]
    broken: tuple[tuple[Limit, float], ...]

    @property
    def held(self) -> bool:
        """Whether trains were held after the kind had done."""
        return len(self.draft.holds) > len(self.lifted.holds)

    def beats(self, other: Finished) -> bool:
        return better((bool(self.broken), *self.goals), (bool(other.broken), *other.goals))


def finish(problem: Problem[Any], lifted: Draft, *, hold: bool = True) -> Finished:
    """Path, size, link and judge a draft. Without `hold`, its trains stay as the kind timed them."""
    timetable, holds = (
        path_trains(lifted.timetable, lifted.fixed, lifted.backwards) if hold else (lifted.timetable, ())
    )
    if lifted.size_by_load:
        timetable = with_cars(timetable, lifted.fixed)
    if not timetable.rosters or (holds and any(verify_rosters(timetable))):
        timetable = link_trains(timetable)
    draft = evolve(lifted, timetable=timetable, holds=lifted.holds + holds)
    goals = tuple(value_of(goal, draft) for goal in problem.goals)
    return Finished(lifted, draft, goals, _broken_limits(problem, draft))


def _broken_limits(problem: Problem[Any], draft: Draft) -> tuple[tuple[Limit, float], ...]:
    values = ((limit, value_of(limit.cost, draft)) for limit in problem.limits)
    return tuple((limit, value) for limit, value in values if exceeds(value, limit.upper))


def left_behind(problem: Problem[Any], draft: Draft) -> float:
    """How many more passengers have no journey than the plan may leave."""
    allowed = problem.base.metrics.get("unserved", 0) if problem.base else 0
    excess = measure_passengers(draft.timetable).metrics["unserved"] - allowed
    return excess if excess > _UNSERVED_ROUNDING else 0


def score(problem: Problem[Any], lifted: Draft) -> Score:
    finished = finish(problem, lifted)
    violation = sum((value - limit.upper) / max(1, abs(limit.upper)) for limit, value in finished.broken)
    return Score(violation + left_behind(problem, finished.draft), finished.goals)
