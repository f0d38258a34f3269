"""Which files of a folder, an archive or a data package of NCBI's are genomes, by their names."""

import re
from pathlib import PurePosixPath

from pfp._model.genomes import without_endings
from pfp._net.locations import is_accession
from pfp._readers.detect import is_named_like_sequences

PACKAGE = "ncbi_dataset"
PACKAGE_LISTING = "fetch.txt"  # of what a dehydrated package lacks

_COMPRESSED = r"(?:\.(?:gz|bz2|xz|zst))?"
_OUR_OUTPUTS = "bwt|rle|pfi|pfp|pfs|runs|sa|ssa|esa|dict|parse|occ|last|sai|json"
_INDEXES = (
    "fai|gzi|fxi|tbi|csi|bai|crai|idx|amb|ann|pac|0123|64|mmi|fmd|fmr|ri|msh|sig"
    "|bt2l?|ebwtl?|ht2l?|[np](?:db|hr|in|js|og|os|ot|sq|tf|to)"
)
_NOTES = "md5|sha1|sha256|md|log|jsonl|ya?ml|[ct]sv|xlsx?|bed|gff3?|gtf|vcf|bcf|part|partial"
_NO_SEQUENCES = re.compile(
    rf".*\.(?:{_OUR_OUTPUTS}|{_INDEXES}|{_NOTES}){_COMPRESSED}|.*~"
    r"|(?:readme|licen[cs]e|checksums|md5sums?|md5checksums|sha256sums?)(?:\.txt)?"
    r"|thumbs\.db|desktop\.ini",
    re.I | re.S,
)
_GENE_PRODUCTS = re.compile(
    r"(?:.*\.(?:faa|ffn|frn|gpff)|(?:.*_)?(?:(?:cds|rna)_from_genomic|cds|rna)\.(?:fna|gbff)"
    rf"|.*\.(?:pep|cds|cdna|ncrna)(?:\.all|\.abinitio)?\.fa){_COMPRESSED}",
    re.I | re.S,
)
_OTHER_FORM = re.compile(rf".*\.(2bit|gb|gbk|gbff|genbank|embl|gff3?){_COMPRESSED}", re.I | re.S)


def may_hold_sequences(name: str) -> bool:
    """Whether it is no index, output or note."""
    return not _NO_SEQUENCES.fullmatch(name)


def form_of(name: str) -> str:
    """The ending of a format that often repeats a FASTA file's sequences, or ""."""
    other = _OTHER_FORM.fullmatch(name)
    return other[1].lower() if other else ""


def accession_of(path: str) -> str | None:
    """The assembly whose folder the file is in."""
    folder = PurePosixPath(path).parent.name
    return folder if is_accession(folder) else None


def is_virus_file(path: str) -> bool:
    """Whether it is the one file in which NCBI's virus package keeps all its genomes."""
    file = PurePosixPath(path)
    return file.parent.parts[-2:] == (PACKAGE, "data") and without_endings(file.name) == "genomic"


class GenomeChooser:
    """Takes each genome once, in the first format that it meets, and never its genes' products."""

    def __init__(self) -> None:
        self.skipped: list[str] = []
        self._forms: dict[str, str] = {}

    def takes(self, path: str) -> bool:
        file = PurePosixPath(path)
        if any(part.strip(".") and part.startswith((".", "__MACOSX")) for part in file.parts):
            return False
        is_listing = file.parts[-2:] == (PACKAGE, PACKAGE_LISTING)
        is_extra = is_listing or not may_hold_sequences(file.name)
        if not (is_extra or _GENE_PRODUCTS.fullmatch(file.name) or self._is_repeat(file)):
            return True
        self.skipped.append(file.name)
        return False

    def nothing_found(self) -> str:
        """Why no genome was found."""
        if PACKAGE_LISTING in self.skipped:
            return "the package is dehydrated; unzip it and run `datasets rehydrate`"
        return "it holds no genomes" + (f", only {some(self.skipped)}" if self.skipped else "")

    def _is_repeat(self, file: PurePosixPath) -> bool:
        if not is_named_like_sequences(file.name):
            return False
        stem = "" if accession_of(str(file)) else without_endings(file.name)
        form = form_of(file.name)
        return self._forms.setdefault(f"{file.parent}/{stem}", form) != form


def some(names: list[str]) -> str:
    distinct = list(dict.fromkeys(names))
    shown = distinct[:5]
    rest = sum(name not in shown for name in names)
    return ", ".join(shown) + (f" and {rest:,} more" if rest else "")
