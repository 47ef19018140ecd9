"""Lowers the choice of zones to a shortest path: a node for each turnback, and an arc for each zone."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from attrs import evolve

from railspec.forms import Floats, Ints
from railspec.plugin import Cost, Declined, Draft, Fidelity, Model, NoSolution, Problem
from railspec_plugins.kinds.costs import stage_form
from railspec_plugins.kinds.schedule.joining import Joiner
from railspec_plugins.kinds.schedule.settings import Settings, choose_peak
from railspec_plugins.kinds.schedule.zones import Peak, Zone, total

_Arc = tuple[int, int, Zone]


def formulate(problem: Problem[Settings], metrics: tuple[str, ...]) -> Iterator[Model | Declined]:
    if reason := problem.beyond(*metrics, sorts=()):
        yield Declined("stages", reason)
        return
    direction, riders = choose_peak(problem.plan)
    peak = Peak(problem.settings, direction, evolve(problem.blank, demand=riders.demand))
    nodes, arcs = _seatable(_arcs(peak), problem.settings)
    tails, heads, zones = zip(*arcs, strict=True)
    joiner = Joiner(problem, peak)

    def price(cost: Cost) -> Floats:
        return np.array(
            [sum(term.weight * zone.metrics[term.name] for term in cost.terms) for zone in zones], float
        )

    def lift(path: Ints) -> Draft:
        chosen = tuple(zones[arc] for arc in path)
        try:
            draft = joiner.draft(chosen)
        except NoSolution:
            if problem.goals:
                raise
            # Every choice of zones is being scored, and one that serves nobody is passed over.
            draft = Draft(peak.blank, metrics=total(chosen))
        return evolve(draft, notes=(*riders.notes, *draft.notes), details=(peak, chosen))

    def name(arc: int) -> str:
        return f"zone_{tails[arc]}_to_{heads[arc]}"

    costs = np.array([price(cost) for cost in problem.costs]).reshape(-1, len(arcs))
    form = stage_form(problem, nodes, np.array(tails), np.array(heads), costs, name, problem.settings.zones)
    # The best zones for a measure of the whole timetable prove nothing of other ways to time them.
    yield Model(form, lift, Fidelity.EXACT if problem.goals else Fidelity.ESTIMATE)


def _arcs(peak: Peak) -> list[_Arc]:
    """Every zone, or else the two alternating services as the one path that there is."""
    if peak.settings.alternate:
        return [(node, node + 1, zone) for node, zone in enumerate(peak.alternating())]
    pairs = combinations(enumerate([0, *peak.ends]), 2)
    return [(tail, head, peak.between(inner, outer)) for (tail, inner), (head, outer) in pairs]


def _seatable(every: list[_Arc], settings: Settings) -> tuple[int, list[_Arc]]:
    """The number of nodes, and the zones that can seat everyone. Raises NoSolution if those make no path."""
    nodes = every[-1][1] + 1
    arcs = [arc for arc in every if arc[2].seatable]
    if not _has_path(arcs, nodes, settings):
        crowded = min(
            (zone for _, _, zone in every if not zone.seatable), key=lambda zone: len(zone.stations)
        )
        reason = f"more passengers of the zone {crowded.name} want one train than the longest can seat"
        raise NoSolution(reason, "allow longer trains or more zones, or spread the demand", "stock")
    return nodes, arcs


def _has_path(arcs: list[_Arc], nodes: int, settings: Settings) -> bool:
    """Whether some of these arcs, which are in order of their tails, make an allowed number of zones."""
    counts: list[set[int]] = [{0}, *(set() for _ in range(nodes - 1))]
    for tail, head, _ in arcs:
        counts[head] |= {count + 1 for count in counts[tail]}
    least, most = settings.zones or (1, nodes)
    return any(least <= count <= most for count in counts[-1])
