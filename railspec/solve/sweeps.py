"""Solves the points of a sweep: one after another, in several processes, or on a Dask cluster."""

from __future__ import annotations

import pickle
import signal
import threading
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from attrs import evolve

from railspec.check import Compilation, Recipe, compile_spec
from railspec.diagnostics import COMMAND_LINE, SpecError, error
from railspec.registry import blaming
from railspec.result import Result
from railspec.solve.solver import Options, SpecSolver

_CONNECT_SECONDS = 10
_ONE_AT_A_TIME = threading.Lock()


class _Task(NamedTuple):
    """One point, in a form that another process can solve. `sweep` tells one sweep's tasks from another's."""

    recipe: Recipe
    backend: str | None
    time_limit: float | None
    sweep: str
    plan: str
    point: Mapping[str, str]


def solve_sweep(compilation: Compilation, solver: SpecSolver, plan: str) -> Iterator[Result | SpecError]:
    """The result or the error of each point, in order. After an interruption no further point is begun."""
    options, points = solver.options, compilation.spec.plans[plan].points
    if options.jobs == 1 and not options.scheduler:
        return (
            _solve_point(compilation, solver, plan, point)
            for point in points
            if not options.interrupted.is_set()
        )
    from uuid import uuid4

    recipe = compilation.recipe
    if options.scheduler:
        files = tuple(file.absolute() for file in recipe.plugin_files)
        recipe = evolve(recipe, path=recipe.path.absolute(), plugin_files=files)
    sweep = uuid4().hex
    tasks = [_Task(recipe, options.backend, options.time_limit, sweep, plan, point) for point in points]
    return _on_cluster(tasks, options) if options.scheduler else _in_processes(tasks, options)


def _solve_point(
    compilation: Compilation, solver: SpecSolver, plan: str, point: Mapping[str, str]
) -> Result | SpecError:
    try:
        return solver.point(compilation.at(plan, point), plan, point)
    except SpecError as failure:
        return SpecError(*failure.diagnostics)


@lru_cache(maxsize=1)
def _prepared(
    recipe: Recipe, backend: str | None, time_limit: float | None, sweep: str
) -> tuple[Compilation, SpecSolver]:
    """A worker compiles once for each `sweep`, since the files may have changed between two."""
    compilation = compile_spec(recipe)
    if not compilation.usable:
        raise SpecError(*compilation.errors)
    return compilation, SpecSolver(compilation.spec, compilation.plugins, Options(backend, time_limit))


def _solve_task(task: _Task) -> Result | SpecError:
    # A worker's threads would share the compiler and the solvers, which are made for one at a time.
    with _ONE_AT_A_TIME:
        try:
            compilation, solver = _prepared(task.recipe, task.backend, task.time_limit, task.sweep)
            answer = _solve_point(compilation, solver, task.plan, task.point)
            if isinstance(answer, Result) and answer.plan:
                with blaming(f"sending the details of the kind {answer.kind!r} back", answer.plan.span):
                    pickle.dumps(answer.details)
        except SpecError as failure:
            return failure
        return answer


def _in_processes(tasks: list[_Task], options: Options) -> Iterator[Result | SpecError]:
    from concurrent.futures import ProcessPoolExecutor
    from concurrent.futures.process import BrokenProcessPool
    from multiprocessing import get_context

    ignore_interrupts = (signal.SIGINT, signal.SIG_IGN)
    with ProcessPoolExecutor(
        min(options.jobs, len(tasks)), get_context("spawn"), signal.signal, ignore_interrupts
    ) as pool:
        futures = [pool.submit(_solve_task, task) for task in tasks]
        try:
            for future in futures:
                if options.interrupted.is_set():
                    for waiting in futures:
                        waiting.cancel()
                if not future.cancelled():
                    yield future.result()
        except BrokenProcessPool:
            message = "a worker process ended before it had solved its point"
            raise error("worker-failed", COMMAND_LINE, message, "run it with --jobs 1 to see why") from None


def _on_cluster(tasks: list[_Task], options: Options) -> Iterator[Result | SpecError]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        remedy = "install railspec with its dask extra: pip install '.[dask]' in its folder"
        raise error("missing-extra", COMMAND_LINE, "--scheduler needs Dask", remedy) from None
    try:
        with Client(options.scheduler, timeout=_CONNECT_SECONDS, set_as_default=False) as client:
            for future in [client.submit(_solve_task, task, pure=False) for task in tasks]:
                if future.done() or not options.interrupted.is_set():
                    yield future.result()
    except (OSError, ValueError, KilledWorker) as failure:
        message = f"the Dask cluster at {options.scheduler} failed: {failure}"
        remedy = "check the address; workers need railspec, and the spec's files at the same paths"
        raise error("worker-failed", COMMAND_LINE, message, remedy) from None
