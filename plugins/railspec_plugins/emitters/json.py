"""results.json."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from railspec.diagnostics import Diagnostics
from railspec.plugin import Emitter, results_json

if TYPE_CHECKING:
    from railspec.report import Document


class Json(Emitter):
    """The results as `railspec solve --format json` prints them."""

    def emit(self, document: Document, diagnostics: Diagnostics) -> Mapping[str, str]:
        return {"results.json": results_json(document.results)}
