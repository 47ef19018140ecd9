import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.lark import from_lark
from lark import Lark

import railspec
from railspec.diagnostics import Diagnostics
from railspec.syntax import formatting, parse
from railspec.syntax.formatting import formatted
from railspec.syntax.parser import GRAMMAR
from tests.support import ROOT, SPECS, load

EXAMPLES = sorted(
    [*SPECS.glob("*.rail"), *ROOT.glob("railspec/starters/*.rail"), *ROOT.glob("plugins/example/*.rail")]
)


def comments(text):
    return [comment.excerpt.rstrip() for comment in parse(text, "", Diagnostics()).comments]


def test_the_layout():
    messy = """

# Head
let   cap=15;let b = "x" # two
stock S{capacity 100;cars 1 .. 8;}
line   Main {   # opens

    station A at 0km alias "a","b"


        # inside
    station B at 7.5   km;speed 60km/h
    # last

} # closes
plan P :cutbacks { minimize trains*500+waiting_time(power=2) then maximize -2*a; require fleet<=$cap }
cycle C {departs 6:05}
# tail"""
    assert formatted(messy, "") == (
        """\
# Head
let cap = 15
let b = "x"  # two
stock S { capacity 100; cars 1..8 }
line Main {  # opens
  station A at 0 km alias "a", "b"

  # inside
  station B at 7.5 km
  speed 60 km/h
  # last
}  # closes

plan P: cutbacks {
  minimize 500 * trains + waiting_time(power = 2) then maximize -2 * a
  require fleet <= $cap
}

cycle C { departs 06:05 }
# tail
"""
    )


def generated_specs():
    """Text drawn from rail.lark itself. Every terminal brings its own spaces, as the generator adds none."""
    grammar = re.sub(r"(?m)^%ignore.*", "", GRAMMAR.read_text(encoding="utf-8"))
    parser = Lark(grammar, parser="lalr")
    samples = {
        "NAME": ["A", "三宮", "at", "none", "speed"],
        "STRING": ['"a b"', '"#;{"', r'"\""', '"plan"'],
        "VARIABLE": ["$x"],
        "NUMBER": ["1", "2.50", "-3"],
        "QUANTITY": ["5km", "2  min", "4 /h", "90%"],
        "UNIT": ["/h", "km/h", "%"],
        "CLOCK": ["6:05", "24:00:30"],
        "DATE": ["2019-02-05"],
        "_END": [";", "\n", "\n\n\n", "# note \n", '\n# "quoted {\n', ";# after\n"],
    }
    words = {
        terminal.name: samples.get(terminal.name, [terminal.pattern.value]) for terminal in parser.terminals
    }
    return from_lark(
        parser, explicit={name: st.sampled_from(own).map(" {} ".format) for name, own in words.items()}
    )


@settings(max_examples=200)
@given(generated_specs())
def test_formatting_is_stable_and_keeps_the_tree_and_the_comments(text):
    diagnostics = Diagnostics()
    tree = parse(text, "", diagnostics)
    assert not list(diagnostics)
    once = formatted(text, "")
    assert parse(once, "", diagnostics) == tree
    assert comments(once) == comments(text)
    assert formatted(once, "") == once


@pytest.mark.parametrize("spec", EXAMPLES, ids=lambda spec: spec.stem)
def test_examples_are_canonical_and_any_spacing_keeps_their_ir(spec):
    text, chance = spec.read_text(encoding="utf-8"), random.Random(0)
    assert formatted(text, "") == text
    spaced = re.sub(r'"[^"\n]*"|#.*|( +)', lambda m: " \t"[chance.randrange(2)] * 3 if m[1] else m[0], text)
    assert formatted(spaced, "") == text
    if "include" not in text and " from " not in text and "traction_energy" not in text:
        assert load(spaced).spec == railspec.load(spec).spec


def test_a_layout_that_would_change_the_meaning_is_refused(monkeypatch):
    monkeypatch.setattr(formatting, "one_line", lambda node: "let a = 2")
    with pytest.raises(railspec.SpecError, match="left as it is"):
        formatted("let a = 1", "a.rail")


def test_the_command_checks_writes_and_leaves_a_faulty_file_alone(write, run):
    good, faulty = write("let a = 1\nlet  b=2", "good.rail"), write("let  a=", "faulty.rail")
    checked = run("fmt", "--check", "good.rail")
    assert (checked.returncode, good.read_text()) == (1, "let a = 1\nlet  b=2")
    assert "good.rail:2:1: error[not-formatted]" in checked.stderr
    assert run("fmt", ".").returncode == 1
    assert (good.read_text(), faulty.read_text()) == ("let a = 1\nlet b = 2\n", "let  a=")
    assert run("fmt", "--check", "good.rail").returncode == 0
