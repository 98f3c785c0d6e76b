import pytest


@pytest.fixture
def report(capsys):
    """Prints a line of results. Benchmarks assert what was computed, never how long it took."""

    def write(name, measured, aim="", remark=""):
        with capsys.disabled():
            print(f"\n{name:<58} {measured:>10}   {'aim ' + aim if aim else '':<17}{remark}", end="")

    return write
