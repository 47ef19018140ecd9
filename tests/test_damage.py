"""Damaged specs give diagnostics, and never a crash."""

import os
import random
import re

import pytest

import railspec
from tests.support import SPECS

TOKEN = re.compile(r'"[^"\n]*"|[\w.:$/%]+|\S|\n')
JUNK = [
    "{",
    "}",
    ";",
    "\n",
    '"',
    "$x",
    "->",
    "..",
    ",",
    "0",
    "-1",
    "1",
    "2",
    "1.5",
    "999999999999999",
    "0 min",
    "1 s",
]
JUNK += [
    "99 h",
    "0 km",
    "00:00",
    "99:59",
    "25:61",
    "none",
    "\0",
    "é",
    "(",
    "=",
    "turnback",
    "single",
    "0%",
    "1..2",
    '""',
]
ROUNDS = 400 if os.environ.get("RAILSPEC_TEST_PROFILE") == "thorough" else 40


def damaged(text, chance):
    text = re.sub("#.*", "", text)
    for _ in range(chance.choice([1, 1, 1, 2, 3])):
        tokens = list(TOKEN.finditer(text))
        start, end = chance.choice(tokens).span()
        if chance.random() < 0.25:
            start, end = text.rfind("\n", 0, start) + 1, text.find("\n", start)
            new = chance.choice(["", text[start:end] + "\n" + text[start:end]])
        else:
            new = chance.choice(["", chance.choice(JUNK), chance.choice(JUNK), chance.choice(tokens)[0]])
        text = text[:start] + new + text[end:]
    return text


@pytest.mark.parametrize("spec", sorted(SPECS.glob("*.rail")), ids=lambda spec: spec.stem)
def test_damage_gives_only_diagnostics(spec, tmp_path):
    refused = 0
    for seed in range(ROUNDS):
        path = tmp_path / f"{seed}.rail"
        path.write_text(damaged(spec.read_text(encoding="utf-8"), random.Random(seed)), encoding="utf-8")
        try:
            program = railspec.load(path)
            if seed % 8 == 0:
                program.solve(list(program.spec.plans)[:1], time_limit=0.2)
        except railspec.SpecError as failure:
            refused += 1
            faults = [found for found in failure.diagnostics if found.severity == "error"]
            assert faults, path
            assert all(
                found.remedy and found.code not in ("plugin-failed", "unverified") for found in faults
            ), failure
    assert refused > ROUNDS / 4
