"""Solves a whole spec, going on past plans that fail."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from attrs import evolve, frozen

from railspec.check import Compilation
from railspec.check.plans import check_backend
from railspec.diagnostics import COMMAND_LINE, Diagnostic, Diagnostics, SpecError, did_you_mean, error
from railspec.result import Result
from railspec.solve.solver import Options, SpecSolver
from railspec.solve.sweeps import solve_sweep


@frozen
class Solved:
    """Every result that could be had, and the errors of the plans that gave none.

    `unsolved` has the empty results of the plans that have no solution. A sweep's are among `results`.
    """

    results: Mapping[str, Result]
    unsolved: Mapping[str, Result]
    errors: tuple[Diagnostic, ...]


def solve_spec(compilation: Compilation, names: Sequence[str], options: Options) -> Solved:
    """Solve the named timetables and plans with all that they start from or, with no names, everything."""
    spec, diagnostics = compilation.spec, Diagnostics()
    solver = SpecSolver(spec, compilation.plugins, options)
    answers: list[Result | SpecError] = []
    diagnostics.add(*compilation.errors_of(names))
    for name in wanted(compilation, names, options):
        if options.interrupted.is_set():
            break
        try:
            swept = name in spec.plans and spec.plans[name].sweeps
            answers += solve_sweep(compilation, solver, name) if swept else [solver.result(name)]
        except SpecError as failure:
            answers.append(failure)

    results: dict[str, Result] = {}
    unsolved: dict[str, Result] = {}
    for answer in answers:
        if isinstance(answer, SpecError):
            diagnostics.add(*answer.diagnostics)
        elif answer.solved or answer.point:
            results[answer.name] = answer
        else:
            unsolved[answer.name] = answer
            diagnostics.add(*(evolve(why, severity="error") for why in answer.warnings))
    return Solved(results, unsolved, tuple(diagnostics))


def wanted(compilation: Compilation, names: Sequence[str], options: Options) -> list[str]:
    """The names of the sound timetables and plans to solve, in order. An unknown name is a wrong call."""
    if options.backend:
        check_backend(options.backend, COMMAND_LINE, compilation.plugins)
    spec, scope = compilation.spec, compilation.checked.scope
    everything = [*spec.timetables, *spec.plans]
    needed: set[str] = set()
    for name in names:
        if name not in (*scope.timetables.blocks, *scope.plan_names):
            remedy = did_you_mean(name, everything) or "declare a plan or a timetable"
            raise error("unknown-result", COMMAND_LINE, f"no timetable or plan is named {name!r}", remedy)
        needed.update(spec.lineage(name))
    return [name for name in everything if name in needed or not names]
