"""railspec from Python."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from railspec.diagnostics import Diagnostic, SpecError
from railspec.ir import Spec
from railspec.result import Result

if TYPE_CHECKING:
    from railspec.check import Compilation


class SolveError(SpecError):
    """Some plans have no solution, or their plugins failed. `results` has all the others."""

    results: Mapping[str, Result]


class Program:
    """A checked spec, as `load` gives it."""

    def __init__(self, compilation: Compilation) -> None:
        self._compilation = compilation

    @property
    def spec(self) -> Spec:
        return self._compilation.spec

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        return tuple(self._compilation.warnings)

    def solve(
        self,
        plan: str | Iterable[str] | None = None,
        *,
        backend: str | None = None,
        time_limit: float | None = None,
        jobs: int = 1,
        scheduler: str | None = None,
    ) -> Mapping[str, Result]:
        """The results of every timetable and plan, or of those named and all that they start from.

        `backend` and `time_limit`, in seconds, override the plans' own. The points of sweeps are solved in
        `jobs` processes, or on the Dask cluster whose `scheduler` is given. Raises `SolveError` if a plan
        fails; a point of a sweep that has no solution is a result like any other.
        """
        from railspec.solve import Options, solve_spec

        names = [plan] if isinstance(plan, str) else list(plan or ())
        solved = solve_spec(self._compilation, names, Options(backend, time_limit, jobs, scheduler))
        if solved.errors:
            failure = SolveError(*solved.errors)
            failure.results = solved.results
            raise failure
        return solved.results


def load(
    path: str | os.PathLike[str],
    *,
    set: Mapping[str, object] | None = None,
    plugins: Iterable[str | os.PathLike[str]] = (),
) -> Program:
    """Read and check a spec and its data. Raises `SpecError` with every error that it finds.

    `set` overrides lets, with values as a spec would write them: `{"cap": 12, "turn": "8 min"}`.
    `plugins` are Python files to run for the plugins that they define.
    """
    from railspec.check import Recipe, compile_spec

    values = tuple((name, str(value)) for name, value in (set or {}).items())
    compilation = compile_spec(Recipe(Path(path), values, tuple(map(Path, plugins))))
    if not compilation.usable:
        raise SpecError(*compilation.diagnostics)
    return Program(compilation)
