"""Compile and solve specs whose text is in the test."""

import io
import tempfile
import zipfile
from pathlib import Path
from textwrap import dedent

import pytest

import railspec
from railspec.units import HOUR, MINUTE, clock

ROOT = Path(__file__).parent.parent
SPECS = ROOT / "specs"
PUBLIC = (
    *("railspec", "railspec.plugin", "railspec.settings", "railspec.ir", "railspec.forms"),
    *("railspec.planning", "railspec.feeds", "railspec.measures", "railspec.report"),
    *("railspec.diagnostics", "railspec.units", "railspec.limits", "railspec.testing"),
)


def load(text, **options):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "test.rail")
        path.write_text(dedent(text).lstrip("\n"), encoding="utf-8")
        return railspec.load(path, **options)


def solve(text, **options):
    return load(text).solve(**options)


def solved_or_none(program, **options):
    """The result of the plan P, or None if it has no solution."""
    try:
        return program.solve(**options)["P"]
    except railspec.SpecError as failure:
        assert [found.code for found in failure.diagnostics] == ["no-solution"]
        return None


def errors_from(action, *arguments, **options):
    """The errors that a call raises."""
    with pytest.raises(railspec.SpecError) as caught:
        action(*arguments, **options)
    return [found for found in caught.value.diagnostics if found.severity == "error"]


def errors(text):
    """The errors that compiling or solving the spec gives."""
    return errors_from(solve, text)


def warnings(text):
    """The codes of the warnings and notes that compiling the spec gives."""
    return [found.code for found in load(text).warnings]


def at(minutes):
    """A clock time, so many minutes after 07:00."""
    return clock(7 * HOUR + minutes * MINUTE)


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


MAIN = """
line Main {
  speed 60 km/h
  stop_time 1 min
  turn_time 5 min
  station City at 0 km
  station Inner at 10 km turnback
  station Middle at 20 km
  station Outer at 30 km
}
"""
"""A small invented line, of nine lines of text."""

HAND_EXAMPLE = """
stock Railcar { capacity 100 }
line Main {
  speed 60 km/h; stop_time 0 min; turn_time 0 min
  station City at 0 km
  station Inner at 10 km turnback
  station Middle at 20 km turnback
  station Outer at 30 km
}
cycle Early { departs 16:00..16:40; every 20 min; City -> Inner 100; City -> Middle 100; City -> Outer 100 }
cycle Busy { departs 17:00..17:20; every 20 min; City -> Inner 200; City -> Middle 200; City -> Outer 200 }
cycle Late { departs 17:40; cars 3 }
cycle Last { departs 18:00..18:20; every 20 min; cars 1 }
"""
"""The railway of Salzborn's (1970) hand example, with no plan."""
