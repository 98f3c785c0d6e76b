"""The other tabs, in Chromium."""

import time

import numpy as np
import psutil
import pytest
from playwright.sync_api import expect
from support import PAPER

from collider_core import Field, Spectrum, Theory, collider_signal, fnl, linear, load_scan, shape, template_cosines
from dashboard import figures
from dashboard.plots.parts.palettes import colormap
from dashboard.plots.parts.words import number

pytestmark = pytest.mark.browser


def test_two_particles(visit):
    visitor = visit("?tab=two")
    assert "beat:" in visitor.text(".lead")
    visitor.click("Pin")
    visitor.type("Mass m² of χ", 16)
    visitor.type("Speed c of χ", 0.5)
    visitor.page.mouse.click(*visitor.screen("frequencies", 5, 1))
    spectrum = Spectrum([Field(1.25, float(visitor.settings["rho"])), Field(16, 0.7, 0.5)])
    assert spectrum.fields[0].rho == pytest.approx(5, abs=0.03)
    lines = visitor.lines("beats")
    kappa, y = lines["two fields"]
    np.testing.assert_allclose(y * kappa**0.5, shape(spectrum, "pidot3", 1, 1, kappa), atol=1e-9)
    assert "two fields, pin 1" in lines
    assert visitor.lines("frequencies")["these fields"][1] == pytest.approx(spectrum.frequencies)
    assert all(number(value) in visitor.text(".readouts") for value in (fnl(spectrum, "pidot3"), *spectrum.frequencies))
    assert "tell two particles from one" in visitor.text(".ratios")
    visitor.type("Mass m² of χ", -9)
    assert "Raise m² of χ" in visitor.text("[data-key=beats] .status")
    visitor.click("Beating pair")
    assert "beat:" in visitor.text(".lead")


def test_boltzmann(visit):
    visitor = visit()
    assert visitor.plot("exponents") is None  # a tab costs nothing until it is opened
    visitor.click("Boltzmann", "tab")
    visitor.click("σ³")
    visitor.type("Frequency", 12)
    lines = visitor.lines("exponents")
    assert lines["σ³, weak"][0][-1] == 30
    assert lines["σ³, weak"][1][-1] == pytest.approx(1, abs=0.05)
    assert lines["σ³, strong"][1][-1] == pytest.approx(0.5, abs=0.01)
    ends = [collider_signal(Theory(mu_eff=12, **held), "sigma3").amplitude for held in ({"m2": 1.25}, {"rho": 0.5})]
    assert [dot["y"] for dot in visitor.plot("boltzmann")["dots"] if dot["marker"] == "dash"] == pytest.approx(ends)
    assert visitor.text(".lead b") == f"{number(ends[0] / ends[1], 2)} times louder"
    top, bottom = (visitor.screen("boltzmann", 12, end)[1] for end in ends)
    assert bottom - top > 80
    expect(visitor.page.locator(".entry", has_text="(paper: 3)")).to_contain_text("3.13")


def test_triangles_take_the_sidebars_last_choice(visit):
    visitor = visit("?tab=triangles")
    page = visitor.page
    assert visitor.cells("triangles")[100, 120] == pytest.approx(
        shape(PAPER, "pidot3", 1, 0.5 + 100.5 / 320, 120.5 / 320)
    )
    assert "S = 0" in visitor.lines("triangles")
    page.mouse.move(*visitor.screen("triangles", 0.455, 0.855), steps=3)
    expect(page.locator(".sides")).to_contain_text("1 : 0.85")
    visitor.click("σ³")
    assert visitor.cells("triangles")[100, 120] == pytest.approx(
        shape(PAPER, "sigma3", 1, 0.5 + 100.5 / 320, 120.5 / 320)
    )

    visitor.click("More")
    visitor.click("Boost-invariant")
    cosine = template_cosines(PAPER, {"gradpi2_sigma": 1, "pidot2_sigma": -1})["equilateral"]
    expect(page.get_by_role("row", name="equilateral")).to_contain_text(f"{cosine:.3f}")
    visitor.click("Your own sum")
    visitor.type("Coupling of σ³", 2.5)
    page.get_by_label("Log axis").click()
    assert "√(k₃/k₁) over all triangles, for 2.5 σ³" in visitor.text(".chart h2")


def test_a_scan_explains_its_cells_downloads_and_sets_the_theory(visit, tmp_path):
    visitor = visit("?tab=scan&points=21")
    page, lines = visitor.page, visitor.lines("scan")
    assert set(lines) == {"contours", "m² = 0", "ρ = m", "m eff = 3/2", "S(1,1,1) = 0", "this theory"}
    assert np.isfinite(lines["contours"][0]).sum() > 20
    m2, rho = next(point for point in zip(*lines["S(1,1,1) = 0"], strict=True) if point[0] > 8)
    assert fnl(Theory(m2=m2 - 0.3, rho=rho), "pidot3") * fnl(Theory(m2=m2 + 0.3, rho=rho), "pidot3") < 0
    assert "Amplitude" in visitor.text(".title.bar")
    (tmp_path / "scan.csv").write_bytes(visitor.download("Download")[1])
    corner = collider_signal(Theory(m2=16, rho=6), "pidot3").amplitude
    assert load_scan(tmp_path / "scan.csv").amplitude[0, -1, -1] == pytest.approx(corner)
    assert visitor.cells("scan")[-1, -1] == pytest.approx(corner)

    page.mouse.move(*visitor.screen("scan", 10.2, 3.1))
    expect(page.locator("[data-key=pointed] h2")).to_contain_text("Pointer")
    kappa, y = visitor.lines("pointed")["π̇³"]
    np.testing.assert_allclose(y * kappa**0.5, shape(Theory(m2=10, rho=3.05), "pidot3", 1, 1, kappa), atol=1e-8)
    assert "Pointer: m² = 10, ρ = 3.05" in visitor.text("[data-key=pointed] h2")
    assert visitor.settings["m2"] == "1.25"
    for at, reason in (((1, 0.4), "a light field"), ((-3, 0.4), "outside the domain")):
        page.mouse.move(*visitor.screen("scan", *at))
        expect(page.locator(".bk-Tooltip:visible")).to_contain_text(f"Blank: {reason}")

    page.mouse.click(*visitor.screen("scan", 10, 4))
    assert float(visitor.settings["m2"]) == pytest.approx(10, abs=0.1)
    visitor.type("Points", 1)
    assert "it must be from 2" in visitor.text(".message")
    assert visitor.box("Points").input_value() == "21"
    visitor.type("Points", 500)
    assert "collider scan --m2 -4:16:500" in visitor.text(".failed")


def clearest_cell(drawn):
    """The row and column of the map's cell that is furthest from every line and label over it."""
    over = [*(np.column_stack([one.x, one.y]) for one in drawn.traces), [(mark.x, mark.y) for mark in drawn.marks]]
    cells = np.stack(np.meshgrid(drawn.map.x, drawn.map.y), axis=-1)[:, :, None]
    offsets = (cells - np.vstack(over)) / np.ptp([drawn.x_limits, drawn.y_limits], axis=1)
    room = np.where(np.isfinite(drawn.map.values), np.nanmin(np.linalg.norm(offsets, axis=-1), axis=-1), 0)
    return np.unravel_index(room.argmax(), room.shape)


def test_a_maps_colours_bar_and_tooltip_follow_its_numbers(visit):
    visitor = visit("?tab=scan&points=12")
    for setting, label in (("amplification", "Amplification R"), ("amplitude", "Amplitude A")):
        visitor.choose("Quantity", label)
        drawn = figures.plot("scan", points=12, quantity=setting)
        shaded, (row, column) = drawn.map, clearest_cell(drawn)
        assert visitor.texts(".colors span") == list(shaded.ticks.values())
        x, y = shaded.x[column], shaded.y[row]
        share = (shaded.shades[row, column] - shaded.limits[0]) / np.ptp(shaded.limits)
        assert visitor.painted("scan", x, y) == pytest.approx(colormap("sequential")(share, bytes=True), abs=4)
        visitor.page.mouse.move(*visitor.screen("scan", x + 0.3, y), steps=2)
        expect(visitor.page.locator(".bk-Tooltip:visible")).to_contain_text(number(shaded.values[row, column], 4))
        expect(visitor.page.locator(".bk-Tooltip:visible")).to_contain_text(number(x, 4))
    visitor.zoom("scan", x, y)
    zoomed = visitor.plot("scan")["limits"]
    visitor.click("σ³")
    assert visitor.plot("scan")["limits"] == zoomed
    visitor.type("Across, to", 12)
    visitor.click("Reset zoom")
    assert visitor.plot("scan")["limits"][0] == pytest.approx(figures.plot("scan", points=12, x_to=12).x_limits)


def test_a_scan_can_be_cancelled_blocks_nobody_and_stops_when_its_visitor_leaves(visit, server):
    def workers_rest():
        def spent():
            return sum(child.cpu_times().user for child in psutil.Process(server.pid).children())

        before = spent()
        time.sleep(0.5)
        return spent() - before < 0.05

    # Minutes of work, so that it cannot simply have finished.
    scanner = visit("?tab=scan&points=100&quantity=peak&cs=0.05&y_from=20&y_to=39", wait=False)
    expect(scanner.page.locator("[data-plot=scan] canvas").first).to_be_visible()
    scanner.click("Cancel")
    expect(scanner.page.get_by_text("Cancelled: this is a coarse preview")).to_be_visible()
    assert scanner.cells("scan").size < 100 * 100
    assert scanner.until(workers_rest)
    scanner.click("Resume")
    other = visit("?m2=1.31&mu_eff=3")
    assert "σ³" in other.lines("amplitude")
    expect(scanner.page.get_by_text("Scanning…")).to_be_visible()
    scanner.page.close()
    assert other.until(workers_rest)


def test_anatomy(visit):
    visitor = visit("?tab=anatomy")
    page = visitor.page
    assert "+ ρπ̇σ" in visitor.text(".formula")
    efolds, size = visitor.lines("modes")["|π₊|"]
    assert size[-1] == pytest.approx(abs(linear.mode_functions(PAPER, 1, -np.exp(-efolds[-1])).pi))
    kernel = visitor.lines("kernel")
    assert kernel["kernel B₊"][1][-1] == pytest.approx(kernel["their sum"][1][-1], abs=1e-4)
    split = visitor.lines("split")
    np.testing.assert_allclose(split["background"][1] + split["oscillation"][1], split["π̇³, whole"][1], atol=1e-7)
    assert np.nanmin(visitor.lines("convergence")["κ = 1"][1]) < 1e-9
    visitor.slider("Orders").press("ArrowRight")
    assert "series up to k₃^(7)" in visitor.lines("split")
    visitor.click("Check by both methods")
    assert "The lattice and the series agree to 1" in visitor.text(".verdict")
    visitor.type("Sound speed", 0.5)
    assert "plots are drawn at cs = 1" in visitor.text(".lead")
    expect(page.get_by_text("agree to")).to_be_hidden()


def test_on_a_small_projector_nothing_is_hidden_or_cut_off(visit):
    visitor = visit("?tab=four&projector=1&interactions=symmetry&cs=0.1", viewport={"width": 1024, "height": 768})
    page = visitor.page
    expect(page.get_by_text("Take the tour")).to_be_visible()
    card, table = (page.locator(selector).bounding_box() for selector in (".readouts", ".readouts table"))
    assert table["x"] + table["width"] < card["x"] + card["width"]
    visitor.click("Export")
    page.get_by_label("Slider 2", exact=True).select_option(label="cₛ")
    expect(page.get_by_label("Range of slider 2")).to_have_value("0.2:1:5")
