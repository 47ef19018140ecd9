"""Checks `report` blocks."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from railspec.check.blocks import WrittenSettings
from railspec.check.scope import Scope
from railspec.check.vocabulary import ReportSettings
from railspec.diagnostics import Span, did_you_mean, error
from railspec.ir import Plan, Publisher, Report
from railspec.syntax.tree import Block


def check_report(block: Block, plans: Mapping[str, Plan[Any]], scope: Scope) -> Report:
    written = WrittenSettings.of(block, scope, ReportSettings)
    own = written.build(ReportSettings)
    points = [plan.result_name(point) for plan in plans.values() if plan.sweeps for point in plan.points]
    results = [*scope.timetables.blocks, *scope.plan_names, *points]
    shown = tuple(dict.fromkeys(name for names in own.show for name in names))
    with scope.diagnostics.collecting():
        _check_results(shown, results, written.span_of("show"))
    for pair in own.compare:
        _check_pair(pair, results, plans, written.span_of("compare"))
    for template in own.template:
        if not template.name.endswith((".html.j2", ".tex.j2")):
            message = f"cannot tell which format the template {template.name!r} is for"
            raise error(
                "bad-value", written.span_of("template"), message, "end its name in .html.j2 or .tex.j2"
            )
    _check_publisher(own, written)
    first, last = own.dates or (None, None)
    publisher = Publisher(own.agency, own.url, own.timezone, first, last, route_type=own.route_type)
    comparisons = tuple((first, second) for first, second in own.compare)
    return Report(block.name.text, own.title, shown, comparisons, own.template, publisher, block.span)


def _check_results(names: tuple[str, ...], results: list[str], span: Span) -> None:
    for name in names:
        if name not in results:
            raise error(
                "unknown-result", span, f"no timetable or plan is named {name!r}", did_you_mean(name, results)
            )


def _check_pair(
    pair: tuple[str, ...], results: list[str], plans: Mapping[str, Plan[Any]], span: Span
) -> None:
    if len(pair) != 2:
        raise error(
            "bad-value", span, f"compare takes two results, not {len(pair)}", "write compare BEFORE, AFTER"
        )
    _check_results(pair, results, span)
    for plan in (plans[name] for name in pair if name in plans):
        if plan.sweeps:
            remedy = f'name one of its points, as in "{plan.result_name(plan.points[0])}"'
            raise error("wrong-type", span, f"{plan.name!r} is a sweep, so it has many timetables", remedy)


def _check_publisher(own: ReportSettings, written: WrittenSettings) -> None:
    if own.url and not own.url.startswith(("http://", "https://")):
        raise error(
            "bad-value", written.span_of("url"), f"{own.url!r} is no web address", "start it with https://"
        )
    if own.timezone:
        from zoneinfo import available_timezones

        # A system with no list of zones cannot tell, and takes the planner's word.
        if (zones := available_timezones()) and own.timezone not in zones:
            remedy = did_you_mean(own.timezone, sorted(zones), 'write an IANA name, such as "Europe/Rome"')
            raise error(
                "bad-value", written.span_of("timezone"), f"unknown time zone {own.timezone!r}", remedy
            )
