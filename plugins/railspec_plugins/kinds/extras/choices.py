"""The time-space network in which idle cars may take the options, and the forms made of it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from attrs import evolve, frozen

from railspec.forms import Floats, Ints, LinearBuilder, LinearForm, LinkForm
from railspec.ir import Train
from railspec.plugin import Cost, Problem
from railspec_plugins.kinds.circulation.day import Day
from railspec_plugins.kinds.circulation.prices import is_timeless
from railspec_plugins.kinds.circulation.rosters import link_around
from railspec_plugins.kinds.circulation.time_space import TimeSpace, finish_rows, side_rows
from railspec_plugins.kinds.costs import most_within
from railspec_plugins.kinds.extras.clashes import Clashes
from railspec_plugins.kinds.extras.gaps import Gaps, Mask, find_gaps
from railspec_plugins.kinds.extras.options import Option, Pattern

if TYPE_CHECKING:
    from railspec_plugins.kinds.extras import Settings


@frozen(slots=False, eq=False)
class Choices:
    """The options of a plan. Its rows of costs are the problem's costs, then passenger time, then running.

    The last two break ties: of equal plans, take the best for passengers, and then the one that runs least.
    """

    problem: Problem[Settings]
    day: Day
    patterns: Sequence[Pattern]

    @cached_property
    def options(self) -> list[Option]:
        return [Option(pattern, shift) for pattern in self.patterns for shift in pattern.shifts.tolist()]

    @cached_property
    def clashes(self) -> Clashes:
        return Clashes(self.patterns, self.day.timetable.network, self.problem.settings.spacing)

    @cached_property
    def gaps(self) -> Gaps:
        return find_gaps(self.problem, self.day.timetable, self.patterns)

    @cached_property
    def unit(self) -> int | None:
        """The cars of a set, if each option takes one set and each train is made of sets."""
        lengths = {pattern.train.cars for pattern in self.patterns} or {self.day.unit}
        (unit, *others), cars = lengths, (*self.day.freed, *self.day.needed)
        return None if others or any(count % unit for count in cars) else unit

    @cached_property
    def goal_rows(self) -> list[int]:
        goals, costs = len(self.problem.goals), len(self.problem.costs)
        timed = any(goal.weight("passenger_time") for goal in self.problem.goals)
        tie_breaks = [costs + 1] if timed or not len(self.gaps.firsts) else [costs, costs + 1]
        return [*range(goals), *tie_breaks] if goals else []

    def chosen(self, values: Ints) -> Mask:
        """The options that a solution of any of the forms takes."""
        return np.asarray(values[self._network[1]] > 0)

    def nothing_saved(self) -> Floats:
        return np.zeros((len(self.gaps.constants), len(self.options)))

    def relaxed(self, savings: Floats, banned: Mask) -> LinkForm | LinearForm:
        """The choice without clashes, and with these `savings` taken to add up; a flow if it can be."""
        costs, constants = self._costs(savings, self.gaps.value(np.zeros(len(self.options), bool)))
        space, arcs = self._network
        if self.unit:
            form = space.as_links(costs[self.goal_rows], constants[self.goal_rows], self.unit)
            form.upper[arcs[banned]] = 0
            rows = side_rows(self.problem, costs[self._limit_rows] * self.unit, constants[self._limit_rows])
            return evolve(form, side_rows=tuple(row for row in rows if row.name not in self._fleet_limits))
        builder, _ = self._rows(banned)
        return self._finish(builder, costs, constants)

    def exact(self, start: Ints | None) -> LinearForm:
        """The whole choice, perhaps to be started from a solution of a relaxed form that has no clash."""
        builder, taken = self._rows(np.zeros(len(self.options), bool))
        for index, group in enumerate(self.clashes.groups()):
            builder.row(f"clash_{index}", [(taken[option], 1) for option in group], upper=1)
        self.gaps.add_to(builder, taken)
        costs, constants = self._costs(self.nothing_saved(), self.gaps.constants)
        by_gap = np.vstack([self.gaps.weights, np.zeros(len(self.gaps.firsts))])
        form = self._finish(
            builder, np.hstack([costs, np.zeros((len(costs), len(taken))), by_gap]), constants
        )
        if start is None:
            return form
        cars, chosen = start[: self._network[0].arcs] * (self.unit or 1), self.chosen(start)
        hint = np.concatenate([cars, chosen, self.gaps.unfilled(chosen)], dtype=np.int64)
        return form if form.fault(hint) else evolve(form, hint=hint)

    def goals(self, values: Ints) -> tuple[float, ...]:
        """What a solution of a relaxed form comes to when its savings are not taken to add up."""
        costs, constants = self._costs(self.nothing_saved(), self.gaps.value(self.chosen(values)))
        totals = costs @ values[: costs.shape[1]] * (self.unit or 1) + constants
        return tuple(totals[self.goal_rows].tolist())

    @cached_property
    def _limit_rows(self) -> slice:
        return slice(len(self.problem.goals), len(self.problem.costs))

    @cached_property
    def _fleet_limits(self) -> dict[str, int]:
        """The limits on the fleet alone, which an arc can keep by its capacity."""
        return {
            limit.name: most_within(limit.upper, weight)
            for limit in self.problem.limits
            if all(term.name == "fleet" for term in limit.cost.terms)
            and (weight := limit.cost.weight("fleet")) > 0
        }

    def _fleet(self) -> int:
        """The most cars to use. What a `require` allows holds even while the compiler sets it aside."""
        least = len(link_around(self.day.timetable, self.day.ties).rosters)
        endless = least + sum(option.pattern.train.cars for option in self.options)
        allowed = [
            most_within(rule.limit, term.weight) if len(rule.goal.terms) == 1 else endless
            for rule in self.problem.plan.requirements
            for term in rule.goal.terms
            if term.objective == "fleet" and term.weight > 0 and not rule.goal.maximize
        ]
        return max(0, min(endless, max([least, *allowed]), *self._fleet_limits.values()))

    @cached_property
    def _network(self) -> tuple[TimeSpace, Ints]:
        """The network, and each option's arc. A train that has options sends its cars by one, or by none."""
        trains, fleet = self.day.timetable.trains, self._fleet()
        space = TimeSpace(fleet)
        starts, ends = space.add_stations([*trains, *self.options])
        varied = list(dict.fromkeys(pattern.replaces.name for pattern in self.patterns if pattern.replaces))
        forks = dict(zip(varied, space.add_nodes(len(varied)).tolist(), strict=True))
        freed_at = np.array(
            [forks.get(train.name, end) for train, end in zip(trains, ends, strict=False)], np.int64
        )
        space.add_cars(starts[: len(trains)], np.negative(self.day.needed))
        space.add_cars(freed_at, self.day.freed)
        forked = np.flatnonzero(freed_at != ends[: len(trains)])
        space.add_arcs(freed_at[forked], ends[forked])
        tails = [
            forks[option.pattern.replaces.name] if option.pattern.replaces else start
            for option, start in zip(self.options, starts[len(trains) :].tolist(), strict=True)
        ]
        return space, space.add_arcs(tails, ends[len(trains) :], self._cars)

    @cached_property
    def _cars(self) -> Ints:
        return np.array([option.pattern.train.cars for option in self.options], np.int64)

    @cached_property
    def _prices(self) -> Floats:
        """What each option adds to each row, but for its passengers."""
        if is_timeless(self.problem):
            by_pattern = {pattern: self._price(pattern, pattern.train) for pattern in self.patterns}
            prices = [by_pattern[option.pattern] for option in self.options]
        else:
            prices = [self._price(option.pattern, option.train) for option in self.options]
        return np.array(prices, float).reshape(len(self.options), len(self.problem.costs) + 2).T

    def _price(self, pattern: Pattern, train: Train) -> list[float]:
        given = pattern.replaces

        def added_to(cost: Cost) -> float:
            if not given:
                return cost.of_train(train) + cost.weight("added_trains")
            return (
                cost.of_train(train)
                - cost.of_train(given)
                + cost.weight("extended_trains") * (not given.empty)
            )

        # An empty run counts double, so that it is opened to passengers wherever no goal says otherwise.
        running = train.minutes - (given.minutes * (1 + given.empty) if given else 0)
        return [*map(added_to, self.problem.costs), 0, running]

    @cached_property
    def _given_costs(self) -> Floats:
        trains = self.day.timetable.trains
        return np.array([*(sum(map(cost.of_train, trains)) for cost in self.problem.costs), 0, 0], float)

    def _costs(self, savings: Floats, passengers: Floats) -> tuple[Floats, Floats]:
        """The cost of a car on each arc, and a constant, for each row."""
        space, arcs = self._network
        costs = np.zeros((len(self._prices), space.arcs))
        costs[:, arcs] = self._prices / self._cars
        costs[:-1, arcs] -= savings / self._cars
        for row, cost in zip(costs, self.problem.costs, strict=False):
            row[space.fleet_arcs] = cost.weight("fleet")
        return costs, self._given_costs + np.append(passengers, 0)

    def _rows(self, banned: Mask) -> tuple[LinearBuilder, list[int]]:
        """The network as rows, with a variable for each option that sends all its cars or none."""
        space, arcs = self._network
        builder = space.as_rows()
        taken = [
            builder.variable(f"option_{index}", upper=1 - ban) for index, ban in enumerate(banned.tolist())
        ]
        for arc, option, cars in zip(arcs.tolist(), taken, self._cars.tolist(), strict=True):
            builder.row(f"whole_{option}", [(arc, 1), (option, -cars)], 0, 0)
        return builder, taken

    def _finish(self, builder: LinearBuilder, costs: Floats, constants: Floats) -> LinearForm:
        rows = side_rows(self.problem, costs[self._limit_rows], constants[self._limit_rows])
        return finish_rows(builder, costs[self.goal_rows], constants[self.goal_rows], rows)
