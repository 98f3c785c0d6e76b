"""Fetching a published measurement. The file is made up, and the server is on this machine."""

import pickle

import numpy as np
import pytest
from binned import like_planck, made_up, planck_layout
from mirror import mirror

from collider_core import DownloadError, fetch_measurement, fit, load_measurement, measurement_source, mock_measurement
from collider_core.cli import main

GOOD = like_planck()
OTHER = planck_layout(*made_up()[:3], np.linalg.inv(made_up()[3]))


@pytest.fixture
def server(tmp_path, monkeypatch):
    with mirror(GOOD) as instance:
        monkeypatch.setenv("COLLIDER_PLANCK_URL", instance.url)
        monkeypatch.setenv("COLLIDER_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.chdir(tmp_path)
        yield instance


def test_it_is_downloaded_once_when_asked_and_the_source_is_named_first(server, tmp_path):
    source, said = measurement_source("planck"), []
    assert (source.cached, source.url, source.path.parent) == (False, server.url, tmp_path / "cache")
    with pytest.raises(DownloadError, match="not in the cache"):
        fetch_measurement("planck", download=False)
    data = fetch_measurement("planck", announce=lambda text: said.append((server.requests, text)))
    assert fetch_measurement("planck", announce=said.append) == data
    ((before, text),) = said
    assert (before, server.requests, source.cached, source.path.read_bytes()) == (0, 1, True, GOOD)
    assert all(words in text for words in (server.url, "Philcox", "Pinol"))
    assert list(source.path.parent.iterdir()) == [source.path]


def test_real_mock_and_a_users_data_are_told_apart(server):
    real = pickle.loads(pickle.dumps(fetch_measurement()))
    others = mock_measurement(real), load_measurement(GOOD, name=real.name), mock_measurement("planck")
    assert [(data.kind, data.credit) for data in others] == [("mock", ""), ("user", ""), ("mock", "")]
    assert real.kind == "real"
    assert all(name in text for name in ("Philcox", "Pinol") for text in (real.credit, str(fit("local", real))))


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"contents": GOOD[:-8]}, "truncated"),
        ({"contents": GOOD[:1000], "promised": len(GOOD)}, "download failed"),
        ({"contents": OTHER}, "not the published -121.14"),
        ({"contents": b"<html>Sign in</html>"}, "ECBS"),
        ({"contents": b"x y d sigma\n1 1 3 1\n"}, "ECBS"),
        ({"contents": GOOD * 9}, "too large"),
        ({"status": 404}, "answered 404"),
    ],
)
def test_a_bad_download_leaves_nothing_behind(fault, cause, server, tmp_path):
    vars(server).update(fault)
    with pytest.raises(DownloadError, match=cause):
        fetch_measurement()
    assert list(tmp_path.iterdir()) == []


def test_offline_it_says_where_to_get_the_file_and_where_to_put_it(server):
    server.shutdown()
    server.server_close()
    source = measurement_source()
    with pytest.raises(DownloadError, match="download failed") as caught:
        fetch_measurement()
    assert f"Get {server.url} on any machine, and put it at {source.path}" in str(caught.value)
    source.path.parent.mkdir()
    source.path.write_bytes(GOOD)
    assert fetch_measurement().kind == "real"


def test_a_spoilt_cache_is_not_believed(server):
    fetch_measurement()
    measurement_source().path.write_bytes(OTHER)
    assert not measurement_source().cached
    with pytest.raises(DownloadError, match="cannot be used"):
        fetch_measurement(download=False)
    assert (fetch_measurement(), server.requests) == (load_measurement(GOOD), 2)


def test_bad_names_and_folders(server, tmp_path):
    with pytest.raises(ValueError, match="use one of 'planck'"):
        fetch_measurement("wmap")
    (tmp_path / "cache").touch()
    with pytest.raises(DownloadError, match="COLLIDER_CACHE"):
        fetch_measurement()


def test_the_command_line(server, capsys, tmp_path):
    assert (main(["forecast"]), server.requests) == (0, 0)
    capsys.readouterr()
    assert main(["fit", "--data", "planck"]) == 0
    out, err = capsys.readouterr()
    assert ("# credit: " in out, "# fitted_to: Planck PR4" in out, server.url in err) == (True, True, True)
    assert main(["fit", "--data", "planck", "-o", str(measurement_source().path)]) == 2
    (tmp_path / "planck").write_bytes(OTHER)
    assert main(["fit", "--data", "planck"]) == 0
    out, err = capsys.readouterr()
    assert ("PR4" in out, "not the published measurement" in err, server.requests) == (False, True, 1)
