"""Solves a whole spec, going on past plans that fail."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from attrs import evolve, frozen

from railspec.check import Compilation
from railspec.check.plans import check_backend
from railspec.diagnostics import COMMAND_LINE, Diagnostic, Diagnostics, SpecError, did_you_mean, error
from railspec.result import Result
from railspec.solve.runs import Options, Run
from railspec.solve.sweeps import solve_sweep


@frozen
class Solved:
    """Every result that could be had, and the errors of the plans that gave none."""

    results: Mapping[str, Result]
    errors: tuple[Diagnostic, ...]


def solve_spec(compilation: Compilation, names: Sequence[str], options: Options) -> Solved:
    """Solve the named timetables and plans with all that they start from or, with no names, everything."""
    spec, diagnostics = compilation.spec, Diagnostics()
    run = Run(spec, compilation.plugins, options)
    results: dict[str, Result] = {}
    diagnostics.add(*compilation.errors_of(names))
    for name in wanted(compilation, names, options):
        if options.interrupted.is_set():
            break
        with diagnostics.collecting():
            swept = name in spec.plans and spec.plans[name].sweeps
            answers = list(solve_sweep(compilation, run, name)) if swept else [run.result(name)]
            found = [answer for answer in answers if isinstance(answer, Result)]
            diagnostics.add(
                *(d for answer in answers if isinstance(answer, SpecError) for d in answer.diagnostics)
            )
            results |= {result.name: result for result in found if result.solved or swept}
            if found and not swept and not found[0].solved:
                diagnostics.add(*(evolve(why, severity="error") for why in found[0].warnings))
    return Solved(results, tuple(diagnostics))


def wanted(compilation: Compilation, names: Sequence[str], options: Options) -> list[str]:
    """The names of the sound timetables and plans to solve, in order. An unknown name is a wrong call."""
    if options.backend:
        check_backend(options.backend, COMMAND_LINE, compilation.plugins)
    spec = compilation.spec
    everything = [*spec.timetables, *spec.plans]
    needed: set[str] = set()
    for name in names:
        if name not in everything and name not in compilation.checked.faults:
            remedy = did_you_mean(name, everything) or "declare a plan or a timetable"
            raise error("unknown-result", COMMAND_LINE, f"no timetable or plan is named {name!r}", remedy)
        needed.update(spec.lineage(name))
    return [name for name in everything if name in needed or not names]
