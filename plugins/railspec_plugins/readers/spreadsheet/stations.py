"""Matches the names in a table to stations, and accounts for those that match nothing."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from attrs import define, field, frozen

from railspec.diagnostics import SpecError, did_you_mean
from railspec.plugin import Source
from railspec.units import listed, number, plural
from railspec_plugins.readers.spreadsheet.files import open_names
from railspec_plugins.readers.spreadsheet.settings import S
from railspec_plugins.readers.spreadsheet.sheet import Row, Sheet, fold, together, with_bare_numbers

_TOTAL = re.compile(
    r"(grand |sub-?)?totals?( .*)?|.* total|sum|all( stations)?|entries|exits|boardings|alightings"
    r"|summe|gesamt|totale|totaal|итого|всего|合計|総計|計"
)
_NAMES_TO_LIST = 8


@frozen
class Stations:
    """The spec's stations under their folded names, aliases and codes.

    `meant` has what the `names` files say of the codes that they lead to no station.
    """

    known: Mapping[str, str]
    meant: Mapping[str, str]

    @classmethod
    def of(cls, source: Source[S]) -> Stations:
        own = {fold(name): station for name, station in source.stations.items()}
        meant: dict[str, str] = {}
        # A later file may mend the names that an earlier one gives, so it is read first.
        mended: dict[str, str] = {}
        for path in reversed(source.settings.names):
            codes, unmatched = _read_names(open_names(path, source), own | mended)
            mended = codes | mended
            meant |= unmatched
        return cls(with_bare_numbers(own | mended), meant)

    def find(self, text: str) -> str | None:
        return self.known.get(fold(text))

    def is_total(self, text: str) -> bool:
        return self.find(text) is None and bool(_TOTAL.fullmatch(fold(text).rstrip(":")))

    def marks_total(self, row: Row, columns: Sequence[int]) -> bool:
        """Whether a row says that it is a total, where its stations would be or, if it has none, anywhere."""
        named = [column for column in columns if row.cell(column) != ""]
        return any(self.is_total(row.text(column)) for column in named or row.filled)

    def remedy(self, text: str) -> str:
        """What to do about a name that is no station's."""
        name = self.meant.get(fold(text), text)
        told = f"the names file says {name!r}; " if name != text else ""
        otherwise = "give a station this alias, list it in a names file, or add skip_unknown"
        return told + did_you_mean(name, self.known.values(), otherwise)


def _read_names(sheet: Sheet, stations: Mapping[str, str]) -> tuple[dict[str, str], dict[str, str]]:
    """The station of each code, and the name of each code that has none. Either column may come first."""
    pairs = [(row, row.filled[0], row.filled[-1]) for row in sheet.rows if len(row.filled) > 1]
    if not pairs and sheet.rows:
        remedy = "give each row a code and a station's name"
        raise sheet.error("bad-table", sheet.rows[0], 0, "this table of names has only one column", remedy)
    first = sum(fold(row.text(column)) in stations for row, column, _ in pairs)
    last = sum(fold(row.text(column)) in stations for row, _, column in pairs)
    codes: dict[str, str] = {}
    unmatched = {}
    for row, code_column, name_column in pairs:
        if first > last:
            code_column, name_column = name_column, code_column
        code, name = fold(row.text(code_column)), row.text(name_column)
        if (station := stations.get(fold(name))) is None:
            unmatched[code] = name
        elif codes.setdefault(code, station) != station:
            message = f"the code {row.text(code_column)!r} stands for both {codes[code]} and {station}"
            raise sheet.error("duplicate-name", row, code_column, message, "keep one of its rows")
    return codes, unmatched


@define
class Unknown:
    """The names in a sheet that match nothing in the spec, and the passengers who are lost by them."""

    sheet: Sheet
    source: Source[Any]
    noun: str
    _first_seen: dict[str, tuple[Row, int]] = field(factory=dict, init=False)
    _lost: float = field(default=0.0, init=False)

    def add(self, cells: Iterable[tuple[Row, int]], passengers: float) -> None:
        """Record passengers who are lost by the names in some cells. Names that lose nobody do not matter."""
        if passengers:
            self._lost += passengers
            for row, column in cells:
                self._first_seen.setdefault(row.text(column), (row, column))

    def report(self, remedy: Callable[[str], str], lost: str = "passengers") -> None:
        """Raise an error for each name or, with `skip_unknown`, warn of how many are `lost`."""
        names = list(self._first_seen)
        if not names:
            return
        if not self.source.settings.skip_unknown:
            raise together(self._error(name, remedy(name)) for name in names)
        shown = listed([*map(repr, names)], _NAMES_TO_LIST, last=", ")
        unknown = plural(len(names), f"unknown {self.noun}")
        message = f"left out {unknown}, with {number(self._lost)} {lost}: {shown}"
        self.source.diagnostics.warn("skipped-unknown", self.source.span_of("skip_unknown"), message)

    def _error(self, name: str, remedy: str) -> SpecError:
        message = (
            f"unknown {self.noun} {name!r}" if name else f"there are passengers here, but no {self.noun}"
        )
        remedy = remedy if name else f"fill in the {self.noun}, or add skip_unknown"
        return self.sheet.error(f"unknown-{self.noun}", *self._first_seen[name], message, remedy)
