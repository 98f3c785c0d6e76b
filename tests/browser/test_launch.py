"""The `collider-dashboard` command, serving and writing a handout."""

import subprocess
import sys

import numpy as np
import pytest
import serving
from playwright.sync_api import expect

from collider_core import Theory, __version__, collider_signal, shape

pytestmark = pytest.mark.browser


def test_the_command_serves_compressed_from_anywhere_with_a_lecturers_own_tour(browser, tmp_path):
    text = subprocess.check_output([serving.COMMAND, "--print-tour"]).decode()
    (tmp_path / "mine.toml").write_text(text.replace("A shape and its", "My <b>own</b>"), "utf-8")
    with serving.serve(tmp_path, "--tour", "mine.toml", command=[serving.COMMAND], cwd=tmp_path) as server:
        visitor = serving.Visitor(browser.new_context(), server.url + "?step=2")
        assert visitor.text(".story h2") == "My <b>own</b> squeezed limit"
        visitor.click("Show me")
        assert "π̇³, asymptote" in visitor.lines("shapes")
        assert (
            1e5
            < visitor.page.evaluate("performance.getEntries().reduce((sum, one) => sum + (one.transferSize ?? 0), 0)")
            < 1e6
        )
        assert visitor.errors + visitor.outside == []
    # With the server gone, the plot must not pass for current.
    visitor.until(visitor.says_offline)
    visitor.page.close()


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        ("--version", 0, __version__),
        ("--range m2=1:2:3", 2, "--range needs --handout"),
        ("--handout h.html --range mass=1:2:3", 2, "two different parameters among m2"),
        ("--handout h.html --range m2=2:1:3", 2, "is not LOW:HIGH:COUNT"),
        ("--handout h.html --range m2=500:600:3", 2, "none of its theories is in the domain"),
        ("--handout nowhere/h.html", 2, "its folder does not exist"),
    ],
)
def test_the_command_answers_in_one_line(options, status, words, tmp_path, monkeypatch, capsys):
    from dashboard.launch import main

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["collider-dashboard", *options.split()])
    with pytest.raises(SystemExit) as stop:
        main()
    (line,) = "".join(capsys.readouterr()).splitlines()
    assert (stop.value.code, words in line) == (status, True), line
    assert list(tmp_path.iterdir()) == []


def test_a_handout_opens_from_disk_and_shows_the_cores_curves(browser, tmp_path):
    path = tmp_path / "handout.html"
    subprocess.run(
        [serving.COMMAND, "--handout", path, "--range", "m2=1.25:7.25:2", "--range", "mu_eff=2:4:3"], check=True
    )
    context = browser.new_context(offline=True, viewport={"width": 390, "height": 844}, has_touch=True, is_mobile=True)
    requests = []
    context.on("request", lambda request: requests.append(request.url))
    visitor = serving.Visitor(context, path.as_uri())
    page = visitor.page

    def agrees(theory):
        lines, amplitudes = visitor.lines("shapes"), visitor.lines("amplitude")
        for label, key, divisor in (("σ³", "sigma3", 1), ("π̇³ ÷ 5", "pidot3", 5)):
            kappa, y = lines[label]
            exact = shape(theory, key, 1, 1, kappa) / np.sqrt(kappa) / divisor
            np.testing.assert_allclose(y, exact, atol=1e-6 * np.abs(exact).max())
        assert amplitudes["σ³, this theory"][1] == pytest.approx(collider_signal(theory, "sigma3").amplitude)
        return True

    assert agrees(Theory(m2=1.25, mu_eff=3))
    assert "oscillates" in visitor.text(".lead")
    visitor.slider("Mass").press("ArrowRight")
    visitor.slider("Frequency").press("ArrowRight")
    assert agrees(Theory(m2=7.25, mu_eff=4))
    visitor.slider("Frequency").press("Home")  # no theory has m² = 7.25 and μ_eff = 2
    assert "edge of the domain" in visitor.text(".message")
    assert visitor.texts("[data-key^=value]:visible") == ["7.25", "3"]
    assert agrees(Theory(m2=7.25, mu_eff=3))

    visitor.slider("Mass").press("Home")
    visitor.click("Show or hide the controls")
    visitor.click("What symmetry fixes")
    visitor.click("Close the controls")
    kappa, y = visitor.lines("shapes")["symmetry's sum"]
    np.testing.assert_allclose(y * kappa**0.5, shape(Theory(m2=1.25, mu_eff=3), "symmetry", 1, 1, kappa), atol=1e-5)
    visitor.click("Boltzmann", "tab")
    visitor.click("Show or hide the controls")
    visitor.click("(∂π)²σ")
    visitor.click("Close the controls")
    mu_eff, amplitude = visitor.lines("boltzmann")["(∂π)²σ, weak"]
    assert amplitude[-1] == pytest.approx(
        collider_signal(Theory(rho=0.5, mu_eff=mu_eff[-1]), "gradpi2_sigma").amplitude
    )
    assert page.get_by_role("main").evaluate("(element) => element.scrollWidth <= element.clientWidth")

    visitor.click("Take the tour")
    page.get_by_role("combobox", name="Go to a step").select_option(index=2)
    assert visitor.text(".story").startswith("Heavy particles are rare")
    page.get_by_role("combobox", name="Go to a step").select_option(index=0)
    expect(page.locator(".answer")).to_have_count(0)
    visitor.click("Show me")
    kappa, y = visitor.lines("shapes")["π̇³"]
    np.testing.assert_allclose(y * kappa**0.5, shape(Theory(m2=1.25, mu_eff=3), "pidot3", 1, 1, kappa), atol=1e-5)
    assert visitor.errors == []
    assert requests == [path.as_uri()]
    context.close()


def test_the_page_writes_a_handout_with_the_lecturers_ranges(visit, context, tmp_path):
    visitor = visit("?m2=1.25&mu_eff=3")
    visitor.click("Export")
    visitor.box("Range of slider 1").fill("0:9:900")
    visitor.click("Write a handout")
    assert "the limit here is 600" in visitor.text(".message")
    visitor.box("Range of slider 1").fill("0:9:19")
    visitor.click("Write a handout")
    visitor.click("Cancel")
    expect(visitor.settle().page.locator(".exporting")).to_be_hidden()
    visitor.click("Export")
    visitor.choose("Slider 2", "ρ")
    visitor.box("Range of slider 1").fill("1.25:90:2")
    visitor.box("Range of slider 2").fill("3:4:2")
    name, data = visitor.download("Write a handout")
    assert len(visitor.downloads) == 1
    (tmp_path / name).write_bytes(data)
    reader = serving.Visitor(context, (tmp_path / name).as_uri())
    kappa, y = reader.lines("shapes")["σ³"]
    np.testing.assert_allclose(y * kappa**0.5, shape(Theory(m2=1.25, rho=3), "sigma3", 1, 1, kappa), atol=1e-6)
    reader.page.close()
