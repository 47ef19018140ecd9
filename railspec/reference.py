"""Describes settings and plugins from their own declarations, for the command line and for editors."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from itertools import cycle
from typing import Any

from railspec.check.goals import parameters_of, type_name
from railspec.objectives import Objective
from railspec.settings import CLOCK, NAME, THE_ONLY, Setting, ValueType
from railspec.units import clock, duration

_NUMBERS: dict[str, Callable[[Any], str]] = {
    "clock": clock,
    "duration": duration,
    "distance": "{:g} km".format,
    "speed": "{:g} km/h".format,
    "frequency": "{:g}/h".format,
    "percentage": lambda share: f"{share * 100:g}%",
}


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
    default = written(setting.default, setting.type)
    return (
        f"{setting.help} Default: {default}." if default and "default" not in setting.help else setting.help
    )


def written(value: Any, type: ValueType) -> str:
    """A setting's value, much as a spec would have it; nothing if it is not set."""
    if value is THE_ONLY:
        return "all that are declared" if type.sort == "cycles" else str(THE_ONLY.value)
    if value is None or value is False or value == ():
        return ""
    if value is True or isinstance(value, str):
        return "yes" if value is True else value
    if isinstance(value, tuple):
        parts = type.parts or ((CLOCK,) if type.sort == "period" else (NAME,))
        items = [written(item, part) for item, part in zip(value, cycle(parts))]
        joint = {"range": "..", "period": "..", "link": " -> ", "sequence": " "}.get(type.sort, ", ")
        return joint.join(dict.fromkeys(items) if type.sort == "range" else items)
    return (
        _NUMBERS.get(type.sort, "{:.10g}".format)(value)
        if isinstance(value, int | float)
        else str(getattr(value, "name", value))
    )
