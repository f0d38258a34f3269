"""`open_url` gives a file's exact bytes or an error, whatever the server does."""

import gzip
import random
import threading
import time
from email.utils import formatdate
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from loopback import ERROR_PAGE, File, Loopback, Reply
from pyftpdlib.authorizers import DummyAuthorizer
from pyftpdlib.handlers import DTPHandler, FTPHandler
from pyftpdlib.ioloop import IOLoop
from pyftpdlib.servers import FTPServer

from pfp import PfpError
from pfp._net.stream import open_url

DATA = random.Random(1).randbytes(300_000)
OTHER = random.Random(2).randbytes(300_000)


def read(url):
    with open_url(url) as stream:
        return stream.read()


def ranges(server):
    return [visit.headers.get("range") for visit in server.visits]


def test_resumes_at_once_where_each_connection_dropped(server, waits):
    assert read(server.add("a", DATA, drop_after=20_000)) == DATA
    assert ranges(server) == [None, *(f"bytes={n}-" for n in range(20_000, 300_000, 20_000))]
    assert waits == [0] * 14


FAULTS = st.one_of(
    st.builds(
        File,
        body=st.just(DATA),
        drop_after=st.integers(0, len(DATA)),
        ranges=st.booleans(),
        etag=st.booleans(),
        framing=st.sampled_from(["length", "chunked"]),
    ),
    st.builds(Reply, st.sampled_from([408, 429, 500, 502, 503, 504])),
    st.builds(Reply, body=st.just(ERROR_PAGE)),
)


def test_any_series_of_faults_leaves_the_bytes_intact(server):
    @given(st.lists(FAULTS, max_size=6), st.uuids())
    def check(faults, name):
        server.answer_first(str(name), *faults)
        assert read(server.add(str(name), DATA)) == DATA

    check()


@pytest.mark.parametrize("manners", [{}, {"ranges": False}, {"etag": False}])
@pytest.mark.parametrize("new", [OTHER, DATA[:50_000]], ids=["other", "shorter"])
def test_never_joins_two_versions(server, manners, new):
    server.answer_first("a", File(body=DATA, drop_after=100_000, **manners))
    with pytest.raises(PfpError, match="/a: the file changed while"):
        read(server.add("a", new, **manners))


def test_a_file_that_changed_only_further_on_is_read_in_its_new_version(server):
    server.answer_first("a", File(body=DATA, drop_after=100_000))
    assert read(server.add("a", DATA[:200_000] + OTHER)) == DATA[:200_000] + OTHER


def test_a_range_that_starts_elsewhere_is_not_used(server):
    tag = {"ETag": '"1"'}
    wrong = Reply(206, DATA[5:], {**tag, "Content-Range": "bytes 5-299999/300000"})
    server.answer_first("a", Reply(body=DATA, headers=tag, drop_after=9000), wrong)
    assert read(server.add("a", DATA)) == DATA


def test_a_stalled_connection_is_replaced(server, monkeypatch):
    monkeypatch.setattr("pfp._net.transfers._TIMEOUT_SECONDS", 0.2)
    server.answer_first("a", File(body=DATA, stall_after=70_000))
    assert read(server.add("a", DATA)) == DATA


def test_backs_off_and_gives_up(server, waits):
    with pytest.raises(PfpError, match="503 Service Unavailable; gave up after 7 attempts"):
        read(server.answer_first("a", *[Reply(503)] * 20))
    assert [int(wait) for wait in waits] == [1, 2, 4, 8, 16, 32]


def test_gives_up_where_no_attempt_gets_further(server):
    with pytest.raises(PfpError, match="closed early; gave up"):
        read(server.add("a", DATA, drop_after=5000, ranges=False))


def test_honours_retry_after(server, waits):
    asked = ["120", formatdate(time.time() + 600, usegmt=True), "soon"]
    server.answer_first("a", *(Reply(429, headers={"Retry-After": wait}) for wait in asked))
    assert read(server.add("a", DATA)) == DATA
    assert waits == [120, pytest.approx(600, abs=60), pytest.approx(4.5, abs=0.5)]


def test_does_not_wait_for_hours(server, waits):
    with pytest.raises(PfpError, match="try again later"):
        read(server.answer_first("a", Reply(429, headers={"Retry-After": "86400"})))
    assert not waits


@pytest.mark.parametrize("status", [401, 403, 404, 410])
def test_a_final_refusal_is_not_retried(server, status):
    with pytest.raises(PfpError, match=f"/a: the server answered {status}"):
        read(server.answer_first("a", Reply(status)))
    assert len(server.visits) == 1


def test_resumes_through_a_redirect(server):
    with Loopback() as mirror:
        url = server.add("a", b"", status=302, ranges=False, headers={"Location": mirror.url("b")})
        mirror.add("b", DATA, drop_after=200_000)
        assert read(url) == DATA
    assert ranges(mirror) == [None, "bytes=200000-"]


def test_a_redirect_loop_ends(server):
    with pytest.raises(PfpError, match="redirects in a loop"):
        read(server.add("a", b"", status=302, headers={"Location": "/a"}))


@pytest.mark.parametrize(
    "page",
    [
        ERROR_PAGE,
        b"\xef\xbb\xbf\r\n<!-- proxy -->\n<HTML>Log in</HTML>",
        b'<?xml version="1.0"?>\n<Error><Code>AccessDenied</Code></Error>',
        b'{"error": "API rate limit exceeded"}',
    ],
)
def test_an_error_page_with_status_200_is_no_data(server, page):
    with pytest.raises(PfpError, match="in place of the file"):
        read(server.add("corpus.txt", page))


@pytest.mark.parametrize(
    ("name", "body"), [("page.html", ERROR_PAGE), ("wiki.txt", b"<page><title>A"), ("empty", b"")]
)
def test_markup_that_was_asked_for_is_data(server, name, body):
    assert read(server.add(name, body)) == body


def test_content_encoding_leaves_the_stored_bytes(server):
    packed = gzip.compress(DATA)
    url = server.add("a.gz", packed, headers={"Content-Encoding": "gzip"}, drop_after=90_000)
    assert read(url) == packed


@pytest.mark.parametrize("url", ["s3://bucket/a", "http://", "http://127.0.0.1:port/a", "a.fa"])
def test_a_bad_url_is_refused(url):
    with pytest.raises(PfpError, match="not a valid http, https or ftp URL"):
        open_url(url)


def test_errors_hide_the_secrets_of_a_url(server):
    url = server.url("a").replace("://", "://me:hunter2@") + "?v=3&X-Amz-Signature=hunter3"
    with pytest.raises(PfpError, match=r"v=3.*: the server answered 404") as error:
        read(url)
    assert "hunter" not in str(error.value)


class DroppingChannel(DTPHandler):
    """Ends a transfer after 100,000 bytes."""

    def send(self, data):
        if self.tot_bytes_sent < 100_000:
            return super().send(data[: 100_000 - self.tot_bytes_sent])
        self._resp = ("426 Connection lost.", lambda _: None)
        self.close()
        self.cmd_channel.after_drop()
        return 0


@pytest.fixture
def ftp(tmp_path):
    """A handler class to adjust, whose `url` has DATA."""
    (tmp_path / "pub").mkdir()
    (tmp_path / "pub/a b").write_bytes(DATA)

    class Handler(FTPHandler):
        authorizer = DummyAuthorizer()
        use_sendfile = False
        auth_failed_timeout = 0.001

        def after_drop(self):
            pass

    Handler.authorizer.add_anonymous(str(tmp_path))
    Handler.authorizer.add_user("me", "p@ss", str(tmp_path))
    service = FTPServer(("127.0.0.1", 0), Handler, ioloop=IOLoop())
    Handler.url = f"ftp://127.0.0.1:{service.address[1]}/pub/a%20b"
    done = threading.Event()

    def serve():
        while not done.is_set():
            service.ioloop.loop(0.01, blocking=False)
        service.close_all()

    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    yield Handler
    done.set()
    thread.join()


def test_ftp_resumes(ftp, waits):
    ftp.dtp_handler = DroppingChannel
    assert read(ftp.url) == DATA
    assert len(waits) >= 2


@pytest.mark.parametrize("lacking", ["REST", "SIZE", "MDTM"])
def test_ftp_without_an_optional_command_starts_again(ftp, waits, lacking):
    ftp.proto_cmds = {name: spec for name, spec in ftp.proto_cmds.items() if name != lacking}
    ftp.dtp_handler = DroppingChannel
    ftp.after_drop = lambda _: setattr(ftp, "dtp_handler", DTPHandler)
    assert read(ftp.url) == DATA
    assert len(waits) == 1


def test_ftp_never_joins_two_versions(ftp):
    ftp.dtp_handler = DroppingChannel
    ftp.after_drop = lambda _: Path("pub/a b").write_bytes(OTHER + b"longer")
    with pytest.raises(PfpError, match="the file changed while"):
        read(ftp.url)


def test_ftp_logs_in(ftp):
    assert read(ftp.url.replace("://", "://me:p%40ss@")) == DATA
    with pytest.raises(PfpError, match=r"me:\*\*\*@.*: 530"):
        read(ftp.url.replace("://", "://me:wrong@"))


def test_ftp_names_a_missing_file(ftp, waits):
    with pytest.raises(PfpError, match="a%20b2: 550"):
        read(ftp.url + "2")
    assert not waits
