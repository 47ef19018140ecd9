"""The one place where a file's bytes become text."""

from __future__ import annotations

import codecs
import unicodedata

from railspec.diagnostics import Span, error

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def decode_text(data: bytes, file: str, encoding: str | None = None, remedy: str = "") -> str:
    """Text in normal form C with `\\n` line ends, from UTF-8, UTF-16, UTF-32 or the given `encoding`.

    A legacy code page cannot be told from the bytes, so it is an error unless it is named.
    """
    encoding = _marked_encoding(data) or encoding or "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as failure:
        before = _unix_lines(data[: failure.start].decode(encoding, "replace")).split("\n")
        after = _unix_lines(data[failure.start : failure.start + 200].decode(encoding, "replace"))
        span = Span(file, len(before), len(before[-1]) + 1, 1, before[-1] + after.partition("\n")[0])
        message = (
            f"the byte 0x{data[failure.start]:02X} is not valid {encoding.removesuffix('-sig').upper()}; "
            "the file may have another encoding, such as the Windows-1252 code page"
        )
        raise error("bad-encoding", span, message, remedy or "save the file as UTF-8") from None
    return unicodedata.normalize("NFC", _unix_lines(text).lstrip("\ufeff").removesuffix("\x1a"))


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows itself by the zero half of each ASCII character.
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) // 8 + min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _unix_lines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")
