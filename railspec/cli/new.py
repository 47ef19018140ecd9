"""`railspec new`."""

from __future__ import annotations

import argparse
import keyword
import re
import shlex
import sys
from pathlib import Path
from string import Template

from railspec.cli.options import folder_path
from railspec.cli.output import Exit
from railspec.cli.stdout import say
from railspec.diagnostics import Span, error
from railspec.files import write_files

_STARTERS = Path(__file__).parent.parent / "starters"


class _Starter(Template):
    delimiter = "@"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=folder_path, metavar="DIR", help="the folder to start it in")
    parser.add_argument("--plugin", action="store_true", help="start a package of plugins, and not a spec")


def run(arguments: argparse.Namespace) -> int:
    folder: Path = arguments.folder
    files = _plugin_package(folder) if arguments.plugin else {folder / "plan.rail": _read("plan.rail")}
    for path in files:
        if path.exists() or path.is_symlink():
            raise error("file-exists", Span(str(path)), f"{path} already exists", "choose a new folder")
    write_files(files)
    say(*(f"wrote {path}" for path in files))
    if arguments.plugin:
        say(f"Next: pip install --editable {shlex.quote(str(folder.resolve()))}")
    else:
        say(f"Next: railspec build {shlex.quote(str(folder / 'plan.rail'))}")
    return Exit.DONE


def _plugin_package(folder: Path) -> dict[Path, str]:
    package = "_".join(re.findall("[a-z0-9]+", folder.resolve().name.lower())) or "plugin"
    taken = keyword.iskeyword(package) or package in (*sys.stdlib_module_names, "railspec", "test", "tests")
    if taken or package[0].isdigit() or package in ("railspec_plugins", "railspec_grammar"):
        package = f"my_{package}"
    starters = {
        "pyproject.toml": "pyproject.toml.in",
        "README.md": "README.md.in",
        f"src/{package}/__init__.py": "package.py.in",
        "tests/test_objectives.py": "test.py.in",
    }
    names = {"package": package, "distribution": package.replace("_", "-")}
    return {
        folder / path: _Starter(_read(f"plugin/{name}")).substitute(names) for path, name in starters.items()
    }


def _read(name: str) -> str:
    return (_STARTERS / name).read_text(encoding="utf-8")
