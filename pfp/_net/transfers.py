"""One attempt at a URL, over HTTP or FTP. Failures are sorted into passing and final."""

import ftplib
import io
import re
import ssl
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from http.client import responses
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

import requests
import urllib3

from pfp._base.errors import PfpError
from pfp._net.locations import file_name, redacted
from pfp._version import __version__

_TIMEOUT_SECONDS = 60
_KEY_HEADER = "api-key"
_PASSING_STATUSES = {408, 425, 429, 500, 502, 503, 504}
_CONTENT_RANGE = re.compile(r"bytes (\d+)-\d+/(\d+)")
_HEAD_BYTES = 1024
_ERROR_PAGE = re.compile(
    rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*|<!--.*?-->\s*)*+"
    rb'(<(!doctype\s+html|html|head|body|title|h1|error)\b|\{\s*"(error|errors|message)"\s*:)',
    re.I | re.S,
)


@dataclass(frozen=True)
class Request:
    """`wait_turn` is called before each attempt, to keep to a rate limit."""

    url: str
    api_key: str | None = field(default=None, repr=False)
    wait_turn: Callable[[], None] = lambda: None
    show_progress: bool = False

    def describe(self, problem: object) -> str:
        """A message that names the URL and holds no secret, even if the server repeated one."""
        message = f"{redacted(self.url)}: {redacted(str(problem))}"
        return message.replace(self.api_key, "***") if self.api_key else message


class Transfer(NamedTuple):
    """A file's bytes from `start`. `version`, if there is one, changes when the file does."""

    read: Callable[[int], bytes]
    close: Callable[[], None]
    start: int
    size: int | None
    version: str | None


class Setback(Exception):
    """A failure that may pass. `retry_after` is the wait in seconds that the server asked for."""

    def __init__(self, cause: str, retry_after: float = 0) -> None:
        super().__init__(cause)
        self.retry_after = retry_after


def start_transfer(request: Request, offset: int) -> Transfer:
    """Start at `offset` if the server can, else at 0."""
    request.wait_turn()
    start = _start_ftp if urlsplit(request.url).scheme == "ftp" else _start_http
    with ExitStack() as connections:
        return start(request, offset, connections)


@contextmanager
def sorting_failures(request: Request) -> Iterator[None]:
    """Turn the errors of the network libraries into a Setback or, if final, a PfpError."""
    try:
        yield
    except requests.TooManyRedirects:
        raise PfpError(request.describe("the server redirects in a loop")) from None
    except (ftplib.error_perm, ValueError) as error:
        raise PfpError(request.describe(error)) from None
    except (OSError, EOFError, ftplib.Error, urllib3.exceptions.HTTPError) as error:
        cause = _first_cause(error)
        if isinstance(cause, ssl.SSLCertVerificationError):
            problem = f"its certificate is not trusted ({cause.verify_message})"
            raise PfpError(request.describe(f"{problem}; see REQUESTS_CA_BUNDLE")) from None
        if isinstance(cause, OSError | ftplib.Error):
            reason = getattr(cause, "strerror", None) or cause
            raise Setback(f"the connection failed: {reason}") from None
        raise Setback("the connection closed early") from None


def _first_cause(error: BaseException) -> BaseException:
    while earlier := error.__cause__ or error.__context__:
        error = earlier
    return error


class _Session(requests.Session):
    def rebuild_auth(
        self, prepared_request: requests.PreparedRequest, response: requests.Response
    ) -> None:
        """On a redirect to another host, drop the API key as requests drops a password."""
        super().rebuild_auth(prepared_request, response)
        if self.should_strip_auth(str(response.request.url), str(prepared_request.url)):
            prepared_request.headers.pop(_KEY_HEADER, None)


@cache
def _session() -> requests.Session:
    session = _Session()
    # Offsets and checksums are those of the file as stored, not as packed for the journey.
    session.headers.update({"Accept-Encoding": "identity", "User-Agent": f"pfp-bwt/{__version__}"})
    return session


def _start_http(request: Request, offset: int, connections: ExitStack) -> Transfer:
    headers = {"Range": f"bytes={offset}-"} if offset else {}
    if request.api_key:
        headers[_KEY_HEADER] = request.api_key
    response = connections.enter_context(
        _session().get(request.url, headers=headers, stream=True, timeout=_TIMEOUT_SECONDS)
    )
    part = _CONTENT_RANGE.fullmatch(response.headers.get("Content-Range", ""))
    head = io.BytesIO()
    size: int | None
    if response.status_code == 206 and part and int(part[1]) == offset:
        start, size = offset, int(part[2])
    elif response.status_code in (206, 416) and offset:
        response.close()
        request.wait_turn()
        return _start_http(request, 0, connections)
    else:
        _check_status(request, response)
        start, size = 0, response.raw.length_remaining
        head = io.BytesIO(response.raw.read(_HEAD_BYTES))
        _refuse_error_page(request.url, head.getvalue())

    def read(limit: int) -> bytes:
        return head.read(limit) or response.raw.read1(limit) or b""

    stamp = response.headers.get("ETag") or response.headers.get("Last-Modified")
    return Transfer(read, connections.pop_all().close, start, size, _version(stamp, size))


def _check_status(request: Request, response: requests.Response) -> None:
    status = response.status_code
    answer = f"the server answered {status} {responses.get(status, '')}".rstrip()
    if status in _PASSING_STATUSES:
        retry_after = 0.0
        with suppress(urllib3.exceptions.InvalidHeader, ValueError):
            retry_after = urllib3.Retry().get_retry_after(response.raw) or 0
        raise Setback(answer, retry_after)
    if status in (400, 401, 403) and request.api_key:
        raise PfpError(request.describe(f"{answer}; check NCBI_API_KEY"))
    if status != 200:
        raise PfpError(request.describe(answer))


def _refuse_error_page(url: str, head: bytes) -> None:
    page_wanted = file_name(url).lower().endswith((".html", ".htm", ".xml", ".json"))
    if _ERROR_PAGE.match(head) and not page_wanted:
        raise Setback("the server sent a web page or an error message in place of the file")


def _start_ftp(request: Request, offset: int, connections: ExitStack) -> Transfer:
    url = urlsplit(request.url)
    path = unquote(url.path.removeprefix("/"))
    ftp = ftplib.FTP(timeout=_TIMEOUT_SECONDS)
    connections.callback(ftp.close)
    ftp.connect(str(url.hostname), url.port or ftplib.FTP_PORT)
    ftp.login(unquote(url.username or ""), unquote(url.password or ""))
    ftp.voidcmd("TYPE I")
    size = stamp = None
    with suppress(ftplib.error_perm):  # both commands are optional
        size = ftp.size(path)
        stamp = ftp.voidcmd(f"MDTM {path}")
    try:
        data = ftp.transfercmd(f"RETR {path}", rest=offset or None)
    except ftplib.error_perm:
        if not offset:
            raise
        offset, data = 0, ftp.transfercmd(f"RETR {path}")
    connections.enter_context(data)

    def read(limit: int) -> bytes:
        block = data.recv(limit)
        if not block:
            data.close()
            ftp.voidresp()  # only this reply tells a whole file from a broken connection
        return block

    return Transfer(read, connections.pop_all().close, offset, size, _version(stamp, size))


def _version(stamp: str | None, size: int | None) -> str | None:
    return f"{stamp} {size}" if stamp else None
