"""Tells a plugin's author what their code raised, and where."""

from __future__ import annotations

from pathlib import Path

FILE_MODULES = "railspec_plugin_file_"
"""How the name of a module starts if it was run from a file that `--plugin` names."""


def described(failure: BaseException) -> str:
    """`KeyError: 'a' (in mine.py, line 4)`: at the plugin file's line, even if a library raised it."""
    from traceback import walk_tb

    places = [
        (str(frame.f_globals.get("__name__")), Path(frame.f_code.co_filename).name, line)
        for frame, line in walk_tb(failure.__traceback__)
    ]
    module, file, line = max(reversed(places), key=lambda place: place[0].startswith(FILE_MODULES))
    place = "" if module.startswith(("railspec.", "importlib")) else f" (in {file}, line {line})"
    return f"{type(failure).__name__}{f': {failure}' if str(failure) else ''}{place}"
