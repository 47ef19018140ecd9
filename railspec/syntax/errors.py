"""Puts Lark's errors into a planner's words, and finds the statement to leave out."""

from __future__ import annotations

import re

from lark import UnexpectedInput, UnexpectedToken

from railspec.diagnostics import Diagnostic, Span, did_you_mean
from railspec.syntax.outline import open_braces, statement_end, statement_start, without_text

_HEADS = {
    "include": 'include "file.rail"',
    "let": "let NAME = VALUE",
    "stock": "stock NAME { ... }",
    "line": "line NAME { ... }",
    "demand": 'demand NAME { ... } or demand NAME from READER "path" { ... }',
    "cycle": "cycle NAME on LINE { ... }",
    "timetable": 'timetable NAME { ... } or timetable NAME from gtfs "path" { ... }',
    "plan": "plan NAME: KIND { ... }",
    "report": "report NAME { ... }",
}
_STATEMENTS = {
    "station": "station NAME at DISTANCE",
    "train": "train NAME on LINE { ... }",
    "service": "service NAME on LINE { ... }",
    "minimize": "minimize fleet then waiting_time + 500 * trains",
    "maximize": "maximize train_distance then minimize fleet",
    "require": "require fleet <= 12, with <= or >=",
}
USAGE = _HEADS | _STATEMENTS
"""How the statement that each keyword begins is written."""
_WORD = re.compile(r'"(?:[^"\\\n]|\\["\\])*"|[\w$]+(?:[.:]\d+)*|<=|>=|->|\.\.|.', re.DOTALL)
_DASHED_TIMES = re.compile(r"\d:\d\d *[-\u2013](?: *\d+:)?$")


def diagnose(failure: UnexpectedInput, text: str, original: str, file: str) -> tuple[Diagnostic, int, int]:
    """A message for the failure, and the start and end of the text to leave out before parsing again.

    `text` is `original` with earlier faulty statements blanked.
    """
    at_end = isinstance(failure, UnexpectedToken) and failure.token.type == "$END"
    at = len(text) if at_end else failure.pos_in_stream or 0
    bare = without_text(text)
    start = statement_start(bare, at)
    opened = open_braces(bare[:at])
    first = (text[start:].split(None, 1) or [""])[0]
    offending = found[0] if (found := _WORD.match(text, at)) else ""

    if opened and (at_end or (first in _HEADS and offending in ("{", ":", "="))):
        before = "the end of the file" if at_end else f"the {first} on line {text.count(chr(10), 0, at) + 1}"
        span = _span(original, file, opened[0 if at_end else -1], 1)
        return (
            Diagnostic("unclosed-block", span, "this block is never closed", f"add a }} before {before}"),
            0,
            0,
        )

    message, remedy = _explain(offending, text[start:at], first, inside=bool(opened))
    diagnostic = Diagnostic("syntax", _span(original, file, at, len(offending)), message, remedy)
    if offending == "}" and not opened:
        return diagnostic, at, at + 1
    return diagnostic, start, statement_end(bare, start, at)


def _explain(offending: str, before: str, first: str, *, inside: bool) -> tuple[str, str]:
    shown = {"\n": "end of line", "": "end of file"}.get(offending, repr(offending))
    usage = (_STATEMENTS if inside else _HEADS).get(first)
    if offending == '"':
        return (
            "this quoted text is not closed",
            'end it with " on the same line; inside it, write \\" and \\\\',
        )
    if offending and offending in "'‘’“”„«»":
        return f"unexpected {shown}", 'quote a name with plain double quotes, as in "St John\'s"'
    if offending == "}" and not inside:
        return "this } closes no block", "remove it, or add the { that it closes"
    if offending == "/" and not before.strip():
        return f"unexpected {shown}", "start a comment with #"
    if not inside and not before.strip():
        starts = f"a declaration starts with one of {', '.join(_HEADS)}"
        return f"{shown} does not start a declaration", did_you_mean(offending, _HEADS, starts)
    if before.split() == [first] and usage and offending[:1].isdigit() and first != "require":
        return f"a name cannot start with a digit, as {shown} does", f'quote the name: "{offending}"'
    if offending in ("\n", "", ";") and before.rstrip().endswith((",", "then", "+", "..", "->")):
        return f"the statement stops short at the {shown}", "finish it on the same line"
    if _DASHED_TIMES.search(before + offending):
        return f"unexpected {shown}", "write a range with two dots, as in 16:00..19:00"
    if usage:
        return f"unexpected {shown}", f"write {usage}; quote a name that has spaces or signs in it"
    if offending in ("=", ":") and before.split() == [first.rstrip("=:")]:
        return f"unexpected {shown}", f"write the value straight after {before.strip()}, with no {offending}"
    # Most first words are settings, so only a keyword with the same initial is likely to have been meant.
    keyword = did_you_mean(first, [word for word in _STATEMENTS if word[0] == first[:1].lower()], "-")
    general = "write a setting and its value, or a flow as A -> B 120; quote a name that has signs in it"
    return f"unexpected {shown}", general if keyword == "-" else f"{first!r} is no keyword here; {keyword}"


def _span(text: str, file: str, at: int, width: int) -> Span:
    start = text.rfind("\n", 0, at) + 1
    line = text[start:].partition("\n")[0]
    return Span(file, text.count("\n", 0, at) + 1, at - start + 1, max(1, width), line)
