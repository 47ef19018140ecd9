"""Messages about a spec or its data: the place, the cause and a remedy."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Literal

from attrs import define, field, frozen

from railspec.units import listed

__all__ = [
    "Diagnostic",
    "Diagnostics",
    "Span",
    "SpecError",
    "did_you_mean",
    "display_width",
    "error",
    "printable",
]

Severity = Literal["error", "warning", "note"]
_EXCERPT_WIDTH = 120
_NAMES_TO_LIST = 12


@frozen
class Span:
    """A stretch of one line of a file. Lines and columns count from 1; `text` is the whole line."""

    file: str
    line: int = 1
    column: int = 1
    width: int = 1
    text: str = ""

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"

    @property
    def excerpt(self) -> str:
        """The characters that the span covers."""
        return self.text[self.column - 1 : self.column - 1 + self.width]

    def to(self, last: Span) -> Span:
        """The span from the start of this one to the end of `last`, if that is on the same line."""
        if (last.file, last.line) != (self.file, self.line):
            return self
        return Span(self.file, self.line, self.column, last.column + last.width - self.column, self.text)


COMMAND_LINE = Span("<command line>")

NO_SOLUTION = "no-solution"
"""The code of a plan that has none, which is no fault of its spec and has an exit code of its own."""


@frozen
class Diagnostic:
    """One message. `code` is a stable name for its cause, such as `unknown-station`."""

    code: str
    span: Span
    message: str
    remedy: str = ""
    severity: Severity = "error"

    def __str__(self) -> str:
        gutter = " " * len(str(self.span.line))
        lines = [f"{self.span}: {self.severity}[{self.code}]: {self.message}"]
        if self.span.text.strip():
            text, carets = _underline(self.span)
            lines += [f" {self.span.line} | {text}", f" {gutter} | {carets}"]
        if self.remedy:
            lines.append(f" {gutter} = help: {self.remedy}")
        return "\n".join(map(printable, lines))


class SpecError(Exception):
    """A spec, its data or a plugin is at fault. `diagnostics` holds every message."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


def error(code: str, span: Span, message: str, remedy: str) -> SpecError:
    """An exception for one error, to be raised where work cannot go on."""
    return SpecError(Diagnostic(code, span, message, remedy))


@define
class Diagnostics:
    """Collects messages, each once, so that one run reports all it can."""

    _found: dict[Diagnostic, None] = field(factory=dict, init=False)

    def __iter__(self) -> Iterator[Diagnostic]:
        return iter(self._found)

    @property
    def errors(self) -> list[Diagnostic]:
        return [found for found in self._found if found.severity == "error"]

    def add(self, *diagnostics: Diagnostic) -> None:
        self._found.update(dict.fromkeys(diagnostics))

    def error(self, code: str, span: Span, message: str, remedy: str) -> None:
        self.add(Diagnostic(code, span, message, remedy))

    def warn(self, code: str, span: Span, message: str, remedy: str = "") -> None:
        self.add(Diagnostic(code, span, message, remedy, "warning"))

    def note(self, code: str, span: Span, message: str, remedy: str = "") -> None:
        self.add(Diagnostic(code, span, message, remedy, "note"))

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Record a `SpecError` raised in the block, and carry on after it."""
        try:
            yield
        except SpecError as failure:
            self.add(*failure.diagnostics)


def did_you_mean(name: str, known: Iterable[str], otherwise: str = "") -> str:
    """A remedy for an unknown name: the nearest known ones, else `otherwise`, else a list of them."""
    from difflib import get_close_matches

    by_folded = {candidate.casefold(): candidate for candidate in known}
    longer = [candidate for candidate in by_folded if f" {name.casefold()} " in f" {candidate} "]
    if nearest := get_close_matches(name.casefold(), by_folded, n=3) or longer[:3]:
        return f"did you mean {' or '.join(repr(by_folded[near]) for near in nearest)}?"
    if otherwise or not by_folded:
        return otherwise
    return f"choose from {listed(list(by_folded.values()), _NAMES_TO_LIST, last=', ')}"


def printable(text: str) -> str:
    """Text that cannot steer a terminal: control characters become visible marks."""
    return "".join("\ufffd" if unicodedata.category(char) in ("Cc", "Cs") else char for char in text)


def display_width(text: str) -> int:
    """The terminal columns that `text` fills."""
    wide = sum(unicodedata.east_asian_width(char) in "WF" for char in text)
    return len(text) + wide - sum(unicodedata.category(char) == "Mn" for char in text)


def _underline(span: Span) -> tuple[str, str]:
    """The source line, cut down to the part around the span, and the carets to print under it."""
    skipped = max(0, span.column - 1 - _EXCERPT_WIDTH * 2 // 3) if len(span.text) > _EXCERPT_WIDTH else 0
    text = span.text[skipped : skipped + _EXCERPT_WIDTH].replace("\t", " ")
    start = span.column - 1 - skipped
    carets = "^" * max(1, display_width(text[start : start + span.width]))
    return text.rstrip(), " " * display_width(text[:start]) + carets
