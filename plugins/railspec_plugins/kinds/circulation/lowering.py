"""Lowers a day's network to the links form and to the linear form.

A flow prices each car. An empty train of several cars is priced once, however many it has, so where cars
couple the flow gives only a bound, and the linear form counts the trains as well.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from itertools import chain
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from attrs import evolve, frozen

from railspec.forms import Floats, Ints, LinearBuilder, LinearForm, LinkForm, SideRow
from railspec_plugins.kinds.circulation.hauls import Consist, couple, divide
from railspec_plugins.kinds.circulation.prices import Prices
from railspec_plugins.kinds.circulation.time_space import finish_rows, side_rows
from railspec_plugins.kinds.circulation.web import Web

_DISTANCES = ("empty_distance", "car_distance", "driver_time")
_ROUNDING = 1e-9
F = TypeVar("F", LinkForm, LinearForm)


class Lowered(NamedTuple, Generic[F]):
    """A form, and the way from a solution of it to the empty trains."""

    form: F
    consists: Callable[[Ints], list[Consist]]


class _Count(NamedTuple):
    """A variable for the trains of some `lengths` on a run, with what each train and each car costs."""

    variable: int
    lengths: range
    per_train: Floats
    per_car: Floats


@frozen(slots=False, eq=False)
class Lowering:
    prices: Prices
    web: Web

    @cached_property
    def unit(self) -> int | None:
        """The cars that flow as one set, or None if the stock allows no empty train of one set."""
        day = self.web.day
        return next((unit for unit in (day.unit, 1) if unit in day.lengths or not day.ways), None)

    @cached_property
    def flow_is_exact(self) -> bool:
        """Whether every empty train that a flow may lead to costs the least that its cars can."""
        if self.unit is None:
            return False
        whole_sets = np.array(self.web.day.lengths) % self.unit == 0
        return all(np.allclose(rates[whole_sets], rates.min(axis=0)) for rates in self._rates)

    def links(self) -> Lowered[LinkForm]:
        assert self.unit
        unit, costs = self.unit, self._by_arc([rates.min(axis=0) for rates in self._rates])
        form = self.web.space.as_links(*self._goals(costs), unit)
        form = evolve(form, side_rows=self._side_rows(costs * unit))
        longest = self.web.day.lengths[-1] // unit * unit

        def consists(flow: Ints) -> list[Consist]:
            runs = self.web.hauls(flow * unit).values()
            groups = runs if self.web.timed else [chain.from_iterable(runs)]
            return [consist for hauls in groups for consist in couple(hauls, longest)]

        return Lowered(form, consists)

    def linear(self, cars: Ints | None = None) -> Lowered[LinearForm]:
        """The exact form, to be started if possible from a flow of `cars`."""
        builder, problem = self.web.space.as_rows(), self.prices.problem
        arcs = self._arcs_by_run()
        counts = {run: self._count_trains(builder, run, arcs[run]) for run in arcs}
        every_count = [count for group in counts.values() for count in group]
        costs = np.hstack([self._by_arc([]), np.zeros((len(problem.costs), len(every_count)))])
        for run, group in counts.items():
            costs[:, arcs[run]] = group[0].per_car[:, None]
            for count in group:
                costs[:, count.variable] = count.per_train
        form = finish_rows(builder, *self._goals(costs), self._side_rows(costs))
        if cars is not None:
            hint = np.append(
                cars, [trains for run in arcs for trains in _fewest(counts[run], cars[arcs[run]].sum())]
            )
            form = form if form.fault(hint.astype(np.int64)) else evolve(form, hint=hint.astype(np.int64))
        return Lowered(form, lambda values: list(self._counted_consists(counts, values)))

    @cached_property
    def _costs(self) -> list[Floats]:
        return [self.prices.of_runs(corridor) for corridor in self.web.corridors]

    @property
    def _rates(self) -> Iterator[Floats]:
        """For each corridor, the cost for each car of a train, by length, cost and run."""
        return (costs / np.array(self.web.day.lengths)[:, None, None] for costs in self._costs)

    def _by_arc(self, rates: list[Floats]) -> Floats:
        """The costs of a car on each arc: those of the fleet, and these for each corridor's runs."""
        costs = np.zeros((len(self.prices.fleet), self.web.space.arcs))
        costs[:, self.web.space.fleet_arcs] = self.prices.fleet[:, None]
        for corridor, rate in zip(self.web.corridors, rates, strict=False):
            for crossings in corridor.crossings:
                costs[:, crossings.arcs] = rate[:, crossings.runs] if self.web.timed else rate
        return costs

    def _goals(self, costs: Floats) -> tuple[Floats, Floats]:
        """The goals and their constants. Unless one sees to it, a last keeps cars from running idly."""
        goals = self.prices.problem.goals
        costs, constants = costs[: len(goals)], self.prices.constants[: len(goals)]
        if (
            not goals
            or not self.web.corridors
            or any(goal.weight(name) for goal in goals for name in _DISTANCES)
        ):
            return costs, constants
        km = np.zeros(costs.shape[1])
        for corridor in self.web.corridors:
            for crossings in corridor.crossings:
                km[crossings.arcs] = corridor.way.km
        return np.vstack([costs, km]), np.append(constants, 0)

    def _side_rows(self, costs: Floats) -> tuple[SideRow, ...]:
        goals = len(self.prices.problem.goals)
        return side_rows(self.prices.problem, costs[goals:], self.prices.constants[goals:])

    def _arcs_by_run(self) -> dict[tuple[int, int], list[int]]:
        arcs = defaultdict(list)
        for index, corridor in enumerate(self.web.corridors):
            for crossings in corridor.crossings:
                for run, arc in zip(crossings.runs.tolist(), crossings.arcs.tolist(), strict=True):
                    arcs[index, run].append(arc)
        return arcs

    def _count_trains(self, builder: LinearBuilder, run: tuple[int, int], arcs: list[int]) -> list[_Count]:
        """Count a run's trains: in one variable if each car adds the same cost, else one for each length."""
        lengths, name = self.web.day.lengths, f"{run[0]}_{run[1]}"
        costs = self._costs[run[0]][:, :, run[1] if self.web.timed else 0]
        steps, nothing = np.diff(costs, axis=0), np.zeros(costs.shape[1])
        per_car = steps[0] if len(steps) else nothing
        if np.abs(steps - per_car).max(initial=0) < _ROUNDING:
            classes = [(lengths, costs[0] - lengths[0] * per_car, per_car)]
        else:
            classes = [
                (range(cars, cars + 1), cost, nothing) for cars, cost in zip(lengths, costs, strict=True)
            ]
        most = self.web.space.most_cars
        counts = [_Count(builder.variable(f"trains_{name}_{own[0][0]}", upper=most), *own) for own in classes]
        cars = [(arc, 1.0) for arc in arcs]
        builder.row(
            f"longest_{name}", cars + [(count.variable, -count.lengths[-1]) for count in counts], upper=0
        )
        builder.row(
            f"shortest_{name}", cars + [(count.variable, -count.lengths[0]) for count in counts], lower=0
        )
        return counts

    def _counted_consists(
        self, counts: Mapping[tuple[int, int], list[_Count]], values: Ints
    ) -> Iterator[Consist]:
        for run, hauls in self.web.hauls(values).items():
            for count in counts[run]:
                trains = int(values[count.variable])
                cars = min(len(hauls), trains * count.lengths[-1])
                yield from divide(hauls[:cars], trains)
                del hauls[:cars]


def _fewest(counts: list[_Count], cars: int) -> list[int]:
    """How many trains of each count carry some cars, taking the longest first."""
    trains = []
    for count in reversed(counts):
        trains.append((cars + count.lengths[-1] - count.lengths[0]) // count.lengths[-1])
        cars = max(0, cars - trains[-1] * count.lengths[-1])
    return trains[::-1]
