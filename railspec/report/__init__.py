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

__all__ = ["Axis", "Block", "Cell", "Chart", "Mark", "Paragraph", "Series", "SpanChart", "Stretch", "Table"]
