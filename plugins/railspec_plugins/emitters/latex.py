"""A LaTeX document that compiles alone, and each of its tables and figures as a fragment."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import zip_longest

from markupsafe import Markup

from railspec.diagnostics import Diagnostics, display_width
from railspec.plugin import Emitter
from railspec.report import PENS, Document
from railspec_plugins.emitters.templating import Filters, Templates, one_line

_ESCAPES = str.maketrans(
    {
        **{char: f"\\{char}" for char in "#$%&_{}"},
        # After the end of a row, these two would be read as its options.
        **{char: f"{{{char}}}" for char in "[*"},
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)
_LIGATURE = re.compile(r"(?<=[-`',!?])(?=[-`',])")
_HEBREW, _ARABIC = "[\u0590-\u05ff]", "[\u0600-\u065f\u066e-\u06ef\u06fa-\u06ff]"
_RIGHT_TO_LEFT = re.compile(
    f"(?P<hebrew>{_HEBREW}(?:[- '\"]*{_HEBREW})*)|(?P<arabic>{_ARABIC}(?:[- \u200c]*{_ARABIC})*)"
)


class Latex(Emitter):
    """report.tex for lualatex, and fragments/ with each table and figure to input in a paper."""

    def emit(self, document: Document, diagnostics: Diagnostics) -> Mapping[str, str]:
        templates = _templates(document)
        fragments = {
            f"fragments/{name}.tex": templates.render("fragment.tex.j2", item=item)
            for name, item in document.exhibits.items()
        }
        preamble = templates.render("preamble.tex.j2", pens=PENS)
        return {"report.tex": report_source(document), "fragments/preamble.tex": preamble, **fragments}


def report_source(document: Document) -> str:
    return _templates(document).render_report(pens=PENS)


def _templates(document: Document) -> Templates:
    filters: Filters = {"arg": _argument, "breakable": _breakable, "points": _points, "fixed": _fixed}
    return Templates(document, ".tex.j2", _text, filters)


def _text(value: object) -> Markup:
    """LaTeX that prints the value as it stands."""
    if isinstance(value, Markup):
        return value
    text = _LIGATURE.sub(r"\\kern0pt ", one_line(str(value)).translate(_ESCAPES))
    return Markup(_RIGHT_TO_LEFT.sub(lambda run: rf"\rs{run.lastgroup}{{{run[0]}}}", text))


def _argument(value: object) -> Markup:
    """The value in braces."""
    return Markup(f"{{{_text(value)}}}")


def _breakable(text: str, unbroken: int) -> Markup:
    """Text whose words of more than `unbroken` letters may break anywhere, for a narrow column."""
    if _RIGHT_TO_LEFT.search(text):
        return _text(text)

    def broken(word: str) -> str:
        if display_width(word) <= unbroken:
            return _text(word)
        breaks = (r"\rsbreak " if char.isalnum() else r"\allowbreak " for char in word[:-1])
        return "".join(f"{_text(char)}{after}" for char, after in zip_longest(word, breaks, fillvalue=""))

    return Markup(" ".join(map(broken, text.split(" "))))


def _fixed(value: float, places: int = 1) -> str:
    """A number that TeX can read, which one with an exponent is not."""
    return f"{value:.{places}f}"


def _points(points: Sequence[tuple[float, float]]) -> Markup:
    return Markup("{" + "".join(f"{x:.4f} {y:.1f}," for x, y in points) + "}")
