import subprocess

import pytest

from tests.support import MAIN

PLAN = """
include "parts/line.rail"
stock Car { capacity 100 }
demand D from table "flows.csv" { during 16:30..17:00 }
cycle E { departs 17:00 }
plan Peak: cutbacks { minimize car_distance; require fleet <= 9 }
"""
FLOWS = "origin,destination,passengers\nCity,Middle,{}\nCity,Outer,100\n"


@pytest.fixture
def git(write, tmp_path):
    def git(*arguments):
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        return subprocess.run(
            ["git", *identity, *arguments], cwd=tmp_path, check=True, capture_output=True
        ).stdout

    write(MAIN, "parts/line.rail")
    write(FLOWS.format(200), "flows.csv")
    write(PLAN, "net.rail")
    git("init")
    git("add", ".")
    git("commit", "-m", "Start")
    return git


def test_a_revision_brings_its_own_includes_and_data(git, write, run):
    write(MAIN.replace("20 km", "20 km turnback"), "parts/line.rail")
    write(FLOWS.format(300), "flows.csv")
    status = git("status", "--short")
    done = run("diff", "HEAD:net.rail", "net.rail")
    text = " ".join(done.stdout.split())
    assert done.returncode == 0
    assert "station Middle on Main: turnback none → yes" in text
    assert "City → Middle in D: passengers 200 → 300" in text
    assert "fleet (cars) 3 4 +1" in text
    assert "removed train E (leaves City 17:00" in text
    assert git("status", "--short") == status


def test_layout_and_units_make_no_difference(git, write, run):
    write("# A note\n" + MAIN.replace("5 min", "300 s"), "parts/line.rail")
    assert run("diff", "HEAD:net.rail", "net.rail").stdout.startswith("No change")


def test_a_plan_that_becomes_impossible_is_a_difference(git, write, run):
    write(PLAN.replace("<= 9", "<= 1"), "net.rail")
    done = run("diff", "HEAD:net.rail", "net.rail")
    assert done.returncode == 0
    assert "require fleet <= 9 → fleet <= 1" in done.stdout
    assert "status optimal infeasible" in " ".join(done.stdout.split())


def test_markdown_keeps_names_as_text(git, write, run):
    write(MAIN.replace("Inner", '"<b>A|B</b> *x* [y](z)"'), "parts/line.rail")
    done = run("diff", "HEAD:net.rail", "net.rail", "--format", "markdown")
    assert "### Network" in done.stdout
    assert r"&lt;b&gt;A\|B&lt;/b&gt; \*x\* \[y\](z)" in done.stdout


def test_ignored_data_is_taken_as_it_is_now(git, write, run):
    write("flows.csv", ".gitignore")
    git("rm", "--cached", "flows.csv")
    git("commit", "-m", "Ignore the data")
    assert run("diff", "HEAD:net.rail", "net.rail").stdout.startswith("No change")


@pytest.mark.parametrize(
    ("old", "words"),
    [
        ("HEAD~5:net.rail", "no revision 'HEAD~5'"),
        ("HEAD:nett.rail", "HEAD:nett.rail:1:1: error"),
        ("HEAD", "as in HEAD:net.rail"),
    ],
)
def test_a_missing_revision_or_file_is_named(git, run, old, words):
    done = run("diff", old, "net.rail")
    assert (done.returncode, words in done.stderr) == (1, True), done.stderr


def test_a_full_path_is_read_at_its_revision_too(git, write, run, tmp_path):
    write(FLOWS.format(300), "flows.csv")
    assert "passengers 200 → 300" in run("diff", f"HEAD:{tmp_path / 'net.rail'}", "net.rail").stdout


def test_a_change_of_arrival_alone_is_a_difference(write, run):
    text = MAIN + "timetable T { train X { City 06:00; Inner 06:12..06:14; Outer 06:40 } }"
    done = run("diff", write(text, "old.rail"), write(text.replace("06:12", "06:11:20")))
    assert "after 12 min for 2 min → after 11 min 20 s for 2 min 40 s" in " ".join(done.stdout.split())
