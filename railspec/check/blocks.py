"""Reads the settings of a block into the classes that declare them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

from railspec.check.scope import AlreadyReported, Scope
from railspec.check.values import Arguments, one_cycle, read_value
from railspec.diagnostics import Span, SpecError, did_you_mean, error
from railspec.ir import Line
from railspec.settings import LINE, THE_ONLY, Setting, declared_settings
from railspec.syntax.tree import Block, FlowStatement, Name, SettingStatement, Value

S = TypeVar("S")
_declared: Callable[[type], dict[str, Setting]] = cache(declared_settings)
# The grammar's own statements, which read as settings once they are misspelt.
_STATEMENTS = {
    "line": ("station",),
    "timetable": ("train", "service"),
    "plan": ("minimize", "maximize", "require"),
}


class WrittenSettings:
    """The settings written in one block, for one or more settings classes.

    Every faulty statement is reported as it is read, and `sound` is then false. `owner` is what messages
    call the block, and `span` its place.
    """

    def __init__(self, owner: str, span: Span, scope: Scope, *classes: type) -> None:
        self._owner, self._span, self._scope = owner, span, scope
        self._settings = {key: found for cls in classes for key, found in _declared(cls).items()}
        self._statements: tuple[str, ...] = ()
        self._values: dict[str, Any] = {}
        self.spans: dict[str, Span] = {}
        self.sound = True

    @classmethod
    def of(cls, block: Block, scope: Scope, *classes: type, flows: bool = False) -> WrittenSettings:
        """Read a block's settings. Its other statements are the caller's, but flows only if it says so."""
        owner = block.plugin.text if block.plugin else f"a {block.keyword}"
        written = cls(owner, block.span, scope, *classes)
        written._statements = _STATEMENTS.get(block.keyword, ())
        for statement in block.statements:
            if isinstance(statement, SettingStatement):
                written.add(statement)
            elif isinstance(statement, FlowStatement) and not flows:
                remedy = "move it to a cycle, or to a demand that reads no file"
                written.fail(error("misplaced", statement.span, f"{owner} takes no flows", remedy))
        return written

    def add(self, statement: SettingStatement) -> None:
        """Read a statement that is one setting."""
        with self.collecting():
            setting = self._setting(statement.keyword)
            self.spans.setdefault(setting.keyword, statement.span)
            arguments = Arguments(statement.arguments, statement.keyword.span, self._scope)
            self._keep(setting, arguments.take(setting.type, setting.usage), statement.span)
            arguments.finish(setting.usage)

    def add_inline(self, arguments: Arguments) -> None:
        """Read settings that follow one another in a statement, as a station's do."""
        with self.collecting():
            while arguments:
                keyword = arguments.next("a setting")
                setting = self._setting(keyword)
                value = arguments.take(setting.type, setting.usage)
                self.spans.setdefault(setting.keyword, keyword.span.to(arguments.last))
                self._keep(setting, value, keyword.span)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Report a faulty statement, and carry on with the next."""
        try:
            yield
        except SpecError as failure:
            self.fail(failure)

    def fail(self, failure: SpecError) -> None:
        self._scope.diagnostics.add(*failure.diagnostics)
        self.sound = False

    def build(self, cls: type[S]) -> S:
        """An instance of one of the classes. Raises if anything is wrong or missing."""
        fields = {}
        for keyword, setting in _declared(cls).items():
            try:
                if keyword in self._values:
                    fields[setting.field] = self._values[keyword]
                elif setting.default is THE_ONLY and keyword not in self.spans:
                    fields[setting.field] = self._the_only(setting)
                elif setting.required and self.sound:
                    remedy = f"add {setting.usage}. {setting.help}"
                    raise error("missing-setting", self._span, f"{self._owner} needs {keyword}", remedy)
            except SpecError as failure:
                self._scope.diagnostics.add(*failure.diagnostics)
                fields[setting.field] = AlreadyReported
        if not self.sound or any(value is AlreadyReported for value in fields.values()):
            raise AlreadyReported
        return cls(**fields)

    def span_of(self, keyword: str) -> Span:
        return self.spans.get(keyword, self._span)

    def _setting(self, keyword: Value) -> Setting:
        if isinstance(keyword, Name) and keyword.text in self._settings:
            return self._settings[keyword.text]
        known = [*self._settings, *self._statements]
        remedy = did_you_mean(str(keyword), known, f"it takes {', '.join(known)}")
        if self._owner == "a station" and not remedy.startswith("did"):
            remedy += "; quote a name that has spaces"
        elif isinstance(keyword, Name):
            remedy = self._scope.quoting_hint(keyword) or remedy
        raise error("unknown-setting", keyword.span, f"{self._owner} has no setting {str(keyword)!r}", remedy)

    def _keep(self, setting: Setting, value: Any, span: Span) -> None:
        keyword = setting.keyword
        if setting.repeats:
            self._values[keyword] = (*self._values.get(keyword, ()), value)
        elif keyword in self._values:
            message = f"{keyword} is already set at {self.spans[keyword]}"
            raise error("duplicate-setting", span, message, "remove one of them")
        else:
            self._values[keyword] = value

    def _the_only(self, setting: Setting) -> Any:
        scope, span, keyword = self._scope, self._span, setting.keyword
        match setting.type.sort:
            case "line":
                return scope.lines.the_only(span, keyword)
            case "timetable":
                return scope.timetables.the_only(span, keyword).name
            case "cycle":
                return one_cycle(scope.cycles.the_only(span, keyword), span)
        series: Iterable[Any] = [scope.cycles.use(name) for name in scope.cycles.blocks]
        return tuple(cycle for cycles in series or [scope.cycles.the_only(span, keyword)] for cycle in cycles)


def line_of(block: Block, scope: Scope) -> Line:
    """The line after `on`, or else the only one."""
    if block.line is None:
        return scope.lines.the_only(block.span, "on")
    line: Line = read_value(scope.lets.expand(block.line), LINE, scope)
    return line
