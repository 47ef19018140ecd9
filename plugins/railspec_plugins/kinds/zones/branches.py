"""Checks that several cycles are one cycle on the branches of a common trunk."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, takewhile

from railspec.diagnostics import Diagnostics, Span
from railspec.ir import Cycle
from railspec.units import clock


def check_branches(cycles: Sequence[Cycle], span: Span, diagnostics: Diagnostics) -> bool:
    """Report the first fault, and say whether there is none."""
    for one, other in combinations(cycles, 2):
        if fault := _times_differ(one, other) or _no_trunk(one, other):
            diagnostics.error("bad-value", span, *fault)
            return False
    return True


def _times_differ(one: Cycle, other: Cycle) -> tuple[str, str] | None:
    if one.series == other.series:
        message = f"{one.series!r} is a series of cycles, but zones plans one cycle"
        return message, "declare a cycle with one time, such as departs 17:10"
    if (one.time, one.arrives) != (other.time, other.arrives):
        when = (
            f"{c.name!r} {'arrives' if c.arrives else 'departs'} at {clock(c.time)}" for c in (one, other)
        )
        message = f"zones plans one cycle, but {' and '.join(when)}"
        return message, f"name one, as in cycle {one.series}; or give the branches of one trunk the same time"
    return None


def _no_trunk(one: Cycle, other: Cycle) -> tuple[str, str] | None:
    lines = f"the lines of {one.name!r} and {other.name!r}"
    pairs = zip(one.line.stations, other.line.stations, strict=False)
    trunk = list(takewhile(lambda pair: pair[0].name == pair[1].name, pairs))
    if len(trunk) < 2:
        return f"{lines} do not leave one terminus by the same track", "give each a plan of its own"
    if again := [name for name in one.line.names[len(trunk) :] if name in other.line.names]:
        message = f"{lines} part at {trunk[-1][0].name!r} and meet again at {again[0]!r}"
        return message, "give each a plan of its own"
    # Passengers along the line are timed by their own cycle's line, and would miss a quicker train.
    flows = (*one.flows, *other.flows)
    if any(trunk[0][0].name not in (flow.origin, flow.destination) for flow in flows):
        for mine, theirs in trunk[1:]:
            if (mine.run, mine.stop_time) != (theirs.run, theirs.stop_time):
                message = f"{lines} have different run or stop times at {mine.name!r}, on their common trunk"
                return message, "give the trunk the same times on both lines"
    return None
