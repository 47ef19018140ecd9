"""The web page, as text."""

import os
from html.parser import HTMLParser

from tests.report.reports import KING, ODD_NAMES, document, emitted
from tests.support import HAND_EXAMPLE

VOID = {"meta", "link"}


class Page(HTMLParser):
    """Reads a page, insisting that its tags nest."""

    def __init__(self, text):
        super().__init__()
        self.open, self.tags, self.texts = [], [], set()
        self.feed(text)
        assert not self.open

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        self.open += [] if tag in VOID else [tag]

    def handle_endtag(self, tag):
        assert self.open.pop() == tag

    def handle_data(self, data):
        self.texts.add(data.strip())

    def values(self, attribute):
        return [attributes[attribute] for _, attributes in self.tags if attribute in attributes]


def test_names_stay_text_and_the_page_refers_only_to_itself():
    page = Page(emitted(document(ODD_NAMES), "html")["index.html"])
    assert {KING, "=1+1", "</title><i>", "Zürich–Москва"} <= page.texts
    assert [tag for tag, _ in page.tags if tag in ("i", "script")] == ["script"]
    identifiers = page.values("id")
    assert len(set(identifiers)) == len(identifiers)
    assert set(page.values("href")) <= {"data:,", *(f"#{name}" for name in identifiers)}
    assert not page.values("src")


def test_every_text_format_is_the_same_bytes_under_any_hash_seed(write, run, tmp_path):
    spec = write(ODD_NAMES)
    builds = []
    for seed in "12":
        done = run(
            "build", spec, "-o", seed, "--to", "html,latex,csv", env=os.environ | {"PYTHONHASHSEED": seed}
        )
        assert done.returncode == 0, done.stderr
        builds.append(
            {path.relative_to(tmp_path / seed): path.read_bytes() for path in (tmp_path / seed).rglob("*.*")}
        )
    assert builds[0] == builds[1]


def test_a_failed_build_leaves_the_earlier_output_whole(write, run, tmp_path):
    spec = write(HAND_EXAMPLE + 'plan P: cutbacks {}\nreport R { template "own.tex.j2" }')
    write("{{ title }}", "own.tex.j2")
    assert run("build", spec, "--to", "html,latex").returncode == 0
    before = {path: path.read_bytes() for path in (tmp_path / "build").rglob("*.*")}
    write(spec.read_text().replace("R {", 'R { title "New";'))
    write("{{ titel }}", "own.tex.j2")
    done = run("build", spec, "--to", "html,latex")
    assert (done.returncode, "own.tex.j2:1:1: error[bad-template]" in done.stderr) == (1, True)
    assert {path: path.read_bytes() for path in (tmp_path / "build").rglob("*.*")} == before
