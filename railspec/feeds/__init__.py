"""Joins timetables to lines: places trains on the lines that a spec declares, or infers lines from trains."""

from railspec.feeds.inference import infer_network, with_inferred_lines
from railspec.feeds.placing import place_on_lines
from railspec.feeds.ways import fit_to_line

__all__ = ["fit_to_line", "infer_network", "place_on_lines", "with_inferred_lines"]
