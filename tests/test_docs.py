"""The examples in the manual run, and its links lead somewhere."""

import json
import re
import shlex
import shutil
import subprocess
import sys

import pytest

import railspec
from tests.support import ROOT, SPECS

PAGES = [ROOT / "README.md", ROOT / "plugins/example/README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


def examples(language):
    return [
        pytest.param(text, id=f"{page.stem}-{index}")
        for page in PAGES
        for index, text in enumerate(blocks(page, language))
    ]


@pytest.fixture
def beside_specs(tmp_path):
    shutil.copytree(SPECS, tmp_path / "specs")
    return tmp_path


@pytest.mark.parametrize("text", examples("rail"))
def test_a_spec_in_the_manual_solves(text, write, beside_specs):
    results = railspec.load(write(text)).solve(time_limit=20)
    assert any(result.solved for result in results.values())


@pytest.mark.parametrize("text", examples("python"))
def test_python_in_the_manual_runs(text, beside_specs):
    done = subprocess.run([sys.executable, "-c", text], cwd=beside_specs, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("spec", sorted(SPECS.glob("[!_]*.rail")), ids=lambda spec: spec.stem)
def test_an_example_builds_with_no_warning_from_the_compiler(spec, run, tmp_path):
    assert not [found for found in railspec.load(spec).warnings if found.severity == "warning"]
    done = run("build", spec, "--to", "html,latex,csv,json")
    assert done.returncode == 0, done.stderr
    assert list(tmp_path.glob("build/**/index.html"))


def test_the_readme_shows_what_its_spec_gives(write, run):
    readme = ROOT / "README.md"
    printed = run("solve", write(blocks(readme, "rail")[0])).stdout.splitlines()
    shown = [line for line in blocks(readme, "text")[0].splitlines() if line.strip() not in ("", "...")]
    assert [line for line in printed if line in shown] == shown


def test_the_guide_to_plugins_changes_a_plan(write, run, tmp_path):
    guide = ROOT / "docs/plugins.md"
    start, finish = ([shlex.split(line)[1:] for line in text.splitlines()] for text in blocks(guide, "sh"))
    assert run(*start[0]).returncode == 0
    before = json.loads(run(*start[1], "--format", "json").stdout)["results"]["Short"]
    write(blocks(guide, "python")[0], "peak/costs.py")
    write((tmp_path / "peak/plan.rail").read_text() + blocks(guide, "text")[0], "peak/plan.rail")
    after = json.loads(run(*finish[0], "--format", "json").stdout)["results"]["Rested"]
    assert (after["status"], "overtime" in after["metrics"]) == ("optimal", True)
    assert before["metrics"]["trains"] < after["metrics"]["trains"] == 18


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]
