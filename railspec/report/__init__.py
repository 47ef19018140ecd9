"""The view model that every format of report is made from."""

from railspec.report.blocks import (
    Axis,
    Block,
    Cell,
    Chart,
    Mark,
    Paragraph,
    Series,
    SpanChart,
    Stretch,
    Table,
)
from railspec.report.document import Document, make_document

__all__ = [
    "Axis",
    "Block",
    "Cell",
    "Chart",
    "Document",
    "Mark",
    "Paragraph",
    "Series",
    "SpanChart",
    "Stretch",
    "Table",
    "make_document",
]
