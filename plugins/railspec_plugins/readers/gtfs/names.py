"""Makes a feed's names fit to use."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping


def tidy(name: str) -> str:
    """A name with spaces for its control characters, which no spec or report could hold."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", name).strip()


def distinct_names(names: Mapping[str, str]) -> dict[str, str]:
    """Names by id, with the id added to each that is shared: `86 St (121)`. Letter case does not count."""
    uses = Counter(name.casefold() for name in names.values())
    distinct = {}
    for key, name in names.items():
        if uses[name.casefold()] > 1:
            while name.casefold() in uses:
                name = f"{name} ({key})"
            uses[name.casefold()] = 1
        distinct[key] = name
    return distinct
