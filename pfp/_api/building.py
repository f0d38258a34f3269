"""The Python API for building and converting."""

import io
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfp._api.messages import python_errors
from pfp._base.types import StrPath
from pfp._model.options import Hash, ParseOptions
from pfp._model.text import TextOptions
from pfp._pipeline import build, convert
from pfp._pipeline.build import FromBwt
from pfp._pipeline.inputs import Inputs, open_source, settled
from pfp._pipeline.parsing import collect
from pfp._pipeline.settings import Method, Settings
from pfp._pipeline.sinks import Outputs, Sinks, open_sinks
from pfp._system.memory import Budget
from pfp._system.stats import Stats

_DEFAULTS = TextOptions()


class Parse(NamedTuple):
    """The paper's D and P. The byte 0x00 stands for its padding, # and $."""

    dictionary: list[bytes]  # sorted
    phrases: NDArray[np.uint32]  # places in the dictionary


@python_errors()
def bwt(
    inputs: Inputs,
    *,
    w: int = 10,
    p: int | Literal["auto"] = 100,
    triggers: Iterable[bytes] | None = None,
    text: TextOptions = _DEFAULTS,
    threads: int = 1,
) -> bytes:
    """The BWT in memory: n + 1 bytes, the terminator being 0x00.

    Args:
        inputs: a raw text (bytes, bytearray or NumPy bytes); a path, URL or open file, or several;
            SeqRecords or (name, sequence) pairs in any iterable; a dict of sequences by name,
            in which a list of sequences is one genome; or `Haplotypes`. All are streamed.
        w: the window's length. Like `p` and `triggers`, it never changes the result.
        p: one window in p ends a phrase; "auto" chooses it as the input is read.
        triggers: exactly the windows that end a phrase, in place of `p`.
        text: how the inputs become the text.
        threads: how many threads to use.
    """
    stream = io.BytesIO()
    settings = Settings(text=text, parse=_parse_options(w, p, "default", triggers), threads=threads)
    build.build(inputs, Sinks(Outputs(), {"bwt": stream}), settings, Stats())
    return stream.getvalue()


@python_errors()
def write_bwt(
    inputs: Inputs,
    output: StrPath,
    *,
    rle: bool = False,
    method: Method = "pfp",
    w: int = 10,
    p: int | Literal["auto"] = 100,
    text: TextOptions = _DEFAULTS,
    threads: int = 1,
    max_memory: int | str | None = None,
) -> dict[str, Any]:
    """Stream the BWT to a file, plain or run-length, and return what `--stats` would report.

    `max_memory` is in bytes, or text such as "4G". The other arguments are those of `bwt`.
    """
    settings = Settings(
        text=text,
        parse=ParseOptions(w=w, p=p),
        method=method,
        threads=threads,
        max_memory=max_memory,
    )
    inputs, stats = settled(inputs), Stats()
    outputs = Outputs(bwt=output, form="rle" if rle else "plain")
    with open_sinks(outputs, build.files_of(inputs)) as sinks:
        build.build(inputs, sinks, settings, stats)
    return stats.report()


def write_rle(bwt_file: StrPath, output: StrPath) -> None:
    """Run-length encode a BWT."""
    with open_sinks(Outputs(bwt=output, form="rle"), [bwt_file]) as sinks:
        build.build(FromBwt(bwt_file), sinks, Settings(), Stats())


@python_errors()
def write_text(inputs: Inputs, output: StrPath, *, text: TextOptions = _DEFAULTS) -> None:
    """Write the exact text that is indexed for these inputs."""
    convert.write_text(settled(inputs), output, Settings(text=text))


def unbwt(bwt_file: StrPath, output: StrPath) -> None:
    """Restore the text from a plain BWT, a run-length BWT or an index."""
    convert.invert_bwt(bwt_file, output)


@python_errors()
def parse(
    inputs: Inputs,
    *,
    w: int = 10,
    p: int | Literal["auto"] = 100,
    hash: Hash = "default",
    triggers: Iterable[bytes] | None = None,
    text: TextOptions = _DEFAULTS,
) -> Parse:
    """The prefix-free parse, written out for study. `hash="bigbwt"` is the paper's trigger."""

    with open_source(inputs, text, 1) as source:
        made = collect(source, _parse_options(w, p, hash, triggers), 1, Budget()).finish()
    dictionary = [made.phrases[phrase].tobytes() for phrase in np.argsort(made.ranks).tolist()]
    return Parse(dictionary, made.ranks[np.concatenate(list(made.phrase_blocks()))])


def _parse_options(
    w: int, p: int | Literal["auto"], hash: Hash, triggers: Iterable[bytes] | None
) -> ParseOptions:
    return ParseOptions(w=w, p=p, hash=hash, triggers=None if triggers is None else tuple(triggers))
