"""Emitters turn a report into files."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING

from railspec.diagnostics import Diagnostics

if TYPE_CHECKING:
    from railspec.report import Document


class Emitter(ABC):
    """One format of `railspec build --to`."""

    @abstractmethod
    def emit(self, document: Document, diagnostics: Diagnostics) -> Mapping[str, str | bytes]:
        """The files to write, by relative path. The compiler writes them, if every emitter succeeds."""
