"""Checks `stock` blocks, and settles which stock and demand a timetable or plan has."""

from __future__ import annotations

from typing import TypeVar

from railspec.check.blocks import WrittenSettings
from railspec.check.scope import Namespace, Scope
from railspec.check.vocabulary import StockSettings
from railspec.diagnostics import Diagnostics, Span
from railspec.ir import Stock
from railspec.syntax.tree import Block

T = TypeVar("T")


def check_stock(block: Block, scope: Scope) -> Stock:
    own = WrittenSettings.of(block, scope, StockSettings).build(StockSettings)
    least, most = own.cars or (1, None)
    return Stock(block.name.text, own.capacity, least, most, block.span)


def named_or_only(
    named: T | str | None, declared: Namespace[T], span: Span, diagnostics: Diagnostics
) -> T | None:
    """What a block names, or else the only one declared. Of several it takes none, and says so."""
    if named is not None:
        return None if isinstance(named, str) else named
    if len(declared.blocks) > 1:
        noun, names = declared.noun, list(declared.blocks)
        message = f"this has no {noun}, since it names none of {', '.join(names)}"
        diagnostics.warn(f"which-{noun}", span, message, f"add {noun} {names[0]}, or {noun} none")
    return declared.the_only(span, declared.noun) if len(declared.blocks) == 1 else None
