"""A report's own templates."""

import pytest

from railspec import SpecError, limits
from tests.report.reports import document_of, emitted
from tests.support import MAIN


@pytest.fixture
def render(write):
    def render(template, name="own.html.j2"):
        write(template, name)
        report = f'report R {{ title "A & B"; template "{name}" }}'
        made = document_of(write(MAIN + "timetable T { service S { departs 06:00 } }\n" + report))
        return (
            emitted(made, "html")["index.html"] if ".html" in name else emitted(made, "latex")["report.tex"]
        )

    return render


@pytest.mark.parametrize("name", ["own.html.j2", "report.html.j2"])
def test_a_template_extends_the_built_in_page(render, name):
    page = render(
        """
        {% extends "report.html.j2" %}
        {% block introduction %}<p>{{ title }} needs {{ results.T.metrics.fleet|int }}</p>{% endblock %}
        {% block section %}{% if section.name != "boards" %}{{ super() }}{% endif %}{% endblock %}
        """,
        name,
    )
    assert "<p>A &amp; B needs 1</p>" in page
    assert 'id="t--timetables"' in page
    assert 'id="t--boards"' not in page


def test_a_latex_template_escapes_values_and_may_define_commands(render):
    source = render(
        r"""
        {% extends "report.tex.j2" %}
        {% block preamble %}\newcommand\loud[1]{\textbf{#1}}{# gone #}{% endblock %}
        {% block introduction %}\loud{{ title|arg }}{% endblock %}
        """,
        "own.tex.j2",
    )
    assert r"\newcommand\loud[1]{\textbf{#1}}" in source
    assert r"\loud{A \& B}" in source
    assert "gone" not in source


def test_two_templates_for_one_format_are_an_error(write):
    for name in "ab":
        write("", f"{name}.html.j2")
    report = 'report R { template "a.html.j2"; template "b.html.j2" }'
    with pytest.raises(SpecError, match="two templates for one format"):
        emitted(document_of(write(MAIN + "timetable T { service S { departs 06:00 } }\n" + report)), "html")


def test_a_template_may_include_its_neighbours(render, write):
    write("<svg>logo</svg>", "look/parts/logo.j2")
    assert render('{% include "parts/logo.j2" %}', "look/own.html.j2") == "<svg>logo</svg>"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("{% if %}", "not well formed"),
        ("{{ titel }}", "'titel' is undefined"),
        ("{{ title|no_such_filter }}", "no_such_filter"),
        ("{{ 1 / 0 }}", "division by zero"),
        ('{% include "missing.j2" %}', "no template 'missing.j2'"),
        ('{% include "test.rail" %}', "no template 'test.rail'"),
        ('{% include "../outside.j2" %}', "no template '../outside.j2'"),
        ("{{ title.__class__.__mro__ }}", "sandbox"),
        ("{{ results.T.metrics.clear() }}", "sandbox"),
        ("{{ results.T.timetable.with_trains([]) }}", "sandbox"),
        ("{{ 'a' * 10 ** 10 }}", "too large"),
        ("{{ 9 ** 99999 }}", "too large"),
        ("{% for a in range(9999) %}{% for b in range(9999) %}{% endfor %}{% endfor %}", "steps"),
        ("{% macro again() %}{{ again() }}{% endmacro %}{{ again() }}", "without end"),
    ],
)
def test_a_fault_is_an_error_at_its_line(render, write, monkeypatch, line, cause):
    monkeypatch.setattr(limits, "TEMPLATE_STEPS", 100_000)
    write("private", "outside.j2")
    with pytest.raises(SpecError) as caught:
        render(
            f'{{% extends "report.html.j2" %}}\n{{% block footer %}}\n{line}\n{{% endblock %}}',
            "look/own.html.j2",
        )
    (found,) = caught.value.diagnostics
    assert (found.code, found.span.line, found.span.text) == ("bad-template", 3, line)
    assert found.span.file.endswith("own.html.j2")
    assert cause in found.message
