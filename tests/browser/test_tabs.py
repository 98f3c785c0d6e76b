"""The other tabs, in Chromium."""

import time

import numpy as np
import psutil
import pytest
from playwright.sync_api import expect
from support import PAPER

from collider_core import Theory, collider_signal, linear, load_scan, shape, template_cosines

pytestmark = pytest.mark.browser


def test_boltzmann(visit):
    visitor = visit()
    assert visitor.layer("exponents", "lines") is None  # a tab costs nothing until it is opened
    visitor.click("Boltzmann", "tab")
    lines = visitor.lines("exponents")
    assert lines["σ³, weak"][0][-1] == 30
    assert lines["σ³, weak"][1][-1] == pytest.approx(1, abs=0.05)
    assert lines["σ³, strong"][1][-1] == pytest.approx(0.5, abs=0.01)
    expect(visitor.page.get_by_text("(paper: 3)")).to_contain_text("3.13")
    expect(visitor.page.get_by_text("Against Boltzmann's guess")).to_contain_text("510 times larger for σ³")


def test_triangles(visit):
    visitor = visit("?tab=triangles")
    page = visitor.page
    values = np.array(visitor.until(lambda: visitor.layer("triangles", "map"))["value"][0], float).reshape(160, 320)
    assert values[100, 120] == pytest.approx(shape(PAPER, "pidot3", 1, 0.5 + 100.5 / 320, 120.5 / 320))
    assert "S = 0" in visitor.lines("triangles")
    assert visitor.layer("triangles", "marks")["text"] == ["squeezed", "equilateral", "folded"]
    page.locator("canvas").first.wait_for(state="attached")
    page.mouse.move(*visitor.screen("triangles", 0.455, 0.855), steps=3)
    expect(page.locator(".sides")).to_contain_text("1 : 0.85")

    visitor.choose("Interaction", "Boost-invariant: (∂π)²σ − π̇²σ")
    cosine = template_cosines(PAPER, {"gradpi2_sigma": 1, "pidot2_sigma": -1})["equilateral"]
    expect(page.get_by_role("row", name="equilateral")).to_contain_text(f"{cosine:.3f}")
    visitor.choose("Interaction", "A sum by couplings")
    page.get_by_role("textbox", name="σ³", exact=True).fill("2.5")
    page.keyboard.press("Enter")
    page.get_by_label("Log axis").click()
    expect(page.get_by_role("heading", name="over all triangles")).to_contain_text(
        "√(k₃/k₁) over all triangles, for 2.5 σ³"
    )


def test_a_scan_sharpens_downloads_and_sets_the_theory(visit, tmp_path):
    visitor = visit("?tab=scan&points=14")
    expect(visitor.page.get_by_text("Done: 14 × 14")).to_be_visible()
    assert set(visitor.lines("scan")) == {"m² = 0", "ρ = m", "m_eff = 3/2"}
    assert visitor.layer("scan", "points")["x"] == [1.25]
    (tmp_path / "scan.csv").write_bytes(visitor.download("Download")[1])
    corner = collider_signal(Theory(m2=16, rho=6), "pidot3").amplitude
    assert load_scan(tmp_path / "scan.csv").amplitude[0, -1, -1] == pytest.approx(corner)
    assert visitor.layer("scan", "map")["value"][0][-1] == pytest.approx(corner)

    visitor.page.mouse.click(*visitor.screen("scan", 10, 4))
    assert visitor.until(lambda: abs(float(visitor.box("Mass").input_value()) - 10) < 0.1)
    visitor.page.get_by_label("Points").fill("1")
    visitor.page.keyboard.press("Enter")
    expect(visitor.page.get_by_text("it must be from 2")).to_be_visible()
    expect(visitor.page.get_by_label("Points")).to_have_value("14")
    visitor.page.get_by_label("Points").fill("500")
    visitor.page.keyboard.press("Enter")
    expect(visitor.page.get_by_text("above this page's limit")).to_contain_text("collider scan --m2 -4:16:500")


def test_a_scan_can_be_cancelled_blocks_nobody_and_stops_when_its_visitor_leaves(visit, server):
    def workers_rest():
        def spent():
            return sum(child.cpu_times().user for child in psutil.Process(server.pid).children())

        before = spent()
        time.sleep(0.5)
        return spent() - before < 0.05

    # Minutes of work, so that it cannot simply have finished.
    scanner = visit("?tab=scan&points=100&quantity=peak&cs=0.05&y_from=20&y_to=39")
    assert len(scanner.until(lambda: scanner.layer("scan", "map"))["value"][0]) < 100 * 100
    scanner.click("Cancel")
    expect(scanner.page.get_by_text("Cancelled at")).to_be_visible()
    assert scanner.until(workers_rest)
    scanner.click("Scan again")
    other = visit("?m2=1.31&mu_eff=3")
    assert "σ³" in other.lines("amplitude")
    expect(scanner.page.get_by_text("Scanning:")).to_be_visible()
    scanner.page.close()
    assert other.until(workers_rest)


def test_anatomy(visit):
    visitor = visit("?tab=anatomy")
    page = visitor.page
    assert page.locator(".formula svg").count() >= 9
    assert "\\" not in page.locator(".formula").inner_text()
    efolds, size = visitor.lines("modes")["|π₊|"]
    assert size[-1] == pytest.approx(abs(linear.mode_functions(PAPER, 1, -np.exp(-efolds[-1])).pi))
    kernel = visitor.lines("kernel")
    assert kernel["kernel B₊"][1][-1] == pytest.approx(kernel["their sum"][1][-1], abs=1e-4)
    split = visitor.lines("split")
    np.testing.assert_allclose(split["background"][1] + split["oscillation"][1], split["π̇³, whole"][1], atol=1e-7)
    assert np.nanmin(visitor.lines("convergence")["κ = 1"][1]) < 1e-9
    visitor.slider("Orders").press("ArrowRight")
    assert visitor.until(lambda: "series up to k₃^(7)" in visitor.lines("split"))
    visitor.click("Check by both methods")
    expect(page.get_by_text("The lattice and the series agree to 1")).to_be_visible()
    visitor.type("Sound speed", 0.5)
    expect(page.get_by_text("these four plots are drawn at")).to_be_visible()
    expect(page.get_by_text("agree to")).to_be_hidden()
