"""Reads a sheet of an xls, xlsx or ods workbook."""

from __future__ import annotations

import datetime
import io
import re
import unicodedata
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.parsers import expat

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from railspec.diagnostics import Span, SpecError, did_you_mean, error
from railspec.limits import TABLE_CELLS, WORKBOOK_UNPACKED_BYTES
from railspec.units import clock
from railspec_plugins.readers.spreadsheet.sheet import Cell, Row, Sheet, fold

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]{1,3})(\d{1,9})["'][^<>]*(?<!/)>""")
_DAY_ZERO = datetime.datetime(1899, 12, 31)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


def read_workbook(
    data: bytes, file: str, span: Span, wanted: str | None, wanted_span: Span
) -> tuple[Sheet, list[str]]:
    """The sheet that is `wanted`, or else the first with anything in it and the names of those after it."""
    with _blaming_file(file, span):
        if data.startswith(_ZIP):
            _check_size(zipfile.ZipFile(io.BytesIO(data)), Path(file).name, span)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if wanted is not None:
            return _read_sheet(book, _find_sheet(book, wanted, wanted_span), file, span), []
        shown = (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
        names = [sheet.name for sheet in book.sheets_metadata if (sheet.typ, sheet.visible) == shown]
        for index, name in enumerate(names):
            if (sheet := _read_sheet(book, name, file, span)).rows:
                return sheet, names[index + 1 :]
        return Sheet(file, []), []


def too_many_cells(name: str, cells: int, span: Span) -> SpecError:
    message = f"{name} spans {cells:,} cells, and a table may have {TABLE_CELLS:,}"
    return error("too-large", span, message, "keep only the rows and columns that you need")


@contextmanager
def _blaming_file(file: str, span: Span) -> Iterator[None]:
    """Turn any failure into a diagnostic. A damaged file can make calamine panic, which is no `Exception`."""
    try:
        yield
    except (SpecError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as failure:
        message = f"cannot read {Path(file).name} as a workbook: {failure}"
        remedy = "open it in a spreadsheet and save it again, without a password"
        raise error("bad-table", span, message, remedy) from None


def _find_sheet(book: CalamineWorkbook, wanted: str, span: Span) -> str:
    for name in book.sheet_names:
        if fold(name) == fold(wanted):
            return name
    raise error(
        "unknown-sheet", span, f"there is no sheet {wanted!r}", did_you_mean(wanted, book.sheet_names)
    )


def _read_sheet(book: CalamineWorkbook, name: str, file: str, span: Span) -> Sheet:
    sheet = book.get_sheet_by_name(name)
    last_row, last_column = sheet.end or (0, 0)
    if (cells := (last_row + 1) * (last_column + 1)) > TABLE_CELLS:
        raise too_many_cells(f"the sheet {name!r}", cells, span)
    values = enumerate(sheet.to_python(skip_empty_area=False), 1)
    rows = (Row(number, [_cell(value) for value in row]) for number, row in values)
    return Sheet(file, [row for row in rows if row.cells.count("") < len(row.cells)], name=name)


def _cell(value: object) -> Cell:
    match value:
        case str():
            return unicodedata.normalize("NFC", value.strip())
        case bool():
            return str(value)
        case float() | int():
            return float(value)
        case datetime.time():
            return _cell(datetime.datetime.combine(_DAY_ZERO, value))
        # A time of 24:00 or later is stored as a moment on one of the calendar's first days.
        case datetime.datetime() if value.year <= 1900:
            return _cell(value - _DAY_ZERO)
        case datetime.date() if value.year <= 1900:
            return _cell(value - _DAY_ZERO.date())
        case datetime.timedelta():
            return clock(round(value.total_seconds()))
    return str(value)


def _check_size(archive: zipfile.ZipFile, name: str, span: Span) -> None:
    """Refuse a workbook that would fill the memory: calamine lays out every cell up to the farthest."""
    if (size := sum(member.file_size for member in archive.infolist())) > WORKBOOK_UNPACKED_BYTES:
        most = WORKBOOK_UNPACKED_BYTES / 2**20
        message = f"{name} unpacks to {size / 2**20:,.0f} MB, and a workbook may unpack to {most:g} MB"
        raise error("too-large", span, message, "save the sheet that you need as a file of its own")
    for member in archive.namelist():
        if member.endswith(".xml"):
            extent = _ods_extent if member == "content.xml" else _xlsx_extent
            if (cells := extent(archive.read(member))) > TABLE_CELLS:
                raise too_many_cells(name, cells, span)


def _xlsx_extent(xml: bytes) -> int:
    rows, columns = 0, set()
    for cell in _FILLED_CELL.finditer(xml):
        columns.add(cell[1])
        rows = max(rows, int(cell[2]))
    widths = (sum((letter - 64) * 26**place for place, letter in enumerate(name[::-1])) for name in columns)
    return rows * max(widths, default=0)


def _ods_extent(xml: bytes) -> int:
    """The cells of all sheets, each up to its farthest that is filled. Rows and cells may stand for many."""
    before = row = column = height = width = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal before, row, column, height, width
        if tag == "table:table":
            before, row, height, width = before + height * width, 0, 0, 0
        elif tag == "table:table-row":
            row, column = row + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                height, width = row, max(width, column)

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.Parse(xml, True)
    return before + height * width
