"""Describes settings and plugins from their own declarations, for the command line and for editors."""

from __future__ import annotations

import inspect
from typing import Any

from railspec.check.goals import parameters_of, type_name
from railspec.objectives import Objective
from railspec.settings import THE_ONLY, Setting
from railspec.units import duration


def summary_of(plugin: object) -> str:
    """The first paragraph of a plugin's docstring."""
    documented = plugin.function if isinstance(plugin, Objective) else type(plugin)
    return " ".join(inspect.cleandoc(documented.__doc__ or "").partition("\n\n")[0].split())


def signature_of(name: str, objective: Objective) -> str:
    """`overtime(limit: float = 30)`."""
    parameters = [
        f"{key}: {type_name(found)}" + ("" if found.default is found.empty else f" = {found.default!r}")
        for key, found in parameters_of(objective).items()
    ]
    return f"{name}({', '.join(parameters)})" if parameters else name


def help_of(setting: Setting) -> str:
    """A setting's line of help, and what happens where it is left out."""
    if setting.required:
        return f"{setting.help} Required."
    default = _written(setting.default, setting.type.sort)
    return (
        f"{setting.help} Default: {default}." if default and "default" not in setting.help else setting.help
    )


def _written(value: Any, sort: str) -> str:
    if value is THE_ONLY:
        return "all that are declared" if sort == "cycles" else str(THE_ONLY.value)
    if value is None or value is False or value == ():
        return ""
    if isinstance(value, tuple):
        return (".." if sort == "range" else ", ").join(_written(item, "") for item in value)
    if sort in ("duration", "percentage"):
        return duration(value) if sort == "duration" else f"{value * 100:g}%"
    return f"{value:g}" if isinstance(value, float) else str(value)
