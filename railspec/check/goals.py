"""Checks goals and requirements, with their objectives' arguments and units."""

from __future__ import annotations

import inspect
import re
from typing import Any

from attrs import evolve, frozen

from railspec.check.literals import read_number
from railspec.check.scope import AlreadyReported, Scope
from railspec.check.values import Arguments, read_value
from railspec.diagnostics import did_you_mean, error
from railspec.ir import Goal, Plan, Requirement, Term
from railspec.objectives import Objective
from railspec.plugin import Kind
from railspec.settings import INTEGER, NAME, NUMBER, one_of
from railspec.syntax.tree import GoalStatement, Name, Number, RequireStatement, Sum, Summand, Value
from railspec.units import MINUTE, UNITS

_ANY_NUMBER = NUMBER.within(None)
_USUAL_WORDS = dict.fromkeys(("cars", "sets", "units", "vehicles"), "fleet")
_TYPES = {"float": _ANY_NUMBER, "int": INTEGER.within(None), "bool": one_of("true", "false"), "str": NAME}


@frozen
class GoalChecker:
    """Checks the sums of one plan, whose kind may have metrics of its own."""

    kind: Kind[Any]
    scope: Scope

    def goals(self, statement: GoalStatement) -> list[Goal]:
        goals, direction = [], None
        for written, sum in statement.goals:
            direction = written or direction
            with self.scope.diagnostics.collecting():
                goals.append(Goal(self._terms(sum), direction == "maximize"))
        if len(goals) < len(statement.goals):
            raise AlreadyReported
        return goals

    def default_goals(self, plan: Plan[Any]) -> tuple[Goal, ...]:
        span = plan.span
        return tuple(
            Goal((self._term(Summand(span, Name(span, name.removeprefix("-")))),), name.startswith("-"))
            for name in self.kind.goals_for(plan)
        )

    def requirement(self, statement: RequireStatement) -> Requirement:
        goal = Goal(self._terms(statement.sum), statement.relation == ">=")
        return Requirement(goal, self._limit(goal, statement), statement.span, self.scope.distance_unit)

    def _terms(self, sum: Sum) -> tuple[Term, ...]:
        terms = []
        for summand in sum.summands:
            with self.scope.diagnostics.collecting():
                terms.append(self._term(summand))
        if len(terms) < len(sum.summands):
            raise AlreadyReported
        return tuple(terms)

    def _term(self, summand: Summand) -> Term:
        name, span, objectives = summand.objective.text, summand.objective.span, self.scope.plugins.objectives
        weight = read_number(self.scope.lets.expand(summand.weight), _ANY_NUMBER) if summand.weight else 1.0
        if name in self.kind.metrics:
            parameters, unit = {}, self.kind.metrics[name].unit
        elif name in objectives.names():
            objective = objectives.load(name, span)
            parameters, unit = parameters_of(objective), objective.unit
        else:
            known = [*self.kind.metrics, *objectives.names()]
            # A near name may be chance, and the cause a forgotten --plugin, so that advice is always given.
            others = "railspec plugins lists them; --plugin FILE.py adds your own"
            near = did_you_mean(_USUAL_WORDS.get(name, name), known, others)
            remedy = near if near == others else f"{near} If not, {others}"
            raise error("unknown-objective", span, f"unknown objective {name!r}", remedy)
        return Term(
            name, -weight if summand.negated else weight, self._arguments(summand, parameters), unit, span
        )

    def _arguments(
        self, summand: Summand, parameters: dict[str, inspect.Parameter]
    ) -> tuple[tuple[str, Any], ...]:
        objective, arguments = summand.objective, {}
        for given in summand.parameters:
            key = given.name.text
            if key not in parameters:
                message = f"the objective {objective.text!r} has no argument {key!r}"
                raise error(
                    "unknown-setting",
                    given.name.span,
                    message,
                    did_you_mean(key, parameters) or "it takes none",
                )
            if key in arguments:
                raise error("duplicate-setting", given.span, f"{key} is given twice", "remove one of them")
            arguments[key] = self._argument(self.scope.lets.expand(given.value), type_name(parameters[key]))
        for key, parameter in parameters.items():
            if key not in arguments and parameter.default is parameter.empty:
                message = f"the objective {objective.text!r} needs the argument {key}"
                raise error("missing-setting", objective.span, message, f"write {objective}({key} = ...)")
        return tuple(sorted(arguments.items()))

    def _argument(self, value: Value, type_: str) -> Any:
        if type_ == "float" and isinstance(value, Number) and value.unit:
            dimension, size = UNITS[value.unit]
            amount = read_number(evolve(value, unit=""), _ANY_NUMBER) * size
            return amount / MINUTE if dimension == "duration" else amount
        read = read_value(value, _TYPES[type_], self.scope)
        return read == "true" if type_ == "bool" else read

    def _limit(self, goal: Goal, statement: RequireStatement) -> float:
        """The bound in the unit of its sum. Where the terms' units differ, any of them or none will do."""
        head = f"require {goal.label} {statement.relation}"
        usage = f"{head} 12 {goal.unit}".strip()
        arguments = Arguments(statement.arguments, statement.sum.span, self.scope)
        value, units = arguments.next(usage), [term.unit for term in goal.terms]
        if arguments and isinstance(value, Number) and not value.unit:
            word = arguments.next(usage)
            value = evolve(value, span=value.span.to(word.span), unit=str(word))
        arguments.finish(usage)
        if not isinstance(value, Number):
            return read_number(value, _ANY_NUMBER)
        amount = read_number(evolve(value, unit=""), _ANY_NUMBER)
        if value.unit in units or not (value.unit or goal.unit in UNITS):
            return amount
        for unit in units:
            if unit in UNITS and value.unit in UNITS and UNITS[unit].dimension == UNITS[value.unit].dimension:
                return amount * UNITS[value.unit].size / UNITS[unit].size
        measured = f"is measured in {goal.unit}" if goal.unit else "is a plain number"
        remedy = f"write {head} {value.digits} {goal.unit}".strip()
        raise error("wrong-unit", value.span, f"the bound is {value}, but {goal.label} {measured}", remedy)


def parameters_of(objective: Objective) -> dict[str, inspect.Parameter]:
    """The arguments that a spec may give an objective: all its parameters but the first."""
    _, *rest = inspect.signature(objective.function).parameters.values() or [None]
    return {p.name: p for p in rest if p and p.kind in (p.KEYWORD_ONLY, p.POSITIONAL_OR_KEYWORD)}


def type_name(parameter: inspect.Parameter) -> str:
    """`float`, `int`, `bool` or `str`: by the annotation, else by a default that is text or a truth value."""
    annotation = parameter.annotation
    written = annotation.__name__ if isinstance(annotation, type) else str(annotation)
    words: list[str] = re.findall(r"\w+", written)
    if annotated := next((word for word in words if word in _TYPES), None):
        return annotated
    return type(parameter.default).__name__ if isinstance(parameter.default, bool | str) else "float"
