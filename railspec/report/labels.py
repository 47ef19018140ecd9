"""Measures text, and keeps labels from printing over each other."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache

from attrs import evolve

from railspec.diagnostics import display_width
from railspec.report.drawing import ROOMS, Label

LINE_HEIGHT = 13
_LETTER = 6.3
_SMALL_LETTER = 5.7
_SMALL_HEIGHT = 10
_GAP = 5
_MARGIN = 16
_LONGEST = 26
_NEIGHBOURS = 64
_AMPLE = ROOMS[1]


@lru_cache(maxsize=4096)
def text_width(text: str, small: bool = False) -> float:
    """About how many pixels a label fills."""
    return display_width(text) * (_SMALL_LETTER if small else _LETTER)


def shortened(text: str, longest: int = _LONGEST) -> str:
    """Text that is at most `longest` letters wide. The middle goes, since names often differ at the end."""
    kept = min(len(text), longest)
    short = text
    while display_width(short) > longest:
        kept -= 1
        short = f"{text[: kept - kept // 3].rstrip()}…{text[len(text) - kept // 3 :].lstrip()}"
    return short


def gutter_for(scale: Iterable[Label]) -> float:
    """The pixels that the labels to the left of a plot need."""
    return math.ceil(max((text_width(label.text) for label in scale), default=0)) + _GAP


def kept_inside(label: Label) -> Label:
    """A centred label, turned toward the middle if it might overhang the plot's margin."""
    if min(label.x, 1 - label.x) * _AMPLE + _MARGIN >= text_width(label.text, label.small) / 2:
        return label
    return evolve(label, anchor="start", shift=-6) if label.x < 0.5 else evolve(label, anchor="end", shift=6)


def spread(choices: Iterable[Sequence[Label]]) -> list[Label]:
    """Of each label's alternative places, the one that needs the least room to clear the labels before it.

    Labels should come in order of `x`, or of importance if they are few. One that never has room is left out.
    """
    placed: list[Label] = []
    bands: defaultdict[int, list[Label]] = defaultdict(list)
    for places in choices:
        rooms = [_room_among(place, bands) for place in places]
        room = min(rooms, key=lambda room: max(room, _AMPLE))
        if room <= ROOMS[-1]:
            placed.append(evolve(places[rooms.index(room)], room=room))
            bands[int(placed[-1].y // LINE_HEIGHT)].append(placed[-1])
    return placed


def _room_among(label: Label, bands: dict[int, list[Label]]) -> float:
    band = int(label.y // LINE_HEIGHT)
    height = _SMALL_HEIGHT if label.small else LINE_HEIGHT
    room = label.room
    for near in (band - 1, band, band + 1):
        for other in bands.get(near, [])[-_NEIGHBOURS:]:
            # A label that appears only once the two are clear of each other is never in the way.
            if abs(other.y - label.y) < height and (needed := _room_between(label, other)) > other.room + 1:
                room = max(room, needed)
    return room


def _room_between(one: Label, other: Label) -> float:
    left, right = (one, other) if one.x < other.x else (other, one)
    overlap = _extent(left)[1] + _GAP - _extent(right)[0]
    if left.x == right.x:
        return math.inf if overlap > 0 and _extent(right)[1] > _extent(left)[0] else 0
    return overlap / (right.x - left.x)


def _extent(label: Label) -> tuple[float, float]:
    """The pixels from `x` to its two ends."""
    if label.upright:
        return label.shift - _SMALL_HEIGHT / 3, label.shift + _SMALL_HEIGHT / 3
    width = text_width(label.text, label.small)
    start = label.shift - width * {"start": 0, "middle": 0.5, "end": 1}[label.anchor]
    return start, start + width
