"""Writes files whole or not at all."""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from railspec.diagnostics import Span, error


def write_files(files: Mapping[Path, str | bytes]) -> None:
    """Write each file beside its place, and move them all there only once all are written."""
    staged: dict[Path, Path] = {}
    made: list[Path] = []
    path = Path()
    try:
        for path, content in files.items():
            target = Path(os.path.realpath(path))
            if target.is_dir():
                raise IsADirectoryError(0, "it is a folder")
            # Moving a file into place would destroy a device or a pipe, such as /dev/null.
            if path.exists() and not path.is_file():
                raise OSError(0, "it is no ordinary file")
            for folder in reversed(target.parents):
                if not folder.is_dir():
                    folder.mkdir()
                    made.append(folder)
            staged[target] = target.with_name(f".railspec-{os.getpid()}-{len(staged)}.part")
            staged[target].write_bytes(content.encode("utf-8") if isinstance(content, str) else content)
            if target.exists():
                shutil.copymode(target, staged[target])
        for path, part in staged.items():
            part.replace(path)
    except BaseException as failure:
        _remove([*staged.values()], made)
        if not isinstance(failure, OSError):
            raise
        reason = (
            "a file is in the way of its folder" if isinstance(failure, FileExistsError) else failure.strerror
        )
        message = f"cannot write {path}: {(reason or str(failure)).lower()}"
        raise error("cannot-write", Span(str(path)), message, "choose another place, or make room") from None


def safe_name(name: str) -> str:
    """A name from a spec, as a part of a file's name."""
    return re.sub(r"[^\w-]", "_", name)


def _remove(files: list[Path], folders: list[Path]) -> None:
    for file in files:
        with suppress(OSError):
            file.unlink()
    for folder in reversed(folders):
        with suppress(OSError):
            folder.rmdir()
