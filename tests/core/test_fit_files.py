"""Measurements from files and arrays."""

import io

import numpy as np
import pytest
from binned import made_up, planck_layout

from collider_core import fit, load_measurement, mock_measurement, save_measurement

X, Y, D, COVARIANCE = made_up()
INVERSE = np.linalg.inv(COVARIANCE)  # symmetric only to rounding
PLANCK = planck_layout(X, Y, D, INVERSE)
TEXT = "# n_s: 1\nx,y,d,covariance\n1,1,30.5,4,1\n0.5,0.5,-10,1,9\n"


def result(data):
    found = fit("equilateral", data)
    return found.fnl, found.sigma, found.mock


def changed(array, index, value):
    array = array.copy()
    array[index] = value
    return array


def test_every_form_gives_the_same_fit(tmp_path):
    assert (len(X), len(PLANCK)) == (171, 238_048)
    expected = result(load_measurement((X, Y, D, COVARIANCE)))
    (tmp_path / "planck.bin").write_bytes(PLANCK)
    np.savez(tmp_path / "arrays.npz", x=X, y=Y, d=D, covariance=COVARIANCE, n_s=0.9660499, mock=False)
    np.savetxt(tmp_path / "plain.txt", np.column_stack([X, Y, D, INVERSE]), header="x y d inverse_covariance")
    save_measurement(load_measurement(PLANCK), tmp_path / "saved.csv")
    for path in tmp_path.iterdir():
        assert result(load_measurement(path)) == pytest.approx(expected)
        assert load_measurement(str(path)).label == path.name
    assert result(load_measurement(x=Y, y=X, d=D, inverse_covariance=INVERSE)) == pytest.approx(expected)


def test_saved_mock_data_stay_marked(tmp_path):
    data = mock_measurement(load_measurement(TEXT.encode()), "local", 20, seed=3)
    save_measurement(data, tmp_path / "data.csv")
    again = load_measurement(tmp_path / "data.csv")
    assert result(again) == pytest.approx(result(data))
    assert again.label.startswith("mock")
    with pytest.raises(ValueError, match="no bins"):
        save_measurement(mock_measurement("planck"), tmp_path / "data.csv")


@pytest.mark.parametrize(
    "contents",
    [
        TEXT.encode(),
        b"n_s: 1\nbin,covariance_2,covariance_1,x,y,d,note\na,1,4,1,1,30.5,good\nb,9,1,.5,.5,-10,\n",
        ("# we give x y d and the covariance below\n" + TEXT + "% the end\n").encode(),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        ("Café run\n\n" + TEXT.replace(",", ";").replace(".", ",").replace("\n", ";;\n")).encode("cp1252"),
        TEXT.replace(",", "\t").replace("x", "X").encode("utf-8-sig"),
        TEXT.replace(",", "   ").replace("-", "−").rstrip().encode(),
        b'"# n_s = 1"\n"d","y","x","covariance_1","covariance_2"\n30.5,1,1,4,1 # first\n-1e1,1/2,.5,1,9\n',
    ],
)
def test_text_as_people_save_it(contents):
    expected = load_measurement(x=[1, 0.5], y=[1, 0.5], d=[30.5, -10], covariance=[[4, 1], [1, 9]], n_s=1)
    assert load_measurement(contents) == expected


def test_independent_bins():
    data = load_measurement(b"x y d sigma\n1 1 10 1\n0.5 0.5 20 2\n")
    found = fit(lambda *k: 1, data)
    assert (found.fnl, found.sigma) == pytest.approx((12, 0.8**0.5))


def archive(**arrays):
    out = io.BytesIO()
    np.savez(out, **arrays)
    return out.getvalue()


BAD = [
    (b"", "empty"),
    (PLANCK[:10], "truncated"),
    (PLANCK[:-8], "truncated: it has 238,040 bytes, but its 171 bins need 238,048"),
    (PLANCK + b"\0", "trailing"),
    (PLANCK[:8] + b"\xff" * 8, "truncated"),
    (PLANCK[:8] + bytes(8), "0 bins"),
    (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a measurement.*ECBS"),
    (b"<!DOCTYPE html><title>Not found</title>", "not a measurement"),
    (planck_layout(X, Y, D, INVERSE, version=2), "version 2"),
    (planck_layout(X, Y, changed(D, 4, np.nan), INVERSE), "d has a NaN at bin 5"),
    (planck_layout(X, Y, D, changed(INVERSE, (1, 2), np.nan)), "NaN at row 2, column 3"),
    (planck_layout(X, Y, changed(D, 4, np.inf), INVERSE), "d = inf"),
    (planck_layout(X, Y, D, -INVERSE), "not positive definite"),
    (planck_layout(X, Y, D, changed(INVERSE, (1, 2), 1)), "not symmetric"),
    (planck_layout(X, Y / 2, D, INVERSE), "no triangle"),
    (planck_layout(X, 2 * Y, D, INVERSE), "ratios"),
    (planck_layout(-X, Y, D, INVERSE), "ratios"),
    (archive(x=X, y=Y, d=D), "exactly one of"),
    (archive(x=X, y=Y, d=D, covariance=COVARIANCE)[:-50], "truncated"),
    ((X, Y, D[1:], COVARIANCE), "one length"),
    ((X, Y, D, COVARIANCE[1:]), "171 × 171"),
    ((X, Y, D, np.ones_like(COVARIANCE)), "not positive definite"),
    ({"x": X, "y": Y, "d": D, "sigma": 0 * X}, "sigma = 0"),
    (3, "a path"),
    (TEXT.replace("4,1", "4,7").replace("1,9", "7,9").encode(), "not positive definite"),
    (TEXT.replace("30.5", "nan").encode(), "line 3, column 3 .* NaN"),
    (TEXT.replace("30.5", "thirty").encode(), "line 3, column 3"),
    (TEXT[:-3].encode(), "line 4 has 4 cells.*truncated"),
    (TEXT.replace("0.5,0.5,-10,1,9\n", "").encode(), "truncated"),
    (b"# bins: 2\nx y d sigma\n1 1 10 1\n", "truncated"),
    (TEXT.replace("covariance", "error").encode(), "one of covariance"),
    (TEXT.replace("covariance", "covariance,sigma").encode(), "given once"),
    (b"x,y,d,sigma\n1,1,10,1\n#DIV/0!,1,10,1\n", "line 3, column 1"),
    (b"x,y,d,sigma\n1,1,10,5,1\n", "5 cells"),
    (b"x,y,d,sigma\n", "truncated"),
    (TEXT.replace("n_s: 1", "n_s: one").encode(), "n_s"),
    (TEXT.replace("n_s: 1", "format: collider-measurement 3").encode(), "reads versions 1 and 2"),
]


@pytest.mark.parametrize(("source", "cause"), BAD, ids=[cause for _, cause in BAD])
def test_bad_input_names_its_cause(source, cause):
    with pytest.raises(ValueError, match=cause):
        load_measurement(source)


def test_a_data_frame_of_independent_bins():
    columns = {"x": [1, 0.5], "y": [1, 0.5], "d": [30, -10], "sigma": [50, 80]}
    frame = pytest.importorskip("pandas").DataFrame(columns | {"remark": ["a", "b"]}, index=[7, 3])
    assert load_measurement(frame).digest == load_measurement(columns).digest
    with pytest.raises(ValueError, match="exactly one of"):
        load_measurement(frame.drop(columns="sigma"))
