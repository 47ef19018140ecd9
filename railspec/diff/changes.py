"""Differences as data, for text and Markdown to print."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from attrs import frozen

Properties = Mapping[str, str]
_MOST_LISTED = 20


@frozen
class Difference:
    """What differs under one heading: sentences, and a table whose first row is its head."""

    heading: str
    sentences: Sequence[str] = ()
    table: Sequence[Sequence[str]] = ()


def differences(old: Mapping[str, Properties], new: Mapping[str, Properties]) -> list[str]:
    """A sentence for each thing that was added, removed or changed, up to a readable number."""
    sentences = list(_differences(old, new))
    more = len(sentences) - _MOST_LISTED
    return [*sentences[:_MOST_LISTED], f"and {more:,} more"] if more > 1 else sentences


def _differences(old: Mapping[str, Properties], new: Mapping[str, Properties]) -> Iterator[str]:
    for name in {**new, **old}:
        if name not in old or name not in new:
            own = new[name] if name in new else old[name]
            about = ", ".join(f"{key} {value}".strip() for key, value in list(own.items())[:4] if value)
            yield f"{'added' if name in new else 'removed'} {name}{about and f' ({about})'}"
        elif changed := [
            key for key in {**new[name], **old[name]} if old[name].get(key, "") != new[name].get(key, "")
        ]:
            parts = [
                f"{key} {old[name].get(key) or 'none'} → {new[name].get(key) or 'none'}".strip()
                for key in changed
            ]
            more = f"; and {len(parts) - 6} more" if len(parts) > 6 else ""
            yield f"{name}: {'; '.join(parts[:6])}{more}"
