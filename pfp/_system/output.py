"""Outputs that are whole or absent: checked first, written beside the target, then renamed."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

from pfp._base.errors import PfpError, UsageError
from pfp._system.compression import compressing

if TYPE_CHECKING:  # NumPy must not load before the command has set up its signals
    from pfp._base.types import StrPath

_unfinished: set[Path] = set()
_new_folders: set[Path] = set()


@contextmanager
def open_output(path: StrPath, inputs: Iterable[StrPath] = ()) -> Iterator[BinaryIO]:
    """Open `path`, or standard output for "-". Enter it before the work starts."""
    with open_outputs([path], inputs) as (stream,):
        yield stream


@contextmanager
def open_outputs(
    paths: Iterable[StrPath], inputs: Iterable[StrPath] = ()
) -> Iterator[list[BinaryIO]]:
    """Open files that belong together: none gets its name before all are written."""
    paths = list(paths)
    refuse_overwriting(paths, inputs)
    with ExitStack() as stack:
        streams = [stack.enter_context(_open(path)) for path in paths]
        yield streams
        for stream in streams:
            stream.flush()


@contextmanager
def open_text_output(
    path: StrPath, inputs: Iterable[StrPath] = (), threads: int = 1
) -> Iterator[BinaryIO]:
    """Like `open_output`, for text: a name such as x.gz or x.zst compresses it."""
    with open_text_outputs([path], inputs, threads) as (stream,):
        yield stream


@contextmanager
def open_text_outputs(
    paths: Iterable[StrPath], inputs: Iterable[StrPath] = (), threads: int = 1
) -> Iterator[list[BinaryIO]]:
    """Like `open_outputs`, for text: a name such as x.gz or x.zst compresses it."""
    with open_outputs(paths, inputs) as streams, ExitStack() as stack:
        yield [stack.enter_context(compressing(stream, threads)) for stream in streams]


@contextmanager
def output_folder(path: Path) -> Iterator[None]:
    """Make a folder if it is missing, and take it away again if no output arrives in it."""
    if path.is_dir():
        yield
        return
    _new_folders.add(path)  # first, since a signal may come at any moment
    try:
        try:
            path.mkdir()
        except OSError as error:
            raise PfpError(f"{path}: cannot make this folder: {error.strerror}") from None
        yield
    finally:
        _remove_if_empty(path)
        _new_folders.discard(path)


def discard_unfinished() -> None:
    """Remove the partial files of a process that is about to exit without unwinding."""
    for partial in list(_unfinished):
        partial.unlink(missing_ok=True)
    for folder in sorted(_new_folders, reverse=True):  # inner folders first
        _remove_if_empty(folder)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def refuse_overwriting(outputs: Sequence[StrPath], inputs: Iterable[StrPath]) -> None:
    resolved = [os.path.realpath(output) for output in outputs]
    for output, target in zip(outputs, resolved, strict=True):
        if resolved.count(target) > 1 and target != os.devnull:
            raise UsageError(f"{output}: two outputs have this name")
    existing = [output for output in outputs if output != "-" and Path(output).is_file()]
    for source in inputs:
        for output in existing:
            with suppress(OSError):  # an input that is no file cannot be overwritten
                if Path(output).samefile(source):
                    raise UsageError(f"{output}: the output would overwrite the input {source}")


class _NamedErrors(io.FileIO):
    """A file whose write errors, such as a full disk, carry the name that the user gave."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            error.filename = self.name
            raise


@contextmanager
def _open(path: StrPath) -> Iterator[BinaryIO]:
    if path == "-":
        sys.stdout.flush()
        # Buffered whatever Python's settings are, since a raw write may write only a part.
        with io.BufferedWriter(io.FileIO(sys.stdout.fileno(), "w", closefd=False)) as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".{target.name[:60]}.{os.urandom(4).hex()}.partial")
    try:
        is_stream = Path(path).exists() and not Path(path).is_file()  # a pipe or a device
        if target.is_file() and not os.access(target, os.W_OK):
            raise PfpError(f"{path}: cannot write it: the file is read-only")
        raw = _NamedErrors(os.open(path, os.O_WRONLY) if is_stream else _create(partial), "w")
    except FileNotFoundError:
        raise PfpError(f"{path}: cannot write it: there is no folder {target.parent}") from None
    except OSError as error:
        raise PfpError(f"{path}: cannot write it: {error.strerror}") from None
    raw.name = os.fspath(path)
    _unfinished.add(partial)
    try:
        with io.BufferedWriter(raw) as stream:
            yield stream
            stream.flush()
            if not is_stream and not partial.exists():
                _give_name(raw.fileno(), partial)
        if not is_stream:
            partial.replace(target)
    finally:
        if not is_stream:
            partial.unlink(missing_ok=True)
        _unfinished.discard(partial)


def _create(partial: Path) -> int:
    # A nameless file leaves nothing behind even after SIGKILL, but not all systems have them.
    if hasattr(os, "O_TMPFILE") and Path("/proc/self/fd").is_dir():
        with suppress(OSError):
            return os.open(partial.parent, os.O_TMPFILE | os.O_WRONLY, 0o666)
    return os.open(partial, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o666)


def _give_name(descriptor: int, path: Path) -> None:
    descriptors = os.open("/proc/self/fd", os.O_RDONLY)
    try:
        os.link(str(descriptor), path, src_dir_fd=descriptors, follow_symlinks=True)
    finally:
        os.close(descriptors)
