"""Runs the reader that a `from` names."""

from __future__ import annotations

from typing import Any, TypeVar

from railspec.check.blocks import WrittenSettings
from railspec.check.scope import Scope
from railspec.check.values import read_value
from railspec.diagnostics import error
from railspec.plugin import Source
from railspec.settings import PATH
from railspec.syntax.tree import Block

R = TypeVar("R")


def reader_of(block: Block, sort: type[R], scope: Scope) -> R | None:
    """The reader that a block names, which must be of this sort; None if it names none."""
    if block.plugin is None:
        return None
    reader = scope.plugins.readers.load(block.plugin.text, block.plugin.span)
    if not isinstance(reader, sort):
        other = "demand" if block.keyword == "timetable" else "timetable"
        message = f"the reader {block.plugin.text!r} reads a {other}, and no {block.keyword}"
        raise error("wrong-type", block.plugin.span, message, f"write {other} NAME from {block.plugin}")
    return reader


def source_of(
    block: Block, settings: type, written: WrittenSettings, scope: Scope, **more: Any
) -> Source[Any]:
    """What the block's reader is to be given."""
    assert block.path
    path = read_value(scope.lets.expand(block.path), PATH, scope)
    own: object = written.build(settings)
    return Source(path, own, block.path.span, scope.diagnostics, scope.network, spans=written.spans, **more)
