"""The words that could stand at the cursor. Completion lists them; hover and definition look one up."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, Literal

from attrs import frozen

from railspec.check import Compilation
from railspec.check.vocabulary import VOCABULARY
from railspec.diagnostics import COMMAND_LINE, Span, SpecError
from railspec.lsp.cursor import Cursor, unquoted
from railspec.plugin.kind import POLICY
from railspec.reference import help_of, signature_of, summary_of
from railspec.registry import PluginGroup
from railspec.settings import Setting, ValueType, declared_settings
from railspec.syntax.errors import USAGE
from railspec.syntax.printing import head_of, one_line
from railspec.syntax.tree import Name, StationStatement

Sort = Literal["keyword", "setting", "station", "declaration", "plugin", "variable"]
_KEYWORDS = {
    "": ("include", "let", "stock", "line", "demand", "cycle", "timetable", "plan", "report"),
    "line": ("station",),
    "timetable": ("train", "service"),
    "plan": ("minimize", "maximize", "require"),
}
_DECLARED_BY = {"cycles": ("cycle",), "timetable": ("timetable", "plan")}
_TAKE_NAMES_OF = {"show": "timetable", "compare": "timetable", "using": "back-end", "sweep": "let"}


@frozen
class Symbol:
    """`detail` is a line of the language, and `help` a sentence. `span` is where it is declared."""

    name: str
    sort: Sort
    detail: str = ""
    help: str = ""
    span: Span | None = None


@frozen
class Symbols:
    compilation: Compilation

    def at(self, cursor: Cursor) -> Iterator[Symbol]:
        block, before = cursor.block, cursor.before
        if cursor.in_comment:
            return
        if cursor.word.startswith("$"):
            yield from self._lets("$")
        elif not before:
            yield from (Symbol(word, "keyword", USAGE[word]) for word in _KEYWORDS.get(block, ()))
            yield from map(_setting, self._settings(cursor).values())
            yield from self._stations() if block in ("cycle", "demand", "train") else ()
        elif before[0] in _KEYWORDS.get(block, ()):
            yield from self._after_keyword(cursor)
        elif (setting := self._settings(cursor).get(before[0])) and "->" not in before[1:2]:
            yield from self._values(
                ValueType(_TAKE_NAMES_OF[before[0]]) if before[0] in _TAKE_NAMES_OF else setting.type
            )
        elif before[-1] == "->":
            yield from self._stations()
        else:
            yield from map(_setting, _settings_of("call" if block == "train" else "flow").values())

    def _after_keyword(self, cursor: Cursor) -> Iterator[Symbol]:
        first, last, plugins = cursor.before[0], cursor.before[-1], self.compilation.plugins
        if first == "station" and len(cursor.before) > 1:
            yield from map(_setting, _settings_of("station").values())
        elif first == "station":
            yield from self._stations()
        elif first in _KEYWORDS["plan"]:
            yield from self._objectives(cursor)
        elif len(cursor.before) == 1:
            yield from self._declared(first)
        elif last == "on":
            yield from self._declared("line")
        elif last in ("from", ":"):
            yield from _plugins(plugins.readers if last == "from" else plugins.kinds)

    def _settings(self, cursor: Cursor) -> dict[str, Setting]:
        plugin = self._plugin(cursor)
        return _settings_of(cursor.block) | (declared_settings(plugin.settings) if plugin else {})

    def _plugin(self, cursor: Cursor) -> Any:
        """The kind or reader of the innermost block, if it has one that loads."""
        head, plugins = cursor.heads[-1] if cursor.heads else (), self.compilation.plugins
        groups: dict[str, PluginGroup[Any]] = {":": plugins.kinds, "from": plugins.readers}
        with suppress(SpecError):
            if len(head) > 3 and head[2] in groups:
                return groups[head[2]].load(unquoted(head[3]), COMMAND_LINE)
        return None

    def _values(self, type: ValueType) -> Iterator[Symbol]:
        yield from (Symbol(word, "keyword") for word in type.words)
        for part in type.parts:
            yield from self._values(part)
        if type.sort == "station":
            yield from self._stations()
        elif type.sort == "back-end":
            yield from _plugins(self.compilation.plugins.backends)
            yield Symbol(POLICY, "keyword", help="The kind's own rule of thumb.")
        elif type.sort == "let":
            yield from self._lets("")
        else:
            yield from self._declared(*_DECLARED_BY.get(type.sort, (type.sort,)))

    def _objectives(self, cursor: Cursor) -> Iterator[Symbol]:
        objectives, kind = self.compilation.plugins.objectives, self._plugin(cursor)
        for name, metric in (kind.metrics if kind else {}).items():
            yield Symbol(name, "plugin", name, metric.help)
        for name in objectives.names():
            with suppress(SpecError):
                objective = objectives.load(name, COMMAND_LINE)
                yield Symbol(name, "plugin", signature_of(name, objective), summary_of(objective))

    def _declared(self, *keywords: str) -> Iterator[Symbol]:
        for block in self.compilation.compiler.sources.declared(*keywords):
            yield Symbol(block.name.text, "declaration", head_of(block), span=block.name.span)

    def _lets(self, prefix: str) -> Iterator[Symbol]:
        for let in self.compilation.compiler.sources.lets:
            yield Symbol(prefix + let.name.text, "variable", one_line(let), span=let.name.span)

    def _stations(self) -> Iterator[Symbol]:
        found: dict[str, Symbol] = {}
        for line in self.compilation.compiler.sources.declared("line"):
            for station in line.statements:
                if isinstance(station, StationStatement) and isinstance(name := station.name, Name):
                    symbol = Symbol(
                        name.text, "station", one_line(station), f"On the line {line.name}.", name.span
                    )
                    found.setdefault(name.text, symbol)
        for other in self.compilation.checked.scope.stations.values():
            found.setdefault(other, Symbol(other, "station", help="A station of a timetable."))
        yield from found.values()


def _settings_of(block: str) -> dict[str, Setting]:
    return {key: found for cls in VOCABULARY.get(block, ()) for key, found in declared_settings(cls).items()}


def _setting(setting: Setting) -> Symbol:
    return Symbol(setting.keyword, "setting", setting.usage, help_of(setting))


def _plugins(group: PluginGroup[Any]) -> Iterator[Symbol]:
    for name in group.names():
        with suppress(SpecError):
            yield Symbol(name, "plugin", f"{group.noun} {name}", summary_of(group.load(name, COMMAND_LINE)))
