"""Lays a file out. Nothing is aligned or reordered, so that a change to one line changes no other."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from railspec.diagnostics import Diagnostics, Span, SpecError, error
from railspec.syntax.parser import parse
from railspec.syntax.printing import head_of, one_line
from railspec.syntax.tree import Block, Declaration, File, Statement

WIDTH = 100
_INDENT = "  "


class _Line(NamedTuple):
    """A line of output, and the line of input that it came from. `step` is 1 at `{` and -1 at `}`."""

    source: int
    depth: int
    text: str
    step: int = 0


def formatted(text: str, file: str) -> str:
    """The canonical layout of a spec's text, proven to have the same tree and the same comments."""
    diagnostics = Diagnostics()
    before = parse(text, file, diagnostics)
    if diagnostics.errors:
        raise SpecError(*diagnostics)
    laid_out = _spaced(list(_with_comments(list(_lines(before.declarations, 0)), before.comments)), text)
    after = parse(laid_out, file, diagnostics)
    if after != before or _comments(after) != _comments(before):
        message = "the new layout would change the meaning or the comments, so the file is left as it is"
        raise error("unverified", Span(file), message, "report this to the authors of railspec")
    return laid_out


def _comments(file: File) -> list[str]:
    return [comment.excerpt.rstrip() for comment in file.comments]


def _lines(nodes: Iterable[Declaration | Statement], depth: int) -> Iterator[_Line]:
    for node in nodes:
        if isinstance(node, Block) and node.braces and not _fits_one_line(node, depth):
            yield _Line(node.span.line, depth, f"{head_of(node)} {{", 1)
            yield from _lines(node.statements, depth + 1)
            yield _Line(node.braces[1].line, depth, "}", -1)
        else:
            yield _Line(node.span.line, depth, one_line(node))


def _fits_one_line(block: Block, depth: int) -> bool:
    assert block.braces
    return block.braces[0].line == block.braces[1].line and len(_INDENT * depth + one_line(block)) <= WIDTH


def _with_comments(lines: Sequence[_Line], comments: Iterable[Span]) -> Iterator[_Line]:
    """A comment stays on a line of its own, or else after the last statement of its line."""
    waiting = deque(comments)
    for line, following in pairwise([*lines, None]):
        assert line
        while waiting and waiting[0].line < line.source:
            comment = waiting.popleft()
            yield _Line(comment.line, line.depth + (line.step < 0), comment.excerpt.rstrip())
        if waiting and waiting[0].line == line.source and not (following and following.source == line.source):
            line = line._replace(text=f"{line.text}  {waiting.popleft().excerpt.rstrip()}")
        yield line
    yield from (_Line(comment.line, 0, comment.excerpt.rstrip()) for comment in waiting)


def _spaced(lines: Sequence[_Line], source: str) -> str:
    """Keep one blank line where there were any, but not just inside braces; add one after a block."""
    blank = [not text.strip() for text in source.split("\n")]
    texts = [_INDENT * line.depth + line.text for line in lines[:1]]
    for before, line in pairwise(lines):
        inside_brace = before.step > 0 or line.step < 0
        ends_declaration = before.step < 0 and not before.depth
        if ends_declaration or (any(blank[before.source : line.source - 1]) and not inside_brace):
            texts.append("")
        texts.append(_INDENT * line.depth + line.text)
    return "".join(f"{text}\n" for text in texts)
