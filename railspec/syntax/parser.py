"""Parses text with rail.lark, going on past syntax errors so that one run reports several."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import cast

from attrs import evolve
from lark import Lark, Token, UnexpectedInput
from lark.lark import PostLex

import railspec_grammar
from railspec.diagnostics import Diagnostics
from railspec.syntax.builder import Builder
from railspec.syntax.errors import diagnose
from railspec.syntax.tree import File, Let, Value

GRAMMAR = Path(railspec_grammar.__file__).with_name("rail.lark")
_MOST_ERRORS = 20
_BUILDER = Builder()
_BUILDING = threading.Lock()


class _WholeWords(PostLex):
    """Lets a name match anywhere, so that `lets` is never split into the keyword `let` and a name."""

    always_accept = ("NAME",)

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        return stream


@cache
def _lark() -> Lark:
    return Lark(
        GRAMMAR.read_text(encoding="utf-8"),
        parser="lalr",
        postlex=_WholeWords(),
        transformer=_BUILDER,
        lexer_callbacks={"COMMENT": _BUILDER.keep_comment},
    )


def parse(text: str, file: str, diagnostics: Diagnostics) -> File:
    """The tree of `text`. Each statement with a syntax error is reported, blanked and left out."""
    mended, damaged = text, ""
    for _ in range(_MOST_ERRORS):
        try:
            with _BUILDING:
                _BUILDER.begin(file, text)
                return evolve(cast(File, _lark().parse(mended)), damaged=damaged)
        except UnexpectedInput as failure:
            diagnostic, start, end = diagnose(failure, mended, text, file)
        diagnostics.add(diagnostic)
        if not mended[start:end].strip():
            break
        damaged += mended[start:end] + "\n"
        blank = "".join(char if char == "\n" else " " for char in mended[start:end])
        mended = mended[:start] + blank + mended[end:]
    return File((), damaged=text)


def parse_value(text: str) -> Value | None:
    """The value that `text` is, as it would follow `let x =`; None if it is not just one value."""
    file = parse(f"let x = {text}", "--set", Diagnostics())
    match file:
        case File(declarations=(Let(value=value),), comments=(), damaged=""):
            return value
    return None
