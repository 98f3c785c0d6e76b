"""What is exported is what is drawn."""

import csv
import re

import binned
import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import to_hex
from support import KEYS, PAPER

from collider_core import Field, Theory, __version__, load_scan, read_curves, shape
from collider_core.cli import main
from dashboard.catalogue import TABS
from dashboard.exports.files import export_of
from dashboard.exports.table import column_of
from dashboard.figures import STYLE, Look, Overlay, Pair, State, Upload, draw, plot
from dashboard.handout.grid import SliderGrid
from dashboard.plots.parts.spec import BEYOND

OVERLAY = Overlay.of("$\\bad{$ _file\"'.csv", [0.1, 0.1, 0.5], {"pidot3": [1, 2, np.nan]})
SETTINGS = {
    "points": 8,
    "overlay": OVERLAY,
    "pins": [Theory(m2=1, rho=2)],
    "pair_pins": [Pair(Theory(m2=1, rho=2), Field(7, 1))],
    "asymptote": True,
    "theory": Theory(m2=2, mu_eff=2.5),
}
CHARTS = [(tab, chart.name) for tab in TABS for chart in TABS[tab].charts(State(**SETTINGS))]


def exported(tab, name, suffix, settings=SETTINGS, **options):
    export = export_of(State(**settings, tab=tab), {"plot": name, "format": suffix, **options})
    assert export.filename == f"{name}.{suffix}"
    return export.produce()


@pytest.mark.parametrize(("tab", "name"), CHARTS)
def test_the_csv_holds_the_numbers_that_are_drawn(tab, name):
    drawn, text = plot(name, State(**SETTINGS)), exported(tab, name, "csv").decode()
    assert all(words in text for words in ("# conventions:", "# cs:", "# power: 2.1e-09", __version__))
    header, *rows = csv.reader(line for line in text.splitlines() if not line.startswith("#"))
    columns = dict(zip(header, np.array([[float(cell or "nan") for cell in row] for row in rows]).T, strict=True))
    assert len(rows) > 2
    if drawn.map:
        np.testing.assert_array_equal(columns[drawn.map.axis.column], drawn.map.values[np.isfinite(drawn.map.values)])
    else:
        for trace in (trace for trace in drawn.traces if trace.column):
            column = columns[column_of(drawn, trace)]
            there, written = np.isfinite(trace.y), np.isfinite(column)
            pairs = zip(columns[drawn.x.column][written], column[written], strict=True)
            assert sorted(pairs) == sorted(zip(trace.x[there], trace.y[there], strict=True))


@pytest.mark.parametrize(("tab", "name"), CHARTS)
def test_the_python_redraws_the_same_figure(tab, name, tmp_path, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(plt, "show", lambda: None)
    drawn, names = plot(name, State(**SETTINGS)), {}
    zoom = [[drawn.x_limits[0], float(np.mean(drawn.x_limits))], list(map(float, drawn.y_limits))]
    with matplotlib.rc_context():
        exec(exported(tab, name, "py", limits=zoom, width="one").decode(), names)
    axes = names["figure"].axes[0]
    plt.close(names["figure"])
    assert (tmp_path / f"{name}.pdf").read_bytes().startswith(b"%PDF")
    assert [list(axes.get_xlim()), list(axes.get_ylim())] == zoom
    assert (axes.get_title(), names["figure"].get_figwidth()) == ("", 3.375)
    for line, trace in zip(axes.lines, (trace for trace in drawn.traces if trace.marker != "area"), strict=True):
        np.testing.assert_array_equal(line.get_data(), [trace.x, trace.y])
        assert line.get_alpha() == trace.alpha
        assert not trace.color.startswith("#") or to_hex(line.get_color()) == trace.color
    if drawn.map:
        np.testing.assert_array_equal(axes.collections[0].get_array().filled(np.nan), drawn.map.shades)
    assert len(axes.texts) == len(drawn.marks)
    assert all(text.xy[1] < BEYOND for text in axes.texts)


def test_a_picture_has_the_screens_colours_and_a_title_only_if_asked():
    with_title, without = (exported("shapes", "amplitude", "svg", title=title).decode() for title in ("1", "0"))
    assert ("Amplitude of the oscillation" in with_title, "Amplitude of the oscillation" in without) == (True, False)
    assert 'width="504pt"' in without
    colours = {trace.color for trace in plot("amplitude", State(**SETTINGS)).traces if trace.color.startswith("#")}
    assert len(colours) == 4
    assert colours <= set(re.findall("#[0-9a-f]{6}", without))


def test_an_export_can_be_overlaid():
    curves = read_curves(exported("shapes", "shapes", "csv"))
    assert set(KEYS[:4]) <= set(curves.columns)
    assert curves.columns["pidot3"][-1] == pytest.approx(1)


@pytest.mark.parametrize(("norm", "column"), [("peak", "sigma3_by_peak"), ("none", "sigma3_not_normalized")])
def test_another_normalisation_never_passes_for_the_papers(norm, column):
    data = exported("shapes", "shapes", "csv", {"norm": norm, "interactions": ["sigma3"]})
    assert set(read_curves(data).columns) == {column, "sigma3_as_drawn"}
    assert b"# normalized: False" in data
    for tab, name in (("shapes", "amplitude"), ("boltzmann", "boltzmann"), ("anatomy", "split")):
        lines = exported(tab, name, "csv", {"norm": norm, "interactions": ["sigma3"]}).decode().splitlines()
        _, *curves = next(line for line in lines if line[0] != "#").split(",")
        assert {one.endswith(column.removeprefix("sigma3")) for one in curves} == {True}


def test_our_own_files_in_another_normalisation_are_overlaid_as_what_they_are(capsys):
    def raw(kappa):
        assert main(f"shape --m2 1.25 --mu-eff 3 -i pidot3 --raw --kappa {kappa}".split()) == 0
        return capsys.readouterr().out.encode()

    files = [
        exported("shapes", "shapes", "csv", {"norm": norm, "interactions": ["pidot3"]}) for norm in ("peak", "none")
    ]
    for data in (*files, re.sub(b"#.*\n", b"", files[0]), raw("1e-3:1:30:log")):
        table = Overlay.of_curves("ours", read_curves(data))
        ((key, values),) = table.columns
        assert key == "pidot3"
        np.testing.assert_allclose(values, shape(PAPER, key, 1, 1, table.kappa), atol=1e-9)
    with pytest.raises(ValueError, match="no value at κ = 1"):
        Overlay.of_curves("ours", read_curves(raw("0.1,0.2")))


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("scan", {"quantity": "sigma_fnl", "survey": "ground"}),
        ("scan", {"quantity": "fnl", "focus": "sum", "couplings": {"sigma3": 0.123456789}, "x_to": 15.1234567}),
        ("scan", {"quantity": "snr"}),
        ("search", {"detect": "fit"}),
    ],
)
def test_a_plane_too_large_for_the_page_names_the_command_that_computes_it(name, settings, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    x, y, d, covariance = binned.made_up()
    (tmp_path / "FILE").write_bytes(binned.planck_layout(x, y, d, np.linalg.inv(covariance)))
    settings = settings | {"measurement": Upload.of("FILE"), "x_from": 3}
    with pytest.raises(ValueError, match="above this page's limit") as refusal:
        plot(name, points=101, **settings)
    assert main(str(refusal.value).partition(": collider ")[2].replace(":101", ":2").split()) == 0
    if name == "scan":
        values = load_scan("scan.nc")[settings["quantity"]].values
    else:
        lines = (tmp_path / "search.csv").read_text("utf-8").splitlines()
        values = [float(row["abs_snr"]) for row in csv.DictReader(line for line in lines if line[0] != "#")]
    np.testing.assert_allclose(np.reshape(values, (2, 2)).T, plot(name, points=2, **settings).map.values, rtol=1e-10)


def test_a_handout_takes_what_its_sliders_leave_open_from_the_theory():
    theory = Theory(m2=2, mu_eff=3.4, cs=0.5)
    grid = SliderGrid.of([("rho", "3:4:2"), ("mu_eff", "3:4:3")], theory)
    assert (grid.at(*grid.nearest()), grid.hold) == (Theory(rho=3, mu_eff=3.5, cs=0.5), "rho")
    grid = SliderGrid.of([("cs", "0.2:1:5"), ("mu_eff", "3:4:3")], theory)
    assert (grid.at(1, 2), grid.hold) == (Theory(m2=2, mu_eff=4, cs=0.4), "m2")


@pytest.mark.parametrize("width", ["one", "two"])
def test_a_picture_with_a_title_and_a_table_carry_the_pages_warning(width):
    near_pole = {"theory": Theory(m2=6.25, mu_eff=3.7), "interactions": ["pidot3"]}
    warning = "This is near a pole, not a resonance."
    table = exported("shapes", "shapes", "csv", near_pole)
    assert warning in table.decode()
    assert "pidot3" in read_curves(table).columns
    with matplotlib.rc_context(STYLE):
        figure = draw(plot("shapes", **near_pole), Look(width))
        figure.draw_without_rendering()
    assert " ".join(text.get_text() for text in reversed(figure.texts)).endswith(warning)
    for text in figure.texts:
        box = text.get_window_extent()
        assert figure.bbox.contains(*box.min)
        assert figure.bbox.contains(*box.max)
        assert not box.overlaps(figure.legends[0].get_window_extent())
    assert draw(plot("shapes", **near_pole), Look(width, title=False)).texts == []
