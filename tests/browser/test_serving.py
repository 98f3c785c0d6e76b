"""The ways in which the page is served and reached."""

import re
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.request import urlopen

import pytest
import serving
from bokeh.embed import server_document
from bokeh.util.token import generate_jwt_token, generate_session_id, get_token_payload

pytestmark = pytest.mark.browser

FILES = "performance.getEntriesByType('resource').map(({name}) => name).join(' ')"


def works(visitor):
    visitor.type("Frequency", 5)
    visitor.click("Pin")
    assert visitor.lines("amplitude")["σ³, pin 1"][0] == [5]
    assert visitor.errors + visitor.outside == []
    return True


@pytest.mark.parametrize("path", ["/", "/dashboard/"])
def test_the_root_and_a_closing_slash_keep_their_settings(visit, server, path):
    visitor = visit("?m2=2&rho=4", url=server.url.replace("/dashboard", path))
    assert (visitor.settings["m2"], visitor.settings["rho"]) == ("2", "4")
    assert works(visitor)
    assert not any(name in visitor.page.evaluate(FILES) for name in ("tabulator", "luxon", "mathjax", "bokeh-gl"))


def test_the_command_under_a_prefix_with_threads(context, tmp_path):
    with serving.serve(tmp_path, "--prefix", "class", "--num-threads", "2", command=[serving.COMMAND]) as server:
        for path in ("/class/", "/class/dashboard/"):
            visitor = serving.Visitor(context, server.url.replace("/dashboard", path) + "?m2=2&rho=4")
            assert visitor.settings["rho"] == "4"
            assert works(visitor)
            visitor.page.close()
    assert "Traceback" not in server.log.read_text()


def test_two_processes_fetch_nothing_from_outside(browser, tmp_path):
    """The process that gets the connection may not have sent the HTML, and then makes a session of its own."""
    with serving.serve(tmp_path, "--num-procs", "2") as server:
        url = server.url + "?m2=2&rho=4"
        payload = get_token_payload(re.search(r'"token": "([^"]+)"', urlopen(url).read().decode())[1])
        del payload["session_expiry"]
        unknown = generate_jwt_token(generate_session_id(), extra_payload=payload)
        context = browser.new_context()
        context.add_init_script(
            f"WebSocket = class extends WebSocket {{ constructor(url) {{ super(url, ['bokeh', '{unknown}']) }} }}"
        )
        visitor = serving.Visitor(context, url)
        assert visitor.settings["rho"] == "4"
        assert works(visitor)
        visitor.page.close()
    assert "Traceback" not in server.log.read_text()


def test_it_can_be_embedded_by_server_document(context, server, tmp_path):
    script = server_document(server.url, arguments={"m2": "2", "rho": "4"})
    (tmp_path / "index.html").write_text(f"<!DOCTYPE html><link rel='icon' href='data:,'><h1>A course</h1>{script}")
    with ThreadingHTTPServer(
        ("127.0.0.1", server.spare), partial(SimpleHTTPRequestHandler, directory=tmp_path)
    ) as site:
        threading.Thread(target=site.serve_forever, daemon=True).start()
        visitor = serving.Visitor(context, f"http://127.0.0.1:{server.spare}/")
        visitor.outside[:] = [url for url in visitor.outside if f":{server.port}/" not in url]
        assert visitor.box("Mixing").input_value() == "4"
        assert visitor.plot("shapes")["height"] > 300
        assert works(visitor)
        assert "?" not in visitor.page.url  # the address is the site's own
        visitor.page.close()
        site.shutdown()
