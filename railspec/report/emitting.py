"""Runs an emitter, and holds it to its contract."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import PurePosixPath

from railspec.diagnostics import Diagnostics, Span
from railspec.plugin import Emitter
from railspec.registry import blaming
from railspec.report.document import Document


def emit(
    name: str, emitter: Emitter, document: Document, diagnostics: Diagnostics
) -> Mapping[str, str | bytes]:
    with blaming(f"the emitter {name!r}", Span(str(document.spec.path))):
        files = {os.fspath(path): one for path, one in dict(emitter.emit(document, diagnostics)).items()}
        for path, content in files.items():
            if PurePosixPath(path).is_absolute() or ".." in PurePosixPath(path).parts:
                raise ValueError(f"its file {path!r} is outside the output folder")
            if not isinstance(content, str | bytes):
                raise TypeError(f"its file {path!r} is neither text nor bytes")
    return files
