"""Kinds of plan. A kind lowers a problem to forms, and lifts a solution back into a timetable."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping
from enum import Enum, auto
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Literal, Protocol, TypeVar

from attrs import field, frozen

from railspec.diagnostics import Diagnostics
from railspec.ir import Plan, Spec, Timetable
from railspec.plugin.costs import Cost, CostTerm, Limit
from railspec.result import Hold, Result
from railspec.settings import NoSettings

if TYPE_CHECKING:
    from railspec.forms import Budget, Form, Ints, Score, Solution
    from railspec.report import Block

S = TypeVar("S")
POLICY = "policy"
"""The word after `using` that asks for a kind's own rule of thumb, in place of a back-end."""


class NoSolution(Exception):
    """Raised by a kind that can see why no plan exists, whatever the requirements."""

    def __init__(self, reason: str, remedy: str, setting: str = "") -> None:
        super().__init__(reason, remedy, setting)
        self.reason, self.remedy, self.setting = reason, remedy, setting


@frozen
class Metric:
    """A figure of a kind's own decisions, which goals and requirements may name."""

    help: str
    unit: str = ""


@frozen(eq=False)
class Draft:
    """A kind's answer, before it is cleared of conflicts, verified and measured.

    Without rosters, its trains are linked first in, first out. Trains named in `fixed` keep their times;
    the others may be held, in order of departure or, if `backwards`, by leaving earlier. `holds` are those
    that the kind has made itself. `metrics` has the kind's own. `notes` and `details` go to the result.
    With `size_by_load`, trains that are not fixed get the fewest cars that hold their measured loads.
    """

    timetable: Timetable
    fixed: frozenset[str] = frozenset()
    backwards: bool = False
    size_by_load: bool = False
    holds: tuple[Hold, ...] = ()
    metrics: Mapping[str, float] = field(factory=dict)
    notes: tuple[str, ...] = ()
    details: Any = None
    start: Timetable | None = None
    """What the result is to be set against, where that is not the plan's base as it stands."""


class Fidelity(Enum):
    """How a form's goals relate to the measures of the draft that is lifted from its solution."""

    EXACT = auto()
    """They are equal, and the verifier insists on it. The form holds every plan that the settings allow."""
    BOUND = auto()
    """The draft may be worse, but no plan is better than the form's optimum."""
    ESTIMATE = auto()
    """They guide the choice and prove nothing."""


@frozen(eq=False)
class Model:
    """A form with the way back from its solutions. The form has one goal for each of the problem's.

    Any further goals only break ties. If holding trains spoils a solution, `avoiding(values, holds)` may give
    a model without the choices that led to those holds. The better answer is kept, under the first bound.
    """

    form: Form
    lift: Callable[[Ints], Draft]
    fidelity: Fidelity = Fidelity.EXACT
    avoiding: Callable[[Ints, tuple[Hold, ...]], Model | None] | None = None
    backends: tuple[str, ...] = ()
    """The back-ends to try first for this model, ahead of the kind's."""
    obstacle: Callable[[], NoSolution | None] | None = None
    """Says what stands in the way, where no solution is found and no requirement is at fault."""


@frozen
class Declined:
    """Stands for a form that cannot express this plan, with the reason as a clause."""

    form: str
    reason: str


class Services(Protocol):
    """What the compiler does for a kind."""

    def solve(self, form: Form, budget: Budget | None = None, *, by_best: bool = False) -> Solution:
        """Solve a part of the problem, with the plan's back-end or else the best that will take it.

        `by_best` passes over the plan's, for a part that is not the decision which `using` speaks of.
        """

    def score(self, problem: Problem[Any], draft: Draft) -> Score:
        """Finish and measure a draft as the answer would be: slow, but good for any objective."""


@frozen(eq=False)
class Problem(Generic[S]):
    """A plan to solve. Read `goals` and `limits`, never the plan's own: the compiler asks variations too.

    `blank` is a timetable with no trains, in the plan's network and with its stock and demand. If the plan
    starts from a timetable, `base` is that, measured against the same demand, and `blank` has its settings.
    """

    plan: Plan[S]
    spec: Spec
    goals: tuple[Cost, ...]
    limits: tuple[Limit, ...]
    blank: Timetable
    base: Result | None
    budget: Budget
    services: Services

    @property
    def settings(self) -> S:
        return self.plan.settings

    @property
    def costs(self) -> tuple[Cost, ...]:
        """The goals, and then the sum in each limit."""
        return (*self.goals, *(limit.cost for limit in self.limits))

    @property
    def terms(self) -> tuple[CostTerm, ...]:
        """The terms of all its costs."""
        return tuple(term for cost in self.costs for term in cost.terms)

    def uses(self, name: str) -> bool:
        return any(term.name == name for term in self.terms)

    def rewards(self, name: str) -> bool:
        """Whether more of an objective makes any of its costs less."""
        return any(cost.weight(name) < 0 for cost in self.costs)

    def beyond(self, *names: str, sorts: Collection[str] = ("train",)) -> str | None:
        """Why a form that knows only these objectives and sorts must decline, or None if it need not."""
        for cost in self.costs:
            for term in cost.beyond(names, sorts):
                return f"the objective {term.name!r} is no sum over the decisions of {self.plan.kind}"
        return None


class Kind(ABC, Generic[S]):
    """A kind of plan. `check` loads it too, so import numpy and the forms inside `formulate`."""

    settings: ClassVar[type] = NoSettings
    """Its settings class; see `railspec.settings`. A setting of type TIMETABLE makes it start from one."""
    backends: ClassVar[tuple[str, ...]] = ()
    """The back-ends to try first, in order."""
    default_goals: ClassVar[tuple[str, ...]] = ()
    """The objectives to minimise, in order, where a plan has no goal; a leading `-` maximises."""
    metrics: ClassVar[Mapping[str, Metric]] = {}
    reports: ClassVar[tuple[str, ...]] = ()
    """Objectives to measure in every result that has what they need, beside the usual metrics."""
    demand: ClassVar[Literal["optional", "required", "own"]] = "optional"
    """Whether it needs the plan's demand, with times, or finds its passengers elsewhere, as in cycles."""

    def goals_for(self, plan: Plan[S]) -> tuple[str, ...]:
        """The default goals, for a kind where they depend on the plan."""
        return self.default_goals

    def check(self, plan: Plan[S], spec: Spec, diagnostics: Diagnostics) -> None:
        """Report what is wrong with settings that are each of the right type."""

    @abstractmethod
    def formulate(self, problem: Problem[S]) -> Iterable[Model | Declined]:
        """Yield models, best first; a later one is built only if it is needed.

        With no goals and no limits it must yield a model of every plan that the settings allow. The compiler
        uses that to enumerate or search for objectives that the kind's own models decline.
        """

    def policy(self, problem: Problem[S]) -> Draft | None:
        """The answer by the kind's own rule of thumb, for `using policy`; None if it has none."""
        return None

    def section(self, result: Result, spec: Spec) -> Iterable[Block]:
        """What the report should show of a result, beside what it shows of every timetable."""
        return ()
