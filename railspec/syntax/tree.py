"""The syntax tree. Nodes compare equal whatever their positions, and values print as they are written."""

from __future__ import annotations

from attrs import field, frozen

from railspec.diagnostics import Span


@frozen
class Node:
    span: Span = field(eq=False, repr=False)


@frozen
class Name(Node):
    """An identifier or a quoted string. A quoted name is never taken for a keyword."""

    text: str
    quoted: bool = False

    def __str__(self) -> str:
        return quote(self.text) if self.quoted else self.text

    def is_word(self, word: str) -> bool:
        return self.text == word and not self.quoted


@frozen
class Variable(Node):
    name: str

    def __str__(self) -> str:
        return f"${self.name}"


@frozen
class Number(Node):
    """A number as written, with its unit if it has one."""

    digits: str
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.digits}{' ' if self.unit[:1].isalpha() else ''}{self.unit}"


@frozen
class Clock(Node):
    text: str

    def __str__(self) -> str:
        return self.text


@frozen
class Date(Node):
    text: str

    def __str__(self) -> str:
        return self.text


@frozen
class ValueRange(Node):
    first: Value
    last: Value

    def __str__(self) -> str:
        return f"{self.first}..{self.last}"


@frozen
class Link(Node):
    first: Value
    last: Value

    def __str__(self) -> str:
        return f"{self.first} -> {self.last}"


@frozen
class ValueList(Node):
    items: tuple[Value, ...]

    def __str__(self) -> str:
        return ", ".join(map(str, self.items))


Value = Name | Variable | Number | Clock | Date | ValueRange | Link | ValueList


@frozen
class SettingStatement(Node):
    """A keyword and its values or, in a train, a station and its time."""

    keyword: Name | Variable
    arguments: tuple[Value, ...]


@frozen
class StationStatement(Node):
    name: Value
    arguments: tuple[Value, ...]


@frozen
class FlowStatement(Node):
    origin: Value
    destination: Value
    arguments: tuple[Value, ...]


@frozen
class Parameter(Node):
    name: Name
    value: Value


@frozen
class Summand(Node):
    objective: Name
    parameters: tuple[Parameter, ...] = ()
    weight: Number | Variable | None = None
    negated: bool = False


@frozen
class Sum(Node):
    summands: tuple[Summand, ...]


@frozen
class GoalStatement(Node):
    """Sums in order of priority, each with its `minimize` or `maximize`, or None to go on as before."""

    goals: tuple[tuple[str | None, Sum], ...]


@frozen
class RequireStatement(Node):
    sum: Sum
    relation: str
    arguments: tuple[Value, ...]


@frozen
class Include(Node):
    path: Value


@frozen
class Let(Node):
    name: Name
    value: Value


@frozen
class Block(Node):
    """A declaration such as `line Main { ... }`, or a train or service in one.

    `plugin` is a plan's kind or the reader after `from`. `braces` has the places of the two braces.
    """

    keyword: str
    name: Name
    statements: tuple[Statement, ...] = ()
    line: Value | None = None
    plugin: Name | None = None
    path: Value | None = None
    braces: tuple[Span, Span] | None = field(default=None, eq=False, repr=False)


Statement = SettingStatement | StationStatement | FlowStatement | GoalStatement | RequireStatement | Block
Declaration = Include | Let | Block


@frozen
class File:
    """One file. If it has syntax errors, `damaged` is the text of the statements that were left out."""

    declarations: tuple[Declaration, ...]
    comments: tuple[Span, ...] = field(default=(), eq=False, repr=False)
    damaged: str = ""


def quote(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
