"""`railspec plugins`."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from typing import Any

from railspec.cli.columns import wrapped
from railspec.cli.options import add_plugin_option
from railspec.cli.output import exit_code, show
from railspec.cli.stdout import say
from railspec.diagnostics import COMMAND_LINE, Diagnostics, Span, SpecError, did_you_mean, error
from railspec.objectives import Objective
from railspec.plugin import Backend, DemandReader, Kind, TimetableReader
from railspec.plugin.backend import CONVERTIBLE
from railspec.reference import help_of, signature_of, summary_of
from railspec.registry import PluginGroup, Plugins
from railspec.settings import declared_settings

_SORTS = {
    "train": "a sum over trains, for every back-end",
    "delay": "a sum over passengers' waits",
    "timetable": "a function of the whole timetable, enumerated or searched unless the kind models it",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help="show only these, with each setting explained"
    )
    add_plugin_option(parser)


def run(arguments: argparse.Namespace) -> int:
    plugins, diagnostics = Plugins(), Diagnostics()
    plugins.add_files(arguments.plugin, diagnostics)
    known = [name for group in plugins.groups for name in group.names()]
    for name in arguments.names:
        if name not in known:
            raise error(
                "unknown-plugin", COMMAND_LINE, f"no plugin is named {name!r}", did_you_mean(name, known)
            )
    sections = []
    for group in plugins.groups:
        names = [name for name in group.names() if name in arguments.names or not arguments.names]
        entries = [line for name in names for line in _entry(group, name, in_full=bool(arguments.names))]
        sections += ["\n".join([f"{group.name}:", *entries])] if entries else []
    say("\n\n".join(sections))
    show(diagnostics)
    return exit_code(diagnostics)


def _entry(group: PluginGroup[Any], name: str, *, in_full: bool) -> Iterator[str]:
    providers = group.providers()[name]
    origins = " and ".join(provider.distribution() or provider.origin for provider in providers)
    try:
        plugin = group.load(name, Span(origins))
    except SpecError as failure:
        yield f"  {name}  [{origins}]"
        yield from wrapped(failure.diagnostics[0].message, "      broken: ")
        return
    yield f"  {signature_of(name, plugin) if isinstance(plugin, Objective) else name}  [{origins}]"
    yield from wrapped(summary_of(plugin), " " * 6)
    for label, text in _accepts(plugin, in_full=in_full):
        yield from wrapped(text, f"      {label}: ")


def _accepts(plugin: object, *, in_full: bool) -> Iterator[tuple[str, str]]:
    if isinstance(plugin, Objective):
        yield "sort", _SORTS[plugin.sort] + (f"; in {plugin.unit}" if plugin.unit else "")
    if isinstance(plugin, Backend):
        converted = [form for form in CONVERTIBLE if "linear" in plugin.forms and form not in plugin.forms]
        also = f"; {' and '.join(converted)} by conversion" if converted else ""
        yield "forms", f"{', '.join(plugin.forms)}{also}; {'exact' if plugin.exact else 'not exact'}"
    if isinstance(plugin, Kind | TimetableReader | DemandReader):
        settings = declared_settings(plugin.settings)
        if in_full:
            yield from ((setting.usage, help_of(setting)) for setting in settings.values())
        else:
            yield "settings", ", ".join(settings) or "none"
    if isinstance(plugin, Kind):
        if in_full:
            yield from ((f"metric {name}", metric.help) for name, metric in plugin.metrics.items())
        elif plugin.metrics:
            yield "metrics", ", ".join(plugin.metrics)
        has_policy = type(plugin).policy is not Kind.policy
        yield (
            "back-ends",
            ", ".join([*plugin.backends, *["policy"] * has_policy]) or "any that takes its forms",
        )
