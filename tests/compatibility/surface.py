"""Lists all that is promised to stay, one thing to a line. Run it to add what is new to surface.txt."""

import importlib
import inspect
import io
import re
from contextlib import redirect_stdout, suppress
from pathlib import Path

import attrs

from railspec.check.vocabulary import VOCABULARY
from railspec.cli import COMMANDS, main
from railspec.diagnostics import COMMAND_LINE
from railspec.registry import Plugins
from railspec.settings import declared_settings
from tests.support import PUBLIC

PINNED = Path(__file__).with_name("surface.txt")


def surface():
    return [*python(), *language(), *options()]


def python():
    for module in map(importlib.import_module, PUBLIC):
        for name in getattr(module, "__all__", ()):
            yield f"{module.__name__}.{name}{members(getattr(module, name))}"


def members(thing):
    """A function's parameters, or a class's public attributes."""
    if inspect.isfunction(thing):
        return f": {' '.join(inspect.signature(thing).parameters)}"
    if not (inspect.isclass(thing) and thing.__module__.startswith("railspec")):
        return ""
    fields = [field.name for field in attrs.fields(thing)] if attrs.has(thing) else []
    names = dict.fromkeys([*fields, *inspect.get_annotations(thing), *vars(thing)])
    return f": {' '.join(name for name in names if not name.startswith('_'))}"


def language():
    for block, classes in VOCABULARY.items():
        yield f"block {block}: {' '.join(keyword for cls in classes for keyword in declared_settings(cls))}"
    for group in Plugins().groups:
        for name, providers in group.providers().items():
            if providers[0].origin.startswith("railspec_plugins."):
                plugin = group.load(name, COMMAND_LINE)
                words = [*declared_settings(plugin.settings)] if hasattr(plugin, "settings") else []
                words += getattr(plugin, "metrics", ())
                if hasattr(plugin, "function"):
                    words += list(inspect.signature(plugin.function).parameters)[1:]
                yield f"{group.noun} {name}: {' '.join(words)}".removesuffix(": ")


def options():
    for command in COMMANDS:
        with redirect_stdout(io.StringIO()) as printed, suppress(SystemExit):
            main([command, "--help"])
        flags = sorted(set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", printed.getvalue())))
        yield f"command {command}: {' '.join(flags)}"


def promises(lines):
    """Each name alone, and with each of its parts."""
    parted = [line.partition(": ") for line in lines]
    return {(name.removesuffix(":"), part) for name, _, parts in parted for part in ["", *parts.split()]}


if __name__ == "__main__":
    assert promises(PINNED.read_text().splitlines()) <= promises(surface()), "a promise is broken"
    PINNED.write_text("".join(f"{line.strip()}\n" for line in surface()))
