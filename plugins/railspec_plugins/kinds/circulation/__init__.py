"""Which cars work which trains, after Pazoysky and Saveliev (2017)."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from attrs import frozen

from railspec.diagnostics import Diagnostics
from railspec.ir import Plan, Spec
from railspec.plugin import Declined, Kind, Model, Problem, Result
from railspec.settings import FLAG, NAME, THE_ONLY, TIMETABLE, link_of, list_of, setting
from railspec_plugins.kinds.circulation.names import find_train

if TYPE_CHECKING:
    from railspec.report import Block


@frozen(kw_only=True)
class Settings:
    timetable: str = setting(TIMETABLE, "The trains to be worked.", default=THE_ONLY)
    empty_runs: bool = setting(FLAG, "Let cars run empty from one station to another.", default=False)
    cyclic: bool = setting(FLAG, "Each station ends the day with the cars it began with.", default=False)
    keep: tuple[tuple[tuple[str, str], ...], ...] = setting(
        list_of(link_of(NAME)), "A train, and the train that its cars must work next.", repeats=True
    )

    @property
    def kept_links(self) -> list[tuple[str, str]]:
        return [link for links in self.keep for link in links]


class Circulation(Kind[Settings]):
    """Links the trains of a timetable into rosters, with empty runs where they save cars."""

    settings = Settings
    backends = ("assignment", "ilp")
    default_goals = ("fleet", "empty_distance")

    def check(self, plan: Plan[Settings], spec: Spec, diagnostics: Diagnostics) -> None:
        if given := spec.timetables.get(plan.settings.timetable):
            for link in plan.settings.kept_links:
                for name in link:
                    with diagnostics.collecting():
                        find_train(name, given.timetable, plan)

    def formulate(self, problem: Problem[Settings]) -> Iterable[Model | Declined]:
        from railspec_plugins.kinds.circulation.model import formulate

        return formulate(problem)

    def section(self, result: Result, spec: Spec) -> Iterable[Block]:
        from railspec_plugins.kinds.circulation.section import describe

        return describe(result, spec)
