"""A language and compiler for planning commuter rail service."""

from railspec.api import Program, SolveError, load
from railspec.diagnostics import SpecError
from railspec.ir import Call, Timetable, Train
from railspec.objectives import delay_objective, timetable_objective, train_objective
from railspec.result import Result

__all__ = [
    "Call",
    "Program",
    "Result",
    "SolveError",
    "SpecError",
    "Timetable",
    "Train",
    "delay_objective",
    "load",
    "timetable_objective",
    "train_objective",
]
