"""The download cache, which any number of jobs may share.

A URL's entry is a folder. `SHA256/NAME` in it is a whole, checked copy and is never rewritten with
other bytes; `partial` and `version` are a download under way, touched only by the holder of `lock`.
"""

import hashlib
import logging
import os
import re
from collections.abc import Callable, Iterator
from contextlib import nullcontext, suppress
from pathlib import Path
from time import sleep

from filelock import FileLock

from pfp._base.errors import PfpError
from pfp._fetch.checksums import HashedFile
from pfp._net.locations import file_name
from pfp._net.stream import BLOCK_BYTES, FileChanged, Received, ResumingStream
from pfp._net.transfers import Request
from pfp._readers.detect import sequence_kind
from pfp._readers.streams import Stream
from pfp._system.progress import progress

log = logging.getLogger(__name__)

_WHOLE_ATTEMPTS = 3
_SECONDS_BETWEEN_ATTEMPTS = 2
_LONGEST_NOTE = 4096
_NAMED_LIKE_DATA = re.compile(r"\.(fa|fasta|fna|fq|fastq|gbk|gbff|gz|bgz|xz|bz2|zst)$", re.I)


class Damaged(Exception):
    """A finished download is not what it should be; another may be."""


def cache_folder(chosen: Path | None) -> Path:
    default = os.environ.get("PFP_DOWNLOAD_CACHE") or "~/.cache/pfp-bwt/downloads"
    return Path(chosen or default).expanduser().absolute()


def fetch_cached(
    cache: Path,
    request: Request,
    name: str,
    checksum: str | None,
    unpack: Callable[[Path], Path] = lambda download: download,
) -> HashedFile:
    """The cache's copy, downloaded first if need be. `checksum` is that of `unpack`'s result."""
    key = hashlib.sha256(os.fsencode(request.url)).hexdigest()
    entry = cache / key[:2] / key[2:24]
    name = re.sub(r"[^A-Za-z0-9.+-]", "_", name[-150:]).lstrip(".") or "download"
    if copy := _find_copy(entry, name, checksum):  # needs no lock, so a read-only cache serves
        return copy
    try:
        entry.mkdir(parents=True, exist_ok=True)
        with FileLock(entry / "lock"):
            if copy := _find_copy(entry, name, checksum):
                return copy
            download, sha256 = _download_checked(entry, request, checksum, unpack)
            (entry / sha256).mkdir(exist_ok=True)
            copy = HashedFile(download.replace(entry / sha256 / name), sha256)
            _discard_download(entry)
            return copy
    except OSError as error:
        raise PfpError(
            f"{cache}: cannot write to the download cache: {error.strerror}; "
            "--cache or PFP_DOWNLOAD_CACHE chooses another folder"
        ) from None


def _find_copy(entry: Path, name: str, checksum: str | None) -> HashedFile | None:
    """The oldest intact copy that fits, so that a rerun gets what the first run got."""
    for path in sorted(entry.glob(f"*/{name}"), key=lambda path: path.stat().st_mtime_ns):
        copy = HashedFile.read(path)
        if copy.sha256 == path.parent.name and not copy.mismatch(checksum):
            return copy
    return None


def _download_checked(
    entry: Path, request: Request, checksum: str | None, unpack: Callable[[Path], Path]
) -> HashedFile:
    problems: list[str] = []
    while True:
        try:
            download = HashedFile.read(unpack(_download(entry, request)))
            if mismatch := download.mismatch(checksum):
                raise Damaged(mismatch)
            if checksum is None:
                _check_content(download.path, file_name(request.url))
            return download
        except FileChanged:
            problem = "the file changed while it was being read"
        except Damaged as damage:
            problem = str(damage)
        _discard_download(entry)
        if problem in problems or len(problems) + 1 == _WHOLE_ATTEMPTS:
            raise PfpError(request.describe(problem))
        problems.append(problem)
        log.info("%s; downloading it again", request.describe(problem))
        sleep(_SECONDS_BETWEEN_ATTEMPTS)


def _download(entry: Path, request: Request) -> Path:
    """Complete the entry's partial file, which an earlier job may have begun."""
    partial, version = entry / "partial", entry / "version"
    received = Received()
    with suppress(FileNotFoundError):
        received = Received(version=version.read_text("utf-8") or None)
    noted = received.version
    with partial.open("a+b") as file:
        file.seek(0)
        while block := file.read(BLOCK_BYTES):
            received = received.plus(block)
        log.info("%s", request.describe("resuming" if received.length else "downloading"))
        with ResumingStream(request, received) as stream:
            for block in _blocks(stream, request):
                if stream.received.version != noted:
                    noted = stream.received.version
                    version.write_text(noted or "", "utf-8")
                file.write(block)
    return partial


def _blocks(stream: ResumingStream, request: Request) -> Iterator[bytes]:
    block = stream.read(BLOCK_BYTES)  # only now is the size known
    bar = progress(file_name(request.url), stream.size)
    with bar if request.show_progress else nullcontext(lambda _done: None) as advance:
        advance(stream.received.length - len(block))
        while block:
            yield block
            advance(len(block))
            block = stream.read(BLOCK_BYTES)


def _discard_download(entry: Path) -> None:
    for path in entry.glob("partial*"):
        path.unlink()
    (entry / "version").unlink(missing_ok=True)


def _check_content(path: Path, name: str) -> None:
    """Without a checksum from the user, a compression's own is the best sign of a sound file."""
    try:
        with Stream(path) as content:
            while content.compression and content.read(BLOCK_BYTES):
                pass
    except PfpError as error:
        raise Damaged(str(error).removeprefix(f"{path}: ").partition(";")[0]) from None
    if not content.head:
        raise Damaged("the file is empty")
    is_note = not content.compression and len(content.head) < _LONGEST_NOTE
    if is_note and _NAMED_LIKE_DATA.search(name) and not sequence_kind(content):
        raise Damaged(f"the server sent {content.head[:60].decode('latin-1')!a} in place of it")
