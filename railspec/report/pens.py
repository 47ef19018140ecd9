"""How things are drawn. The colours are those of Okabe and Ito, which colour-blind readers can tell apart."""

from __future__ import annotations

from attrs import frozen


@frozen
class Pen:
    """A style with a `name` that is safe in every format. Sizes are in pixels, and `colour` is in hex."""

    name: str
    colour: str
    width: float = 1.4
    dash: tuple[float, ...] = ()
    dot: float = 4.5
    square: bool = False


_COLOURS = ("0072B2", "D55E00", "009E73", "1B2430", "CC79A7", "E69F00", "56B4E9", "7A7F87")
_TINTS = ("A6CEE9", "F3C5A1", "A3DECB", "BFC4CC", "EBC6DB", "F7DC9F", "D3ECFA", "E2E4E7")
_DASHES = ((), (7, 4), (2, 3.5), (9, 3, 1.5, 3))

TRAINS = tuple(Pen(f"train{index}", colour) for index, colour in enumerate(_COLOURS[:6]))
SERIES = tuple(
    Pen(f"series{index}", colour, 2, _DASHES[index % len(_DASHES)], 7.5, square=index % 2 == 1)
    for index, colour in enumerate(_COLOURS)
)
TINTS = tuple(Pen(f"tint{index}", colour, dot=10) for index, colour in enumerate(_TINTS))
PATTERN = Pen("pattern", _COLOURS[0], 1.6, dot=8)
EMPTY = Pen("empty", "5B6470", 1.1, (4, 3))
OTHER = Pen("other", "B4BAC2", 0.9)
TURN = Pen("turn", "5B6470", 0.7)
LEADER = Pen("leader", "8A929C", 0.7, (1, 2))
LEVEL = Pen("level", "1B2430", 1.6)
GRID = Pen("grid", "E4E7EB", 0.8)
RULE = Pen("rule", "A9B0B9", 0.8)
RING = Pen("ring", "1B2430", 1.6, dot=14)

PENS = (*TRAINS, *SERIES, *TINTS, PATTERN, EMPTY, OTHER, TURN, LEADER, LEVEL, GRID, RULE, RING)
