"""Every way in gives one measurement: its settings, its errors, and each bin once."""

import io
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from astropy.table import Table
from support import DATA

from collider_core import fit, load_measurement, save_measurement
from collider_core.observations.measurement import MAX_BINS
from collider_core.tools.measurements import load

COLUMNS = {"x": [1, 0.5], "y": [1, 1], "d": [30, 20]}
SIGMA = COLUMNS | {"sigma": [10, 10]}
MATRIX = COLUMNS | {"covariance_1": [100, 50], "covariance_2": [50, 400]}
ROWS = "x y d sigma\n1 1 30 10\n0.5 1 20 10\n"
REMARK = "drawn from our usual model, with the survey's own covariance matrix and the seed 1 " * 3
MOCK = load_measurement(**SIGMA, mock=True, n_s=1)


def archive(arrays):
    out = io.BytesIO()
    np.savez(out, **arrays)
    return out.getvalue()


def ways_in(columns):
    frame = pd.DataFrame(columns)
    text = frame.to_csv(index=False).encode()
    return [columns, frame, frame.to_records(index=False), Table(columns), text, archive(columns)]


@pytest.mark.parametrize(
    "heading",
    [
        f"# mock: true  # {REMARK}\n# n_s: 1 ({REMARK})\n# bins: 2, {REMARK}",
        f"% Mock = YES; {REMARK}\n% ns = 1.0 as for {REMARK}",
        "# seed: 1, mock: true, NS: 1",
        "# seed=1 is_mock=1 n-s=1.",
        '# {"mock": true, "n_s": 1.0}',
        "# meta: {mock: true, spectral_index: 1}",
        "# MOCK DATA\n# n_s 1",
        "mock;true;;\nn_s;1,0;;",
        "# mock: true\n# n_s: 1\n# Planck has n_s = 0.965, and log bins: 8 to the octave",
    ],
)
def test_settings_however_they_are_written(heading):
    assert load_measurement(f"{heading}\n{ROWS}".encode()) == MOCK
    if heading[0] in "#%":
        assert load_measurement(f"{ROWS}{heading}".encode()) == MOCK


def test_settings_in_metadata_columns_and_keywords():
    table, frame, text = Table(SIGMA, meta={"mock": True, "ns": 1.0}), pd.DataFrame(SIGMA), io.StringIO()
    table.write(text, format="ascii.ecsv")
    frame.attrs = {"mock": True, "n_s": 1}
    commented = Table.read(f"# mock: true\n# n_s: 1\n{ROWS}", format="ascii.basic")
    sources = [table, text.getvalue().encode(), frame, commented, DATA / "setting_with_long_remark.txt"]
    sources += [
        archive(SIGMA | {"meta": '{"mock": true, "ns": 1}'}),
        ROWS.replace("a\n", "a # mock: 1, ns: 1\n").encode(),
    ]
    for source in sources + ways_in(SIGMA | {"Mock": [True, True], "ns": [1, 1]}):
        assert load_measurement(source) == MOCK
    assert load_measurement(ROWS.encode(), mock=True, n_s=1) == MOCK


@pytest.mark.parametrize(
    ("heading", "cause"),
    [
        (f"# bins: 3 # {REMARK}", "truncated"),
        (f"# mock: perhaps {REMARK}", "line 1 gives mock"),
        ("# n_s: 1 - 0.035", "line 1 gives n_s"),
        ("# mock: true\n# mock: false", "given twice"),
        ("# drawn with n_s = 1", "may or may not be a setting"),
        ("# mock data for a test", "may or may not be a setting"),
        (f"# format: collider-measurement 3 # {REMARK}", "version '3'"),
    ],
)
def test_a_setting_that_cannot_be_read_is_refused(heading, cause):
    with pytest.raises(ValueError, match=cause):
        load_measurement(f"{heading}\n{ROWS}".encode())


def test_a_name_is_never_a_setting(tmp_path):
    save_measurement(load_measurement(SIGMA, name="run, mock: true, n_s=1"), tmp_path / "saved.csv")
    again = load_measurement(tmp_path / "saved.csv")
    assert (again.mock, again.window.n_s) == (False, 0.9660499)


def test_every_way_in_takes_a_matrix_and_ignores_other_columns():
    expected = load_measurement(**COLUMNS, covariance=[[100, 50], [50, 400]])
    in_cells = COLUMNS | {"covariance": [[100, 50], [50, 400]]}
    extra = archive(in_cells | {"config": {"seed": 1}, "sims": np.ones((9, 2)), "bins": [0, 0.7, 1]})
    for source in [*ways_in(MATRIX | {"seed": [4, 5]}), pd.DataFrame(in_cells), Table(in_cells), extra]:
        assert load_measurement(source) == expected
    with pytest.raises(ValueError, match="simulation is unknown"):
        load_measurement(**SIGMA, simulation=5)


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        (SIGMA | MATRIX, "given once"),
        (SIGMA | {"cov_1": [1, 0], "cov_2": [0, 1]}, "given once"),
        (SIGMA | {"mock": [True, False]}, "true or false"),
        ({name: values * 2 for name, values in SIGMA.items()}, "bin 3 repeats the triangle of bin 1"),
        (SIGMA | {"x": [1, 0.5], "y": [0.5000001, 1]}, "bin 2 repeats the triangle of bin 1"),
    ],
)
def test_every_way_in_refuses_alike(columns, cause):
    for source in ways_in(columns):
        with pytest.raises(ValueError, match=cause):
            load_measurement(source)


@pytest.mark.parametrize("source", [DATA / "table_appended_twice.txt", 2 * ROWS.encode()])
def test_a_table_appended_twice_is_refused(source):
    with pytest.raises(ValueError, match="line 4 repeats the header"):
        load_measurement(source)


def test_one_triangle_may_be_measured_twice_with_a_covariance():
    data = load_measurement(x=[1, 1], y=[1, 1], d=[3, 5], covariance=[[2, 1], [1, 2]])
    assert fit("local", data).fnl == pytest.approx(4)


def test_the_header_may_be_separated_unlike_the_rows():
    sources = [b"x y d sigma\n1,1,30,10\n0.5,1,20,10", b"# x, y, d, sigma\n1,0\t1\t30\t10\n0,5\t1\t20\t10"]
    for source in [DATA / "commas_in_header_only.txt", *sources]:
        assert load_measurement(source) == load_measurement(SIGMA)


def test_the_largest_saved_file_is_within_the_limit(tmp_path):
    bins = 200
    draws = np.random.default_rng(0).normal(size=(bins, 2 * bins)) * 1e40  # for the longest numbers
    data = load_measurement((np.linspace(0.1, 1, bins), np.ones(bins), draws[:, 0], np.cov(draws)))
    save_measurement(data, tmp_path / "saved.csv")
    assert (tmp_path / "saved.csv").stat().st_size * (MAX_BINS / bins) ** 2 < load._LIMIT
    assert fit("local", load_measurement(tmp_path / "saved.csv")).snr == pytest.approx(fit("local", data).snr)


@pytest.mark.parametrize(("piece", "cause"), [(b"1 1\n", "lines"), (b"1,1,", "longer"), (b"\n\n\n\n", "0 rows")])
def test_a_large_wrong_file_is_refused_in_little_memory(piece, cause):
    contents = b"x y d sigma\n" + piece * 2_000_000
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=cause):
            load_measurement(contents)
        assert tracemalloc.get_traced_memory()[1] < 3 * len(contents)
    finally:
        tracemalloc.stop()
