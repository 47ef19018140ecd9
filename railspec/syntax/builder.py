"""Builds the syntax tree as Lark reduces: one method for each rule of rail.lark."""

from __future__ import annotations

import re
from typing import NamedTuple

from attrs import evolve
from lark import Token, Transformer, v_args

from railspec.diagnostics import Span
from railspec.syntax import tree
from railspec.syntax.tree import Block, Name, Statement, Value

_DIGITS_AND_UNIT = re.compile(r"([-0-9.]+)\s*(.*)")
_ESCAPE = re.compile(r"\\(.)")


class Body(NamedTuple):
    statements: tuple[Statement, ...]
    braces: tuple[Span, Span]


@v_args(inline=True)
class Builder(Transformer[Token, tree.File]):
    """Call `begin` before each parse."""

    def begin(self, file: str, text: str) -> None:
        self._file, self._lines = file, text.split("\n")
        self._comments: list[Span] = []

    def _span(self, token: Token) -> Span:
        line = token.line or 1
        return Span(self._file, line, token.column or 1, len(token), self._lines[line - 1])

    def keep_comment(self, token: Token) -> Token:
        self._comments.append(self._span(token))
        return token

    def start(self, *declarations: tree.Declaration) -> tree.File:
        return tree.File(declarations, tuple(self._comments))

    def include(self, keyword: Token, path: Value) -> tree.Include:
        return tree.Include(self._span(keyword).to(path.span), path)

    def let(self, keyword: Token, name: Name, _equals: Token, value: Value) -> tree.Let:
        return tree.Let(self._span(keyword).to(value.span), name, value)

    def stock(self, keyword: Token, name: Name, body: Body | None) -> Block:
        statements, braces = body or ((), None)
        return Block(self._span(keyword).to(name.span), str(keyword), name, statements, braces=braces)

    line = report = stock

    def demand(
        self, keyword: Token, name: Name, source: tuple[Name, Value] | None, body: Body | None
    ) -> Block:
        reader, path = source or (None, None)
        return evolve(self.stock(keyword, name, body), plugin=reader, path=path)

    timetable = demand

    def cycle(self, keyword: Token, name: Name, line: Value | None, body: Body) -> Block:
        return evolve(self.stock(keyword, name, body), line=line)

    train = service = cycle

    def plan(self, keyword: Token, name: Name, _colon: Token, kind: Name, body: Body | None) -> Block:
        return evolve(self.stock(keyword, name, body), plugin=kind)

    def on_line(self, line: Value) -> Value:
        return line

    def source(self, reader: Name, path: Value) -> tuple[Name, Value]:
        return reader, path

    def body(self, *parts: Token | Statement) -> Body:
        opening, closing = (self._span(part) for part in (parts[0], parts[-1]) if isinstance(part, Token))
        return Body(tuple(part for part in parts if not isinstance(part, Token)), (opening, closing))

    def setting(self, keyword: Name | tree.Variable, *arguments: Value) -> tree.SettingStatement:
        return tree.SettingStatement(keyword.span.to((keyword, *arguments)[-1].span), keyword, arguments)

    def flow(self, origin: Value, destination: Value, *arguments: Value) -> tree.FlowStatement:
        span = origin.span.to((destination, *arguments)[-1].span)
        return tree.FlowStatement(span, origin, destination, arguments)

    def station(self, keyword: Token, name: Value, *arguments: Value) -> tree.StationStatement:
        return tree.StationStatement(self._span(keyword).to((name, *arguments)[-1].span), name, arguments)

    def goals(self, first: Token, *parts: Token | tree.Sum | None) -> tree.GoalStatement:
        directions = [str(part) if part else None for part in (first, *parts[1::2])]
        sums = [part for part in parts if isinstance(part, tree.Sum)]
        span = self._span(first).to(sums[-1].span)
        return tree.GoalStatement(span, tuple(zip(directions, sums, strict=True)))

    def direction(self, token: Token) -> Token:
        return token

    sign = direction

    def require(self, keyword: Token, sum: tree.Sum, relation: Token, *limit: Value) -> tree.RequireStatement:
        return tree.RequireStatement(self._span(keyword).to(limit[-1].span), sum, str(relation), limit)

    def sum(self, *parts: Token | tree.Summand | None) -> tree.Sum:
        terms = [part for part in parts if isinstance(part, tree.Summand)]
        signed = (evolve(term, negated=sign == "-") for sign, term in zip(parts[::2], terms, strict=True))
        return tree.Sum(terms[0].span.to(terms[-1].span), tuple(signed))

    def term(self, *factors: tree.Summand | tree.Number | tree.Variable) -> tree.Summand:
        (objective,) = (factor for factor in factors if isinstance(factor, tree.Summand))
        weight = next((factor for factor in factors if not isinstance(factor, tree.Summand)), None)
        return evolve(objective, span=factors[0].span.to(factors[-1].span), weight=weight)

    def objective(self, token: Token, parameters: tuple[tree.Parameter, ...] | None) -> tree.Summand:
        name = self.name(token)
        return tree.Summand(name.span, name, parameters or ())

    def parameters(self, *parameters: tree.Parameter) -> tuple[tree.Parameter, ...]:
        return parameters

    def parameter(self, name: Name, value: Value) -> tree.Parameter:
        return tree.Parameter(name.span.to(value.span), name, value)

    def weight(self, token: Token) -> Value:
        return self.variable(token) if token.type == "VARIABLE" else self.literal(token)

    def list(self, *items: Value) -> tree.ValueList:
        return tree.ValueList(items[0].span.to(items[-1].span), items)

    def range(self, first: Value, last: Value) -> tree.ValueRange:
        return tree.ValueRange(first.span.to(last.span), first, last)

    def link(self, first: Value, last: Value) -> tree.Link:
        return tree.Link(first.span.to(last.span), first, last)

    def name(self, token: Token) -> Name:
        if token.type == "STRING":
            return Name(self._span(token), _ESCAPE.sub(r"\1", token[1:-1]), quoted=True)
        return Name(self._span(token), str(token))

    def variable(self, token: Token) -> tree.Variable:
        return tree.Variable(self._span(token), token[1:])

    def literal(self, token: Token) -> Value:
        if token.type == "CLOCK":
            return tree.Clock(self._span(token), f"0{token}" if token[1] == ":" else str(token))
        if token.type == "DATE":
            return tree.Date(self._span(token), str(token))
        digits, unit = _DIGITS_AND_UNIT.findall(token)[0]
        return tree.Number(self._span(token), digits, unit)
