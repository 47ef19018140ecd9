"""Finds statements and blocks by their punctuation alone, in text that may not parse."""

from __future__ import annotations

import re

_STRING_OR_COMMENT = re.compile(r'"(?:[^"\\\n]|\\.)*"|#[^\n]*')
_PUNCTUATION = re.compile(r"[{};]|\n(?!\s*\{)")


def without_text(text: str) -> str:
    """The text with spaces in place of its quoted names and comments. The other functions take this."""
    return _STRING_OR_COMMENT.sub(lambda found: " " * len(found[0]), text)


def open_braces(bare: str) -> list[int]:
    """The offsets of the braces that are still open at the end, outermost first."""
    opened = []
    for brace in re.finditer("[{}]", bare):
        if brace[0] == "{":
            opened.append(brace.start())
        elif opened:
            opened.pop()
    return opened


def statement_start(bare: str, at: int) -> int:
    return max(bare.rfind(mark, 0, at) for mark in "\n;{") + 1


def statement_end(bare: str, start: int, at: int) -> int:
    """Where the statement from `start` through `at` ends, with any block it opens, even on the next line."""
    depth = 0
    for mark in _PUNCTUATION.finditer(bare, start):
        if mark[0] == "{":
            depth += 1
        elif mark[0] == "}" and depth:
            depth -= 1
        elif not depth and mark.start() >= at:
            return mark.start()
    return len(bare)
