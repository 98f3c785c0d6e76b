import os

import hypothesis
import pytest
import serving
from relay import Relay
from threadpoolctl import threadpool_limits

# Derandomised, so every run tries the same examples.
hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
hypothesis.settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """With `--dist loadgroup`, one process has the browser and its server, and the other takes the rest."""
    for item in items:
        if item.get_closest_marker("browser"):
            item.add_marker(pytest.mark.xdist_group("browser"))


@pytest.fixture(scope="session", autouse=True)
def one_blas_thread():
    """The matrices are small, and spinning threads would starve the server, the browser and each other."""
    with threadpool_limits(1):
        yield


@pytest.fixture(scope="session", autouse=True)
def no_real_data(tmp_path_factory):
    """No test, and no server that one starts, sees the user's cache or has an address to download from."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COLLIDER_CACHE", os.fspath(tmp_path_factory.mktemp("cache")))
        patch.setenv("COLLIDER_PLANCK_URL", "nowhere")
        yield


@pytest.fixture(scope="session")
def browser():
    with serving.chromium() as instance:
        yield instance


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with serving.serve(tmp_path_factory.mktemp("server")) as instance:
        yield instance


@pytest.fixture(scope="session")
def context(browser):
    """One context for all pages, so that the scripts are fetched and compiled once."""
    return browser.new_context(viewport={"width": 1366, "height": 768})


@pytest.fixture
def relay(server):
    with Relay(server.spare, server.port) as instance:
        yield instance


@pytest.fixture
def visit(browser, context, server):
    """Opens pages. Afterwards none may have raised, in the browser or on the server, or reached outside."""
    visitors, logged = [], len(server.log.read_text())

    def open_page(query="", url=server.url, wait=True, **options):
        visitors.append(serving.Visitor(browser.new_context(**options) if options else context, url + query, wait))
        return visitors[-1]

    yield open_page
    for visitor in visitors:
        visitor.page.close()
    assert [line for visitor in visitors for line in visitor.errors + visitor.outside] == []
    assert "Traceback" not in server.log.read_text()[logged:], server.log.read_text()[logged:]
