"""The `connections` kind: the times of several lines, so that they meet."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from railspec.diagnostics import Diagnostics
from railspec.ir import Plan, Spec
from railspec.plugin import Draft, Kind, Model, Problem, Result
from railspec_plugins.kinds.connections.settings import Settings, check_settings

if TYPE_CHECKING:
    from railspec.report import Block


class Connections(Kind[Settings]):
    """Move the trains of some services so that they meet the others."""

    settings = Settings
    backends = ("enumeration", "search")
    default_goals = ("passenger_time",)
    demand = "required"

    def check(self, plan: Plan[Settings], spec: Spec, diagnostics: Diagnostics) -> None:
        check_settings(plan, spec, diagnostics)

    def formulate(self, problem: Problem[Settings]) -> Iterable[Model]:
        from railspec_plugins.kinds.connections.model import formulate

        return [formulate(problem)]

    def policy(self, problem: Problem[Settings]) -> Draft:
        from railspec_plugins.kinds.connections.board import Board
        from railspec_plugins.kinds.connections.procedure import time_in_turn

        board = Board(problem)
        return board.draft(time_in_turn(board))

    def section(self, result: Result, spec: Spec) -> Iterable[Block]:
        from railspec_plugins.kinds.connections.section import describe

        return describe(result)
