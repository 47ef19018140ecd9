"""What one report shows."""

from __future__ import annotations

from collections.abc import Mapping

from attrs import frozen

from railspec.ir import Report, Spec
from railspec.result import Result


@frozen(slots=False, eq=False)
class Document:
    """What an emitter is given. `results` are those to show, by name, in the order to show them."""

    spec: Spec
    results: Mapping[str, Result]
    report: Report
    comparisons: tuple[tuple[Result, Result], ...]


def make_document(spec: Spec, results: Mapping[str, Result], report: Report | None = None) -> Document:
    """Choose from `results` what `report` asks for: with none, everything, and each plan against its base."""
    report = report or Report("report")
    shown = {
        result.name: result
        for name in report.show or results
        for result in results.values()
        if name in (result.name, result.plan and result.plan.name)
    }
    pairs = tuple((results[a], results[b]) for a, b in report.comparisons if a in results and b in results)
    return Document(spec, shown, report, pairs)
