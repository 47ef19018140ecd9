"""The models of a `schedule` plan, which differ in how much of its goals and limits they can see."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from attrs import evolve, frozen

from railspec.forms import Budget, Ints
from railspec.ir import Train
from railspec.plugin import Declined, Draft, Fidelity, Model, NoSolution, Problem
from railspec_plugins.kinds.schedule.joining import Joiner, Timed, out_of_time
from railspec_plugins.kinds.schedule.settings import Settings, choose_peak
from railspec_plugins.kinds.schedule.zones import Peak, total, zone_label
from railspec_plugins.kinds.schedule.zoning import Zoning

# These back-ends can judge every choice of zones by its finished timetable, which is better than an estimate.
_SCORING = (None, "enumeration", "search")
_SAVED = "To keep the bound on the fleet, each zone is timed as with save_cars."


def formulate(problem: Problem[Settings], metrics: tuple[str, ...]) -> Iterator[Model | Declined]:
    if not (reason := problem.beyond(*metrics, sorts=())):
        yield _Planner.of(problem).exact()
        return
    limits = tuple(limit for limit in problem.limits if not limit.cost.beyond(metrics, ()))
    relaxed = evolve(problem, limits=limits)
    provable = problem.goals and not relaxed.beyond(*metrics, sorts=()) and problem.plan.backend != "search"
    if provable and (model := _Planner.of(problem).if_kept(relaxed)):
        yield model
    elif problem.plan.backend in _SCORING or problem.beyond(*metrics):
        yield Declined("stages", problem.beyond(*metrics) or reason)
    else:
        yield _Planner.of(problem).estimated()


@frozen(eq=False)
class _Planner:
    problem: Problem[Settings]
    zoning: Zoning
    notes: tuple[str, ...]

    @classmethod
    def of(cls, problem: Problem[Settings]) -> _Planner:
        direction, riders = choose_peak(problem.plan)
        peak = Peak(problem.settings, direction, evolve(problem.blank, demand=riders.demand))
        return cls(problem, Zoning.of(peak, problem.plan.span_of("step")), riders.notes)

    def exact(self) -> Model:
        # The best zones for a measure of the whole timetable prove nothing of other ways to time them.
        fidelity = Fidelity.EXACT if self.problem.goals else Fidelity.ESTIMATE
        return Model(self.zoning.form(self.problem), self._lifting(self.problem.budget), fidelity)

    def if_kept(self, relaxed: Problem[Settings]) -> Model | None:
        """The model without the limits on the finished timetable, if its best zones can keep them anyway."""
        problem, form = self.problem, self.zoning.form(relaxed)
        path = problem.services.solve(form).values
        if path is None:
            return None
        for saving in (False, True)[: 1 + (problem.uses("fleet") and not problem.settings.save_cars)]:
            lift = self._lifting(problem.budget.share(1 / 2), saving=saving)
            if not problem.services.score(problem, lift(path)).violation:
                return Model(form, lift, Fidelity.BOUND)
        return None

    def estimated(self) -> Model:
        """Train objectives are summed over each zone's trains, timed as if it had the track to itself."""
        problem, arcs = self.problem, self.zoning.arcs
        budget, trains = problem.budget.share(1 / 2), list[tuple[Train, ...]]()
        joiner = Joiner(problem, self.zoning.peak, budget, save_cars=problem.settings.save_cars)
        for done, arc in enumerate(arcs):
            if problem.budget.expired:
                raise out_of_time()
            trains.append(
                joiner.add(arc.zone, zone_label(1), Timed(), budget.share(1 / (len(arcs) - done))).trains
            )
        return Model(self.zoning.form(problem, trains), self._lifting(problem.budget), Fidelity.ESTIMATE)

    def _lifting(self, budget: Budget, *, saving: bool = False) -> Callable[[Ints], Draft]:
        save_cars = saving or self.problem.settings.save_cars
        joiner = Joiner(self.problem, self.zoning.peak, budget, save_cars=save_cars)
        return partial(self._lift, joiner, (*self.notes, *[_SAVED] * saving))

    def _lift(self, joiner: Joiner, notes: tuple[str, ...], path: Ints) -> Draft:
        peak, zones = self.zoning.peak, self.zoning.zones(path)
        try:
            draft = joiner.draft(zones)
        except NoSolution:
            if self.problem.goals:
                raise
            # Every choice of zones is being scored, and one that serves nobody is passed over.
            draft = Draft(peak.blank, metrics=total(zones))
        return evolve(draft, notes=(*notes, *draft.notes), details=(peak, zones))
