"""A VCF or BCF file as its sample names and blocks of text lines."""

import re
import shutil
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

from pfp._base.bgzf import BGZF_END
from pfp._base.errors import PfpError
from pfp._base.types import StrPath
from pfp._readers.decoding import decode_name, line_blocks
from pfp._readers.streams import CHUNK_SIZE, Stream, display_name
from pfp._variants.reference import NO_END, BoundsOf

# A smaller file is read whole in about the time that it takes to load htslib.
SMALLEST_INDEXED_BYTES = 1 << 22
_INDEXED_POSITIONS = (1 << 29) - 1  # what every index, and pysam, can address
_FIXED_COLUMNS = 9
_LINE = re.compile(rb"\S[^\n]*")
_CONTIG_LINE = re.compile(r"##contig=<(?:.*?,)??ID=([^,>]+)")
_END_IS_OPTIONAL = re.compile(rb"##fileformat=VCFv4\.[4-9]")


def is_file(path: StrPath) -> bool:
    """Whether an input can be read twice, or out of order."""
    with suppress(OSError):  # a URL may be too long for a file name
        return path != "-" and Path(path).is_file()
    return False


class Vcf:
    """A file whose header is known once it has been opened.

    Attributes:
        label: the file's name in messages.
        samples: the names of the sample columns.
        contigs: those that the header or the index names, in order.
        first_line: the first line after the header, which may be blank.
        first_contig, first_keys: that line's CHROM, and the keys of its FORMAT.
    """

    def __init__(self, path: StrPath) -> None:
        self.label = display_name(path)
        self.samples: list[str] = []
        self.contigs: dict[str, None] = {}
        self._path = path
        self._stack = ExitStack()
        self._bcf: Any = None
        self._body: Iterator[bytes] | None = None
        self._end_is_optional = self._has_svlen = False

    def open(self) -> Iterator[bytes]:
        """Read the header, unless the file is open. Returns the blocks that follow it."""
        if self._body is not None:
            return self._body
        stream = self._stack.enter_context(Stream(self._path))
        if stream.head.startswith(b"BCF"):
            with self._htslib() as pysam:
                self._bcf = self._keep_open(pysam.VariantFile(self._as_file(stream)))
                self._read_header(iter([str(self._bcf.header).encode()]))
            body = self._joined(self._bcf, "utf-8")
        else:
            body = self._read_header(_whole_lines(line_blocks(stream)))
        first_block = next((block for block in body if block.strip()), b"")
        self.first_line = first_block.lstrip().partition(b"\n")[0] + b"\n"
        fields = self.first_line.split(b"\t", _FIXED_COLUMNS)
        self.first_contig = decode_name(fields[0])
        self.first_keys = b"".join(fields[_FIXED_COLUMNS - 1 : _FIXED_COLUMNS]).split(b":")
        self._body = chain([first_block], body)
        return self._body

    def close(self) -> None:
        self._bcf = self._body = None
        self._stack.close()

    def blocks(self, bounds_of: BoundsOf) -> Iterator[bytes]:
        """Whole lines, among them all that overlap the wanted regions. Then the file closes."""
        body = self.open()
        index = _useful_index(self._path)
        yield from (index and self._fetched(index, bounds_of)) or body
        self.close()

    def _fetched(self, index: str, bounds_of: BoundsOf) -> Iterator[bytes] | None:
        """The lines from each contig's first region to its last, unless that is all of them."""
        with self._htslib() as pysam:
            if self._bcf is not None:
                indexed, encoding = self._bcf, "utf-8"
                contigs = list(indexed.index or ())
            else:
                encoding = "latin-1"  # which gives any bytes back unchanged
                name = str(Path(self._path).absolute())
                indexed = self._keep_open(pysam.TabixFile(name, index=index, encoding=encoding))
                contigs = indexed.contigs
        self.contigs |= dict.fromkeys(contigs)
        wanted = {contig: bounds for contig in contigs if len(bounds := bounds_of(contig))}
        # Not every index knows how far a deletion reaches that has SVLEN alone: old ones
        # take it for one base, and new ones end it a base too soon.
        from_start = self._end_is_optional and self._has_svlen
        hulls = {
            contig: (0 if from_start else max(int(bounds.min()) - 1, 0), int(bounds.max()))
            for contig, bounds in wanted.items()
        }
        if all(hulls.get(contig) == (0, NO_END) for contig in contigs):
            return None
        intervals = (
            indexed.fetch(
                contig, min(start, _INDEXED_POSITIONS), stop if stop <= _INDEXED_POSITIONS else None
            )
            for contig, (start, stop) in hulls.items()
        )
        return self._joined(chain.from_iterable(intervals), encoding)

    def _read_header(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        """Returns the blocks that follow the header."""
        for block in blocks:
            for match in _LINE.finditer(block):
                line = match[0].rstrip()
                if not line.startswith(b"##"):
                    self._read_samples(line)
                    return chain([block[match.end() :]], blocks)
                if contig := _CONTIG_LINE.match(decode_name(line)):
                    self.contigs[contig[1]] = None
                self._end_is_optional |= bool(_END_IS_OPTIONAL.match(line))
                self._has_svlen |= line.startswith(b"##INFO=<ID=SVLEN,")
        raise PfpError(f"{self.label}: it is empty, or ends before the #CHROM line of a VCF")

    def _read_samples(self, line: bytes) -> None:
        if not line.startswith(b"#CHROM"):
            raise PfpError(
                f"{self.label}: it is no VCF or BCF file: "
                f"{decode_name(line[:40])!r} stands where the #CHROM line should"
            )
        if b"\t" not in line:
            raise PfpError(
                f"{self.label}: the columns of the #CHROM line are not separated by tabs"
            )
        names = line.split(b"\t")[_FIXED_COLUMNS:]
        self.samples = [decode_name(name.strip(b" \0")) for name in names]
        if not self.samples:
            raise PfpError(f"{self.label}: it has no sample columns, so it holds no haplotypes")
        name, uses = Counter(self.samples).most_common(1)[0]
        if uses > 1:
            raise PfpError(f"{self.label}: the #CHROM line names the sample {name} {uses} times")

    def _as_file(self, stream: Stream) -> str:
        """A name that htslib can open: it reads no Python stream, and no xz, bzip2 or zstd."""
        if is_file(self._path) and stream.compression in ("", "gzip"):
            return str(Path(self._path).absolute())
        copy = self._stack.enter_context(NamedTemporaryFile(suffix=".bcf"))  # noqa: SIM115
        shutil.copyfileobj(stream, copy)
        copy.flush()
        return copy.name

    def _keep_open(self, file: Any) -> Any:
        def close() -> None:
            with suppress(OSError):  # htslib repeats a read error here
                file.close()

        self._stack.callback(close)
        return file

    def _joined(self, records: Iterable[Any], encoding: str) -> Iterator[bytes]:
        """Blocks of htslib's records, formatted without a Python object for each genotype."""
        remaining = iter(records)
        while True:
            block = bytearray()
            with self._htslib():
                for record in remaining:
                    block += f"{record}\n".replace("\r", "").encode(encoding)
                    if len(block) >= CHUNK_SIZE:
                        break
            if not block:
                return
            yield bytes(block)

    @contextmanager
    def _htslib(self) -> Iterator[Any]:
        """Load pysam, and put one message in the place of its exceptions and of htslib's log."""
        import pysam

        verbosity = pysam.set_verbosity(0)
        try:
            yield pysam
        except (OSError, ValueError, NotImplementedError) as error:
            raise PfpError(
                f"{self.label}: the file or its index is truncated or damaged ({error})"
            ) from None
        finally:
            pysam.set_verbosity(verbosity)


def _whole_lines(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Cut blocks anew, so that each ends with a newline."""
    unfinished: list[bytes | memoryview] = []
    for block in blocks:
        cut = block.rfind(b"\n") + 1
        if cut:
            yield b"".join([*unfinished, memoryview(block)[:cut]])
            unfinished.clear()
        unfinished.append(block[cut:])
    yield b"".join([*unfinished, b"\n"])


def _useful_index(path: StrPath) -> str | None:
    """The index beside a large file, unless it is older and so may describe other content."""
    if not is_file(path) or (status := Path(path).stat()).st_size < SMALLEST_INDEXED_BYTES:
        return None
    with Path(path).open("rb") as file:
        file.seek(max(status.st_size - len(BGZF_END), 0))
        if file.read() != BGZF_END:  # tabix would not notice that the file is truncated
            return None
    for index in (Path(f"{path}.csi"), Path(f"{path}.tbi")):
        if index.is_file() and index.stat().st_mtime >= status.st_mtime:
            return str(index.absolute())
    return None
