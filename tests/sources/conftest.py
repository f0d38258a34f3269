import pytest

from pfp._readers import streams


@pytest.fixture
def write(tmp_path):
    def write(content, name="input"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        return path

    return write


@pytest.fixture(params=[1, 7, streams.CHUNK_SIZE])
def any_chunk_size(request, monkeypatch):
    monkeypatch.setattr(streams, "CHUNK_SIZE", request.param)
