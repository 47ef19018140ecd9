"""The choice of zones as a shortest path: a node for each turnback, and an arc for each zone."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from attrs import frozen

from railspec.diagnostics import Span
from railspec.forms import Ints, StageForm
from railspec.ir import Range, Train
from railspec.plugin import NoSolution, Problem
from railspec_plugins.kinds.costs import stage_form
from railspec_plugins.kinds.schedule.zones import Peak, Zone


class Arc(NamedTuple):
    tail: int
    head: int
    zone: Zone


@frozen(eq=False)
class Zoning:
    """The zones that can seat everyone, and can be one of an allowed number, in order of their tails."""

    peak: Peak
    arcs: Sequence[Arc]

    @classmethod
    def of(cls, peak: Peak, span: Span) -> Zoning:
        """Raises NoSolution if there are none. `span` is the place to blame for a grid too large."""
        every = _every_arc(peak)
        last = every[-1].head
        every = _on_paths(every, peak.counts, last)
        failures = {arc: failure for arc in every if (failure := _why_not_seated(peak, arc.zone, span))}
        arcs = _on_paths([arc for arc in every if arc not in failures], peak.counts, last)
        if not arcs:
            worst = min(failures, key=lambda arc: len(arc.zone.stations))
            if failures[worst].setting != "stock":
                raise failures[worst]
            reason = f"more passengers of the zone {worst.zone.name} want one train than the longest can seat"
            raise NoSolution(reason, "allow longer trains or more zones, or spread the demand", "stock")
        return cls(peak, arcs)

    def zones(self, path: Ints) -> tuple[Zone, ...]:
        return tuple(self.arcs[arc].zone for arc in path)

    def form(self, problem: Problem[Any], trains: Sequence[Sequence[Train]] = ()) -> StageForm:
        """For a problem of the kind's own metrics and, given each arc's `trains`, of train objectives."""
        tails, heads, zones = zip(*self.arcs, strict=True)
        costs = [
            sum(term.weight * zone.metrics[term.name] for term in cost.terms if term.sort == "kind")
            + sum(map(cost.of_train, trains[arc] if trains else ()))
            for cost in problem.costs
            for arc, zone in enumerate(zones)
        ]
        return stage_form(
            problem,
            max(heads) + 1,
            np.array(tails),
            np.array(heads),
            np.array(costs, float).reshape(-1, len(zones)),
            lambda arc: f"zone_{tails[arc]}_to_{heads[arc]}",
            self.peak.counts,
        )


def _every_arc(peak: Peak) -> list[Arc]:
    """Every zone, or else the two alternating services as the one path that there is."""
    if peak.settings.alternate:
        return [Arc(node, node + 1, zone) for node, zone in enumerate(peak.alternating())]
    pairs = combinations(enumerate([0, *peak.ends]), 2)
    return [Arc(tail, head, peak.between(inner, outer)) for (tail, inner), (head, outer) in pairs]


def _why_not_seated(peak: Peak, zone: Zone, span: Span) -> NoSolution | None:
    try:
        if zone.crowded:
            peak.grid(zone, span)
    except NoSolution as failure:
        return failure
    return None


def _on_paths(arcs: list[Arc], counts: Range[int], last: int) -> list[Arc]:
    """Those of the arcs that lie on a path of an allowed number of them to the `last` node."""
    before: list[set[int]] = [{0}, *(set() for _ in range(last))]
    after: list[set[int]] = [*(set() for _ in range(last)), {0}]
    for tail, head, _ in arcs:
        before[head] |= {count + 1 for count in before[tail]}
    for tail, head, _ in reversed(arcs):
        after[tail] |= {count + 1 for count in after[head]}
    return [
        arc
        for arc in arcs
        if any(
            counts.first <= one + 1 + other <= counts.last
            for one in before[arc.tail]
            for other in after[arc.head]
        )
    ]
