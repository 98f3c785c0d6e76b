import io
import subprocess
import tarfile

import pytest
from support import ROOT

RELEASE = "893b3af"


@pytest.fixture
def report(capsys):
    """Prints a line of results. Benchmarks assert what was computed, never how long it took."""

    def write(name, measured, aim="", remark=""):
        with capsys.disabled():
            print(f"\n{name:<58} {measured:>10}   {'aim ' + aim if aim else '':<17}{remark}", end="")

    return write


@pytest.fixture(scope="session")
def released(tmp_path_factory):
    """A folder with the first release, to measure beside."""
    try:
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip(f"needs git, and commit {RELEASE} in the history")
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        tar.extractall(folder, filter="data")
    return folder
