"""Chooses a back-end for a form, and holds its answer to that form."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial

import numpy as np
from attrs import evolve, frozen

from railspec.diagnostics import Span, SpecError, error
from railspec.forms import Budget, Form, Ints, Solution, better, close, to_linear
from railspec.plugin import Backend, Model
from railspec.plugin.backend import CONVERTIBLE
from railspec.registry import Plugins, blaming


@frozen
class Refusal:
    """A back-end that will not take a form, with its reason as a clause."""

    backend: str
    reason: str


@frozen(eq=False)
class Offer:
    """A back-end that will take `form`, as `given`. `back` turns its solution into the form's own."""

    backend: str
    solver: Backend
    form: Form
    given: Form
    back: Callable[[Ints], Ints]
    span: Span

    def solve(self, budget: Budget) -> Solution:
        """The back-end's answer, once it has been checked against the form."""
        with blaming(f"the back-end {self.backend!r}", self.span):
            solution = self.solver.solve(self.given, budget)
            if fault := _fault(solution, self.given):
                message = f"the back-end {self.backend!r} gave a wrong answer: {fault}"
                raise error(
                    "unverified", self.span, message, "use another back-end, and tell this one's author"
                )
        if solution.values is None or solution.status not in ("optimal", "feasible"):
            return Solution(solution.status if self.solver.exact else "unknown", bound=solution.bound)
        values = np.rint(solution.values).astype(np.int64)
        objective = tuple(solution.objective)
        bound = objective if solution.status == "optimal" and self.solver.exact else solution.bound
        return evolve(solution, values=self.back(values), objective=objective, bound=bound and tuple(bound))


@frozen
class Backends:
    """The back-ends to ask about one plan's forms, in the order to ask them."""

    plugins: Plugins
    preferred: Sequence[str]
    span: Span

    def answers(self, form: Form, only: str | None = None) -> Iterator[Offer | Refusal]:
        """Each back-end's answer: the preferred first, then the other exact ones, then the rest."""
        linear = cache(partial(to_linear, form))
        for name in [only] if only else self._names():
            try:
                yield self._ask(name, form, linear)
            except SpecError as failure:
                if only:
                    raise
                yield Refusal(name, failure.diagnostics[0].message)

    def for_model(self, model: Model) -> Backends:
        return evolve(self, preferred=tuple(dict.fromkeys([*model.backends, *self.preferred])))

    def first_offer(self, form: Form, only: str | None = None) -> Offer | None:
        return next((answer for answer in self.answers(form, only) if isinstance(answer, Offer)), None)

    def _names(self) -> Iterator[str]:
        installed = self.plugins.backends.providers()
        yield from (name for name in self.preferred if name in installed)
        yield from sorted((name for name in installed if name not in self.preferred), key=self._rank)

    def _rank(self, name: str) -> tuple[bool, float]:
        try:
            backend = self.plugins.backends.load(name, self.span)
        except SpecError:
            return True, np.inf
        return not backend.exact, backend.rank

    def _ask(
        self, name: str, form: Form, linear: Callable[[], tuple[Form, Callable[[Ints], Ints]]]
    ) -> Offer | Refusal:
        backend = self.plugins.backends.load(name, self.span)
        with blaming(f"the back-end {name!r}", self.span):
            if form.name in backend.forms:
                offer = Offer(name, backend, form, form, lambda values: values, self.span)
            elif form.name in CONVERTIBLE and "linear" in backend.forms:
                offer = Offer(name, backend, form, *linear(), self.span)
            else:
                return Refusal(name, f"it does not solve the {form.name} form")
            reason = backend.decline(offer.given)
        return Refusal(name, reason) if reason else offer


def _fault(solution: Solution, form: Form) -> str | None:
    if not isinstance(solution, Solution):
        return f"it returned {type(solution).__name__}, and no Solution"
    if solution.status in ("infeasible", "unknown"):
        return None
    if solution.status not in ("optimal", "feasible") or solution.values is None:
        return f"its status is {solution.status!r}" + (", with no values" if solution.values is None else "")
    values = np.rint(solution.values)
    if not np.allclose(values, solution.values, rtol=0, atol=1e-5):
        return "its values are not whole numbers"
    if fault := form.fault(values.astype(np.int64)):
        return fault
    actual = form.evaluate(values.astype(np.int64))
    if len(actual) != len(solution.objective) or not all(map(close, actual, solution.objective)):
        claimed = written_goals(solution.objective)
        return f"it claims the objective {claimed}, but its solution has {written_goals(actual)}"
    if solution.bound and beats_bound(actual, solution.bound):
        return f"its solution has {written_goals(actual)}, which is below its own bound"
    return None


def beats_bound(values: Sequence[float], bound: Sequence[float | None]) -> bool:
    """Whether goals are less than a bound on them allows."""
    return better(values, [-np.inf if least is None else least for least in bound])


def written_goals(values: Sequence[float]) -> str:
    return ", ".join(f"{value:.10g}" for value in values) or "nothing"
