"""The files in a zip or tar archive, one after another and never unpacked to disk."""

import os
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from pfp._base.errors import PfpError
from pfp._readers.streams import OpenFile, Stream

Wanted = Callable[[str], bool]

_ZIP_ENTRY = b"PK\x01\x02"


def tar_members(stream: Stream, is_wanted: Wanted) -> Iterator[tuple[str, Stream]]:
    """The wanted files with their names, in the order in which they are stored."""
    source: Any = _Forward(stream)
    faults = partial(_naming_faults, stream.label, "tar")
    with faults(), tarfile.open(fileobj=source, mode="r:") as archive:
        for entry in archive:
            if entry.isdir() or not is_wanted(entry.name):
                continue
            if not entry.isfile():
                raise PfpError(
                    f"{stream.label}: {entry.name} is a link or a device, not a file; "
                    "make the archive with `tar --dereference --hard-dereference`"
                )
            with _member(stream, entry.name, archive.extractfile(entry), faults) as member:
                yield entry.name, member
    # tarfile takes a missing or damaged header for the end.
    if source.last_read != bytes(tarfile.BLOCKSIZE):
        raise _fault(stream.label, "tar", "it ends before its end mark")
    if any(block.strip(b"\0") for block in stream.blocks()):
        raise _fault(stream.label, "tar", "more follows its end mark")


def zip_members(stream: Stream, is_wanted: Wanted) -> Iterator[tuple[str, Stream]]:
    """The wanted files with their names, sorted by name as in a folder."""
    if stream.plain_file is None:
        raise PfpError(
            f"{stream.label}: a zip archive lists its files at its end, so it cannot be read from "
            "a pipe, a URL or another archive; save it as a file (`pfp fetch url` does)"
        )
    faults = partial(_naming_faults, stream.label, "zip")
    with faults(), zipfile.ZipFile(stream.plain_file) as archive:
        entries = sorted(archive.infolist(), key=lambda entry: _sort_key(entry.filename))
        # The list has no checksum, and a damaged length in it swallows the entries that follow.
        if any(_ZIP_ENTRY in entry.extra + entry.comment for entry in entries):
            raise _fault(stream.label, "zip", "its list of files is garbled")
        for entry in entries:
            name = entry.filename.replace("\\", "/")
            with archive.open(entry) as file:  # checks the name, even of a file that is not wanted
                if not name.endswith("/") and is_wanted(name):
                    with _member(stream, name, file, faults) as member:
                        yield name, member


def _sort_key(name: str) -> list[bytes]:
    return os.fsencode(name).replace(b"\\", b"/").split(b"/")


def _member(archive: Stream, name: str, file: Any, faults: Callable[[], Any]) -> Stream:
    return Stream(OpenFile.of(f"{archive.label}/{name.removeprefix('./')}", faults()(file.read)))


@contextmanager
def _naming_faults(label: str, kind: str) -> Iterator[None]:
    try:
        yield
    except (PfpError, MemoryError):
        raise
    except NotImplementedError as error:
        raise PfpError(f"{label}: cannot read this {kind} archive ({error}); unpack it") from None
    except Exception as error:  # each decompressor has exceptions of its own
        if "encrypted" in str(error):
            raise PfpError(f"{label}: the archive is encrypted; unpack it first") from None
        raise _fault(label, kind, str(error)) from None


def _fault(label: str, kind: str, cause: str) -> PfpError:
    return PfpError(
        f"{label}: the {kind} archive is truncated or damaged ({cause}); get the file again"
    )


class _Forward:
    """A stream that seeks by reading on. tarfile's own mode for streams copies all data twice."""

    def __init__(self, stream: Stream) -> None:
        self._stream, self._position = stream, 0
        self.last_read = b""

    def read(self, size: int) -> bytes:
        self.last_read = self._stream.read(size)
        self._position += len(self.last_read)
        return self.last_read

    def tell(self) -> int:
        return self._position

    def seek(self, position: int) -> None:
        while self._position < position and self.read(min(position - self._position, 1 << 20)):
            pass
        if self._position != position:
            raise tarfile.ReadError("unexpected end of data")
