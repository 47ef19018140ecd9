"""What a release has promised. Add to the files here, and change nothing that they have."""

import json
from pathlib import Path

import pytest

from tests.compatibility.surface import PINNED, promises, surface

STORED = Path(__file__).with_name("format-1")


def test_nothing_that_was_promised_has_gone():
    assert not promises(PINNED.read_text().splitlines()) - promises(surface())


def test_all_that_is_public_is_promised_on_purpose():
    new = promises(surface()) - promises(PINNED.read_text().splitlines())
    assert not new, "keep it private, or run python -m tests.compatibility.surface"


def keeps(new, old):
    """Whether the new JSON has all that the old had. It may have more fields."""
    if isinstance(old, dict):
        return isinstance(new, dict) and all(key in new and keeps(new[key], old[key]) for key in old)
    if isinstance(old, list):
        return isinstance(new, list) and len(new) == len(old) and all(map(keeps, new, old))
    return new == (pytest.approx(old, rel=1e-6) if isinstance(old, float) else old)


@pytest.mark.parametrize("spec", sorted(STORED.glob("[!_]*.rail")), ids=lambda spec: spec.stem)
def test_a_stored_spec_gives_its_stored_results(spec, run):
    done = run("solve", spec, "--format", "json")
    assert done.returncode == 0, done.stderr
    now, stored = json.loads(done.stdout), json.loads(spec.with_suffix(".json").read_text(encoding="utf-8"))
    assert now["format"] == stored["format"]
    assert [
        name for name, result in stored["results"].items() if not keeps(now["results"][name], result)
    ] == []
