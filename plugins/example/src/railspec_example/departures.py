"""An emitter. It returns files by name, and railspec writes them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from railspec.diagnostics import Diagnostics
from railspec.plugin import Emitter
from railspec.units import clock

if TYPE_CHECKING:
    from railspec.report import Document


class Departures(Emitter):
    """A plain list of each result's trains in service, in order of departure."""

    def emit(self, document: Document, diagnostics: Diagnostics) -> dict[str, str]:
        lines = []
        for name, result in document.results.items():
            lines.append(name)
            for train in sorted(result.trains, key=lambda train: train.departure):
                if not train.empty:
                    lines.append(f"  {clock(train.departure)}  {train.origin} to {train.destination}")
        return {"departures.txt": "\n".join(lines) + "\n"}
