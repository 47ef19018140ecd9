"""Opens a file as a sheet, going by its content and not by its name."""

from __future__ import annotations

import csv
import io
import re
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from railspec.diagnostics import Span, error
from railspec.limits import TABLE_BYTES, TABLE_CELLS, TABLE_ROWS
from railspec.plugin import Source, decode_text
from railspec_plugins.readers.spreadsheet.settings import S
from railspec_plugins.readers.spreadsheet.sheet import TITLE_ROWS, Row, Sheet
from railspec_plugins.readers.spreadsheet.workbook import is_workbook, read_workbook, too_many_cells

# A comma comes last, since it may be the decimal mark in a file that has one of the others.
_SEPARATORS = "\t;|,"
_SAMPLE_CHARACTERS = 2**18
_FORMATS = "give a CSV, TSV, xls, xlsx or ods file"


def open_sheet(source: Source[S]) -> Sheet:
    """The sheet that a demand block names."""
    data, wanted = _read_bytes(source.path, source.span), source.settings.sheet
    if is_workbook(data):
        sheet, others = read_workbook(data, str(source.path), source.span, wanted, source.span_of("sheet"))
        if others:
            message = f"read the sheet {sheet.name!r}; there is also {', '.join(map(repr, others))}"
            source.diagnostics.note("first-sheet", source.span, message, 'choose one with sheet "NAME"')
    elif wanted is not None:
        message = f"{source.path.name} is a text file, and has no sheet {wanted!r}"
        raise error("unknown-sheet", source.span_of("sheet"), message, "remove this setting")
    else:
        sheet = _read_text(data, source.path, source)
    if not sheet.rows:
        raise error(
            "bad-table", source.span, f"{source.path.name} has no rows", "check the path and the sheet"
        )
    return sheet


def open_names(path: Path, source: Source[S]) -> Sheet:
    """The first sheet of a `names` file."""
    span = source.span_of("names")
    data = _read_bytes(path, span)
    return (
        read_workbook(data, str(path), span, None, span)[0]
        if is_workbook(data)
        else _read_text(data, path, source)
    )


def _read_bytes(path: Path, span: Span) -> bytes:
    if not path.is_file():
        raise error("unreadable-file", span, f"{path.name} is not a file", _FORMATS)
    try:
        if (size := path.stat().st_size) > TABLE_BYTES:
            message = (
                f"{path.name} has {size / 2**20:,.0f} MB, and a table may have {TABLE_BYTES / 2**20:g} MB"
            )
            raise error("too-large", span, message, "keep only the day and the columns that you need")
        return path.read_bytes()
    except OSError as failure:
        message = f"cannot read {path.name}: {failure.strerror}"
        raise error("unreadable-file", span, message, "check the file's permissions") from None


def _read_text(data: bytes, path: Path, source: Source[S]) -> Sheet:
    file, encoding = str(path), source.settings.encoding
    try:
        text = decode_text(
            data, file, encoding, 'name it, as in encoding "cp1252", or save the file as UTF-8'
        )
    except (LookupError, UnicodeError):
        remedy = 'use a name such as "cp1252", "cp1251" or "shift_jis"'
        raise error(
            "bad-value", source.span_of("encoding"), f"unknown encoding {encoding!r}", remedy
        ) from None
    if "\0" in text or re.match(r"\s*(<[?!]|<html|<table|%PDF)", text, re.IGNORECASE):
        raise error(
            "bad-table", Span(file), f"{path.name} is neither delimited text nor a workbook", _FORMATS
        )
    if declared := re.match(r'"?sep=(.)"?(?=\n)', text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _fit(text[:_SAMPLE_CHARACTERS], candidate))
    _check_size(text, separator, path)
    return Sheet(file, list(_rows(text, separator, file)), separator)


def _check_size(text: str, separator: str, path: Path) -> None:
    if (rows := text.removesuffix("\n").count("\n") + 1) > TABLE_ROWS:
        message = f"{path.name} has {rows:,} rows, and a table may have {TABLE_ROWS:,}"
        raise error("too-large", Span(str(path)), message, "keep only the day that you need")
    if (cells := rows * max(line.count(separator) + 1 for line in text.split("\n"))) > TABLE_CELLS:
        raise too_many_cells(path.name, cells, Span(str(path)))


def _fit(sample: str, separator: str) -> int:
    """How many of the first rows a separator cuts into the same number of cells."""
    widths: Counter[int] = Counter()
    with suppress(csv.Error):
        rows = csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True)
        widths.update(len(row) for row in islice(rows, 4 * TITLE_ROWS) if len(row) > 1)
    return max(widths.values(), default=0)


def _rows(text: str, separator: str, file: str) -> Iterator[Row]:
    # Strict reading catches a stray quote, which would swallow rows, but allows no space after a closing one.
    text = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', text, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for fields in reader:
            cells = [sys.intern(field.strip()) for field in fields]
            if any(cells):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as failure:
        span = Span(file, line, text=text.split("\n", line)[line - 1])
        remedy = "close any quote that this row opens, and double a quote inside a cell"
        raise error("bad-table", span, f"cannot read this row: {failure}", remedy) from None
