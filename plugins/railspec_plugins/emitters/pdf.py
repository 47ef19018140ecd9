"""The LaTeX report, compiled."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from railspec import limits
from railspec.diagnostics import Diagnostics, Span, SpecError, error
from railspec.plugin import Emitter
from railspec.report import Document
from railspec.units import listed
from railspec_plugins.emitters.latex import report_source
from railspec_plugins.emitters.templating import own_template

_INSTALL = (
    "on Debian or Ubuntu, install texlive-latex-base texlive-latex-recommended texlive-pictures "
    "texlive-luatex fonts-dejavu-core fonts-droid-fallback; elsewhere, TeX Live or MiKTeX"
)
_OPTIONS = ("--no-shell-escape", "--nosocket", "--interaction=batchmode", "--halt-on-error")
# No commands, no files outside the engine's own paths, and log lines that are not wrapped.
_SETTINGS = {"shell_escape": "f", "openin_any": "p", "openout_any": "p", "max_print_line": "10000"}
# No date and no random identifier, so that the same report is the same file.
_FIRST_LINE = r"\pdfvariable suppressoptionalinfo 623\relax\input{report.tex}"
_MISSING_GLYPH = re.compile(r"^Missing character: There is no .*?\(U\+([0-9A-F]+)\)", re.MULTILINE)
_GLYPHS_TO_LIST = 12


class Pdf(Emitter):
    """report.pdf, which needs lualatex."""

    def emit(self, document: Document, diagnostics: Diagnostics) -> Mapping[str, bytes]:
        span = document.span
        engine = shutil.which("lualatex")
        if engine is None:
            remedy = f"{_INSTALL}; or build with `--to latex` and compile report.tex somewhere else"
            raise error("no-latex", span, "a PDF needs lualatex, which is not on the PATH", remedy)
        source, settings = report_source(document), dict(_SETTINGS)
        if own := own_template(document, ".tex.j2"):
            if not document.trusted:
                raise _untrusted(own, span)
            # Pictures beside the template can be included; the empty entry stands for the engine's own paths.
            settings["TEXINPUTS"] = os.pathsep.join(
                (".", str(own.parent.absolute()), os.environ.get("TEXINPUTS", ""))
            )
        with TemporaryDirectory(prefix="railspec-") as name:
            folder = Path(name)
            (folder / "report.tex").write_text(source, encoding="utf-8")
            log = _settle(engine, settings, folder, span)
            if not (folder / "report.pdf").exists():
                raise _failure(log, span)
            _warn_of_missing_glyphs(log, span, diagnostics)
            return {"report.pdf": (folder / "report.pdf").read_bytes()}


def _untrusted(template: Path, span: Span) -> SpecError:
    """TeX can call the engine's Lua, which no limit on files binds, and a spec alone must not run code."""
    message = f"the LaTeX template {template.name} is a program, and lualatex cannot fully confine it"
    remedy = "add --trust-templates if you trust it; or build with `--to latex`, which runs nothing"
    return error("untrusted-template", span, message, remedy)


def _settle(engine: str, settings: Mapping[str, str], folder: Path, span: Span) -> str:
    """Compile until the page numbers hold still, which the table of contents itself can move."""

    def references() -> bytes:
        return b"".join(path.read_bytes() for path in folder.glob("report.aux"))

    _compile([engine, "--draftmode"], settings, folder, span)
    before = references()
    log = _compile([engine], settings, folder, span)
    return log if references() == before else _compile([engine], settings, folder, span)


def _compile(command: list[str], settings: Mapping[str, str], folder: Path, span: Span) -> str:
    """Run the engine once, and give its log."""
    try:
        run = subprocess.run(
            [*command, *_OPTIONS, "--jobname=report", _FIRST_LINE],
            cwd=folder,
            env={**os.environ, **settings},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=limits.LATEX_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        message = f"lualatex did not finish in {limits.LATEX_SECONDS} s"
        raise error("latex-failed", span, message, "show fewer results in a report block") from None
    file = folder / "report.log"
    log = (file.read_bytes() if file.exists() else run.stdout + run.stderr).decode(errors="replace")
    if run.returncode:
        raise _failure(log, span)
    return log


def _failure(log: str, span: Span) -> SpecError:
    said = re.search(r"^! *(.+)", log, re.MULTILINE)
    cause = said[1] if said else log.strip().rpartition("\n")[2] or "it gave no reason"
    if where := re.search(r"^l\.(\d+) (.*)", log, re.MULTILINE):
        cause += f" (at line {where[1]} of report.tex: {where[2].strip()})"
    lacking = re.search(r"not found|cannot be found|not loadable", cause)
    remedy = _INSTALL if lacking else "build with `--to latex` and run lualatex on report.tex to see more"
    return error("latex-failed", span, f"lualatex failed: {cause}", remedy)


def _warn_of_missing_glyphs(log: str, span: Span, diagnostics: Diagnostics) -> None:
    """The engine leaves a gap for a character that no font has, and still reports success."""
    if codes := sorted({int(code, 16) for code in _MISSING_GLYPH.findall(log)}):
        glyphs = listed([f"{chr(code)} (U+{code:04X})" for code in codes], _GLYPHS_TO_LIST, last=", ")
        remedy = "install fonts-dejavu-core and fonts-droid-fallback, or add a font in a template"
        diagnostics.warn("missing-glyph", span, f"no font has {glyphs}, so the PDF lacks them", remedy)
