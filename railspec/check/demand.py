"""Checks `demand` blocks and flows."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from railspec import limits
from railspec.check.blocks import WrittenSettings
from railspec.check.readers import reader_of, source_of
from railspec.check.scope import AlreadyReported, Scope
from railspec.check.values import Arguments, read_value
from railspec.check.vocabulary import DemandSettings, FlowSettings
from railspec.diagnostics import Span, did_you_mean, error
from railspec.ir import Demand, Flow, Range
from railspec.plugin import DemandReader
from railspec.registry import blaming
from railspec.settings import NUMBER, STATION
from railspec.syntax.tree import Block, FlowStatement
from railspec.units import plural

_FLOW = "ORIGIN -> DESTINATION PASSENGERS"
_SHARES_ROUNDING = 0.001


class WrittenFlow(NamedTuple):
    """A flow with its place. Unless it is `timed`, its times are still to be given."""

    flow: Flow
    span: Span
    timed: bool


def check_demand(block: Block, scope: Scope) -> Demand:
    reader: DemandReader[Any] | None = reader_of(block, DemandReader, scope)  # type: ignore[type-abstract]
    classes = (DemandSettings, *([reader.settings] if reader else []))
    written = WrittenSettings.of(block, scope, *classes, flows=not reader)
    inline = [] if reader else read_flows(block, written, scope)
    own = written.build(DemandSettings)
    shares = _shares(own, written)
    flows = _read(block, reader, written, bool(shares), scope) if reader else inline

    untimed = [span for flow, span, timed in flows if not timed]
    if untimed and not shares and len(untimed) < len(flows):
        remedy = "add during 07:00..08:00 or at 07:30 to it, or a during to the block"
        raise error("missing-setting", untimed[0], "this flow has no time, though others have", remedy)
    if (count := len(untimed) * len(shares)) > limits.DEMAND_FLOWS:
        message = f"the shares make {count:,} flows, and the limit is {limits.DEMAND_FLOWS:,}"
        raise error("too-large", written.span_of("share"), message, "use fewer, longer shares")
    spread = [
        Flow(origin, destination, passengers * share * own.scale, *period, own.arriving or arriving)
        for (origin, destination, passengers, start, end, arriving), _, timed in flows
        for share, period in (shares if shares and not timed else [(1, Range(start, end))])
    ]
    kept = without_round_trips(spread, block.span, scope)
    if not kept:
        scope.diagnostics.warn(
            "no-passengers", block.span, "this demand has no passengers", f"add a flow: {_FLOW}"
        )
    return Demand(block.name.text, kept, bool(shares) or not untimed, block.span)


def read_flows(block: Block, written: WrittenSettings, scope: Scope) -> list[WrittenFlow]:
    """Each flow of a block. Errors go to `written`."""
    flows = []
    for statement in block.statements:
        if isinstance(statement, FlowStatement):
            with written.collecting():
                flows.append(_read_flow(statement, scope))
    return flows


def without_round_trips(flows: list[Flow], span: Span, scope: Scope) -> tuple[Flow, ...]:
    """The flows that have passengers and go somewhere."""
    if dropped := math.fsum(flow.passengers for flow in flows if flow.origin == flow.destination):
        message = f"dropped {plural(dropped, 'trip')} from a station to itself"
        scope.diagnostics.note("same-station", span, message)
    return tuple(flow for flow in flows if flow.origin != flow.destination and flow.passengers)


def _read_flow(statement: FlowStatement, scope: Scope) -> WrittenFlow:
    ends = []
    for end in (statement.origin, statement.destination):
        with scope.diagnostics.collecting():
            ends.append(read_value(scope.lets.expand(end), STATION, scope))
    arguments = Arguments(statement.arguments, statement.destination.span, scope)
    passengers = arguments.take(NUMBER, _FLOW)
    written = WrittenSettings("a flow", statement.span, scope, FlowSettings)
    written.add_inline(arguments)
    own = written.build(FlowSettings)
    if own.during and own.at is not None:
        raise error(
            "duplicate-setting", written.span_of("at"), "this flow has both during and at", "keep one"
        )
    if len(ends) < 2:
        raise AlreadyReported
    start, end_time = own.during or (own.at or 0, own.at or 0)
    return WrittenFlow(
        Flow(ends[0], ends[1], passengers, start, end_time), statement.span, bool(written.spans)
    )


def _shares(own: DemandSettings, written: WrittenSettings) -> list[tuple[float, Range[int]]]:
    """How a flow with no time is spread."""
    if own.during and own.share:
        message = "this demand has both a during and shares"
        raise error("duplicate-setting", written.span_of("during"), message, "keep one or the other")
    total = sum(share for share, _, _ in own.share)
    if own.share and abs(total - 1) > _SHARES_ROUNDING + 1e-9:
        message = f"the shares add up to {total * 100:g}%"
        raise error("bad-value", written.span_of("share"), message, "make them add up to 100%, and use scale")
    return [(1, own.during)] if own.during else [(share / total, period) for share, _, period in own.share]


def _read(
    block: Block, reader: DemandReader[Any], written: WrittenSettings, timed: bool, scope: Scope
) -> list[WrittenFlow]:
    if not scope.stations_complete or len(scope.lines.checked) < len(scope.lines.blocks):
        raise AlreadyReported
    # A station's own name comes last, so that it wins over another's alias that differs only in case.
    by_rank = sorted(scope.stations.items(), key=lambda pair: pair[0] == pair[1])
    source = source_of(
        block,
        reader.settings,
        written,
        scope,
        timetables={name: given.timetable for name, given in scope.timetables.checked.items()},
        stations={name.strip().casefold(): station for name, station in by_rank},
        timed=timed,
    )
    with blaming(f"the reader '{block.plugin}'", source.span):
        flows = [Flow(*flow) for flow in reader.read(source)]
        for flow in flows:
            _check_read_flow(flow, str(block.plugin), source.span, scope)
    any_timed = any(flow.end for flow in flows)
    if timed and any_timed:
        message = "these flows have their own times, so the block's during or shares are not used"
        scope.diagnostics.warn(
            "unused-setting", source.span, message, "remove them, or select rows with where"
        )
    return [WrittenFlow(flow, source.span, any_timed) for flow in flows]


def _check_read_flow(flow: Flow, reader: str, span: Span, scope: Scope) -> None:
    for station in (flow.origin, flow.destination):
        if scope.stations.get(station) != station:
            message = f"the reader {reader!r} gave the unknown station {station!r}"
            raise error("unknown-station", span, message, did_you_mean(station, scope.stations))
    if not (0 <= flow.passengers < math.inf and flow.start <= flow.end):
        raise error(
            "plugin-failed", span, f"the reader {reader!r} gave the impossible {flow}", "mend the plugin"
        )
