"""Writes a linear form in the LP text format that most solvers read."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from railspec.forms.linear import LinearForm, Terms

_WIDTH = 100
_LONGEST_NAME = 100
# A reader takes these for a number or for the start of a section.
_MISREAD = re.compile(
    r"\d|e\d|inf|nan|(e|min(imi[sz]e|imum)?|max(imi[sz]e|imum)?|st|subject|such|bounds?|free|end|sos|semis?"
    r"|gen(erals?)?|int(egers?)?|bin(ary|aries)?)?$",
    re.IGNORECASE,
)


def write_lp(form: LinearForm) -> str:
    """The form as LP text, under its own names as far as the format allows.

    The format has one objective, so the first goal is minimised and the later ones are comments.
    """
    # A row with no terms must still name a variable.
    names = _legal(form.names) or ["nothing"]
    goals = [
        list(_wrapped(f"goal_{rank}:", _sum(_nonzero(goal.tolist()), names, constant)))
        for rank, (goal, constant) in enumerate(zip(form.goals, form.constants, strict=True), 1)
    ] or [[" goal_1:"]]
    lines = ["Minimize", *goals[0]]
    if goals[1:]:
        lines.append("\\ Then, in turn, with the goals before held at their best:")
        lines += [f"\\{line}" for goal in goals[1:] for line in goal]
    lines.append("Subject To")
    rows = list(_rows(form))
    for name, (_, terms, relation) in zip(_legal([name for name, _, _ in rows]), rows, strict=True):
        lines += _wrapped(f"{name}:", [*_sum(terms, names), relation])
    binary = (form.lower == 0) & (form.upper == 1)
    lines.append("Bounds")
    for index in np.flatnonzero(~binary):
        lines.append(f" {_number(form.lower[index])} <= {names[index]} <= {_number(form.upper[index])}")
    for section, chosen in (("Binaries", binary), ("Generals", ~binary)):
        if chosen.any():
            lines += [section, *_wrapped("", (names[index] for index in np.flatnonzero(chosen)))]
    return "\n".join([*lines, "End", ""])


def _rows(form: LinearForm) -> Iterator[tuple[str, Terms, str]]:
    """Each row's name, terms and relation. One with two different bounds is written twice."""
    for group in form.groups:
        yield f"one_{group.name}", [(variable, 1) for variable in group.variables], "= 1"
    for index, name in enumerate(form.row_names):
        lower, upper = form.row_lower[index], form.row_upper[index]
        if lower == upper:
            yield name, form.row(index), f"= {_number(lower)}"
            continue
        if lower > -math.inf:
            yield name, form.row(index), f">= {_number(lower)}"
        if upper < math.inf:
            yield name, form.row(index), f"<= {_number(upper)}"


def _legal(names: Sequence[str]) -> list[str]:
    """Distinct names of letters in any script, digits and underscores."""
    taken: dict[str, int] = {}
    for name in names:
        stem = "_".join(re.findall(r"[^\W_]+", name))[:_LONGEST_NAME]
        legal = stem = f"_{stem}" if _MISREAD.match(stem) else stem
        while legal in taken:
            taken[stem] += 1
            legal = f"{stem}_{taken[stem]}"
        taken[legal] = 1
    return list(taken)


def _nonzero(weights: Sequence[float]) -> Terms:
    return [(variable, weight) for variable, weight in enumerate(weights) if weight]


def _sum(terms: Terms, names: Sequence[str], constant: float = 0) -> list[str]:
    def signed(weight: float, name: str) -> str:
        size = "" if name and abs(weight) == 1 else _number(abs(weight))
        return " ".join(filter(None, ("-" if weight < 0 else "+", size, name)))

    words = [signed(weight, names[variable]) for variable, weight in terms] or [f"0 {names[0]}"]
    words[0] = words[0].removeprefix("+ ")
    return [*words, signed(constant, "")] if constant else words


def _number(value: float) -> str:
    return f"{value + 0.0:.15g}"


def _wrapped(label: str, words: Iterable[str]) -> Iterator[str]:
    line = f" {label}".rstrip()
    for word in words:
        if len(line) + len(word) >= _WIDTH and line.strip():
            yield line
            line = "  "
        line += f" {word}"
    yield line
