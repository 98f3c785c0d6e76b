import csv
import random

import numpy as np
import pytest
from support import DATA, PAPER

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


@pytest.mark.parametrize(
    ("name", "kappa", "values"),
    [
        ("comment_taken_for_header.csv", [0.01, 0.02], [0.9, 0.8]),
        ("mathematica_assignment.m", [0.001, 0.005, 0.01, 0.1], [0.25, 0.3, -0.025, 0.5]),
        ("mathematica_wrapped_inside_pair.m", [0.001, 0.01, 0.1, 0.2], [0.25, -0.025, 0.5, 0.6]),
    ],
)
def test_stored_samples_are_read_whole(name, kappa, values):
    curves = read_curves(DATA / name)
    assert (curves.kappa.tolist(), curves.columns["S"].tolist()) == (kappa, values)


@pytest.mark.parametrize("delimiter", [",", " ", "\t", ";"])
@pytest.mark.parametrize(
    "head",
    [
        "# small kappa",
        "small kappa",
        "% versus kappa",
        "# varying κ\n# run 3",
        "# axis: kappa",
        "# S against kappa",
        "# Note, kappa is small",
        "# whichever kappa\nx|S",
        "Squeezed kappa\nx|S",
        "# S kappa\nkappa|S",
        "(* small kappa\n 0.5 0.5 *)",
        "m2 = 1.25, rho = 3.2 and so on",
    ],
)
def test_prose_is_no_header(head, delimiter):
    curves = read_curves(f"{head}\n0.01|0.9\n0.02|0.8\n".replace("|", delimiter).encode())
    assert (curves.kappa.tolist(), curves.columns["S"].tolist()) == ([0.01, 0.02], [0.9, 0.8])


@pytest.mark.parametrize(
    "text",
    [
        "# S kappa\n0.9 0.01\n0.8 0.02",
        "# S kappa\n0.9,0.01\n0.8,0.02",
        "# mine,kappa\n0.9,0.01\n0.8,0.02",
        "# mine kappa\n-0.9 0.01\n0.8 0.02",
        "# small kappa\nS,x\n0.9,0.01\n0.8,0.02",
        "mine kappa\n0.9 0.01\n0.8 0.02",
        "My run\n# pidot3 kappa\n0.9 0.01\n0.8 0.02",
        "S,kappa\n[1],[1]\n0.9,0.01\n0.8,0.02",
        "S,kappa\n# a remark\n0.9,0.01\n0.8,0.02",
    ],
)
def test_a_true_header_may_put_kappa_second(text):
    assert read_curves(text.encode()).kappa.tolist() == [0.01, 0.02]


@pytest.mark.parametrize(
    "text",
    [
        "data =\n{{0.001, -0.0125},\n{0.25, 1.5}, {1, 1}};",
        "Out[12]= {{0.001, -0.0125}, {0.25, 1.5}, {1, 1}}",
        "(* made by\n  (* nested *) a notebook *) s[1, 2] := {{0.001, -0.0125}, (* {9, 9}, *)\n{0.25, 1.5}, {1, 1}}",
        "{\n  {\n    0.001,\n    -0.0125\n  },\n  {0.25, 1.5},\n  {1, 1}\n}\n",
        "{{0.0\\\n01, -\n  0.0125}, {1/\n4, 1.5`15.*^\n0}, \\\n{1, 1}}",
        'ListPlot[{{"S", "kappa"}, {-0.0125, 0.001}, {1.5, 0.25}, {1, 1}}]',
        "{0.001, -0.0125}\n{0.25,\n 1.5}\n{1, 1}",
        "k_{3}/k_{1},S\n0.001,-0.0125\n0.25,1.5\n1,1",
        "3\n0.001 -0.0125\n0.25 1.5\n1 1",
    ],
)
def test_lists_however_they_are_wrapped(text):
    curves = read_curves(text.encode())
    assert (curves.kappa.tolist(), [column.tolist() for column in curves.columns.values()]) == (KAPPA, [S])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0.001 0.5\n0.1,2\n0.2,3\n", "line 1: '0.001 0.5' holds numbers"),
        ("kappa,S\n0.001;0.5\n0.1,2\n0.2,3\n", "line 2: .* holds numbers"),
        ("0.001,0.5,oops\n0.1,2\n0.2,3\n", "line 1: .* holds numbers"),
        ("kappa S 0.001 0.5\n0.1 2\n0.2 3\n", "line 1: .* holds numbers"),
        ("0.001\n0.1,2\n0.2,3\n", "line 1: .* holds numbers"),
        ("a = {{0.1, 2}, {0.2, 3}}\nb = {{0.1, 4}}", "line 2 begins a second list"),
        ("{{{0.1, 2}, {0.2, 3}}, {{0.1, 4}}}", "second list"),
        ("{{0.1, 2}, 0.15, 7, {0.2, 3}}", "in no {κ, S} pair"),
        ("{{0.1, 2}, {0.2, 3}}\n0.3, 4", "outside the list"),
        ("{{0.1, 2}, {0.2, 3}, {0.3,", "cut short"),
        ("# mine kappa\n0.9 0.01\n0.8 0.02", "ambiguous whether"),
    ],
)
def test_no_row_is_dropped_and_no_column_swapped_in_silence(text, cause):
    with pytest.raises(ValueError, match=cause):
        read_curves(text.encode())


def test_a_column_without_a_name_is_kept_unless_it_is_an_index():
    assert list(read_curves(b",kappa,S,\n0,0.1,2,0.5\n1,0.2,3,0.6\n").columns) == ["S", "column 4"]
