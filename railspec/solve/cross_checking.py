"""Solves each plan again with every other exact back-end that will take it, and compares the answers."""

from __future__ import annotations

import time
from collections.abc import Mapping

from attrs import define, evolve, field

from railspec.check import Compilation
from railspec.diagnostics import Diagnostic, SpecError
from railspec.result import Result
from railspec.solve.choosing import beats_bound, written_goals
from railspec.solve.solver import Options, SpecSolver


@define
class CrossCheck:
    """A line for each answer, and an error for each answer that contradicts another's proof."""

    lines: list[str] = field(factory=list)
    errors: list[Diagnostic] = field(factory=list)


def cross_check(compilation: Compilation, results: Mapping[str, Result], options: Options) -> CrossCheck:
    checks = CrossCheck()
    for result in results.values():
        if result.plan is None:
            continue
        checks.lines += [f"cross-check of {result.name}", f"  {result.backend}: {_answer(result)}"]
        answers = [result]
        for backend in compilation.plugins.backends.names():
            if backend != result.backend and not options.interrupted.is_set():
                answers += _again(compilation, result, evolve(options, backend=backend), checks)
        checks.errors += [
            _contradiction(one, other) for one in answers for other in answers if _refutes(one, other)
        ]
    return checks


def _again(compilation: Compilation, result: Result, options: Options, checks: CrossCheck) -> list[Result]:
    assert result.plan and options.backend
    started = time.monotonic()
    try:
        if not compilation.plugins.backends.load(options.backend, result.plan.span).exact:
            return []
        spec = compilation.at(result.plan.name, result.point) if result.point else compilation.spec
        # Another back-end might link the base otherwise, and the two would then solve different problems.
        known = {result.base.name: result.base} if result.base else {}
        other = SpecSolver(spec, compilation.plugins, options, dict(known)).result(result.plan.name)
    except SpecError as failure:
        first = failure.diagnostics[0]
        checks.lines.append(f"  {options.backend}: {'declines' if first.code == 'declined' else 'fails'}")
        checks.errors += failure.diagnostics if first.code != "declined" else ()
        return []
    checks.lines.append(f"  {options.backend}: {_answer(other)}, in {time.monotonic() - started:.1f} s")
    return [other]


def _answer(result: Result) -> str:
    return f"{result.status} at {written_goals(result.objective)}" if result.solved else result.status


def _refutes(one: Result, other: Result) -> bool:
    """Whether one answer is better than the other has proven possible."""
    assert one.plan
    if not one.solved or other.status == "infeasible":
        return one.solved
    signs = [goal.sign for goal in one.plan.goals]
    values = [sign * value for sign, value in zip(signs, one.objective, strict=True)]
    bound = [least and sign * least for sign, least in zip(signs, other.bound or (), strict=False)]
    return bool(bound) and beats_bound(values, bound)


def _contradiction(one: Result, other: Result) -> Diagnostic:
    assert one.plan
    answers = f"{one.backend} is {_answer(one)}, but {other.backend} is {_answer(other)}"
    remedy = f"the proof by {other.backend} is wrong; tell its author"
    return Diagnostic(
        "unverified", one.plan.span, f"the back-ends disagree on {one.name!r}: {answers}", remedy
    )
