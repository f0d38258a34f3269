"""Writing chosen reads in the form that an output's name asks for."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, BinaryIO, NamedTuple

from pfp._base.errors import PfpError, UsageError
from pfp._base.types import Ints, StrPath
from pfp._reads.files import ReadFile
from pfp._reads.pipes import PipeGroup, is_fifo
from pfp._reads.sam import as_bytes, quiet_pysam
from pfp._system.compression import compression_of
from pfp._system.output import open_outputs, refuse_overwriting

_SAM_NAME = re.compile(r"\.(?:(bam|cram)|(sam)(?:\.\w+)?)\Z")


class ReadWriter(NamedTuple):
    """`prepare` takes the reads' originals and which of them are wanted, and runs on any thread."""

    prepare: Callable[[Any, Ints], Any]
    write: Callable[[Any], object]


class Destination(NamedTuple):
    path: StrPath
    stream: BinaryIO | None  # None for a pipe that has a thread of its own
    write: Callable[[Any], object]


@contextmanager
def open_destinations(
    groups: Sequence[Sequence[StrPath]], stats: StrPath | None, inputs: Sequence[StrPath]
) -> Iterator[tuple[list[Destination], BinaryIO]]:
    """Open the outputs and the statistics, which appear together. A group is files of mates."""
    paths = [path for group in groups for path in group]
    refuse_overwriting([*paths, stats or os.devnull], inputs)
    for path in paths:
        if _sam_form(path) == "cram":
            raise UsageError(f"{path}: reads are written as BAM, SAM or text, but not as CRAM")
    files = [path for path in paths if not _has_own_thread(path)]
    with open_outputs([*files, stats or os.devnull]) as (*streams, report), ExitStack() as stack:
        opened, pipe_groups = iter(streams), [PipeGroup() for _ in groups]
        destinations = []
        for group, pipes in zip(groups, pipe_groups, strict=True):
            stack.callback(pipes.abandon)
            for path in group:
                stream = None if _has_own_thread(path) else next(opened)
                write = pipes.writer(path) if stream is None else stream.write
                destinations.append(Destination(path, stream, write))
        yield destinations, report
        for pipes in pipe_groups:
            pipes.end_writing()
        for pipes in pipe_groups:
            pipes.join()


@contextmanager
def read_writer(destination: Destination, source: ReadFile, threads: int) -> Iterator[ReadWriter]:
    """BAM or SAM if the name says so. Else the input's own text, or FASTQ if that was SAM."""
    path, form = destination.path, _sam_form(destination.path)
    if form and source.sam_header is None:
        raise UsageError(
            f"{path}: only reads from SAM, BAM or CRAM are written as {form.upper()}; "
            f"name the output otherwise, or convert {source.label} with `samtools import`"
        )
    if form == "bam":
        with _bam_writer(destination, source.sam_header, threads) as writer:
            yield writer
        return
    compress, ending = compression_of(path)

    def prepare(originals: Any, wanted: Ints) -> bytes | memoryview:
        text = _sam_lines(originals.in_file_order(wanted)) if form else originals.text(wanted)
        return compress(text) if text else b""

    if form and (header := str(source.sam_header).strip("\n")):
        destination.write(compress(memoryview(as_bytes(f"{header}\n"))))
    yield ReadWriter(prepare, destination.write)
    destination.write(ending())


def _sam_form(path: StrPath) -> str | None:
    found = _SAM_NAME.search(os.fspath(path).lower())
    return found and (found[1] or found[2])


def _has_own_thread(path: StrPath) -> bool:
    return path != "-" and is_fifo(path) and _sam_form(path) != "bam"


def _sam_lines(records: list[Any]) -> memoryview:
    return memoryview(as_bytes("".join(f"{record.to_string()}\n" for record in records)))


@contextmanager
def _bam_writer(destination: Destination, header: Any, threads: int) -> Iterator[ReadWriter]:
    def write(records: list[Any]) -> None:
        with _write_errors(destination.path):
            for record in records:
                file.write(record)

    with quiet_pysam() as pysam:
        with _write_errors(destination.path):
            file = pysam.AlignmentFile(destination.stream, "wb", header=header, threads=threads)
        try:
            yield ReadWriter(lambda originals, wanted: originals.in_file_order(wanted), write)
        except BaseException:
            with suppress(OSError):
                file.close()
            raise
        with _write_errors(destination.path):
            file.close()


@contextmanager
def _write_errors(path: StrPath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise PfpError(f"{path}: cannot write it: {error.strerror or error}") from None
