"""Reads a spec and the files that it includes."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path

from attrs import define, field

from railspec import limits
from railspec.check.lets import Lets
from railspec.diagnostics import Diagnostics, Span, SpecError, did_you_mean, error
from railspec.syntax import parse
from railspec.syntax.tree import Block, Include, Let, Name, Value
from railspec.text import decode_text
from railspec.units import listed

_ZIP_MARK = b"PK\x03\x04"
_SPECS_TO_LIST = 5


@define
class Sources:
    """The declarations of a spec, with each `include` replaced by what it names.

    `damaged` is the text that had syntax errors. `complete` is false if an included file could not be read.
    `path_lets` are the lets that chose which files to include.
    """

    path: Path
    files: list[Path] = field(factory=list)
    includes: list[Include] = field(factory=list)
    lets: list[Let] = field(factory=list)
    path_lets: set[str] = field(factory=set)
    blocks: list[Block] = field(factory=list)
    damaged: str = ""
    complete: bool = True

    def declared(self, *keywords: str) -> list[Block]:
        return [block for block in self.blocks if block.keyword in keywords]


def read_sources(
    path: Path,
    diagnostics: Diagnostics,
    overrides: Mapping[str, Value] = {},
    unsaved: Mapping[Path, str] = {},
) -> Sources:
    """Parse a spec and its includes. `unsaved` gives text to use in place of some files, by resolved path."""
    sources = Sources(path)

    def read(path: Path, named_at: Span, depth: int) -> None:
        if depth > limits.INCLUDE_DEPTH:
            message = f"includes are nested more than {limits.INCLUDE_DEPTH} deep"
            raise error("too-large", named_at, message, "include the files side by side")
        resolved = Path(os.path.realpath(path))
        if resolved in sources.files:
            return
        text = unsaved[resolved] if resolved in unsaved else read_spec_text(path, named_at)
        sources.files.append(resolved)
        file = parse(text, str(path), diagnostics)
        sources.damaged += file.damaged
        sources.lets += [found for found in file.declarations if isinstance(found, Let)]
        for declaration in file.declarations:
            if isinstance(declaration, Block):
                sources.blocks.append(declaration)
            elif isinstance(declaration, Include):
                include(declaration, depth)

    def include(statement: Include, depth: int) -> None:
        sources.includes.append(statement)
        followed = False
        with diagnostics.collecting():
            lets = Lets(sources.lets, overrides, Diagnostics())
            named = lets.expand(statement.path)
            sources.path_lets |= lets.used
            if not isinstance(named, Name):
                raise error("wrong-type", named.span, f"{named} is no path", 'write include "file.rail"')
            read(path_named(named), named.span, depth + 1)
            followed = True
        sources.complete &= followed

    read(path, Span(str(path)), 0)
    return sources


def path_named(name: Name) -> Path:
    """The path that a name gives, relative to the file in which it is written."""
    if "\0" in name.text:
        raise error("missing-file", name.span, f"{name} is no path", "remove the null character")
    return Path(name.span.file).parent / name.text


def read_spec_text(path: Path, named_at: Span) -> str:
    """The text of one .rail file. A file that cannot be read is an error at `named_at`."""
    try:
        with path.open("rb") as file:
            data = file.read(limits.SPEC_BYTES + 1)
    except IsADirectoryError:
        inside = listed(sorted(map(str, path.glob("*.rail"))), _SPECS_TO_LIST, last=" or ")
        remedy = f"name a spec in it: {inside}" if inside else "name a .rail file; railspec new starts one"
        raise error("missing-file", named_at, f"cannot read {path}: it is a folder", remedy) from None
    except OSError as failure:
        raise unreadable(path, named_at, failure) from None
    if data.startswith(_ZIP_MARK):
        remedy = "railspec import makes a spec of a GTFS feed; a spec's demand block reads a workbook"
        raise error("bad-encoding", named_at, f"{path} is a zip file or a workbook, and not a spec", remedy)
    if len(data) > limits.SPEC_BYTES:
        message = f"{path} is larger than the limit of {limits.SPEC_BYTES // 2**20} MB for a spec"
        raise error(
            "too-large", named_at, message, "keep bulky data in a feed or a table, and read it from there"
        )
    return decode_text(data, str(path))


def unreadable(path: Path, named_at: Span, failure: OSError) -> SpecError:
    """The error for a path that cannot be read, with the nearest names beside it as the remedy."""
    try:
        siblings = sorted(sibling.name for sibling in path.parent.iterdir() if sibling.name != path.name)
    except OSError:
        siblings = []
    message = f"cannot read {path}: {(failure.strerror or str(failure)).lower()}"
    otherwise = "name a file; a path in a spec is relative to that spec's folder"
    return error("missing-file", named_at, message, did_you_mean(path.name, siblings, otherwise))
