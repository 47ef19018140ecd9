"""Stopping patterns as bit sets.

A train's *pattern* in a segment is the set of its small stations. Seen the other way, a station's *column* is
the set of the trains that stop there, by their places in the cycle.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations, pairwise

Pair = tuple[int, int]
Schedule = tuple[tuple[int, ...], ...]
"""For each segment, the pattern of each train in order of departure."""


def subsets(size: int, count: int) -> list[int]:
    return [sum(1 << member for member in chosen) for chosen in combinations(range(size), count)]


def members(bits: int) -> list[int]:
    return [member for member in range(bits.bit_length()) if bits >> member & 1]


def transposed(sets: Sequence[int], size: int) -> tuple[int, ...]:
    """The columns of `size` stations from the trains' patterns, or the patterns from the columns."""
    return tuple(
        sum((bits >> member & 1) << place for place, bits in enumerate(sets)) for member in range(size)
    )


def unconnected(columns: Sequence[int]) -> list[Pair]:
    """The pairs of stations that no train stops at both of."""
    return [(i, j) for i, j in combinations(range(len(columns)), 2) if not columns[i] & columns[j]]


@lru_cache(maxsize=2**16)
def spacing(column: int, trains: int) -> float:
    """The squared differences between each gap in a station's stops and their mean, summed."""
    places = members(column)
    gaps = [later - earlier for earlier, later in pairwise([*places, places[0] + trains])]
    return sum(gap * gap for gap in gaps) - trains * trains / len(gaps)
