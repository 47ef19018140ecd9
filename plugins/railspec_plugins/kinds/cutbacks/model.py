"""Formulates a cut-back plan, lifts its solutions, and learns from the trains that they cause to be held."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

from attrs import evolve, frozen

from railspec import limits
from railspec.diagnostics import error
from railspec.forms import Ints
from railspec.ir import Train
from railspec.planning import path_trains
from railspec.plugin import Declined, Draft, Fidelity, Hold, Model, Problem
from railspec_plugins.kinds.costs import PASSENGER, PEAKS
from railspec_plugins.kinds.cutbacks.lowering import Delays, Lowering, Menu
from railspec_plugins.kinds.cutbacks.passengers import counted_once, keep_to_their_cycles
from railspec_plugins.kinds.cutbacks.splits import Splits, Zone
from railspec_plugins.kinds.cutbacks.usage import Tariff, Usage
from railspec_plugins.kinds.cycle_trains import CycleTrains, cycles_draft, left_out

if TYPE_CHECKING:
    from railspec_plugins.kinds.cutbacks import Settings

# Plans, times the stations of all their cycles: a few seconds of measuring.
_QUICK_TO_MEASURE = 100_000
_ESTIMATED = (
    "The splits were chosen as if all passengers kept to their own cycle. Some may find a better train, "
    "so the measured figures differ a little and nothing is proven."
)


def formulate(problem: Problem[Settings]) -> Model | Declined:
    settings, blank = problem.settings, problem.blank
    planned = counted_once(settings.as_planned(*settings.cycles), problem.spec.demands)
    cycles = [Splits(CycleTrains(cycle, blank), settings.trains, blank) for cycle in planned]
    _refuse_too_many(problem, cycles)
    estimated = any(map(problem.uses, PASSENGER)) and not keep_to_their_cycles(cycles)
    if reason := _reason_to_decline(problem, cycles, estimated):
        return Declined("linear", reason)
    tariff, menus = Tariff(problem), []
    usages: dict[Zone, Usage] = {}
    hurried = False
    for splits in cycles:
        # Once the time is up, the cycles that are left are only given a way to run.
        hurried = hurried or problem.budget.expired
        choices = [splits.simplest] if hurried else splits.choices()
        for zone in dict.fromkeys(zone for choice in choices for zone in choice):
            usages[zone] = tariff.usage(zone, zone.maker.trains(zone.load, zone.rank))
        menus.append(Menu.of(splits, choices, usages, whole=hurried or splits.listed))
    notes = (*left_out(planned, problem.spec.demands), *[_ESTIMATED] * estimated)
    study = _Study(problem, menus, tariff, usages, notes)
    fidelity = (
        Fidelity.ESTIMATE if estimated or hurried else Fidelity.BOUND if study.both_ways else Fidelity.EXACT
    )
    return study.model({zone for splits in cycles for zone in splits.simplest}, {}, fidelity)


def _refuse_too_many(problem: Problem[Settings], cycles: Sequence[Splits]) -> None:
    zones = sum(splits.zone_count for splits in cycles)
    calls = sum(splits.zone_count * splits.maker.end for splits in cycles)
    if zones > limits.CUTBACK_TRAINS or calls > limits.CUTBACK_CALLS:
        message = (
            f"the plan {problem.plan.name!r} has up to {zones:,} trains to choose from, too many to weigh"
        )
        remedy = "allow fewer trains in a cycle, mark fewer turnbacks, or plan fewer cycles at once"
        raise error("too-large", problem.plan.span_of("trains"), message, remedy)


def _reason_to_decline(problem: Problem[Settings], cycles: Sequence[Splits], estimated: bool) -> str | None:
    for name in PEAKS:
        if problem.rewards(name):
            return f"linear rows can keep {name!r} down, but not up"
    if estimated and problem.plan.backend in (None, "enumeration"):
        stations = sum(splits.maker.end for splits in cycles)
        if math.prod(splits.count for splits in cycles) * stations <= _QUICK_TO_MEASURE:
            return "passengers may find a better train than their own cycle's"
    return problem.beyond(*PEAKS, *PASSENGER)


@frozen(eq=False)
class _Study:
    """A problem with its choices priced, from which any number of models can be made."""

    problem: Problem[Settings]
    menus: Sequence[Menu]
    tariff: Tariff
    usages: Mapping[Zone, Usage]
    notes: tuple[str, ...]

    @property
    def both_ways(self) -> bool:
        """Whether there are morning trains, which are held by leaving earlier, as well as evening ones."""
        directions = {cycle.arrives for cycle in self.problem.settings.cycles}
        return len(directions) > 1 and self.problem.blank.network.has_headways

    def model(self, running: Collection[Zone], delays: Delays, fidelity: Fidelity) -> Model:
        lowering = Lowering(self.problem, self.menus, running, delays)
        return Model(
            lowering.form,
            lambda values: self._draft(lowering.zones(values)),
            fidelity,
            partial(self._avoiding, lowering, delays),
        )

    def _draft(self, chosen: list[list[Zone]]) -> Draft:
        loads = [(zones[0].maker, [zone.load for zone in zones]) for zones in chosen]
        details = tuple((maker.cycle, tuple(own)) for maker, own in loads)
        draft = evolve(cycles_draft(self.problem.blank, loads), notes=self.notes, details=details)
        if not self.both_ways:
            return draft
        runs = _runs(chosen, draft.timetable.trains)
        morning = [train for zone, trains in runs.items() if zone.maker.cycle.arrives for train in trains]
        pathed, holds = path_trains(draft.timetable.with_trains(morning), backwards=True)
        trains = [pathed.by_name.get(train.name, train) for train in draft.timetable.trains]
        return evolve(
            draft, timetable=draft.timetable.with_trains(trains), fixed=frozenset(pathed.by_name), holds=holds
        )

    def _avoiding(
        self, lowering: Lowering, delays: Delays, values: Ints, holds: tuple[Hold, ...]
    ) -> Model | None:
        """A model that charges for each of these holds whenever the same trains meet; None if it did already.

        To forbid them would be wrong, since most holds cost nothing and some cannot be helped.
        """
        chosen = lowering.zones(values)
        draft = self._draft(chosen)
        runs = _runs(chosen, path_trains(draft.timetable, draft.fixed, draft.backwards)[0].trains)
        zone_of = {train.name: zone for zone, trains in runs.items() for train in trains}
        ahead: defaultdict[Zone, dict[Zone, None]] = defaultdict(dict)
        for hold in holds:
            ahead[zone_of[hold.train]][zone_of[hold.behind]] = None
        learnt = {zones: delay for zones, delay in delays.items() if not all(zone in runs for zone in zones)}
        for zone, others in ahead.items():
            learnt[zone, *others] = self.tariff.usage(zone, runs[zone]).less(self.usages[zone])
        return None if learnt == delays else self.model(runs, learnt, Fidelity.ESTIMATE)


def _runs(chosen: list[list[Zone]], trains: Sequence[Train]) -> dict[Zone, list[Train]]:
    """Each zone's train and return, out of a draft's trains, which are in the same order."""
    rest = iter(trains)
    return {
        zone: [next(rest) for _ in range(1 if zone.maker.cycle.returns == "none" else 2)]
        for zones in chosen
        for zone in zones
    }
