"""Many ranges at once, as arrays."""

from __future__ import annotations

import numpy as np

from railspec.forms import Ints


def spread(starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """Every number from each start up to its end, in turn: the index of its range, and the number."""
    counts = np.maximum(ends - starts, 0)
    owners = np.repeat(np.arange(len(starts)), counts)
    return owners, np.arange(len(owners)) + (starts - (np.cumsum(counts) - counts))[owners]
