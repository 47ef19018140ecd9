"""Checks `cycle` blocks, and expands a series into its cycles."""

from __future__ import annotations

import math

from railspec.check.blocks import WrittenSettings, line_of
from railspec.check.demand import WrittenFlow, read_flows, without_round_trips
from railspec.check.scope import Scope, position_on
from railspec.check.series import series_times, timed_name
from railspec.check.vocabulary import CycleSettings
from railspec.diagnostics import Diagnostic, Span, SpecError, error
from railspec.ir import Cycle, Demand, Flow, Line
from railspec.planning import board
from railspec.syntax.tree import Block
from railspec.units import number


def check_cycle(block: Block, scope: Scope) -> tuple[Cycle, ...]:
    written = WrittenSettings.of(block, scope, CycleSettings, flows=True)
    flows = read_flows(block, written, scope)
    line = line_of(block, scope)
    own = written.build(CycleSettings)
    times, arrives = _times(own, written, block.span), own.arrives is not None
    if line.is_loop:
        message = f"the line {line.name!r} is a loop, so it has no terminus and far end"
        raise error(
            "bad-value", block.span, message, "use a service on a loop, or a line that covers part of it"
        )
    _check_directions(flows, line, arrives)
    reach = _reach(own, line, written)
    demand = _demand(own, bool(flows), written, scope)

    if demand:
        carried = [flow for flow in demand.flows if _runs_along(flow, line, arrives, reach)]
        timed, untimed = (carried, []) if demand.timed else ([], carried)
    else:
        _check_reach(flows, line, reach)
        timed, untimed = _by_timing(flows, arrives, block.span, scope)
    series = [
        Cycle(
            name=timed_name(block.name.text, time) if len(times) > 1 else block.name.text,
            line=line,
            time=time,
            arrives=arrives,
            returns=own.returns,
            cars=own.cars,
            reach=reach if own.cars else None,
            every=own.every,
            series=block.name.text,
            demand=demand.name if demand else None,
            span=block.span,
        )
        for time in times
    ]
    boarded = board(series, timed, untimed)
    _tell_of_those_left(timed, untimed, boarded, block, demand, scope)
    return boarded


def _by_timing(
    flows: list[WrittenFlow], arrives: bool, span: Span, scope: Scope
) -> tuple[list[Flow], list[Flow]]:
    """A cycle's own flows that have times, and those that have none."""
    timed = [own.flow._replace(arriving=arrives) for own in flows if own.timed]
    untimed = [own.flow for own in flows if not own.timed]
    return list(without_round_trips(timed, span, scope)), list(without_round_trips(untimed, span, scope))


def _times(own: CycleSettings, written: WrittenSettings, span: Span) -> range:
    if own.departs and own.arrives:
        remedy = "declare one cycle for the morning and another for the evening"
        raise error(
            "duplicate-setting", written.span_of("arrives"), "a cycle departs or arrives, not both", remedy
        )
    times = own.departs or own.arrives
    if times is None:
        raise error("missing-setting", span, "a cycle needs a time", "add departs 17:10, or arrives 08:00")
    return series_times(times, own.every, written.span_of("departs" if own.departs else "arrives"))


def _reach(own: CycleSettings, line: Line, written: WrittenSettings) -> int:
    """The position of the farthest station that the cycle may serve."""
    if own.to is None:
        return len(line.stations) - 1
    span = written.span_of("to")
    if own.cars is None:
        raise error(
            "missing-setting", span, "only a fixed train has a to", "add cars 3 or the like, or leave it out"
        )
    reach = position_on(line, own.to, span)
    if not (reach and line.stations[reach].turnback):
        turnbacks = ", ".join(station.name for station in line.stations[1:] if station.turnback)
        message = f"a train from {line.names[0]!r} cannot turn at {own.to!r}"
        raise error("no-turnback", span, message, f"mark it turnback, or choose from {turnbacks}")
    return reach


def _demand(own: CycleSettings, has_flows: bool, written: WrittenSettings, scope: Scope) -> Demand | None:
    if isinstance(own.demand, Demand):
        if has_flows:
            message = f"this cycle has flows of its own, and the demand {own.demand.name!r} too"
            raise error("duplicate-setting", written.span_of("demand"), message, "keep one or the other")
        return own.demand
    if has_flows or own.cars or own.demand:
        return None
    if not scope.demands.blocks:
        remedy = "add flows such as City -> Outer 100, a demand, or a length such as cars 3"
        raise error("missing-setting", written.span_of("demand"), "this cycle has no passengers", remedy)
    return scope.demands.the_only(written.span_of("demand"), "demand")


def _runs_along(flow: Flow, line: Line, arrives: bool, reach: int) -> bool:
    near, far = (flow.destination, flow.origin) if arrives else (flow.origin, flow.destination)
    return near in line.names and far in line.names and line.position(near) <= line.position(far) <= reach


def _check_directions(flows: list[WrittenFlow], line: Line, arrives: bool) -> None:
    failures: list[Diagnostic] = []
    for flow, span, _ in flows:
        try:
            for station in (flow.origin, flow.destination):
                position_on(line, station, span)
            if not _runs_along(flow, line, arrives, len(line.stations)):
                way = f"{'toward' if arrives else 'away from'} {line.names[0]!r}"
                message = (
                    f"{flow.origin} -> {flow.destination} runs against this cycle, whose trains go {way}"
                )
                raise error("bad-order", span, message, "swap the stations, or swap departs and arrives")
        except SpecError as failure:
            failures += failure.diagnostics
    if failures:
        raise SpecError(*failures)


def _check_reach(flows: list[WrittenFlow], line: Line, reach: int) -> None:
    for flow, span, _ in flows:
        if max(line.position(flow.origin), line.position(flow.destination)) > reach:
            message = f"{flow.origin} -> {flow.destination} goes past the turn at {line.names[reach]!r}"
            raise error(
                "not-on-line", span, message, "run the train farther, or move the flow to another cycle"
            )


def _tell_of_those_left(
    timed: list[Flow],
    untimed: list[Flow],
    boarded: tuple[Cycle, ...],
    block: Block,
    demand: Demand | None,
    scope: Scope,
) -> None:
    repeated = len(boarded) * math.fsum(flow.passengers for flow in untimed)
    taken = math.fsum(flow.passengers for cycle in boarded for flow in cycle.flows) - repeated
    offered = math.fsum(flow.passengers for flow in timed)
    if not math.isclose(taken, offered, rel_tol=1e-9, abs_tol=1e-6):
        report = scope.diagnostics.note if demand and taken else scope.diagnostics.warn
        message = f"this cycle takes {number(taken)} of the {number(offered)} passengers who go its way"
        report("outside-cycle", block.span, message, "the others travel before or after it, and are left out")
