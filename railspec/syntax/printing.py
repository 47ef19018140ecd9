"""Writes each statement of a syntax tree in its one canonical way."""

from __future__ import annotations

from railspec.syntax import tree
from railspec.syntax.tree import Block, Declaration, Statement, Sum, Summand


def one_line(node: Declaration | Statement) -> str:
    """A statement on one line, with any block that it has."""
    match node:
        case Block(braces=None):
            return head_of(node)
        case Block():
            return _words(head_of(node), "{", "; ".join(map(one_line, node.statements)), "}")
        case tree.Include():
            return f"include {node.path}"
        case tree.Let():
            return f"let {node.name} = {node.value}"
        case tree.SettingStatement():
            return _words(node.keyword, *node.arguments)
        case tree.StationStatement():
            return _words("station", node.name, *node.arguments)
        case tree.FlowStatement():
            return _words(node.origin, "->", node.destination, *node.arguments)
        case tree.RequireStatement():
            return _words("require", _sum(node.sum), node.relation, *node.arguments)
    return " then ".join(_words(direction, _sum(sum)) for direction, sum in node.goals)


def head_of(block: Block) -> str:
    """All that comes before a block's brace."""
    if block.keyword == "plan":
        return f"plan {block.name}: {block.plugin}"
    source = block.plugin and f"from {block.plugin} {block.path}"
    return _words(block.keyword, block.name, block.line and f"on {block.line}", source)


def _sum(sum: Sum) -> str:
    signed = (f"{'-' if summand.negated else '+'} {_summand(summand)}" for summand in sum.summands)
    return " ".join(signed).removeprefix("+ ")


def _summand(summand: Summand) -> str:
    parameters = ", ".join(f"{parameter.name} = {parameter.value}" for parameter in summand.parameters)
    return _words(
        summand.weight and f"{summand.weight} *", f"{summand.objective}{parameters and f'({parameters})'}"
    )


def _words(*words: object) -> str:
    return " ".join(str(word) for word in words if word)
