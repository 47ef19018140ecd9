"""`using policy`: sends trains off by a rule, as nearly as the plan's settings let it."""

from __future__ import annotations

import numpy as np

from railspec.forms import Ints
from railspec.plugin import Draft, Problem
from railspec_plugins.kinds.costs import PEAKS
from railspec_plugins.kinds.departures.costs import counts_wait, in_use, is_peak
from railspec_plugins.kinds.departures.grid import Grid
from railspec_plugins.kinds.departures.model import lay_out
from railspec_plugins.kinds.departures.rules import Rule
from railspec_plugins.kinds.departures.settings import Settings
from railspec_plugins.kinds.departures.timing import Timing


def dispatch_by_rule(problem: Problem[Settings]) -> Draft:
    layout = lay_out(problem)
    grid = layout.grid
    limits = [limit for limit in problem.limits if not limit.cost.beyond(("trains", *PEAKS), ())]
    timing = Timing.priced(grid, (), limits)
    least, most = _trains_allowed(timing)
    rule = Rule(grid.queue, problem.settings, _train_cost(problem, grid))
    if not least <= (sent := sum(1 for _ in rule)) <= most:
        rule = Rule.sending(least if sent < least else most, grid.queue, problem.settings)
    return layout.draft(_follow(rule, timing, least, most))


def _train_cost(problem: Problem[Settings], grid: Grid) -> float:
    """K: what a train weighs in the first goal, in minutes of waiting."""
    for goal in problem.goals[:1]:
        waiting = sum(term.weight for term in goal.terms if counts_wait(grid, term))
        trains = goal.weight("trains") * sum(not run.empty for run in grid.pattern.runs)
        return trains / waiting if waiting > 0 else np.inf
    return 0


def _trains_allowed(timing: Timing) -> tuple[int, int]:
    """The fewest and the most trains, by the `trains` setting and by the bounds that count trains."""
    least, most = timing.grid.settings.trains or (1, len(timing.grid.queue.slots))
    for _, total, upper in timing.bounds:
        if not total.peaks and np.ptp(total.arcs) == 0 and (each := total.arcs[0]):
            if each > 0:
                most = min(most, int(np.floor(upper / each)))
            else:
                least = max(least, int(np.ceil(upper / each)))
    return least, max(most, 1)


def _follow(rule: Rule, timing: Timing, least: int, most: int) -> Ints:
    """The path that keeps nearest to the rule, and within the number of trains and the caps if it can."""
    grid = timing.grid
    fewest, greatest = grid.trains_to_go()
    uses = [(in_use(grid, name), timing.cap(name)) for name in PEAKS if is_peak(grid, name)]
    path, slot = np.zeros(0, np.int64), 0
    while slot < grid.closing[0] or (len(path) < least and greatest[slot] > 0):
        arcs = np.arange(grid.leaving[slot].start, grid.leaving[slot].stop)
        heads, sent = grid.heads[arcs], len(path) + 1
        miscount = np.maximum(0, np.maximum(sent + fewest[heads] - most, least - sent - greatest[heads]))
        short = np.zeros(len(arcs))
        for use, cap in uses:
            total = np.append(0, np.cumsum(use[path]))
            out = total[-1] - total[np.searchsorted(grid.heads[path], heads - grid.round_trip, "right")]
            short += np.maximum(0, out + use[arcs] - cap)
        choice = arcs[np.lexsort((abs(heads - rule.next_slot(slot)), short, miscount))[0]]
        path, slot = np.append(path, choice), int(grid.heads[choice])
    return path
