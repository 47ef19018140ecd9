"""Joins timetables to lines: places trains on the lines that a spec declares, or infers lines from trains."""

from railspec.feeds.inference import with_inferred_lines

__all__ = ["with_inferred_lines"]
