"""Fixtures that all tests share."""

import os
import subprocess
import sys
from pathlib import Path
from textwrap import dedent

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick",
    max_examples=30,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=500, derandomize=False)
settings.load_profile(os.environ.get("RAILSPEC_TEST_PROFILE", "quick"))


@pytest.fixture(scope="session")
def published():
    """The folder of published feeds and counts."""
    folder = os.environ.get("RAILSPEC_TEST_DATA")
    if not folder:
        pytest.skip("RAILSPEC_TEST_DATA does not name a folder of published data")
    return Path(folder).resolve()


@pytest.fixture
def write(tmp_path):
    """Write a file in the test's own folder, and give its path."""

    def write(text, name="test.rail"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    return write


@pytest.fixture
def run(tmp_path):
    """Run the command line in the test's own folder."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "railspec", *map(str, arguments)]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", **options)

    return run
