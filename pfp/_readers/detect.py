"""Tell an input's format from its first bytes. Its name can only turn raw text into an error."""

import posixpath
import re
from enum import Enum

from pfp._base.errors import PfpError
from pfp._model.text import Format
from pfp._readers.decoding import decoded_head
from pfp._readers.streams import Stream


class Kind(Enum):
    FASTA = "FASTA"
    FASTQ = "FASTQ"
    GENBANK = "GenBank"
    EMBL = "EMBL"
    GFF = "GFF3"
    GFA = "GFA"
    TWO_BIT = "2bit"
    ZIP = "a zip archive"
    TAR = "a tar archive"
    STORED = "an index or a run-length BWT of sequences"
    TEXT = "raw text"


AS_TEXT = "--format text takes the bytes as they are"
OUR_MAGIC = b"\0PFPBWT\n"  # the kind of file follows

_COMPRESSED_SUFFIXES = {".gz", ".gzip", ".bgz", ".bgzf", ".bz2", ".xz", ".zst", ".zstd"}
_SEQUENCE_SUFFIXES = {
    *(".fa", ".fas", ".fasta", ".fna", ".ffn", ".faa", ".frn", ".fsa", ".mfa", ".fsa_nt"),
    *(".fq", ".fastq", ".gb", ".gbk", ".gbf", ".gbff", ".genbank", ".embl", ".gfa", ".2bit"),
}
_PREAMBLE = re.compile(rb"(?:\s+|;.*|\xef\xbb\xbf)*+")  # blank lines and comments
_STARTS = {
    Kind.FASTA: re.compile(rb">"),
    Kind.FASTQ: re.compile(
        rb"@.*\n(?:\s*[A-Za-z]+[ \t]*(?:\n|\Z)|(?:(?![@+]).*\n)*+\+)"
        rb"|@\S++[ \t].{65000,}+\Z"  # a long read's methylation tags may fill the whole head
    ),
    Kind.GENBANK: re.compile(rb"LOCUS +\S+ +.*\b(?:bp|aa)\b|\S+ +Genetic Sequence Data Bank"),
    Kind.EMBL: re.compile(rb"ID   \S.*;"),
    Kind.GFF: re.compile(
        rb"## ?gff-version|(?:#.*\n)*+(?:[^\t\n]*\t){3}\d+\t\d+\t[^\t\n]+\t[-+.?]\t[012.]\t"
    ),
    Kind.GFA: re.compile(
        rb"(?:#.*\n\s*)*+(?:H\t *[A-Za-z]\w:[AifZJHB]:|(?:H\s*\n\s*)?"
        rb"(?:S\t *\S+ *\t *(?:\d+\t)?[A-Za-z*]|L(?:\t\S+\t[-+]){2}\t).*+\s*+(?:[A-Za-z]\t|#|.?\Z))"
    ),
    Kind.TWO_BIT: re.compile(rb"\x43\x27\x41\x1a|\x1a\x41\x27\x43"),
}
_WORKBOOK = (
    rb"(?s)\xd0\xcf\x11\xe0|PK\x03\x04.{26}"
    rb"(?:\[Content_Types\]\.xml|_rels/|docProps/|xl/|mimetypeapplication/vnd\.oasis)"
)
_ARCHIVES = {
    Kind.ZIP: re.compile(rb"PK(?:\x03\x04|\x05\x06)"),
    Kind.TAR: re.compile(rb".{257}ustar(?:\x00|  \x00)", re.S),
}
_LATE_HEADER = re.compile(rb"^>.*\n[ACGTUNacgtun]{10,}[ \t]*$", re.M)
_WEB_PAGE = re.compile(
    rb"(?:<\?xml[^>]*>\s*)?<(?:!doctype\s+html|html|head|body|title|h1|error)\b", re.I
)
_FAILED_DOWNLOAD = "it is an HTML or XML page, probably from a download that failed"
_OTHER_FORMATS = {
    "a VCF file: give it with --vcf and --reference": rb"##fileformat=VCF",
    "a BCF file: give it with --vcf and --reference": rb"BCF\x02",
    "a SAM, BAM or CRAM file: convert it with `samtools fasta`": (
        rb"@(?:HD|SQ)\t[A-Z]{2}:|BAM\x01|CRAM[\x01-\x04]"
    ),
    "a workbook: save it as CSV or TSV": _WORKBOOK,
    "a 7z or RAR archive: unpack it first": rb"7z\xbc\xaf|Rar!\x1a",
    "a Git LFS pointer: run `git lfs pull`": rb"version https://git-lfs",
}


def detect(stream: Stream, wanted: Format) -> Kind:
    """The kind of input that `stream` holds, or an error if it is not what is wanted."""
    _refuse_our_own(stream)
    if wanted == "text":
        named_compressed = _suffixes(stream.label)[-1] in _COMPRESSED_SUFFIXES
        if named_compressed and not stream.compression and _WEB_PAGE.match(_start(stream)):
            raise PfpError(f"{stream.label}: {_FAILED_DOWNLOAD}")
        return Kind.TEXT
    if kind := archive_kind(stream) or sequence_kind(stream):
        return kind
    head = decoded_head(stream)
    if not stream.head:
        raise PfpError(f"{stream.label}: it is empty")
    if not head.strip():
        raise PfpError(f"{stream.label}: it holds no records, only blank space")
    refuse_impostor(stream)
    if late := _LATE_HEADER.search(head):
        line = head.count(b"\n", 0, late.start()) + 1
        raise PfpError(
            f"{stream.label}: line {line} is a FASTA header, but other text stands above it; "
            f"remove that text or start its lines with ';' ({AS_TEXT})"
        )
    if wanted == "sequences":
        raise PfpError(f"{stream.label}: {_not_sequences(stream)}")
    return Kind.TEXT


def sequence_kind(stream: Stream) -> Kind | None:
    """The sequence format that `stream` starts as, if any."""
    start = _start(stream)
    return next((kind for kind, pattern in _STARTS.items() if pattern.match(start)), None)


def archive_kind(stream: Stream) -> Kind | None:
    if re.match(_WORKBOOK, stream.head):
        return None
    return next((kind for kind, magic in _ARCHIVES.items() if magic.match(stream.head)), None)


def is_named_like_sequences(name: str) -> bool:
    return not _SEQUENCE_SUFFIXES.isdisjoint(_suffixes(name))


def refuse_impostor(stream: Stream) -> None:
    """Refuse an input that holds no sequences and was hardly meant as plain text."""
    _refuse_our_own(stream)
    if _WEB_PAGE.match(_start(stream)):
        raise PfpError(f"{stream.label}: {_FAILED_DOWNLOAD}")
    for description, magic in _OTHER_FORMATS.items():
        if re.match(magic, stream.head):
            raise PfpError(f"{stream.label}: it is {description}")
    if kind := archive_kind(stream):
        raise PfpError(f"{stream.label}: it is {kind.value}: unpack it first")
    if is_named_like_sequences(stream.label):
        raise PfpError(
            f"{stream.label}: it is named like a sequence file, but {_not_sequences(stream)}"
        )


def _refuse_our_own(stream: Stream) -> None:
    if not stream.head.startswith(OUR_MAGIC):
        return
    if stream.head.startswith((b"index", b"rle"), len(OUR_MAGIC)):
        cause = (
            "an index or a run-length BWT, whose genomes can be read only if it is an INPUT of its "
            "own: a local file, not compressed again, and not in a pipe or an archive"
        )
    elif stream.head.startswith(b"parse", len(OUR_MAGIC)):
        cause = "a parse: build from it with --from-parse, or extend it with `pfp add`"
    else:
        cause = "an intermediate file of `pfp shard` or `pfp export`, and holds no genomes"
    raise PfpError(f"{stream.label}: it is {cause}")


def _start(stream: Stream) -> bytes:
    return _PREAMBLE.sub(b"", decoded_head(stream), count=1)


def _not_sequences(stream: Stream) -> str:
    if not (start := _start(stream)):
        return "it holds no records"
    first_words = start[:30].partition(b"\n")[0].decode("latin-1")
    return f"it is not FASTA, FASTQ, GenBank or EMBL: it starts with {first_words!a} ({AS_TEXT})"


def _suffixes(label: str) -> list[str]:
    """The last suffix, preceded by the one that it hides if it is that of a compression."""
    stem, suffix = posixpath.splitext(label.lower())
    return [posixpath.splitext(stem)[1], suffix] if suffix in _COMPRESSED_SUFFIXES else [suffix]
