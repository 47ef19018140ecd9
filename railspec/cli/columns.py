"""Plain text for a terminal: aligned columns and wrapped paragraphs."""

from __future__ import annotations

import textwrap
from collections.abc import Container, Sequence

from railspec.diagnostics import display_width, printable

# Fixed, and not the terminal's, so that the same input gives the same bytes.
WIDTH = 100


def columns(rows: Sequence[Sequence[str]], right: Container[int] = (), indent: str = "  ") -> list[str]:
    """Rows with their cells lined up. The columns numbered in `right` are aligned to the right."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(display_width, column)) for column in zip(*cells, strict=True)]

    def padded(index: int, cell: str) -> str:
        gap = " " * (widths[index] - display_width(cell))
        return gap + cell if index in right else cell + gap

    return [(indent + "  ".join(padded(*cell) for cell in enumerate(row))).rstrip() for row in cells]


def wrapped(text: str, first: str = "  ") -> list[str]:
    """A paragraph that starts with `first`, and hangs below the end of it."""
    return textwrap.wrap(
        printable(text),
        WIDTH,
        initial_indent=first,
        subsequent_indent=" " * len(first),
        break_on_hyphens=False,
    )
