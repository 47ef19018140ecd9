"""Flows of least cost by the primal-dual method.

Each node has a price, and no arc with room is ever cheaper than the difference in price between its ends.
Flow moves only along arcs that cost exactly that difference, so once it balances it is proven least. The
other arcs have the same flow in every such optimum: fixing them leaves the next goal a flow problem again.
"""

from __future__ import annotations

import numpy as np
from attrs import define

from railspec.forms import Budget, Floats, Ints, LinkForm, Solution
from railspec_plugins.backends.assignment.kernels import Runner, find_distances, sweep_excess

_ROUNDING = 1e-12  # as a part of the largest cost or price
_SWEEPS = 10  # between looks at the clock


def solve_in_order(form: LinkForm, budget: Budget) -> Solution:
    """Minimise each goal among the optima of those before it. If time runs out, give a flow all the same."""
    if form.supply.sum() or (form.lower > form.upper).any():
        return Solution("infeasible")
    runner = Runner()
    lower, upper = form.lower.copy(), form.upper.copy()
    found: list[Ints] = []
    for goal, costs in enumerate(form.costs if len(form.costs) else np.zeros((1, len(lower)))):
        free = np.flatnonzero(lower < upper)
        residual = _Residual.at_cheapest(form, lower, upper, free, costs[free], runner)
        proven = residual.balance_at_least_cost(budget)
        if not proven and not residual.balance_at_any_cost():
            return Solution("infeasible")
        flow = lower.copy()
        flow[free] += residual.flow
        if not proven:
            best = min([*found, flow], key=form.evaluate)
            values = form.evaluate(best)
            bound = tuple(value if index < goal else None for index, value in enumerate(values))
            return Solution("feasible" if values else "optimal", best, values, bound)
        found = [flow]
        settled = free[residual.markups[residual.forward] != 0]
        lower[settled] = upper[settled] = flow[settled]
    return Solution.proven(form, flow)


@define
class _Residual:
    """A flow that need not balance, as the room left on each arc and on its twin, in order of their tails.

    `forward` has the place of each of the form's arcs. `excess` is what each node has yet to send.
    """

    tails: Ints
    heads: Ints
    twin: Ints
    costs: Floats
    room: Ints
    forward: Ints
    excess: Ints
    prices: Floats
    runner: Runner

    @classmethod
    def at_cheapest(
        cls, form: LinkForm, lower: Ints, upper: Ints, free: Ints, costs: Floats, runner: Runner
    ) -> _Residual:
        """The `free` arcs, full where their cost is negative and otherwise as empty as they may be."""
        flow = lower.copy()
        flow[free[costs < 0]] = upper[free[costs < 0]]
        excess = form.supply.astype(np.int64)
        np.subtract.at(excess, form.tails, flow)
        np.add.at(excess, form.heads, flow)
        tails = np.concatenate([form.tails[free], form.heads[free]])
        order = np.argsort(tails, kind="stable")
        place = np.empty_like(order)
        place[order] = np.arange(len(order))
        return cls(
            tails=tails[order],
            heads=np.roll(tails, len(free))[order],
            twin=np.roll(place, len(free))[order],
            costs=np.concatenate([costs, -costs])[order],
            room=np.concatenate([(upper - flow)[free], (flow - lower)[free]])[order],
            forward=place[: len(free)],
            excess=excess,
            prices=np.zeros(len(excess)),
            runner=runner,
        )

    @property
    def flow(self) -> Ints:
        """The flow on each of the form's arcs, above its least."""
        return self.room[self.twin[self.forward]]

    @property
    def markups(self) -> Floats:
        """What each arc costs beyond the difference in price, or exactly 0 where that is only rounding."""
        markups = self.costs + (self.prices[self.tails] - self.prices[self.heads])
        largest = max(self.costs.max(initial=0), self.prices.max(initial=0))
        markups[np.abs(markups) <= _ROUNDING * largest] = 0
        return markups

    def balance_at_least_cost(self, budget: Budget) -> bool:
        """Push and reprice in turn. False if the time runs out first, or if no flow balances."""
        while True:
            self._push(np.flatnonzero(self.markups == 0), budget)
            if not self.excess.any():
                return True
            if budget.expired or not self._reprice():
                return False

    def balance_at_any_cost(self) -> bool:
        """Push along every arc. False if no flow balances."""
        self._push(np.arange(len(self.room)), Budget())
        return not self.excess.any()

    def _push(self, arcs: Ints, budget: Budget) -> None:
        """Move what excess these arcs can carry. Each comes with its twin."""
        place = np.empty(len(self.room), np.int64)
        place[arcs] = np.arange(len(arcs))
        room = self.room[arcs]
        graph = self._starts(arcs), self.heads[arcs], place[self.twin[arcs]]
        sweeps = np.zeros(1, np.int64)
        while not sweeps[0] and not budget.expired:
            sweeps[0] = _SWEEPS
            self.runner.run(sweep_excess, *graph, room, self.excess, sweeps, changing=3, passes=_SWEEPS)
        self.room[arcs] = room

    def _reprice(self) -> bool:
        """Raise prices until every shortage has a path with no markup. False if one has no path at all."""
        arcs = np.flatnonzero(self.room)
        distance = np.where(self.excess > 0, 0, np.inf)
        graph = self._starts(arcs), self.heads[arcs], np.maximum(self.markups[arcs], 0)
        self.runner.run(find_distances, *graph, distance, changing=1)
        farthest = distance[self.excess < 0].max()
        if farthest == np.inf:
            return False
        self.prices += np.minimum(distance, farthest)
        return True

    def _starts(self, arcs: Ints) -> Ints:
        return np.concatenate([[0], np.cumsum(np.bincount(self.tails[arcs], minlength=len(self.excess)))])
