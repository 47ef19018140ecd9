"""LaTeX and PDF. The tests that compile need lualatex, and pdftotext to read what it printed."""

import shutil
import subprocess

import pytest
from attrs import evolve

from railspec import SpecError
from railspec.diagnostics import Diagnostics
from tests.report.reports import KING, ODD_NAMES, document, document_of, emitted
from tests.support import MAIN

ONE_TRAIN = MAIN + "timetable T { service S { departs 06:00 } }\n"
compiles = pytest.mark.skipif(
    not (shutil.which("lualatex") and shutil.which("pdftotext")),
    reason="lualatex or pdftotext is not installed",
)


def trusting(write, template):
    return evolve(document_of(write(ONE_TRAIN + f'report R {{ template "{template}" }}')), trusted=True)


def text_of(pdf):
    return subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True, check=True).stdout.decode()


def test_names_are_escaped_and_each_exhibit_is_a_fragment():
    made = document(ODD_NAMES)
    files = emitted(made, "latex")
    assert (
        r"\textless{}b\textgreater{}King\textless{}/b\textgreater{} \& Co\_1 \#2 50\%" in files["report.tex"]
    )
    assert r"\input" not in files["report.tex"].replace("input this", "")
    assert set(files) == {
        "report.tex",
        "fragments/preamble.tex",
        *(f"fragments/{name}.tex" for name in made.exhibits),
    }
    assert all(name.isascii() and name == name.lower() and " " not in name for name in files)


def test_hebrew_and_arabic_names_run_from_right_to_left():
    source = emitted(document('timetable T { train X { "תל אביב" 06:00; "القاهرة 2" 07:00 } }'), "latex")
    assert r"From \rshebrew{תל אביב}" in source["report.tex"]
    assert r"\rsarabic{القاهرة} 2" in source["report.tex"]


def test_without_an_engine_it_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(SpecError, match=r"(?s)no-latex.*texlive-luatex"):
        emitted(document(ONE_TRAIN), "pdf")


@compiles
def test_the_pdf_prints_names_as_they_are_and_warns_of_a_missing_glyph():
    diagnostics = Diagnostics()
    pdf = emitted(document(ODD_NAMES.replace("Москва", "Москва\U00012000")), "pdf", diagnostics)["report.pdf"]
    text = text_of(pdf)
    for name in (KING, "=1+1", "[x] *a--b, 'c'", "$L^1~", "+2 \\relax", "Zürich–Москва"):
        assert name in text
    (warning,) = diagnostics
    assert (warning.code, warning.severity, warning.message.count("U+")) == ("missing-glyph", "warning", 1)
    assert b"CreationDate" not in pdf


@compiles
def test_the_pdf_is_the_same_bytes_each_time_and_has_no_shell_escape(write):
    write(
        r"\documentclass{article}\usepackage{shellesc}"
        r"\begin{document}\input{word} \the\ShellEscapeStatus\end{document}",
        "bare.tex.j2",
    )
    write("shell", "word.tex")
    made = trusting(write, "bare.tex.j2")
    first, second = (emitted(made, "pdf")["report.pdf"] for _ in range(2))
    assert first == second
    assert "shell 0" in text_of(first)


@compiles
def test_a_latex_template_is_compiled_only_when_it_is_trusted(write, run, tmp_path):
    write(r"\documentclass{article}\begin{document}\directlua{tex.print(6 * 7)}\end{document}", "lua.tex.j2")
    spec = write(ONE_TRAIN + 'report R { template "lua.tex.j2" }')
    refused = run("build", spec, "--to", "pdf")
    assert (refused.returncode, "--trust-templates" in refused.stderr) == (1, True)
    assert run("build", spec, "--to", "pdf", "--trust-templates").returncode == 0
    assert "42" in text_of((tmp_path / "build/report.pdf").read_bytes())


@compiles
def test_the_engine_reads_no_file_away_from_the_template(write):
    away = write("away", "elsewhere/away.tex")
    write(rf"\documentclass{{article}}\begin{{document}}\input{{{away}}}\end{{document}}", "own/read.tex.j2")
    with pytest.raises(SpecError, match=r"latex-failed.*away"):
        emitted(trusting(write, "own/read.tex.j2"), "pdf")


@compiles
def test_a_fault_in_the_latex_is_an_error_with_its_cause(write):
    write(r"\documentclass{article}\begin{document}\nonsense\end{document}", "bad.tex.j2")
    with pytest.raises(SpecError, match=r"latex-failed.*Undefined control sequence.*nonsense"):
        emitted(trusting(write, "bad.tex.j2"), "pdf")


@compiles
def test_the_fragments_fit_a_plain_paper(write, tmp_path):
    files = emitted(
        document(MAIN + "timetable T { service S { departs 06:00..09:00; every 30 min; returns empty } }"),
        "latex",
    )
    for name, content in files.items():
        write(content, name)
    inputs = "\n".join(rf"\input{{{name}}}" for name in files if name.count("/") == 2)
    write(
        "\\documentclass{article}\\input{fragments/preamble}\\begin{document}\n" + inputs + "\\end{document}",
        "paper.tex",
    )
    done = subprocess.run(
        ["lualatex", "--interaction=nonstopmode", "paper.tex"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout[-2000:]
    assert "Overfull \\hbox" not in done.stdout
    assert "Main: City to Outer" in text_of((tmp_path / "paper.pdf").read_bytes())


@compiles
def test_a_timetable_of_long_names_goes_on_to_the_next_page():
    name = "Sankt Johann an der Oberen Donaubrücke, Klinikum"
    stations = "".join(f'station "{name} {n}" at {n} km\n' for n in range(45))
    made = document(
        f"line L {{ speed 60 km/h; {stations} }}\ntimetable T {{ service S {{ departs 06:00 }} }}"
    )
    timetable = text_of(emitted(made, "pdf")["report.pdf"]).rpartition("Timetables")[2]
    assert "07:27" in timetable.partition("Departure boards")[0]
