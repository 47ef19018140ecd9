"""Where the cursor is, in text that is being typed and may not parse."""

from __future__ import annotations

import re

from attrs import frozen

from railspec.syntax.outline import open_braces, statement_start, without_text

_WORD = re.compile(r'"(?:[^"\\\n]|\\.)*"?|->|<=|>=|[:,(){}=*+;]|(?:[^\s"#:,(){}=*+;<>-]|-(?!>)|:(?=\d))+|-')


@frozen
class Cursor:
    """The `word` at the cursor, from column `start` to `end`, counted from 0.

    `before` has the earlier words of its statement, and `heads` those that open each block around it.
    """

    heads: tuple[tuple[str, ...], ...]
    before: tuple[str, ...]
    word: str
    start: int
    end: int
    in_comment: bool

    @property
    def block(self) -> str:
        """The keyword of the innermost block, or nothing at the top of the file."""
        return self.heads[-1][0] if self.heads and self.heads[-1] else ""

    @property
    def name(self) -> str:
        return unquoted(self.word)


def cursor_at(text: str, line: int, column: int) -> Cursor:
    lines = text.split("\n")
    line = min(line, len(lines) - 1)
    line_start = sum(len(earlier) + 1 for earlier in lines[:line])
    at = line_start + min(column, len(lines[line]))
    bare = without_text(text)
    heads = tuple(
        tuple(_WORD.findall(text, statement_start(bare, brace), brace)) for brace in open_braces(bare[:at])
    )
    start = statement_start(bare, at)
    words = list(_WORD.finditer(text, start, line_start + len(lines[line])))
    own = next((word for word in words if word.start() <= at <= word.end() and _is_name(word[0])), None)
    first, last = own.span() if own else (at, at)
    before = tuple(word[0] for word in words if word.end() <= first)
    in_comment = "#" in re.sub(r'"(?:[^"\\]|\\.)*"?', "", text[line_start:at])
    return Cursor(heads, before, text[first:last], first - line_start, last - line_start, in_comment)


def unquoted(word: str) -> str:
    return re.sub(r"\\(.)", r"\1", word[1:].removesuffix('"')) if word.startswith('"') else word


def _is_name(word: str) -> bool:
    return word[0] in '"$_' or word[0].isalnum()
