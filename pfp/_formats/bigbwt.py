"""Big-BWT's files of a parse, which other tools read too."""

from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from pfp._base.arrays import inverse, offsets_of
from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints, StrPath
from pfp._formats.five_bytes import five_bytes
from pfp._model.text import Catalog
from pfp._parse.model import Dictionary, TwoLevelParse

SUFFIXES = (".dict", ".parse", ".occ", ".last", ".sai")
_END_OF_FILE, _END_OF_PHRASE, _PADDING = 0, 1, 2
_BLOCK = 1 << 20


def write_parse(streams: list[BinaryIO], parse: TwoLevelParse) -> None:
    """Write one file for each of SUFFIXES."""
    dict_file, parse_file, occ_file, last_file, sai_file = streams
    phrases, overlap = parse.phrases, parse.phrases.overlap
    alphabetical = inverse(parse.ranks, np.uint32)
    ordered = phrases.select(alphabetical)
    symbols = ordered.array[: ordered.size]
    for reserved in (_END_OF_PHRASE, _PADDING):
        if reserved in symbols:
            raise PfpError(
                f"{dict_file.name}: the text holds the byte {reserved:#04x}, which Big-BWT's files "
                "reserve; `pfp bwt --keep-parse` can store such a parse"
            )
    symbols[symbols == 0] = _PADDING
    dict_file.write(np.insert(symbols, ordered.starts[1:], _END_OF_PHRASE).data)
    dict_file.write(bytes([_END_OF_FILE]))

    closing, advances = symbols[ordered.starts[1:] - overlap - 1], ordered.advances()
    frequencies = np.zeros(len(phrases), np.int64)
    end = overlap - 1
    for block in parse.phrase_blocks():
        ranks = parse.ranks[block]
        np.add.at(frequencies, ranks, 1)
        ends = end + np.cumsum(advances[ranks])
        end = int(ends[-1])
        parse_file.write((ranks + 1).astype("<u4").data)
        last_file.write(closing[ranks].data)
        sai_file.write(five_bytes(ends, sai_file.name))
    if frequencies.max() >= 2**32:
        raise PfpError(f"{occ_file.name}: a phrase occurs 2^32 times, too often for this format")
    occ_file.write(frequencies.astype("<u4").data)


class ParsedText:
    """The text of PREFIX.dict and PREFIX.parse. They have no checksum, so all is cross-checked."""

    def __init__(self, prefix: StrPath) -> None:
        self.paths = [Path(f"{prefix}{suffix}") for suffix in SUFFIXES]
        self._dictionary = _read_dictionary(self.paths[0])
        self._check_parse()
        n = int(self._frequencies @ self._dictionary.advances()) - 1
        self.size_hint: int | None = n
        _, self.options, self.records = Catalog.of_raw_text(Path(prefix).name, n)

    def chunks(self) -> Iterator[Bytes]:
        return self._dictionary.decode_text(self._blocks())

    def _blocks(self) -> Iterator[Ints]:
        with self.paths[1].open("rb") as stream:
            while data := stream.read(4 * _BLOCK):
                if len(data) % 4:
                    raise _damaged(self.paths[1], "its size is no multiple of 4")
                yield np.frombuffer(data, "<u4").astype(np.int64) - 1

    def _check_parse(self) -> None:
        dictionary, (dict_path, path, occ_path, *_) = self._dictionary, self.paths
        openings, closings = _window_numbers(dictionary)
        self._frequencies = np.zeros(len(dictionary), np.int64)
        previous = np.empty(0, np.int64)
        done = 0
        for block in self._blocks():
            if block.min() < 0 or block.max() >= len(dictionary):
                raise _damaged(path, f"it names a phrase that {dict_path} lacks")
            joined = np.concatenate((previous, block))
            for wrong in np.flatnonzero(closings[joined[:-1]] != openings[joined[1:]])[:1]:
                place = done + wrong + 1 - len(previous)
                raise _damaged(path, f"phrase {place} does not overlap the next, by {dict_path}")
            if not done and block[0] != 0:
                raise _damaged(path, "it does not begin with the first phrase")
            np.add.at(self._frequencies, block, 1)
            previous, done = block[-1:], done + len(block)
        if not done or dictionary[previous[0]][-1] != _PADDING:
            raise _damaged(path, "it is cut short")
        if not self._frequencies.all():
            raise _damaged(path, f"it leaves out phrases of {dict_path}")
        if occ_path.exists() and occ_path.read_bytes() != self._frequencies.astype("<u4").tobytes():
            raise _damaged(path, f"its frequencies are not those of {occ_path}")


def _damaged(path: Path, problem: str) -> PfpError:
    return PfpError(f"{path}: the file is damaged: {problem}")


def _read_dictionary(path: Path) -> Dictionary:
    stored = np.fromfile(path, np.uint8)
    if stored[-2:].tolist() != [_END_OF_PHRASE, _END_OF_FILE] or stored[0] != _PADDING:
        raise _damaged(path, "it does not begin and end as a dictionary does")
    marks = np.flatnonzero(stored == _END_OF_PHRASE)
    symbols = stored[stored > _END_OF_PHRASE]
    starts = offsets_of(np.diff(marks, prepend=-1) - 1)
    closing_padding = np.flatnonzero(symbols == _PADDING)[1:]
    overlap = len(closing_padding)
    is_padded = overlap and closing_padding[0] + overlap == closing_padding[-1] + 1
    if len(symbols) != starts[-1] or not (is_padded and closing_padding[-1] + 1 in starts):
        raise _damaged(path, "the bytes 0x00 and 0x02 are misplaced")
    if np.diff(starts).min() <= overlap:
        raise _damaged(path, f"a phrase is no longer than the window of {overlap}")
    return Dictionary(symbols, starts, overlap)


def _window_numbers(dictionary: Dictionary) -> tuple[Ints, Ints]:
    """Each phrase's first and last window, numbered so that equal windows have equal numbers."""
    windows = np.lib.stride_tricks.sliding_window_view(dictionary.array, dictionary.overlap)
    places = np.concatenate((dictionary.starts[:-1], dictionary.starts[1:] - dictionary.overlap))
    _, numbers = np.unique(
        windows[places].view(f"V{dictionary.overlap}")[:, 0], return_inverse=True
    )
    return numbers[: len(dictionary)], numbers[len(dictionary) :]
