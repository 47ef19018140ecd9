import pytest

from railspec.diagnostics import Diagnostics
from railspec.syntax import parse, parse_value
from railspec.syntax.tree import FlowStatement, Number, ValueList


def parsed(text):
    diagnostics = Diagnostics()
    return parse(text, "a.rail", diagnostics), list(diagnostics)


@pytest.mark.parametrize(
    "name", ["三宮", "Москва", "दिल्ली", "กรุงเทพ", "Zürich_HB", "on", "from", "then", "station", "m"]
)
def test_a_name_may_be_in_any_script_or_be_a_keyword(name):
    file, faults = parsed(
        f"line {name} {{ station {name} at 0 km }}\ncycle {name} on {name} {{ {name} -> {name} 5 }}"
    )
    line, cycle = file.declarations
    assert not faults
    assert line.statements[0].name.text == cycle.line.text == cycle.statements[0].origin.text == name


def test_a_unit_is_told_from_the_word_after_a_number():
    file, _ = parsed("demand D { A -> B 5 m; A -> B 5 mid; A -> B 5km; A -> B 4/h }")
    assert all(isinstance(flow, FlowStatement) for flow in file.declarations[0].statements)
    assert [[str(value) for value in flow.arguments] for flow in file.declarations[0].statements] == [
        ["5 m"],
        ["5", "mid"],
        ["5 km"],
        ["4/h"],
    ]


def test_a_minus_in_a_sum_is_no_sign_of_a_number():
    file, _ = parsed("plan P: k { minimize a -2 * b then maximize -c }")
    (_, first), (direction, second) = file.declarations[0].statements[0].goals
    assert [
        (term.objective.text, term.negated, term.weight and term.weight.digits) for term in first.summands
    ] == [
        ("a", False, None),
        ("b", True, "2"),
    ]
    assert direction == "maximize"
    assert second.summands[0].negated


def test_quoted_text_keeps_its_signs_and_comments_are_kept_apart():
    file, _ = parsed('let a = "x # y; \\"z\\" \\\\" # note')
    assert file.declarations[0].value.text == 'x # y; "z" \\'
    assert [comment.excerpt for comment in file.comments] == ["# note"]


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("lien Main { }", (1, 1), "did you mean 'line'"),
        ("lets = 5", (1, 1), "does not start a declaration"),
        ("line Main {\n  station A\n", (1, 11), "never closed"),
        ("line Main {\n  station A\nplan P: zones { }", (1, 11), "before the plan on line 3"),
        ("stock S { }\n}", (2, 1), "closes no block"),
        ('line Main {\n  station "A at 0 km\n}', (2, 11), "not closed"),
        ("line Main {\n  station “A” at 0 km\n}", (2, 11), "plain double quotes"),
        ("line Main {\n  station Saint-Denis at 0 km\n}", (2, 16), "quote a name"),
        ("timetable T {\n  train 101 on Main { A 06:00 }\n}", (2, 9), 'quote the name: "101"'),
        ("stock S { capacity = 100 }", (1, 20), "with no ="),
        ("plan P: zones { require fleet < 12 }", (1, 31), "<= or >="),
        ("plan P: schedule { frequency 4/hr }", (1, 31), "write a setting and its value"),
        ("plan P: zones { minimise a + b }", (1, 28), "did you mean 'minimize'"),
        ("plan P: zones { minimize a then\n}", (1, 32), "same line"),
        ("plan P zones { }", (1, 8), "plan NAME: KIND"),
        ("line Main\n{\n}", (1, 10), "line NAME {"),
        ("cycle C { departs 16:20-19:00 }", (1, 27), "two dots"),
        ("cycle C { departs 16:20 - 19:00 }", (1, 25), "two dots"),
        ("// note", (1, 1), "comment with #"),
    ],
)
def test_a_syntax_error_has_its_place_and_a_remedy(text, place, words):
    _, (fault,) = parsed(text)
    assert (fault.span.line, fault.span.column) == place
    assert words in str(fault)


def test_parsing_goes_on_after_an_error():
    file, faults = parsed(
        "stock A { capacity = 1; cars 2 }\nstok B { capacity 1 }\nstock C { cars 1.. }\nlet x = 1"
    )
    assert [fault.span.line for fault in faults] == [1, 2, 3]
    assert [found.name.text for found in file.declarations] == ["A", "C", "x"]
    assert [str(found.keyword) for found in file.declarations[0].statements] == ["cars"]


def test_one_value_can_be_parsed_alone():
    assert isinstance(parse_value("5 min"), Number)
    assert isinstance(parse_value("A, B"), ValueList)
    assert parse_value("1; let y = 2") is None
    assert parse_value("two words") is None
