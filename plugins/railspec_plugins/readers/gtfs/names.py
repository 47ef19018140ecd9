"""Tells apart things that a feed gives one name."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping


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
