"""Lowers a `departures` plan to its forms, and lifts their solutions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from attrs import evolve, frozen

from railspec.forms import Ints
from railspec.ir import Plan, Timetable
from railspec.plugin import Declined, Draft, Fidelity, Hold, Model, Problem
from railspec.units import clock
from railspec_plugins.kinds.costs import PEAKS, most_within
from railspec_plugins.kinds.departures.costs import NAMES, SORTS, is_peak
from railspec_plugins.kinds.departures.grid import Grid, GridSettings, lay_grid
from railspec_plugins.kinds.departures.linear import lower_with_peaks
from railspec_plugins.kinds.departures.pattern import Pattern
from railspec_plugins.kinds.departures.settings import Settings, choose_course
from railspec_plugins.kinds.departures.timing import Timing


@frozen(eq=False)
class Layout:
    """A plan's grid, and a `blank` timetable with the passengers whom it is for."""

    grid: Grid
    blank: Timetable
    notes: tuple[str, ...]

    def draft(self, path: Ints) -> Draft:
        """On single track it is the runs back that wait, so that every train keeps its load."""
        grid, trains = self.grid, self.grid.trains(path, "T")
        fixed = frozenset(train.name for train in trains if grid.clashes and not train.follows)
        return Draft(self.blank.with_trains(trains), fixed, notes=self.notes, details=grid.pattern)


def lay_out(problem: Problem[Settings]) -> Layout:
    settings, line = problem.settings, problem.settings.line
    stops, riders = choose_course(problem.plan)
    blank = evolve(problem.blank, demand=riders.demand)
    round_loop = line.names[stops[0]] == line.names[stops[-1]]
    pattern = Pattern.along(line, stops, settings.returns or ("none" if round_loop else "empty"), blank)
    # The plan's own sums widen the grid too, since they still count where whole timetables are scored.
    sums = (*problem.plan.goals, *(requirement.goal for requirement in problem.plan.requirements))
    terms = [(term.objective, goal.sign * term.weight) for goal in sums for term in goal.terms]
    terms += [(term.name, term.weight) for term in problem.terms]
    asked = GridSettings(
        step=settings.step,
        span=problem.plan.span_of("step"),
        trains=None if settings.trains == "free" else settings.trains,
        max_interval=settings.max_interval,
        idle_trains=any(weight < 0 for _, weight in terms),
        waits_for_cars=any(name in PEAKS for name, _ in terms),
        at_once=_most_at_once(problem.plan, pattern),
    )
    grid = lay_grid(pattern, riders.demand.flows, blank.stock, blank.network, asked)
    return Layout(grid, blank, (*riders.notes, *_period_note(problem.plan, grid)))


def _most_at_once(plan: Plan[Settings], pattern: Pattern) -> int | None:
    """The most trains that can be out together, by the plan's bounds on its crews and on its fleet."""
    uses = {"crews": 1, "fleet": (plan.stock.min_cars if plan.stock else 1) * pattern.reuses_cars}
    caps = (
        most_within(rule.limit, each)
        for rule in plan.requirements
        if not rule.goal.maximize and len(terms := rule.goal.terms) == 1
        if (each := terms[0].weight * uses.get(terms[0].objective, 0)) > 0
    )
    return min((cap for cap in caps if cap > 0), default=None)


def _period_note(plan: Plan[Settings], grid: Grid) -> Iterator[str]:
    """A given number of trains would need fewer cars still if some ran, for nobody, long after the rest."""
    spares = any(is_peak(grid, term.objective) for goal in plan.goals for term in goal.terms)
    if spares and grid.settings.trains and grid.settings.trains.first > 1:
        first, last = sorted(max(0, grid.departure(slot)) for slot in (1, -1))
        yield (
            f"Only trains that leave {grid.pattern.train.origin} during {clock(first)}..{clock(last)} "
            "were considered."
        )


def why_not_priced(problem: Problem[Settings], grid: Grid) -> str | None:
    """Why the goals and limits are no sums over the grid's arcs and peaks, or None if they are."""
    for name in PEAKS:
        if is_peak(grid, name) and problem.rewards(name):
            return f"it can only keep {name!r} down"
    return problem.beyond(*NAMES, sorts=SORTS)


def formulate(problem: Problem[Settings]) -> Iterator[Model | Declined]:
    layout = lay_out(problem)
    grid, solve, budget = layout.grid, problem.services.solve, problem.budget
    if reason := why_not_priced(problem, grid):
        yield from (Declined(form, reason) for form in ("stages", "linear"))
        return
    timing = Timing.priced(grid, problem.goals, problem.limits)
    # Round a loop, a train that stops on its way back may be someone's quicker way.
    back = grid.pattern.back
    fidelity = (
        Fidelity.ESTIMATE if problem.settings.line.is_loop and back and not back.empty else Fidelity.EXACT
    )

    def linear(known: Sequence[Ints] = (), clashes: Sequence[int] = ()) -> Model:
        form, path, complete = lower_with_peaks(timing, budget, known, clashes)
        own = fidelity if complete else Fidelity.ESTIMATE
        return Model(form, lambda values: layout.draft(path(values)), own, None if clashes else clear)

    def clear(values: Ints, holds: tuple[Hold, ...]) -> Model:
        """On single track, trains that are far apart may meet each other's runs back."""
        return linear(clashes=grid.clashes)

    stages = Model(timing.stages(), lambda values: layout.draft(grid.path(values)), fidelity, clear)
    if not timing.peaks:
        yield stages
        return
    relaxed = timing.shortest_path(solve, budget)
    slack = relaxed is not None and timing.keeps(relaxed) and not budget.expired
    if slack and not any(goal.peaks for goal in timing.goals):
        yield stages
    else:
        yield Declined("stages", f"{timing.peaks[0]!r} is a peak, and does not add up along a path")
    yield linear([] if relaxed is None else [relaxed, *timing.spaced_paths(solve, budget)])
