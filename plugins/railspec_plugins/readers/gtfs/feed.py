"""The files of a feed, in a folder or a zip file."""

from __future__ import annotations

import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import TypeVar

from attrs import frozen

from railspec import limits
from railspec.diagnostics import Span, SpecError, error
from railspec.plugin import Source
from railspec.units import listed, number
from railspec_plugins.readers.gtfs.settings import Settings
from railspec_plugins.readers.gtfs.table import Batch, Row, read_batches

_REQUIRED = ("routes.txt", "trips.txt", "stops.txt", "stop_times.txt")
_OPTIONAL = ("agency.txt", "calendar.txt", "calendar_dates.txt", "frequencies.txt", "transfers.txt")
_UNREADABLE = (OSError, EOFError, NotImplementedError, UnicodeError, zipfile.BadZipFile, zlib.error)
_ENCRYPTED = 0x1
_SMALL = 2**24
_NAMES_TO_LIST = 5

_File = TypeVar("_File", Path, zipfile.ZipInfo)


@frozen
class Feed:
    """Tables by their GTFS file names. One that the feed lacks reads as empty."""

    path: Path
    files: Mapping[str, Path | zipfile.Path]
    encoding: str | None

    def batches(self, name: str, required: Sequence[str], optional: Sequence[str] = ()) -> Iterator[Batch]:
        """Some columns of a table of any length, a batch of rows at a time."""
        if name in self.files:
            with self.files[name].open("rb") as stream:
                yield from read_batches(stream, self.file(name), required, optional, self.encoding)

    def rows(
        self, name: str, required: Sequence[str], optional: Sequence[str] = (), limit: int | None = None
    ) -> Iterator[Row]:
        """The rows of a table that is short enough to keep."""
        count, limit = 0, limit or limits.FEED_RECORDS
        for batch in self.batches(name, required, optional):
            count += len(batch.lines)
            if count > limit:
                raise too_large(Span(batch.file), f"{name} has", limit, "rows")
            yield from batch.rows()

    def file(self, name: str) -> str:
        """How messages name a table."""
        return str(self.path / name)


def too_large(span: Span, subject: str, limit: int, things: str) -> SpecError:
    message = f"{subject} more than {number(limit)} {things}, which is the limit"
    return error("too-large", span, message, "read a part of the feed: name some `routes`, or cut it down")


@contextmanager
def open_feed(source: Source[Settings]) -> Iterator[Feed]:
    """The feed, whose faults of storage become diagnostics while it is open. Nothing is unpacked to disk."""
    path, encoding = source.path, _check_encoding(source)
    try:
        if path.is_dir():
            found = [*path.glob("*"), *path.glob("*/*")]
            files = _choose(source, {str(file.relative_to(path)): file for file in found if file.is_file()})
            _check_size(source, sum(file.stat().st_size for file in files.values()))
            yield Feed(path, files, encoding)
        elif path.is_file() and zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                members = _choose(source, {member.filename: member for member in archive.infolist()})
                _check_size(source, sum(member.file_size for member in members.values()))
                for member in members.values():
                    _check_packing(source, member)
                packed = {name: zipfile.Path(archive, member.filename) for name, member in members.items()}
                yield Feed(path, packed, encoding)
        else:
            message = f"'{path.name}' is neither a folder nor a whole zip file"
            raise error(
                "bad-feed", source.span, message, "name the feed's zip file, or the folder of its tables"
            )
    except _UNREADABLE as failure:
        message = f"cannot read the feed '{path.name}': {failure}"
        raise error("bad-feed", source.span, message, "get a fresh copy of it") from None


def _choose(source: Source[Settings], files: Mapping[str, _File]) -> dict[str, _File]:
    """The tables, from the top or else from the one folder that has them, whatever their letter case."""
    folders: dict[PurePosixPath, dict[str, _File]] = {}
    for name in sorted(files):
        path = PurePosixPath(name.replace("\\", "/"))
        if path.name.lower() in _REQUIRED + _OPTIONAL:
            folders.setdefault(path.parent, {})[path.name.lower()] = files[name]
    if PurePosixPath() not in folders and len(folders) > 1:
        message = f"'{source.path.name}' holds several feeds: {', '.join(map(str, folders))}"
        raise error("bad-feed", source.span, message, "name the folder of just one")
    tables = folders.get(PurePosixPath()) or next(iter(folders.values()), {})
    missing = [name for name in _REQUIRED if name not in tables]
    if "calendar.txt" not in tables and "calendar_dates.txt" not in tables:
        missing.append("calendar.txt or calendar_dates.txt")
    if not tables and (packed := sorted(name for name in files if name.lower().endswith(".zip"))):
        message = f"'{source.path.name}' has no tables, but holds {listed(packed, _NAMES_TO_LIST)}"
        raise error("bad-feed", source.span, message, "name one of those, unpacked from it if need be")
    if missing:
        message = f"the feed '{source.path.name}' has no {', '.join(missing)}"
        raise error("bad-feed", source.span, message, "name a GTFS feed that has all its required files")
    return tables


def _check_encoding(source: Source[Settings]) -> str | None:
    encoding = source.settings.encoding
    try:
        b"ok".decode(encoding or "utf-8")
    except (LookupError, ValueError):
        remedy = 'name a code page such as "windows-1252" or "shift_jis"'
        raise error(
            "bad-encoding", source.span_of("encoding"), f"unknown encoding '{encoding}'", remedy
        ) from None
    return encoding


def _check_size(source: Source[Settings], size: int) -> None:
    if size > limits.FEED_BYTES:
        subject = f"the feed unpacks to {number(size / 2**20)} MB:"
        raise too_large(source.span, subject, limits.FEED_BYTES // 2**20, "MB")


def _check_packing(source: Source[Settings], member: zipfile.ZipInfo) -> None:
    """zipfile stops at a member's stated size, but only for deflate does it also unpack in bounded steps."""
    remedy = "unpack it yourself if you trust it, and name the folder"
    if member.flag_bits & _ENCRYPTED or member.compress_type not in (
        zipfile.ZIP_STORED,
        zipfile.ZIP_DEFLATED,
    ):
        message = f"{member.filename} is encrypted, or packed by a method other than deflate"
        raise error("bad-feed", source.span, message, remedy)
    if member.file_size > max(_SMALL, member.compress_size * limits.FEED_PACKING_RATIO):
        message = (
            f"{member.filename} unpacks to {number(member.file_size / 2**20)} MB: more than "
            f"{limits.FEED_PACKING_RATIO} times its packed size, which is the limit"
        )
        raise error("too-large", source.span, message, remedy)
