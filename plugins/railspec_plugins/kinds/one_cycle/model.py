"""Lifts shares into trains, with the least cycle time and advice on turnbacks."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

from attrs import evolve

from railspec.forms import Ints, better
from railspec.ir import Goal, Line, Train
from railspec.plugin import Declined, Draft, Fidelity, Model, Problem
from railspec.units import MINUTE, UNITS, duration, number
from railspec_plugins.kinds.costs import PASSENGER
from railspec_plugins.kinds.cycle_trains import Load, cycles_demand, free_names, left_out
from railspec_plugins.kinds.one_cycle.corridor import Corridor, last_of
from railspec_plugins.kinds.one_cycle.cycle_time import least_cycle_time
from railspec_plugins.kinds.one_cycle.prices import Sharing, beyond_sums

Sharings = Callable[[Problem[Any], Corridor], Iterator[Sharing | Declined]]
_STATIONS_QUICK_TO_MEASURE = 7


class Working(NamedTuple):
    """One train in service, and what it was made to do on its line."""

    train: str
    line: Line
    load: Load


class Unconfined(NamedTuple):
    """The best plan if every station had a turnback: its goals, and the stations where its trains end."""

    goals: tuple[float, ...]
    ends: list[int]


def formulate(problem: Problem[Any], corridor: Corridor, sharings: Sharings) -> Iterator[Model | Declined]:
    corridor.insist_on_room()
    reason = beyond_sums(problem, corridor)
    doubling_back = any(map(problem.uses, PASSENGER)) and _may_double_back(corridor)
    if doubling_back and len(corridor.stations) <= _STATIONS_QUICK_TO_MEASURE and not problem.plan.backend:
        reason = "passengers may ride past their station and come back on a stopping return"
    if reason:
        yield Declined("stages", reason)
        return
    unconfined = cache(partial(_unconfined, problem, corridor, sharings))
    for sharing in sharings(problem, corridor):
        if isinstance(sharing, Declined):
            yield sharing
        else:
            lift = partial(_lift, problem, corridor, sharing, unconfined)
            yield Model(sharing.form, lift, Fidelity.ESTIMATE if doubling_back else sharing.fidelity)


def _may_double_back(corridor: Corridor) -> bool:
    """Whether a faster train and its stopping return might beat a station's own train to it."""
    lost = corridor.stop_times.sum(axis=1).max() + (corridor.trains.last - 1) * corridor.headway
    stopping = (cycle for cycle in corridor.cycles if cycle.returns == "stopping")
    detours = (
        2 * station.run + station.turn_time for cycle in stopping for station in cycle.line.stations[2:]
    )
    return corridor.trains.last > 1 and any(detour < lost for detour in detours)


def _lift(
    problem: Problem[Any],
    corridor: Corridor,
    sharing: Sharing,
    unconfined: Callable[[], Unconfined | None],
    values: Ints,
) -> Draft:
    loads = [corridor.load(share) for share in sharing.shares(values)]
    taken: set[str] = set()
    trains: list[Train] = []
    workings = []
    for rank, (maker, load) in enumerate(loads):
        alone = sum(other is maker for other, _ in loads) == 1
        name = next(free_names(maker.cycle.name, alone, taken))
        trains += maker.trains(load, rank, name)
        workings.append(Working(name, maker.cycle.line, load))
    timetable = evolve(problem.blank, trains=tuple(trains), demand=cycles_demand(corridor.cycles))
    backwards = corridor.cycles[0].arrives
    cycle_time = least_cycle_time(timetable, [working.train for working in workings], backwards=backwards)
    notes = list(left_out(corridor.cycles, problem.spec.demands))
    if (every := corridor.cycles[0].every) and every < cycle_time:
        notes.append(f"These trains need {duration(cycle_time)} between cycles, not {duration(every)}.")
    if problem.goals and (best := unconfined()):
        notes.append(_advice(problem, corridor, best, sharing.form.evaluate(values)))
    return Draft(
        timetable,
        backwards=backwards,
        metrics={"least_cycle_time": cycle_time / MINUTE},
        notes=tuple(notes),
        details=tuple(workings),
    )


def _unconfined(problem: Problem[Any], corridor: Corridor, sharings: Sharings) -> Unconfined | None:
    """None if every station has a turnback already, or if there is no time to prove the best."""
    if len(corridor.turnbacks) == len(corridor.stations) or problem.budget.expired:
        return None
    rebuilt = corridor.with_turnbacks_everywhere()
    if beyond_sums(problem, rebuilt):
        return None
    aside = evolve(problem, budget=problem.budget.share(0.25))
    sharing = next((found for found in sharings(aside, rebuilt) if isinstance(found, Sharing)), None)
    solution = sharing and problem.services.solve(sharing.form, aside.budget)
    if not sharing or not solution or solution.values is None:
        return None
    return Unconfined(solution.objective, sorted(map(last_of, sharing.shares(solution.values))))


def _advice(problem: Problem[Any], corridor: Corridor, best: Unconfined, goals: Sequence[float]) -> str:
    new = [corridor.names[end] for end in best.ends if end not in corridor.turnbacks]
    if not (new and better(best.goals, goals)):
        return "No new turnback was found that would make this plan better."
    changes = [
        f"{goal.label.replace('_', ' ')} would be {_shown(problem, goal, then)} "
        f"instead of {_shown(problem, goal, now)}"
        for goal, then, now in zip(problem.plan.goals, best.goals, goals, strict=False)
        if number(then) != number(now)
    ]
    ends = ", ".join(corridor.names[end] for end in best.ends)
    gain = " and ".join(changes) or "the plan would be a little better"
    return f"With turnbacks built at {', '.join(new)}, trains would turn at {ends}, and {gain}."


def _shown(problem: Problem[Any], goal: Goal, cost: float) -> str:
    """A goal's value with its unit, which for a distance is the spec's own."""
    value, unit, own = goal.sign * cost, goal.unit, problem.spec.distance_unit
    if unit.endswith("km"):
        value, unit = value / UNITS[own].size, unit.removesuffix("km") + own
    return f"{number(value)} {unit}".strip()
