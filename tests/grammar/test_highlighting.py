import json
import re

import pytest
from lark import Lark
from pygments.lexers import get_lexer_by_name
from pygments.token import Error, Keyword, Number

from railspec.syntax.parser import GRAMMAR
from railspec.units import UNITS
from railspec_grammar import pygments_lexer
from tests.support import SPECS

TERMINALS = Lark(GRAMMAR.read_text(encoding="utf-8"), parser="lalr").terminals
KEYWORDS = {terminal.pattern.value for terminal in TERMINALS if terminal.pattern.value.isalpha()}
TEXTMATE = json.loads(GRAMMAR.with_name("rail.tmLanguage.json").read_text())["patterns"]


def textmate(*scopes):
    return [rule["match"] for rule in TEXTMATE if rule.get("name", "").startswith(scopes)]


def test_both_know_just_the_grammars_keywords():
    listed = textmate("keyword.other", "keyword.control")
    assert {word for rule in listed for word in re.findall(r"[a-z]{2,}", rule)} == KEYWORDS
    assert set(pygments_lexer.KEYWORDS) == KEYWORDS


@pytest.mark.parametrize("unit", UNITS)
def test_all_three_know_each_unit(unit):
    (quantity,) = (terminal.pattern.to_regexp() for terminal in TERMINALS if terminal.name == "QUANTITY")
    assert re.fullmatch(quantity, f"5 {unit}")
    assert re.fullmatch(textmate("constant.numeric.rail")[0], f"5 {unit}")
    assert next(iter(get_lexer_by_name("rail").get_tokens(f"5 {unit}"))) == (Number, f"5 {unit}")


def test_pygments_reads_every_example():
    text = "".join(spec.read_text(encoding="utf-8") for spec in SPECS.glob("*.rail"))
    tokens = list(get_lexer_by_name("rail").get_tokens(text))
    assert (Keyword, "plan") in tokens
    assert not [text for token, text in tokens if token is Error]
