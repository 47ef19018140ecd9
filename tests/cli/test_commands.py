import json
import os
import signal
import subprocess
import sys
import zipfile

import highspy
import pytest

from tests.support import HAND_EXAMPLE, SPECS

PEAK = (
    HAND_EXAMPLE
    + "let cap = 15\nplan Peak: cutbacks { require fleet <= $cap; minimize fleet then driver_time }"
)


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["check", "test.rail"], 0, ""),
        (["check", "test.rail", "tset.rail"], 1, "tset.rail:1:1: error[missing-file]"),
        (["solve", "test.rail", "--set", "cap=2 km"], 1, "error[wrong-unit]"),
        ([], 2, "railspec new DIR"),
        (["solve"], 2, "SPEC"),
        (["solve", "test.rail", "--set", "cap"], 2, "NAME=VALUE"),
        (["solve", "test.rail", "--set", "cpa=3"], 2, "did you mean 'cap'"),
        (["solve", "test.rail", "--plan", "Peek"], 2, "did you mean 'Peak'"),
        (["solve", "test.rail", "--backend", "ipl"], 2, "did you mean 'ilp'"),
        (["solve", "test.rail", "--time-limit", "-1"], 2, "above zero"),
        (["build", "test.rail", "-o", "report.pdf"], 2, "name a folder, such as 'report'"),
        (["explain", "test.rail", "--lp", "."], 2, "name a file that ends in .lp"),
        (["new", "mine.rail"], 2, "name a folder, such as 'mine'"),
        (["build", "test.rail", "--to", "htlm"], 2, "did you mean 'html'"),
        (["solve", "test.rail", "--set", "cap=10"], 3, "fleet <= 10 cannot hold: the best possible is 11"),
    ],
)
def test_exit_codes(write, run, arguments, code, words):
    write(PEAK)
    done = run(*arguments)
    assert done.returncode == code
    assert words in done.stderr
    assert "Traceback" not in done.stderr


def test_check_as_json(write, run):
    write("stock S {\n  capacity 2 km\n}")
    done = run("check", "test.rail", "--format", "json")
    (found,) = json.loads(done.stdout)["diagnostics"]
    assert done.returncode == 1
    assert [found[key] for key in ("file", "line", "column", "end_column", "code")] == [
        "test.rail",
        2,
        12,
        16,
        "wrong-unit",
    ]


def test_solve_prints_the_answer_its_figures_and_its_trains(write, run):
    lines = [line.split() for line in run("solve", write(PEAK)).stdout.splitlines()]
    assert lines[0] == ["Peak:", "cutbacks,", "optimal,", "by", "ilp"]
    assert ["driver_time", "580", "min"] in lines
    assert ["Late", "3", "17:40", "City", "18:10", "Outer", "all"] in lines


def test_the_same_input_gives_the_same_bytes(write, run):
    spec = write(PEAK)
    first, second = (
        run("solve", spec, "--format", "json", env={**os.environ, "PYTHONHASHSEED": seed}) for seed in "12"
    )
    assert first.stdout == second.stdout
    assert json.loads(first.stdout)["results"]["Peak"]["objective"] == [11, 580]


def test_a_failed_build_leaves_the_earlier_output_whole(write, run, tmp_path):
    spec = write(PEAK)
    assert (
        run("build", spec, "--to", "html,json").stdout == "wrote build/index.html\nwrote build/results.json\n"
    )
    page = (tmp_path / "build/index.html").read_bytes()
    (tmp_path / "build/results.json").unlink()
    (tmp_path / "build/results.json").mkdir()
    write(PEAK.replace("Outer", "Farther"))
    for arguments, code in [(["--to", "html,json"], 1), (["--to", "html,gtfs"], 1), (["--set", "cap=1"], 3)]:
        assert run("build", spec, *arguments).returncode == code
        assert (tmp_path / "build/index.html").read_bytes() == page
    assert sorted(path.name for path in (tmp_path / "build").iterdir()) == ["index.html", "results.json"]


def test_several_reports_get_a_folder_each(write, run, tmp_path):
    run("build", write(PEAK + '\nreport Board\nreport "../Staff"'), "--to", "json")
    assert sorted(path.parent.name for path in tmp_path.glob("build/*/results.json")) == ["Board", "___Staff"]


def test_explain_gives_each_back_ends_answer_and_a_model_that_highs_reads(write, run, tmp_path):
    done = run("explain", write(PEAK), "--lp", "peak.lp")
    text = " ".join(done.stdout.split())
    assert "form: linear" in text
    assert "ilp chosen" in text
    assert "dp declines: it does not solve the linear form" in text
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "peak.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(11)


def test_the_cross_check_lists_each_exact_back_end(write, run):
    done = run("solve", write(PEAK), "--cross-check")
    assert done.returncode == 0
    assert "enumeration: optimal at 11, 580" in done.stderr


def test_plugins_lists_origins_arguments_and_settings(write, run):
    plugin = write(
        "from railspec import train_objective\n@train_objective()\ndef mine(t, *, n: int = 2):\n 'My own.'",
        "mine.py",
    )
    listed = run("plugins", "--plugin", plugin.name).stdout
    assert "mine(n: int = 2)  [mine.py]\n      My own." in listed
    assert "ilp  [railspec " in listed
    assert "broken" not in listed
    assert "trains INTEGER" in run("plugins", "zones").stdout


def test_a_new_spec_builds_with_no_warning_and_is_never_overwritten(run, tmp_path):
    assert run("new", "peak").returncode == 0
    built = run("build", "peak/plan.rail", "--to", "html,gtfs")
    assert (built.returncode, "warning" in built.stderr) == (0, False)
    (tmp_path / "peak/plan.rail").write_text("mine")
    assert run("new", "peak").returncode == 1
    assert (tmp_path / "peak/plan.rail").read_text() == "mine"


def test_a_new_plugin_package_passes_its_own_test(run, tmp_path):
    assert run("new", "--plugin", "My Costs").returncode == 0
    package = tmp_path / "My Costs"
    assert 'overtime = "my_costs:overtime"' in (package / "pyproject.toml").read_text()
    command = [sys.executable, "-m", "pytest", "-q", "-o", "pythonpath=src"]
    assert "1 passed" in subprocess.run(command, cwd=package, capture_output=True, text=True).stdout


def test_check_loads_no_solver_numpy_or_jinja2():
    code = "import sys; from railspec.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", code, "check", *sorted(SPECS.glob("*.rail"))]
    loaded = subprocess.run(command, capture_output=True, text=True).stdout.split()
    assert "railspec_plugins.kinds.cutbacks" in loaded
    assert not {"numpy", "scipy", "numba", "pulp", "highspy", "jinja2"}.intersection(loaded)


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_gives_the_best_so_far(write):
    import pty

    patient = """
        import time
        from attrs import evolve
        from railspec.plugin import Backend
        from railspec_plugins.backends.ilp import Ilp

        class Patient(Backend):
            forms = ("linear",)
            def solve(self, form, budget):
                found = Ilp().solve(form, budget)
                budget.progress(0, 11, 9)
                while not budget.expired:
                    time.sleep(0.02)
                return evolve(found, status="feasible", bound=(9, *[None] * (len(found.objective) - 1)))
    """
    ours, theirs = pty.openpty()
    arguments = [
        "solve",
        write(PEAK),
        "--plugin",
        write(patient, "p.py"),
        "--backend",
        "patient",
        "--format",
        "json",
    ]
    with subprocess.Popen(
        [sys.executable, "-m", "railspec", *arguments], stdout=subprocess.PIPE, stderr=theirs
    ) as process:
        os.close(theirs)
        shown = b""
        while b"Peak: fleet, best 11, bound 9" not in shown:
            shown += os.read(ours, 1000)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.stdout.read())["results"]["Peak"]
    os.close(ours)
    assert (process.returncode, result["status"], result["bound"]) == (0, "feasible", [9, None])


def test_a_folder_or_a_feed_in_place_of_a_spec_is_told_what_to_name(write, run):
    folder = write(PEAK).parent
    assert "name a spec in it: test.rail" in run("solve", ".").stderr
    with zipfile.ZipFile(folder / "feed.zip", "w") as feed:
        feed.writestr("agency.txt", "agency_name")
    done = run("solve", "feed.zip")
    assert (done.returncode, "railspec import" in done.stderr) == (1, True)


@pytest.mark.parametrize("command", [["check"], ["solve"], ["solve", "--jobs", "2"]])
def test_what_a_plugin_prints_stays_out_of_the_json(write, run, command):
    noisy = """
        import os
        from railspec import train_objective

        os.write(1, b"a solver's banner")

        @train_objective
        def mine(train):
            print("debugging")
            return train.km
    """
    spec = write(PEAK.replace("driver_time", "mine; sweep cap 14, 15"))
    done = run(*command, spec, "--plugin", write(noisy, "noisy.py"), "--format", "json")
    assert json.loads(done.stdout)["format"] == 1
    assert "a solver's banner" in done.stderr


def test_building_one_plan_writes_no_empty_report(write, run, tmp_path):
    two = PEAK + '\nplan Other: cutbacks\nreport Board { title "Ours"; show Peak }'
    run("build", write(two), "--plan", "Other")
    page = (tmp_path / "build/index.html").read_text(encoding="utf-8")
    assert "Ours" in page
    assert "trains need" in page
    done = run("build", write(two + "\nreport Staff { show Other }"), "--plan", "Other")
    assert done.stdout == "wrote build/Staff/index.html\n"


def test_two_formats_may_not_write_one_file(write, run, tmp_path):
    plugin = """
        from railspec.plugin import Emitter
        class Mine(Emitter):
            def emit(self, document, diagnostics): return {"results.json": "{}"}
    """
    done = run("build", write(PEAK), "--plugin", write(plugin, "mine.py"), "--to", "json,mine")
    assert (done.returncode, "'json' and 'mine' both write" in done.stderr) == (1, True)
    assert not (tmp_path / "build").exists()


@pytest.mark.skipif(os.name != "posix", reason="needs a named pipe")
def test_a_pipe_is_not_replaced_by_a_file(write, run, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    assert "it is no ordinary file" in run("explain", write(PEAK), "--lp", "pipe").stderr
    assert (tmp_path / "pipe").is_fifo()


def test_plans_of_like_names_each_get_a_model(write, run, tmp_path):
    run("explain", write(HAND_EXAMPLE + 'plan "A 1": cutbacks\nplan A_1: cutbacks'), "--lp", "m.lp")
    assert len(list(tmp_path.glob("*.lp"))) == 2
