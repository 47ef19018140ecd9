"""Finds plugins, through entry points and in files named by `--plugin`, and loads each when it is used."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from inspect import isabstract
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from attrs import define, field, frozen

from railspec.diagnostics import Diagnostics, Span, SpecError, did_you_mean, error
from railspec.objectives import Objective
from railspec.plugin import Backend, DemandReader, Emitter, Kind, NoSolution, TimetableReader
from railspec.plugin.declarations import check_declarations
from railspec.plugin.failures import FILE_MODULES, described

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

T = TypeVar("T")


@frozen
class Provider:
    """One offer of a plugin. `origin` says where from: a module, or a file."""

    origin: str
    get: Callable[[], Any]
    distribution: Callable[[], str] = str
    """Its distribution's name and version, which take a while to read."""


@define
class PluginGroup(Generic[T]):
    """The plugins of one sort. `noun` is what messages call one, and `types` what one must be."""

    name: str
    noun: str
    types: tuple[type, ...]
    _local: list[tuple[str, Provider]] = field(factory=list)
    _loaded: dict[str, T] = field(factory=dict)

    def providers(self) -> dict[str, list[Provider]]:
        """Who offers each name, in order of name."""
        offers: dict[str, list[Provider]] = {}
        for name, provider in sorted([*_installed(self.name), *self._local], key=lambda offer: offer[0]):
            offers.setdefault(name, []).append(provider)
        return offers

    def names(self) -> list[str]:
        return list(self.providers())

    def add(self, name: str, plugin: object, origin: str) -> None:
        """Offer a plugin that no entry point declares."""
        self._local.append((name, Provider(origin, lambda: plugin)))

    def load(self, name: str, span: Span) -> T:
        """The plugin of that name. An unknown, doubled or broken one is an error at `span`."""
        if name not in self._loaded:
            self._loaded[name] = self._make(name, self._provider(name, span), span)
        return self._loaded[name]

    def _provider(self, name: str, span: Span) -> Provider:
        offers = self.providers()
        if name not in offers:
            code = f"unknown-{self.noun.replace('-', '')}"
            raise error(code, span, f"unknown {self.noun} {name!r}", did_you_mean(name, offers))
        if len(offers[name]) > 1:
            origins = " and by ".join(provider.origin for provider in offers[name])
            message = f"the {self.noun} name {name!r} is used by {origins}"
            raise error("plugin-clash", span, message, "rename or uninstall one of them")
        return offers[name][0]

    def _make(self, name: str, provider: Provider, span: Span) -> T:
        with blaming(f"loading the {self.noun} {name!r} from {provider.origin}", span):
            offered = provider.get()
            plugin: T = offered() if isinstance(offered, type) else offered
            if not isinstance(plugin, self.types):
                expected = " or ".join(type_.__name__ for type_ in self.types)
                raise TypeError(f"it is a {type(plugin).__name__}, and no {expected}")
            check_declarations(plugin)
        return plugin


@define
class Plugins:
    """All that is installed, and what has been added from files."""

    objectives: PluginGroup[Objective] = field(
        factory=lambda: PluginGroup("objectives", "objective", (Objective,))
    )
    backends: PluginGroup[Backend] = field(factory=lambda: PluginGroup("backends", "back-end", (Backend,)))
    kinds: PluginGroup[Kind[Any]] = field(factory=lambda: PluginGroup("kinds", "kind", (Kind,)))
    readers: PluginGroup[TimetableReader[Any] | DemandReader[Any]] = field(
        factory=lambda: PluginGroup("readers", "reader", (TimetableReader, DemandReader))
    )
    emitters: PluginGroup[Emitter] = field(factory=lambda: PluginGroup("emitters", "format", (Emitter,)))

    @property
    def groups(self) -> tuple[PluginGroup[Any], ...]:
        return self.kinds, self.backends, self.objectives, self.readers, self.emitters

    def add_files(self, files: Iterable[Path], diagnostics: Diagnostics) -> None:
        """Run each file, and offer the plugins that it defines. A class `MyPlugin` is named `my_plugin`."""
        for file in {os.path.realpath(file): file for file in files}.values():
            with diagnostics.collecting():
                offered = [
                    (group, name, plugin)
                    for name, plugin in _defined_in(_run(file))
                    for group in self.groups
                    if issubclass(plugin if isinstance(plugin, type) else type(plugin), group.types)
                ]
                for group, name, plugin in offered:
                    group.add(name, plugin, str(file))
                    with diagnostics.collecting():
                        group.load(name, Span(str(file)))
                if not offered:
                    remedy = "decorate a function with @train_objective(), or subclass one of railspec.plugin"
                    diagnostics.warn("empty-plugin", Span(str(file)), "this file defines no plugin", remedy)


@contextmanager
def blaming(who: str, span: Span) -> Iterator[None]:
    """Turn a crash in a plugin's code into a diagnostic that names it. `who` begins the message."""
    try:
        yield
    except (SpecError, NoSolution):
        raise
    except (Exception, SystemExit) as failure:
        message = f"{who} failed with {described(failure)}"
        raise error(
            "plugin-failed", span, message, "mend the plugin, or report this to its author"
        ) from failure


@cache
def _entry_points() -> tuple[EntryPoint, ...]:
    from importlib.metadata import entry_points

    everything = entry_points()
    groups = sorted(group for group in everything.groups if group.startswith("railspec."))
    return tuple(point for group in groups for point in everything.select(group=group))


def _installed(group: str) -> list[tuple[str, Provider]]:
    return [
        (point.name, Provider(point.value, point.load, partial(_distribution, point)))
        for point in _entry_points()
        if point.group == f"railspec.{group}"
    ]


def _distribution(point: EntryPoint) -> str:
    return f"{point.dist.name} {point.dist.version}" if point.dist else ""


def _run(file: Path) -> ModuleType:
    """Run a file. It may import the modules beside it, though those hide none that is installed."""
    span = Span(str(file))
    try:
        source = file.read_bytes()
    except OSError as failure:
        message = f"cannot read the plugin file {file}: {str(failure.strerror).lower()}"
        remedy = "name a Python file; a plugin that is installed needs no --plugin"
        raise error("missing-file", span, message, remedy) from None
    module = ModuleType(FILE_MODULES + re.sub(r"[^0-9A-Za-z]", "_", str(file.resolve())))
    module.__file__ = str(file)
    sys.modules[module.__name__] = module
    folder = str(file.resolve().parent)
    if added := folder not in sys.path:
        sys.path.append(folder)
    try:
        with blaming(f"loading the plugin file {file}", span):
            exec(compile(source, file, "exec", dont_inherit=True), vars(module))
    finally:
        if added and folder in sys.path:
            sys.path.remove(folder)
    return module


def _defined_in(module: ModuleType) -> Iterator[tuple[str, object]]:
    for name, value in vars(module).items():
        if not name.startswith("_") and _is_offered(value, module):
            snake_case = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", name).lower()
            yield snake_case if isinstance(value, type) else name, value


def _is_offered(value: object, module: ModuleType) -> bool:
    """Not what the file only imports, nor an abstract base of its own classes."""
    if isinstance(value, Objective):
        # The file may make an objective of a function from elsewhere, or of a partial one.
        home = sys.modules.get(getattr(value.function, "__module__", ""), module)
        return home is module or not any(own is value for own in vars(home).values())
    is_base = isinstance(value, type) and isabstract(value) and bool(value.__subclasses__())
    return getattr(value, "__module__", None) == module.__name__ and not is_base
