"""Runs specs with the plugin that is being checked."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from attrs import frozen

from railspec.check import Compilation, Recipe, compile_spec
from railspec.diagnostics import Span, SpecError
from railspec.registry import PluginGroup, Plugins
from railspec.result import Result
from railspec.solve import Options, solve_spec

SAMPLE = """
stock Railcar { capacity 100 }

line Main {
  speed 40 km/h
  stop_time 2 min
  turn_time 5 min
  station City at 0 km location 47.00, 8.00
  station Mill at 2 km turnback location 47.02, 8.00
  station "<b>King</b> & Co" at 6 km turnback location 47.05, 8.00
  station Fähre at 8 km turnback location 47.07, 8.00
  station Outer at 14 km location 47.12, 8.00
}

demand Evening {
  during 17:00..17:40
  City -> Mill 400
  City -> "<b>King</b> & Co" 700
  City -> Fähre 100
  City -> Outer 500
}

cycle First { departs 17:20; every 20 min }
cycle Second { departs 17:40; every 20 min }

timetable Today {
  service Local { departs 17:10..17:40; every 15 min; returns empty }
}
"""
"""An invented railway, to which a check adds its plans."""


def require(holds: object, failure: str) -> None:
    """Unlike `assert`, this holds under `python -O` too."""
    if not holds:
        raise AssertionError(failure)


@contextmanager
def as_assertion() -> Iterator[None]:
    try:
        yield
    except SpecError as failure:
        raise AssertionError(str(failure)) from failure


@frozen
class Trial:
    """One plugin among all that are installed, and the `name` that specs know it by."""

    plugins: Plugins
    name: str
    plugin: Any

    @classmethod
    def of(cls, plugin: object, group_name: str, name: str = "candidate") -> Trial:
        plugins = Plugins()
        group: PluginGroup[Any] = getattr(plugins, group_name)
        if isinstance(plugin, str):
            name = plugin
        else:
            group.add(name, plugin, "the test")
        with as_assertion():
            return cls(plugins, name, group.load(name, Span("<test>")))

    def compile(self, spec: str | Path) -> Compilation:
        """Compile a file, or a spec's text whose paths are relative to the working folder."""
        if isinstance(spec, str) and spec.endswith(".rail") and "\n" not in spec:
            spec = Path(spec)
        path = spec if isinstance(spec, Path) else Path("conformance.rail").resolve()
        with as_assertion():
            compilation = compile_spec(
                Recipe(path), {} if isinstance(spec, Path) else {path: spec}, self.plugins
            )
        require(not compilation.errors, "\n".join(map(str, compilation.errors)))
        return compilation


def solved(compilation: Compilation, backend: str | None = None) -> Mapping[str, Result]:
    """Every result. A back-end that is named may decline some plans."""
    outcome = solve_spec(compilation, (), Options(backend))
    errors = [found for found in outcome.errors if not (backend and found.code == "declined")]
    require(not errors, "\n".join(map(str, errors)))
    return outcome.results
