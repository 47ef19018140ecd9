"""Lowers the choice of splits to the linear form."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from railspec.forms import Ints, LinearBuilder, LinearForm
from railspec.plugin import Problem
from railspec_plugins.kinds.cutbacks.peaks import Offer, Peak
from railspec_plugins.kinds.cutbacks.splits import Choice, Splits, Zone
from railspec_plugins.kinds.cutbacks.usage import Usage, total

# Breaking ties is a second proof, which is worth its time only where that is short.
_MOST_CHOICES_TO_BREAK_TIES = 400

Delays = Mapping[tuple[Zone, ...], Usage]
"""What holding adds to the usage of a zone, under that zone and then those that it is held behind."""


class Menu(NamedTuple):
    """One cycle's choices, and the usage of each."""

    splits: Splits
    choices: list[Choice]
    offer: Offer

    @classmethod
    def of(cls, splits: Splits, choices: list[Choice], usages: Mapping[Zone, Usage], whole: bool) -> Menu:
        return cls(splits, choices, Offer([total([usages[zone] for zone in c]) for c in choices], whole))


class Lowering:
    """The `form` of a problem. It starts from the `running` zones, as far as they are worth choosing."""

    def __init__(
        self, problem: Problem[Any], menus: Sequence[Menu], running: Collection[Zone], delays: Delays
    ) -> None:
        self._builder, self._hint = LinearBuilder(), dict[int, int]()
        self._variables_of: defaultdict[Zone, list[int]] = defaultdict(list)
        late = [Offer(list(delays.values()), exclusive=False)] if delays else []
        every_offer = [*(menu.offer for menu in menus), *late]
        pools = {draw.pool for offer in every_offer for usage in offer.usages for draw in usage.draws}
        peaks = [Peak(pool, every_offer) for pool in sorted(pools)]
        # With no costs every split must be offered, and a needless one may be what keeps trains apart.
        if problem.costs and not delays:
            menus = [_worthwhile(menu, peaks) for menu in menus]
        self._menus = [(self._add_cycle(menu, running), menu) for menu in menus]
        offers = [(variables, menu.offer) for variables, menu in self._menus]
        offers += [([self._add_meeting(zones, running) for zones in delays], offer) for offer in late]
        self._add_costs(
            problem, offers, {peak: peak.state(self._builder, offers, self._hint) for peak in peaks}
        )
        self.form: LinearForm = self._builder.build(
            np.array([self._hint[v] for v in range(len(self._hint))], np.int64)
        )

    def zones(self, values: Ints) -> list[list[Zone]]:
        """The zones of each cycle in a solution, longest first."""
        return [
            sorted(
                (zone for index in np.flatnonzero(values[variables]) for zone in menu.choices[index]),
                key=lambda zone: zone.rank,
            )
            for variables, menu in self._menus
        ]

    def _add_cycle(self, menu: Menu, running: Collection[Zone]) -> Sequence[int]:
        cycle = menu.splits.maker.cycle
        names = cycle.line.names
        chosen = [all(zone in running for zone in choice) for choice in menu.choices]
        variables: Sequence[int]
        if menu.offer.exclusive:
            labels = ("to_" + "_and_".join(names[zone.far] for zone in choice) for choice in menu.choices)
            variables = self._builder.choose_one(cycle.name, labels)
            chosen[0] |= not any(chosen)
        else:
            labels = (f"train_{z.rank + 1}_{names[z.near + 1]}_to_{names[z.far]}" for (z,) in menu.choices)
            variables = [self._builder.variable(f"{cycle.name}_{label}") for label in labels]
            self._join_zones(menu, variables)
        for variable, choice, value in zip(variables, menu.choices, chosen, strict=True):
            self._hint[variable] = int(value)
            for zone in choice:
                self._variables_of[zone].append(variable)
        return variables

    def _join_zones(self, menu: Menu, variables: Sequence[int]) -> None:
        """One train leaves first, and each is followed by one that ends where its zone begins."""
        cycle = menu.splits.maker.cycle
        joints: defaultdict[tuple[int, int], list[tuple[int, float]]] = defaultdict(list)
        for variable, (zone,) in zip(variables, menu.choices, strict=True):
            joints[zone.rank, zone.far].append((variable, 1))
            if zone.near:
                joints[zone.rank + 1, zone.near].append((variable, -1))
        for (rank, end), terms in joints.items():
            first = int(rank == 0)
            self._builder.row(
                f"{cycle.name}_train_{rank + 1}_to_{cycle.line.names[end]}", terms, first, first
            )

    def _add_meeting(self, zones: tuple[Zone, ...], running: Collection[Zone]) -> int:
        """A variable that is 1 just when all these zones are run."""
        name = "_behind_".join(f"{z.maker.cycle.name}_to_{z.maker.cycle.line.names[z.far]}" for z in zones)
        met = self._builder.variable(f"held_{name}")
        self._hint[met] = all(zone in running for zone in zones)
        runs = [[(variable, 1) for variable in self._variables_of[zone]] for zone in zones]
        self._builder.row(
            f"if_{name}", [*(term for run in runs for term in run), (met, -1)], upper=len(zones) - 1
        )
        for run in runs:
            self._builder.row(f"only_if_{name}", [*run, (met, -1)], lower=0)
        return met

    def _add_costs(
        self, problem: Problem[Any], offers: list[tuple[Sequence[int], Offer]], peaks: Mapping[Peak, int]
    ) -> None:
        usages = [pair for variables, offer in offers for pair in zip(variables, offer.usages, strict=True)]
        sums = [
            [(variable, usage.sums[index]) for variable, usage in usages]
            + [(variable, cost.weight(peak.pool.objective)) for peak, variable in peaks.items()]
            for index, cost in enumerate(problem.costs)
        ]
        for terms in sums[: len(problem.goals)]:
            self._builder.goal(terms)
        for limit, terms in zip(problem.limits, sums[len(problem.goals) :], strict=True):
            self._builder.row(limit.name, terms, upper=limit.upper)
        undecided = problem.goals and not any(goal.weight("driver_time") for goal in problem.goals)
        if undecided and len(usages) <= _MOST_CHOICES_TO_BREAK_TIES:
            self._builder.goal((variable, usage.sums[-1]) for variable, usage in usages)


def _worthwhile(menu: Menu, peaks: Sequence[Peak]) -> Menu:
    """The menu without each split that another is as good as, in every sum and at every moment."""
    if not menu.offer.exclusive or len(menu.choices) == 1:
        return menu
    figures = np.hstack(
        [[usage.sums for usage in menu.offer.usages], *(peak.drawn(menu.offer) for peak in peaks)]
    )
    figures = figures[:, (figures != figures[0]).any(axis=0)]
    as_good = np.array([(row <= figures).all(axis=1) for row in figures])
    # Of two that are equal, the first stays.
    kept = np.flatnonzero(~(as_good & (~as_good.T | ~np.tri(len(figures), dtype=bool))).any(axis=0)).tolist()
    offer = Offer([menu.offer.usages[index] for index in kept], exclusive=True)
    return Menu(menu.splits, [menu.choices[index] for index in kept], offer)
