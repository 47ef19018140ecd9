"""The view model that every format of report is made from, and the blocks of a kind's own section."""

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
from railspec.report.document import Document
from railspec.report.drawing import ROOMS
from railspec.report.glossary import car_noun
from railspec.report.pens import PENS

__all__ = [
    "PENS",
    "ROOMS",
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
    "car_noun",
]
