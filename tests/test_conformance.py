"""The built-in plugins pass the checks that are offered to every author, and faulty ones do not."""

import csv
import io
import itertools
import shutil
import zipfile
from pathlib import Path

import pytest
from attrs import evolve

from railspec import train_objective
from railspec.forms import Solution
from railspec.plugin import Backend, Emitter
from railspec.registry import Plugins
from railspec.testing import check_backend, check_emitter, check_kind, check_objective, check_reader
from railspec_plugins.backends.ilp import Ilp
from tests.support import MAIN, SPECS

INSTALLED = Plugins()


@pytest.mark.parametrize("name", INSTALLED.objectives.names())
def test_objectives(name):
    check_objective(name)


@pytest.mark.parametrize("name", INSTALLED.backends.names())
def test_back_ends(name):
    check_backend(name)


@pytest.mark.parametrize("name", INSTALLED.emitters.names())
def test_emitters(name):
    if name == "pdf" and not shutil.which("lualatex"):
        pytest.skip("lualatex is not installed")
    check_emitter(name)


KIND_PLANS = {
    "circulation": "empty_runs",
    "connections": "retime Up; step 5 min",
    "cutbacks": "",
    "departures": "trains 2; step 10 min",
    "extras": "during 07:00..09:00; step 20 min; maximize train_distance",
    "improve": "change stops; steps 500",
    "schedule": "zones 2; frequency 2/h",
    "skipstop": "departs 07:00; trains 2; stops_per_train 1; demand none",
    "stops": "trains 2",
    "zones": "trains 2",
}
RAILWAY = f"""{MAIN}
stock Railcar {{ capacity 100 }}
demand D {{ during 06:00..06:40; City -> Inner 150; City -> Outer 250 }}
cycle C {{ departs 06:40 }}
timetable T {{ service Up {{ departs 06:20..06:50; every 30 min; returns stopping }} }}
"""


@pytest.mark.parametrize("name", INSTALLED.kinds.names())
def test_kinds(name):
    check_kind(name, f"{RAILWAY}plan P: {name} {{ {KIND_PLANS[name]} }}")


@pytest.mark.parametrize(
    ("name", "text", "settings"),
    [
        ("table", "origin,destination,passengers,hour\nCity,Outer,5,6\n", ""),
        ("matrix", ",City,Outer\nCity,0,5\nOuter,2,0\n", "rows origin; during 06:00..07:00"),
        ("counts", "station,boardings,alightings\nCity,5,0\nOuter,0,5\n", "line Main; during 06:00..07:00"),
    ],
)
def test_demand_readers(write, name, text, settings):
    write(text, "data.csv")
    check_reader(name, write(f'{MAIN}demand D from {name} "data.csv" {{ {settings} }}'))


def test_the_gtfs_reader(write, run):
    assert run("build", SPECS / "four-lines.rail", "--to", "gtfs", "-o", ".").returncode == 0
    feed = min(write("").parent.glob("*.gtfs.zip"))
    check_reader("gtfs", write(f'timetable T from gtfs "{feed.name}" {{ date {first_day(feed)} }}'))


def first_day(feed):
    with zipfile.ZipFile(feed) as archive:
        name = "calendar.txt" if "calendar.txt" in archive.namelist() else "calendar_dates.txt"
        row = next(csv.DictReader(io.TextIOWrapper(archive.open(name), "utf-8")))
    day = row.get("start_date") or row["date"]
    return f"{day[:4]}-{day[4:6]}-{day[6:]}"


def test_an_objective_with_a_memory_fails():
    count = itertools.count()

    @train_objective()
    def forgetful(train):
        """Never the same twice."""
        return next(count)

    with pytest.raises(AssertionError, match="its value changes"):
        check_objective(forgetful)


class FirstGoalOnly(Backend):
    """Claims a proof of every goal after solving for the first."""

    forms = ("linear",)

    def solve(self, form, budget):
        found = Ilp().solve(evolve(form, goals=form.goals[:1], constants=form.constants[:1]), budget)
        return (
            found
            if found.values is None
            else Solution(found.status, found.values, form.evaluate(found.values))
        )


class Defeatist(Backend):
    """Finds everything impossible."""

    forms = ("stages",)

    def solve(self, form, budget):
        return Solution("infeasible")


@pytest.mark.parametrize(("backend", "words"), [(FirstGoalOnly, "as a bound"), (Defeatist, "is infeasible")])
def test_a_back_end_with_false_proofs_fails(backend, words):
    with pytest.raises(AssertionError, match=words):
        check_backend(backend)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (lambda document: {"../up.txt": ""}, "outside the output folder"),
        (lambda document: {"a.html": " ".join(document.spec.network.stations)}, "became markup"),
    ],
)
def test_a_careless_emitter_fails(files, words):
    class Careless(Emitter):
        """Writes what it is told to."""

        def emit(self, document, diagnostics):
            return files(document)

    with pytest.raises(AssertionError, match=words):
        check_emitter(Careless)


def test_a_path_may_be_given_as_text_or_as_a_path():
    class Listing(Emitter):
        """Names its file by a Path."""

        def emit(self, document, diagnostics):
            return {Path("names.txt"): "\n".join(document.results)}

    check_emitter(Listing)
    check_kind("zones", str(SPECS / "zones.rail"))
