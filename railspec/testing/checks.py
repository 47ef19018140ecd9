"""The conformance checks of objectives, kinds, readers and emitters."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from attrs import evolve

from railspec.check import Compilation
from railspec.diagnostics import Diagnostics
from railspec.ir import Term
from railspec.objectives import Objective
from railspec.plugin import CostTerm, DemandReader, Emitter, Kind, TimetableReader
from railspec.reference import summary_of
from railspec.report.document import make_document
from railspec.report.emitting import emit
from railspec.results_json import results_json
from railspec.settings import declared_settings
from railspec.solve import Options
from railspec.solve.cross_checking import cross_check
from railspec.syntax.tree import quote
from railspec.testing.trials import SAMPLE, Trial, as_assertion, require, solved

_ZONES = "plan Zones: zones {{ cycle First; trains 2; minimize {0} }}\n"
_PLANS = {
    "train": _ZONES + "plan Short: cutbacks {{ minimize {0} }}",
    "delay": "plan Times: departures {{ trains 3; step 5 min; minimize {0} }}",
    "timetable": _ZONES,
}


def check_objective(objective: Objective | str, **arguments: Any) -> None:
    """It is documented, gives finite and repeatable values, and the back-ends agree on its optimum."""
    trial = Trial.of(objective, "objectives")
    _check_documented(trial)
    written = ", ".join(f"{key} = {_written(value)}" for key, value in arguments.items())
    compilation = trial.compile(SAMPLE + _PLANS[trial.plugin.sort].format(f"{quote(trial.name)}({written})"))
    if trial.plugin.sort == "train":
        term = CostTerm(1, Term(trial.name, arguments=tuple(arguments.items())), trial.plugin)
        with as_assertion():
            for train in compilation.spec.timetables["Today"].timetable.trains:
                renamed = evolve(train, name="Other")
                require(term.of(train) == term.of(renamed), "its value changes, or depends on a train's name")
    _check_plans(compilation)


def check_kind(kind: Kind[Any] | type[Kind[Any]] | str, spec: str | Path, name: str = "candidate") -> None:
    """Its plans in `spec` are verified, repeatable, the same on every exact back-end, and can be reported.

    `spec` is a file or its text. A kind that is not installed goes by `name` in it.
    """
    trial = Trial.of(kind, "kinds", name)
    _check_documented(trial)
    compilation = trial.compile(spec)
    require(
        any(plan.kind == trial.name for plan in compilation.spec.plans.values()), "the spec has no plan of it"
    )
    _check_plans(compilation)
    with as_assertion():
        require(
            make_document(compilation.spec, solved(compilation), None, trial.plugins).chapters, "no report"
        )


def check_reader(
    reader: TimetableReader[Any] | DemandReader[Any] | type | str, spec: str | Path, name: str = "candidate"
) -> None:
    """It reads the files that `spec` names, the same every time, into something that can be measured.

    `spec` is a file or its text. A reader that is not installed goes by `name` in it.
    """
    trial = Trial.of(reader, "readers", name)
    _check_documented(trial)
    compilation = trial.compile(spec)
    blocks = compilation.compiler.sources.declared("timetable", "demand")
    require(
        any(block.plugin and block.plugin.text == trial.name for block in blocks), "the spec does not use it"
    )
    require(
        compilation.spec == trial.compile(spec).spec, "it reads the same file differently the second time"
    )
    require(all(demand.flows for demand in compilation.spec.demands.values()), "it read no passengers")
    solved(compilation)


def check_emitter(emitter: Emitter | type[Emitter] | str) -> None:
    """It writes inside the output folder, the same every time, and keeps a name from becoming markup."""
    trial = Trial.of(emitter, "emitters")
    _check_documented(trial)
    compilation = trial.compile(SAMPLE + _ZONES.format("passenger_stops"))
    outputs = []
    for _ in range(2):
        diagnostics = Diagnostics()
        with as_assertion():
            document = make_document(compilation.spec, solved(compilation), None, trial.plugins)
            outputs.append(emit(trial.name, trial.plugin, document, diagnostics))
        require(not diagnostics.errors, "\n".join(map(str, diagnostics.errors)))
    require(outputs[0], "it wrote no file")
    require(outputs[0] == outputs[1], "it wrote different bytes for the same input")
    for path, content in outputs[0].items():
        is_markup = path.endswith((".html", ".md", ".svg", ".xml")) and isinstance(content, str)
        require(not (is_markup and "<b>King" in str(content)), f"a station's name became markup in {path}")


def _check_documented(trial: Trial) -> None:
    require(summary_of(trial.plugin), "it has no docstring for `railspec plugins` to show")
    if hasattr(trial.plugin, "settings"):
        for setting in declared_settings(trial.plugin.settings).values():
            require(setting.help, f"its setting {setting.keyword} has no line of help")


def _check_plans(compilation: Compilation) -> None:
    results = solved(compilation)
    require(results_json(results) == results_json(solved(compilation)), "two runs gave different results")
    errors = cross_check(compilation, results, Options()).errors
    require(not errors, "\n".join(map(str, errors)))


def _written(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return quote(value) if isinstance(value, str) else f"{value:.12f}"
