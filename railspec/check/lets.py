"""Puts the values of `let` and `--set` in the place of each `$name`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from attrs import evolve

from railspec import limits
from railspec.diagnostics import Diagnostics, Span, did_you_mean, error
from railspec.syntax.tree import Let, Link, Value, ValueList, ValueRange, Variable


class Lets:
    """The named values of a spec. `used` gathers the names that have been looked up."""

    def __init__(self, lets: Iterable[Let], overrides: Mapping[str, Value], diagnostics: Diagnostics) -> None:
        self.declared: dict[str, Let] = {}
        self.used: set[str] = set()
        for let in lets:
            first = self.declared.setdefault(let.name.text, let)
            if first is not let:
                message = f"the let {let.name.text!r} is already declared at {first.span}"
                diagnostics.error(
                    "duplicate-name", let.name.span, message, "remove one; --set overrides a let"
                )
        self.values = {name: overrides.get(name, let.value) for name, let in self.declared.items()}

    def expand(self, value: Value, within: tuple[str, ...] = ()) -> Value:
        """The value with no variable left in it. What a variable stood for takes the variable's position."""
        match value:
            case Variable():
                return self._look_up(value, within)
            case ValueRange() | Link():
                return evolve(
                    value, first=self.expand(value.first, within), last=self.expand(value.last, within)
                )
            case ValueList():
                items: list[Value] = []
                for item in (self.expand(item, within) for item in value.items):
                    items += item.items if isinstance(item, ValueList) else [item]
                if len(items) > limits.LIST_ITEMS:
                    message = f"this list has more than the limit of {limits.LIST_ITEMS:,} items"
                    raise error("too-large", value.span, message, "shorten it")
                return evolve(value, items=tuple(items))
        return value

    def _look_up(self, variable: Variable, within: tuple[str, ...]) -> Value:
        name = variable.name
        if name not in self.values:
            remedy = did_you_mean(name, self.values, f"declare it: let {name} = ...")
            raise error("unknown-let", variable.span, f"no let declares ${name}", remedy)
        if name in within or len(within) > limits.LET_DEPTH:
            how = "depends on itself" if name in within else f"is more than {limits.LET_DEPTH} lets deep"
            message = f"${name} {how}: {' -> '.join((*within, name))}"
            raise error("circular", variable.span, message, "give one of them a value")
        self.used.add(name)
        value = self.expand(self.values[name], (*within, name))
        if isinstance(value, ValueRange | Link) and isinstance(value.first, type(value) | ValueList):
            raise error(
                "wrong-type", variable.span, f"${name} is {value}, which has too many ends", "simplify it"
            )
        return _placed(value, variable.span)


def _placed(value: Value, span: Span) -> Value:
    match value:
        case ValueRange() | Link():
            return evolve(value, span=span, first=_placed(value.first, span), last=_placed(value.last, span))
        case ValueList():
            return evolve(value, span=span, items=tuple(_placed(item, span) for item in value.items))
    return evolve(value, span=span)
