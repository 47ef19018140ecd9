"""From text to a syntax tree. No Lark object leaves this package."""

from railspec.syntax.parser import parse, parse_value

__all__ = ["parse", "parse_value"]
