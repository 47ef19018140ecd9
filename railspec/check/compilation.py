"""Compiles a spec with its plugins and overrides, and decides which errors stop everything."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from attrs import evolve, field, frozen

from railspec.check.compiler import Checked, Compiler
from railspec.check.sources import Sources, read_sources
from railspec.diagnostics import COMMAND_LINE, Diagnostic, Diagnostics, SpecError, did_you_mean
from railspec.ir import Spec
from railspec.registry import Plugins
from railspec.syntax import parse_value
from railspec.syntax.tree import Name, Value

_PLUGIN_FAULTS = ("plugin-failed", "plugin-clash")
_MISSING_PLUGINS = ("unknown-objective", "unknown-kind", "unknown-backend", "unknown-reader")
_TRUE_OF_ONE_STATEMENT = ("wrong-unit", "wrong-type", "unknown-setting", "missing-value", "extra-value")


@frozen
class Recipe:
    """All that it takes to compile a spec, here or in another process. `values` are as for `--set`."""

    path: Path
    values: tuple[tuple[str, str], ...] = ()
    plugin_files: tuple[Path, ...] = ()


@frozen(eq=False)
class Compilation:
    """A compiled spec, with its diagnostics in reading order.

    It is `usable` if its only errors are a plugin's, since those stop just the plans that need the plugin.
    """

    recipe: Recipe
    compiler: Compiler = field(repr=False)
    checked: Checked = field(repr=False)
    diagnostics: tuple[Diagnostic, ...] = ()
    usable: bool = True

    @property
    def spec(self) -> Spec:
        return self.checked.spec

    @property
    def plugins(self) -> Plugins:
        return self.compiler.plugins

    @property
    def errors(self) -> list[Diagnostic]:
        return [found for found in self.diagnostics if found.severity == "error"]

    @property
    def warnings(self) -> list[Diagnostic]:
        """Its warnings and notes."""
        return [found for found in self.diagnostics if found.severity != "error"]

    def errors_of(self, names: Sequence[str]) -> list[Diagnostic]:
        """The errors that bear on these plans: all of them, unless some are named and those are sound."""
        faults = self.checked.faults
        if not names or any(name in faults for name in names):
            return self.errors
        return [found for found in self.errors if not any(found in own for own in faults.values())]

    def at(self, plan: str, point: Mapping[str, str]) -> Spec:
        """The spec at one point of a plan's sweep."""
        overrides, compiler = _parsed([*self.recipe.values, *point.items()]), self.compiler
        if not compiler.sources.path_lets.isdisjoint(point):
            of_sources = Diagnostics()
            compiler = Compiler(read_sources(self.recipe.path, of_sources, overrides), self.plugins)
            if of_sources.errors:
                raise SpecError(*of_sources.errors)
        checked = compiler.check(overrides)
        faults = [found for found in checked.diagnostics if found.severity == "error"]
        of_others = {*self.checked.diagnostics, *(fault for own in checked.faults.values() for fault in own)}
        if plan not in checked.spec.plans or not of_others.issuperset(faults):
            where = f" (at {self.spec.plans[plan].result_name(point)})"
            raise SpecError(
                *(evolve(f, message=f.message + where) for f in checked.faults.get(plan) or faults)
            )
        return checked.spec


def compile_spec(
    recipe: Recipe, unsaved: Mapping[Path, str] = {}, plugins: Plugins | None = None
) -> Compilation:
    """Compile as far as can be done. Raises `SpecError` only if the spec itself cannot be read.

    `unsaved` gives text to use in place of some files, by resolved path.
    """
    diagnostics, plugins = Diagnostics(), plugins or Plugins()
    plugins.add_files(recipe.plugin_files, diagnostics)
    of_files = diagnostics.errors
    overrides = _parsed(recipe.values)
    sources = read_sources(recipe.path, diagnostics, overrides, unsaved)
    compiler = Compiler(sources, plugins)
    checked = compiler.check(overrides)
    if sources.damaged or not sources.complete:
        diagnostics.add(*(found for found in checked.diagnostics if _holds_despite_damage(found, sources)))
    else:
        diagnostics.add(*checked.diagnostics, *_unknown_overrides(overrides, checked))

    codes = _PLUGIN_FAULTS + (_MISSING_PLUGINS if of_files else ())
    tolerated = {*of_files, *(found for found in checked.diagnostics if found.code in codes)}
    compilation = Compilation(recipe, compiler, checked)
    if tolerated.issuperset(diagnostics.errors):
        _check_ends_of_sweeps(compilation, diagnostics)
    files = list(dict.fromkeys(found.span.file for found in diagnostics))
    in_order = sorted(diagnostics, key=lambda d: (files.index(d.span.file), d.span.line, d.span.column))
    return evolve(compilation, diagnostics=tuple(in_order), usable=tolerated.issuperset(diagnostics.errors))


def _parsed(values: Iterable[tuple[str, str]]) -> dict[str, Value]:
    """Text that is no value of the language is a name, so that a path or a station needs no second quotes."""
    return {name: parse_value(text) or Name(COMMAND_LINE, text, quoted=True) for name, text in values}


def _unknown_overrides(overrides: Mapping[str, Value], checked: Checked) -> Iterator[Diagnostic]:
    declared = checked.scope.lets.declared
    for name in overrides:
        if name not in declared:
            remedy = did_you_mean(name, declared) or f"declare it in the spec: let {name} = ..."
            yield Diagnostic(
                "unknown-let", COMMAND_LINE, f"no let declares {name!r}, so it cannot be set", remedy
            )


def _holds_despite_damage(found: Diagnostic, sources: Sources) -> bool:
    """Whether an error would still stand with the statements that could not be read put back."""
    if found.code in _TRUE_OF_ONE_STATEMENT:
        return True
    name = found.span.excerpt.strip('"$')
    mentioned = re.search(rf"(?<!\w){re.escape(name)}(?!\w)|\binclude\b", sources.damaged)
    return found.code.startswith("unknown-") and sources.complete and not mentioned and " " not in name


def _check_ends_of_sweeps(compilation: Compilation, diagnostics: Diagnostics) -> None:
    """Check the first and the last point, where a range most often goes too far. Solving checks the rest."""
    for plan in compilation.spec.plans.values():
        with diagnostics.collecting():
            for point in (plan.points[0], plan.points[-1]) if plan.sweeps else ():
                compilation.at(plan.name, point)
