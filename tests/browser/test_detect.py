"""The Detect and Four points tabs, in Chromium."""

import os

import binned
import numpy as np
import pytest
import serving
from mirror import mirror
from playwright.sync_api import expect
from support import PAPER

from collider_core import (
    Theory,
    collapsed_signal,
    fit_theory,
    fnl,
    forecast,
    forecast_theory,
    load_measurement,
    search,
    shape,
    template,
    tnl,
    trispectrum,
)
from dashboard.plots.parts.words import SURVEY_WEIGHT, described, number, with_error
from dashboard.plots.puzzle import Puzzle

pytestmark = pytest.mark.browser


def test_the_forecast_follows_the_theory_and_the_survey(visit):
    visitor = visit("?tab=detect")
    assert visitor.text(".lead").startswith("Forecast: Planck")
    visitor.choose("Survey", "Ground-based")
    visitor.type("Frequency", 4)
    theory = Theory(m2=1.25, mu_eff=4)
    sigma, found = forecast(template(theory, "pidot3"), "ground"), forecast_theory(theory, "pidot3", "ground")
    assert visitor.text(".lead b") == f"±{number(sigma, 2)}"
    assert f"miss {found.missed:.0%}" in visitor.text(".lead")
    lines = visitor.lines("reach")
    assert lines["error for π̇³, this theory"][1] == pytest.approx(sigma)
    assert lines["f NL from symmetry, this theory"][1] == pytest.approx(abs(fnl(theory, "symmetry")))
    mu_eff, errors = visitor.lines("coupling")["error for π̇³"]
    last = Theory(m2=1.25, mu_eff=mu_eff[-1])
    assert errors[-1] == pytest.approx(forecast(template(last, "pidot3"), "ground") / abs(fnl(last, "pidot3")))
    assert SURVEY_WEIGHT in visitor.text(".ratios")
    expect(visitor.page.locator(".more-below")).to_be_in_viewport()
    assert all(title.startswith("Forecast") for title in visitor.texts(".chart h2"))
    visitor.type("Frequency", 20)
    assert "resolves μeff only up to 15" in visitor.text(".lead")


def test_an_uploaded_measurement_is_searched_and_a_click_sets_the_theory(visit):
    x = np.geomspace(0.01, 1, 24)
    signal = 40 * shape(Theory(m2=2, rho=3), "pidot3", 1, 1, x) + np.random.default_rng(0).normal(0, 5, x.size)
    text = "# mock: true\nx,y,d,sigma\n" + "".join(f"{k},1,{d},5\n" for k, d in zip(x, signal, strict=True))
    data = load_measurement(text.encode())
    found = search(data, "pidot3", m2=np.linspace(0, 4, 5), rho=np.linspace(2, 4, 5))

    visitor = visit("?tab=detect&detect=fit&points=5&x_from=0&x_to=4&y_from=2&y_to=4")
    assert "planck_binned_shape.bin" in visitor.text(".invitation")
    visitor.upload("short.csv", text.encode()[:30])
    assert "short.csv was not read" in visitor.text(".message")
    visitor.upload("<b>mine</b>.csv", text.encode())
    np.testing.assert_allclose(visitor.cells("search"), found.snr.T)
    assert described(found.refined_theory).replace("_", "") in visitor.text(".best")
    assert "none of 1,000 draws of noise did as well" in visitor.texts(".lead")[1]
    assert all("mock data" in visitor.text(part).lower() for part in (".lead", ".chart h2", ".best", ".own"))
    assert visitor.text(".file") == "<b>mine</b>.csv"

    visitor.page.locator("[data-key=search]").scroll_into_view_if_needed()
    visitor.page.mouse.click(*visitor.screen("search", 3, 2.5))
    theory = Theory(m2=float(visitor.settings["m2"]), rho=float(visitor.settings["rho"]))
    assert (theory.m2, theory.rho) == pytest.approx((3, 2.5), abs=0.02)
    assert f"{abs(fit_theory(theory, 'pidot3', data).snr):.1f}" in visitor.text(".own")
    visitor.click("Export")
    assert b"# mock: True" in visitor.download("CSV")[1]
    visitor.page.reload()  # a small file travels in the link
    np.testing.assert_allclose(visitor.cells("search"), found.snr.T)


def test_planck_is_downloaded_only_on_a_click_and_then_follows_the_sliders(browser, tmp_path):
    cache = tmp_path / "cache"
    with mirror(b"<html>Sign in</html>") as source:
        env = os.environ | {"COLLIDER_CACHE": str(cache), "COLLIDER_PLANCK_URL": source.url}
        with serving.serve(tmp_path, env=env) as server:
            visitor = serving.Visitor(browser.new_context(), server.url + "?tab=detect&detect=planck&points=2")
            assert all(words in visitor.text(".invitation") for words in (source.url, "Philcox", "Pinol"))
            assert source.requests == 0
            visitor.click("Download Planck's measurement")
            assert f"put it at {cache}" in visitor.text(".download")
            assert not list(cache.glob("*"))

            source.contents = binned.like_planck()
            visitor.click("Download Planck's measurement")
            visitor.type("Frequency", 4)
            found = fit_theory(Theory(m2=1.25, mu_eff=4), "pidot3", load_measurement(source.contents))
            assert visitor.text(".lead").startswith("Planck's real data (Philcox; Pinol)")
            assert visitor.text(".lead b") == with_error(found.fnl, found.sigma)
            assert visitor.lines("limits")["95% limit from the data, this theory"][1] == pytest.approx(
                found.coupling_limit()
            )
            assert (source.requests, visitor.errors, visitor.outside) == (2, [], [])
            visitor.page.close()


def test_a_link_gives_everyone_the_same_puzzle_and_hides_its_answer(visit):
    hidden, query = Puzzle(7, "planck").theory, "?tab=detect&detect=puzzle&puzzle=7"
    assert hidden == Theory(m2=2.3, rho=2.46)  # links to it are in circulation
    visitor = visit(query, viewport={"width": 390, "height": 844})
    for words in ("Mass", "Mixing"):
        expect(visitor.slider(words)).to_be_in_viewport()
    start = visitor.text(".lead")
    assert start.startswith("Mock data hide a particle")
    assert visit(query).text(".lead") == start
    assert f"{hidden.rho}" not in visitor.text("#page")
    visitor.page.bring_to_front()
    visitor.type("Mass", hidden.m2)
    visitor.type("Mixing", hidden.rho)
    assert "as well as the hidden one" in visitor.text(".lead")
    misfits = visitor.lines("progress")["yours"][1]
    assert len(misfits) == 2
    assert misfits[0] > 6 > misfits[-1]

    visitor.click("Reveal")
    assert described(hidden).replace("_", "") in visitor.text(".lead")
    lines = visitor.lines("search")
    assert np.hypot(*np.subtract(lines["best fit"], lines["the hidden theory"])) < 0.6
    assert len(lines["your path"][0]) == 2
    assert "the hidden theory" in visitor.lines("bands")
    assert np.nanmin(visitor.cells("search")) == 0
    visitor.click("Next puzzle")
    assert (visitor.settings["puzzle"], "solved" in visitor.settings) == ("8", False)
    assert len(visitor.lines("progress")["yours"][1]) == 1


def test_four_points(visit):
    visitor = visit("?tab=four")
    page, lines = visitor.page, visitor.lines("collapsed")
    s, values = lines["π̇³"]
    np.testing.assert_allclose(values[::40], trispectrum(PAPER, "pidot3", 1, 1, 1, 1, s[::40], 1), rtol=1e-6)
    assert np.ptp(lines["asymptote"][1]) == pytest.approx(2 * collapsed_signal(PAPER, "pidot3").amplitude, rel=0.01)
    assert lines["asymptote"][1][0] == pytest.approx(values[0], rel=0.01)
    assert visitor.text(".lead b") == "6"
    assert visitor.cells("quadrilaterals")[60, 20] == pytest.approx(
        trispectrum(PAPER, "pidot3", 1, 1, 1, 1, 0.41, 1.21)
    )
    page.mouse.move(*visitor.screen("quadrilaterals", 1.5, 0.5))
    expect(page.locator(".sides")).to_contain_text("s = 1.5")
    expect(page.get_by_role("img", name="exchange diagram")).to_contain_text("k₁k₄k₂k₃t")
    assert number(tnl(PAPER, "symmetry")) in visitor.text(".regular")
    assert "it is not halved" in visitor.text("[data-key=collapsed_exponents] .caption")
    raw = collapsed_signal(PAPER, "pidot3", normalize=False).amplitude
    assert visitor.lines("collapsed_amplitude")["this theory"][1] == pytest.approx(raw)

    visitor.click("Pin")
    visitor.choose("Add a contact term", "π̇⁴")
    visitor.type("Contact coupling", 0.5)
    visitor.type("Frequency", 2)
    visitor.click("None")
    lines, mixed = visitor.lines("collapsed"), {"pidot3": 1, "pidot4": 0.5}
    for label, theory in (("π̇³ + 0.5 π̇⁴", Theory(m2=1.25, mu_eff=2)), ("π̇³ + 0.5 π̇⁴, pin 1", PAPER)):
        assert lines[label][1][-1] == pytest.approx(trispectrum(theory, mixed, 1, 1, 1, 1, 1, 1, normalize=False))
    assert "π̇³ + 0.5 π̇⁴" in visitor.text(".chart h2")
