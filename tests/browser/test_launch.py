import subprocess
import sysconfig
from pathlib import Path

import pytest
import serving
from playwright.sync_api import expect

pytestmark = pytest.mark.browser

COMMAND = str(Path(sysconfig.get_path("scripts")) / "collider-dashboard")


def test_the_command_serves_from_anywhere_with_a_lecturers_own_tour(context, tmp_path):
    text = subprocess.check_output([COMMAND, "--print-tour"]).decode()
    (tmp_path / "mine.toml").write_text(text.replace("A shape and its", "My <b>own</b>"), "utf-8")
    with serving.serve(tmp_path, "--tour", "mine.toml", command=[COMMAND], cwd=tmp_path) as server:
        visitor = serving.Visitor(context, server.url + "?step=1")
        expect(visitor.page.get_by_label("S itself")).to_be_checked()
        expect(visitor.page.locator(".tour h2")).to_contain_text("My <b>own</b> squeezed limit")
        assert "π̇³" in visitor.lines("amplitude")
        assert visitor.errors + visitor.outside == []
    # With the server gone, the plot must not pass for current.
    expect(visitor.page.get_by_text("The connection was lost")).to_be_visible()
    visitor.page.close()
