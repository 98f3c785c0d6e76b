import csv
import random

import numpy as np
import pytest
from support import PAPER

from collider_core import format_table, read_curves

KAPPA, S = [0.001, 0.25, 1], [-0.0125, 1.5, 1]


@pytest.mark.parametrize(
    "text",
    [
        "0.001,-0.0125\n0.25,1.5\n1,1\n",
        "kappa, S\r\n0.001, -0.0125\r\n0.25, 1.5\r\n\r\n1, 1",
        "Run 7 of 12, 2026\n\nk3/k1\tS(1,1,κ)\n1e-3\t-1.25E-2\n.25\t1.5\n1.\t+1\n",
        "# made by hand\n#  kappa   S\n  0.001   −0.0125  # first\n 0.25 1.5\n% note\n 1 1\n",
        "sep=;\nκ;S\n0,001;-0,0125\n0,25;1,5\n1;1\n;\n",
        '"x","y"\n"0,001","-0,0125"\n"0,25","1,5"\n"1","1"\n',
        "0,001 -0,0125\r0,25 1,5\r1 1\r",
        "1.0D-03 -1.25d-02\n2.5-001 1.5D+00\n1.0Q0 1.0E+00\n",
        "{{1.*^-3, -1.25`20.*^-2}, {1/4, 1.5},\n {1, 1}}",
        "S,kappa\n-0.0125,0.001\n1.5,0.25\n1,1\n",
        ",kappa,S\n0,0.001,-0.0125\n1,0.25,1.5\n2,1,1\n",
        "kappa,S(1,1,kappa)\n0.001,-0.0125\n0.25,1.5\n1,1\n",
        "kappa,S,note\n０.００１,-0.0125,first\n0.25,1.5,\n1,1,exact by definition\n",
        "Figure 1\n0.001 -0.0125\n0.25 1.5\n1 1\n",
        "0.001,-0.0125,\n0.25,1.5,\n1,1,\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_files_as_people_save_them(text, encoding):
    curves = read_curves(text.encode(encoding))
    assert curves.kappa.tolist() == KAPPA
    assert [column.tolist() for column in curves.columns.values()] == [S]


def test_our_own_tables_and_paths(tmp_path):
    columns = {"kappa": np.array(KAPPA), "pidot3": np.array(S) / 3, "sigma3": np.array([1, np.nan, 2])}
    (tmp_path / "table.csv").write_text(format_table(columns, theory=PAPER), encoding="utf-8")
    curves = read_curves(tmp_path / "table.csv")
    np.testing.assert_equal({"kappa": curves.kappa, **curves.columns}, columns)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "no line holds"),
        (b"0.1\n0.2\n", "no line holds"),
        (b"0.1,2,3\n0.2,3,4\n", "ambiguous which is κ"),
        (b"0,1,2,5\n0,2,3,5\n", "decimal commas"),
        (b"0.1;1,234\n0.2;2,345\n", "decimal mark is ambiguous"),
        (b"0.1,2\n0.2,oops\n0.3,4\n", "line 2: 'oops'"),
        (b"0.1,oops\n0.2,2\n0.3,4\n", "line 1: 'oops'"),
        (b"kappa,S\n#DIV/0!,2.5\n0.2,2\n0.3,4\n", "line 2: '#DIV/0!'"),
        (b"kappa,S\n,2.5\n0.2,2\n0.3,4\n", "line 2: κ = nan"),
        (b"0.1,2\n0.2,inf\n", "line 2: 'inf'"),
        (b"0.1,2\n0.2\n0.3,4\n", "line 2 has 1 columns"),
        (b"0.1,2\n-3,2\n", "line 2: κ = -3"),
        (b"kappa,S,S\n0.1,2,3\n", "both named 'S'"),
        (b"# format: collider-table 2\n0.1,2\n", "version 2"),
        (b"PK\x03\x04\x00\x00 a spreadsheet", "not text"),
        pytest.param(b"0.1,2\n" * 30_000, "too many rows", id="long"),
        pytest.param(b"0" * 3_000_000, "too large", id="large"),
    ],
)
def test_what_cannot_be_read_names_the_cause(data, cause):
    with pytest.raises(ValueError, match=cause):
        read_curves(data)


def test_damaged_files_are_read_or_refused_but_never_crash():
    rng, sample, read = random.Random(0), b'# title\nkappa,S\n0.001,-1.25e-2\n0.25,"1.5"\n1,1\n', 0
    for _ in range(3000):
        data = bytearray(sample)
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(data))
            data[at : at + rng.randint(0, 3)] = bytes(
                rng.choices(b'0123456789,;. \t\n"{}()#e-/`*^\x00\xff', k=rng.randint(0, 3))
            )
        try:
            curves = read_curves(bytes(data))
        except ValueError:
            continue
        read += 1
        assert all(column.shape == curves.kappa.shape for column in curves.columns.values())
    assert read > 300


def test_users_text_is_never_a_formula():
    text = format_table({"=cmd()": ["@SUM(A1)", -1.5]}, notes={"file": 'a,=1+1;"-2\n+3'})
    for delimiter in ",;":
        cells = [cell for row in csv.reader(text.splitlines(), delimiter=delimiter) for cell in row]
        assert [cell for cell in cells if cell.lstrip().startswith(("=", "+", "-", "@"))] == ["-1.5"]
