"""Whatever can be given as input, opened as a text."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from pfp._base.errors import PfpError, UsageError
from pfp._base.types import Bytes, StrPath
from pfp._inputs.given import GivenRecords, sort_out
from pfp._inputs.paths import expand
from pfp._inputs.text import FileText, open_text
from pfp._model.text import Catalog, TextOptions, TextSource
from pfp._pipeline.haplotype_text import Haplotypes, open_haplotype_text
from pfp._pipeline.stored_inputs import StoredText
from pfp._system.memory import Budget

_CHUNK = 1 << 21


# What is iterable is a raw text, an open file, or files or records; `sort_out` tells them apart.
Inputs: TypeAlias = StrPath | Iterable[Any] | Haplotypes | GivenRecords


class MemoryText:
    """A text that is already in memory."""

    def __init__(self, text: Bytes, catalog: Catalog) -> None:
        self._text = text
        self.size_hint: int | None = catalog.n
        self.options, self.records = catalog.options, catalog.records

    def chunks(self) -> Iterator[Bytes]:
        return (self._text[at : at + _CHUNK] for at in range(0, len(self._text), _CHUNK))


class _Share:
    """One of several equal shares of the records of some files."""

    def __init__(self, text: FileText, number: int, count: int) -> None:
        total = text.count_records()
        self._chunks = text.chunks(range(total * (number - 1) // count, total * number // count))
        self.options, self.records = text.options, text.records
        self.size_hint = text.size_hint and text.size_hint // count

    def chunks(self) -> Iterator[Bytes]:
        return self._chunks


def settled(inputs: Inputs) -> Inputs:
    """The inputs in a form that can be looked at twice, which an iterator cannot."""
    return inputs if isinstance(inputs, Haplotypes) else sort_out(inputs)


def paths_of(inputs: Inputs) -> list[StrPath]:
    """The files that `settled` inputs read, which no output may overwrite."""
    if isinstance(inputs, Haplotypes):
        return inputs._paths()
    given = sort_out(inputs)
    return [*expand(given)] if isinstance(given, list) else []


@contextmanager
def open_source(
    inputs: Inputs,
    options: TextOptions,
    threads: int,
    share: tuple[int, int] | None = None,
    budget: Budget | None = None,
) -> Iterator[TextSource]:
    """The text of the inputs, or of the K-th of N equal shares of their records or haplotypes."""
    if isinstance(inputs, Haplotypes):
        with open_haplotype_text(inputs, options, threads, share, budget) as haplotypes:
            yield haplotypes
    elif isinstance(given := sort_out(inputs), np.ndarray):
        yield _text_of_bytes(given, options)
    else:
        stored = partial(StoredText.of, options=options, threads=threads, budget=budget or Budget())
        text = open_text(given, options, threads=threads, open_stored=stored)
        yield _Share(text, *share) if share else text


def _text_of_bytes(text: Bytes, options: TextOptions) -> MemoryText:
    if options not in (TextOptions(), TextOptions(format="text")):
        raise UsageError("bytes are a raw text, to which the text options do not apply")
    if text.min(initial=1) == 0:
        raise PfpError(
            f"the text has the byte 0x00, the BWT's terminator, at offset {text.argmin()}"
        )
    return MemoryText(text, Catalog.of_raw_text("text", len(text)))
