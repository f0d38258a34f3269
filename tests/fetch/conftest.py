import pytest
from loopback import Loopback

from pfp._fetch import cache, ncbi
from pfp._net import stream


@pytest.fixture
def server():
    with Loopback() as loopback:
        yield loopback


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """The seconds that each retry would have waited."""
    seconds = []
    monkeypatch.setattr(stream, "sleep", seconds.append)
    monkeypatch.setattr(cache, "sleep", lambda _: None)
    monkeypatch.setattr(ncbi, "sleep", lambda _: None)
    return seconds


@pytest.fixture(autouse=True)
def own_folders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PFP_DOWNLOAD_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("NCBI_API_KEY", raising=False)
