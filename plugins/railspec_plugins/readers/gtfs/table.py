"""Streams one comma-separated table of a feed, by columns."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, repeat
from typing import IO, NamedTuple, TypeVar

from attrs import evolve

from railspec import limits
from railspec.diagnostics import Span, SpecError, error
from railspec.plugin import decode_text

T = TypeVar("T")

_BLOCK = 2**16
_LONGEST_UTF16 = 2**26
_ENCODING_REMEDY = (
    'save the file as UTF-8, as GTFS requires, or name its code page: `encoding "windows-1252"`'
)


class Row(NamedTuple):
    """The chosen columns of one row, without outer spaces."""

    file: str
    line: int
    names: Sequence[str]
    values: Sequence[str]

    def text(self, column: str) -> str:
        return self.values[self.names.index(column)]

    def read(self, column: str, parse: Callable[[str], T]) -> T:
        """A parsed value. `parse` raises a ValueError that says what to write instead."""
        try:
            return parse(self.text(column))
        except ValueError as failure:
            message = f"cannot read '{self.text(column)[:80]}' as {column}"
            raise error("bad-feed", self.span, message, f"write {failure}") from None

    @property
    def span(self) -> Span:
        return Span(self.file, self.line)


class Batch(NamedTuple):
    """Successive rows, as one sequence of raw values for each column. A column that is absent is None."""

    file: str
    lines: Sequence[int]
    names: Sequence[str]
    columns: Sequence[Sequence[str] | None]

    def rows(self, start: int = 0, end: int | None = None) -> Iterator[Row]:
        stripped = (map(str.strip, column[start:end]) if column else repeat("") for column in self.columns)
        values = zip(*stripped, strict=False)
        return map(Row, repeat(self.file), self.lines[start:end], repeat(self.names), values)


def read_batches(
    stream: IO[bytes], file: str, required: Sequence[str], optional: Sequence[str], encoding: str | None
) -> Iterator[Batch]:
    """The named columns. Blank rows are skipped, and values missing from the end of a row are blank."""
    blocks = _blocks(stream, file, encoding)
    line, text = next(blocks, (1, ""))
    heading, _, rest = text.lstrip(", \n").partition("\n")
    line += text.count("\n") - rest.count("\n")
    if not heading:
        return
    header = _read_header(Span(file, line - 1, 1, len(heading), heading), required)
    names = (*required, *optional)
    chosen = [header.index(name) if name in header else None for name in names]
    for first, block in chain([(line, rest)], blocks):
        lines, column = _split_plain(block, first, len(header)) or _split(block, file, first, len(header))
        if lines:
            yield Batch(file, lines, names, [None if index is None else column(index) for index in chosen])


def _read_header(span: Span, required: Sequence[str]) -> list[str]:
    header = [name.strip().strip('"').strip().lower() for name in span.text.split(",")]
    if len(header) == 1 and (";" in span.text or "\t" in span.text):
        message = f"the columns are separated by {'semicolons' if ';' in span.text else 'tabs'}"
        raise error("bad-feed", span, message, "save the file with commas, as GTFS requires")
    for name in required:
        if header.count(name) != 1:
            message = f"the first row has {'more than one' if name in header else 'no'} column '{name}'"
            raise error("bad-feed", span, message, f"start with a row that names {', '.join(required)}")
    return header


_Columns = tuple[Sequence[int], Callable[[int], Sequence[str]]]


def _split_plain(block: str, first: int, width: int) -> _Columns | None:
    """Cut a block of full rows with no quotes in one step, which is several times quicker than parsing it."""
    if '"' in block or "," * (width - 1) + "\n" in block:
        return None
    count, stride = block.count("\n"), width + 1
    cells = block.replace("\n", ",\n,").split(",")
    if len(cells) != count * stride + 1 or cells[width::stride].count("\n") != count:
        return None
    return range(first, first + count), lambda index: cells[index:-1:stride]


def _split(block: str, file: str, first: int, width: int) -> _Columns:
    """Parse a block. A line end between quotes becomes a space."""
    reader = csv.reader(block.replace("\n", " \n").split("\n"), skipinitialspace=True)
    lines, rows, line = [], [], first
    try:
        for row in reader:
            following = first + reader.line_num
            if following > line + 1 and (len(row) != width or block.count('"') % 2):
                raise csv.Error("a quoted value is never closed")
            if len(row) > width and "".join(row[width:]).strip():
                raise csv.Error(f"this row has {len(row)} values for {width} columns")
            if "".join(row).strip():
                lines.append(line)
                rows.append(row)
            line = following
    except csv.Error as failure:
        text = block.split("\n")[line - first]
        remedy = "put a value that holds a comma or a quote between quotes, and double the quotes inside it"
        raise error("bad-feed", Span(file, line, 1, len(text), text), str(failure), remedy) from None
    return lines, lambda index: [row[index] if index < len(row) else "" for row in rows]


def _blocks(stream: IO[bytes], file: str, encoding: str | None) -> Iterator[tuple[int, str]]:
    """Blocks of whole rows that end in a line end, each with the number of its first line."""
    line, data = 1, stream.read(_BLOCK)
    if b"\0" in data:  # UTF-16 cannot be cut at the byte of a line end
        data += stream.read(_LONGEST_UTF16)
        if stream.read(1):
            raise error("bad-encoding", Span(file), "this large file is not in UTF-8", "save it as UTF-8")
        stream, encoding = io.BytesIO(_decode(data, file, line, encoding).encode()), None
        data = stream.read(_BLOCK)
    while data:
        more = stream.read(_BLOCK)
        end = _end_of_rows(data) if more else len(data)
        if not end and len(data) > limits.FEED_ROW_BYTES:
            message = f"this row is longer than {limits.FEED_ROW_BYTES:,} bytes, which is the limit"
            raise error("too-large", Span(file, line), message, "check that the file is a GTFS table")
        if end:
            text = _decode(data[:end], file, line, encoding)
            yield line, text if text.endswith("\n") else text + "\n"
            line += text.count("\n")
        data = data[end:] + more


def _end_of_rows(data: bytes) -> int:
    """Where the last whole row ends, or 0 to ask for more since that line end may lie between quotes."""
    end = data.rfind(b"\n") + 1 or data.rfind(b"\r", 0, -1) + 1
    quoted = b'"' in data and data.count(b'"', 0, end) % 2
    return 0 if quoted and len(data) <= limits.FEED_ROW_BYTES else end


def _decode(data: bytes, file: str, line: int, encoding: str | None) -> str:
    try:
        return decode_text(data, file, encoding, _ENCODING_REMEDY)
    except SpecError as failure:
        (found,) = failure.diagnostics
        raise SpecError(evolve(found, span=evolve(found.span, line=found.span.line + line - 1))) from None
