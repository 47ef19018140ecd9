"""Checks what a plugin declares as it is loaded, so that a slip there stops only what needs the plugin."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any, get_args

from railspec.objectives import Objective, WaitPart
from railspec.plugin.backend import Backend
from railspec.plugin.kind import Kind, Metric
from railspec.plugin.reader import DemandReader, TimetableReader
from railspec.settings import declared_settings


def check_declarations(plugin: object) -> None:
    """Raises TypeError for an attribute that the compiler could not use."""

    def require(name: str, holds: bool, wanted: str) -> None:
        if not holds:
            raise TypeError(f"its {name} must be {wanted}, and not {getattr(plugin, name, None)!r}")

    if isinstance(plugin, Objective):
        require("unit", isinstance(plugin.unit, str), "text")
        require("part", plugin.part in get_args(WaitPart), "'all', 'platform' or 'early'")
    if isinstance(plugin, Backend):
        require("forms", _all_of(str, getattr(plugin, "forms", None)), "a tuple such as ('linear',)")
        require("rank", isinstance(plugin.rank, int | float), "a number")
    if isinstance(plugin, Kind | TimetableReader | DemandReader):
        declared_settings(plugin.settings)
    if isinstance(plugin, Kind):
        for name in ("backends", "default_goals", "reports"):
            require(name, _all_of(str, getattr(plugin, name)), "a tuple of names")
        metrics = isinstance(plugin.metrics, Mapping) and _all_of(Metric, plugin.metrics.values())
        require("metrics", metrics, "a dict of names to Metric")


def _all_of(sort: type, items: Any) -> bool:
    """A bare string is a tuple whose comma was forgotten."""
    several = isinstance(items, Collection) and not isinstance(items, str)
    return several and all(isinstance(item, sort) for item in items)
