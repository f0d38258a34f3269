"""Which files of a folder, an archive or a data package of NCBI's are genomes, by their names."""

import re
from pathlib import PurePosixPath

from pfp._inputs.packages import accession_of, is_listing
from pfp._model.genomes import without_endings
from pfp._readers.detect import is_named_like_sequences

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
# Annotators and assemblers write one genome in several formats, side by side.
_OTHER_FORM = re.compile(
    r"(.*?)(?:_graph\w*(?=\.gfa))?\.(2bit|fsa|gb|gbk|gbf|gbff|genbank|embl|gfa|gff3?)"
    + _COMPRESSED,
    re.I | re.S,
)
_BY_PRODUCT = re.compile(
    rf"(.*?)(?:\.hypotheticals)?\.(?:faa|ffn|frn|err|sqn|tbl|txt|png|svg){_COMPRESSED}", re.I | re.S
)


def may_hold_sequences(name: str) -> bool:
    """Whether it is no index, output or note."""
    return not _NO_SEQUENCES.fullmatch(name)


def form_of(name: str) -> str:
    """The ending of a format that often repeats a FASTA file's sequences, or ""."""
    other = _OTHER_FORM.fullmatch(name)
    return other[2].lower() if other else ""


def stem_of(name: str) -> str:
    """What the names of one genome's files in several formats have in common."""
    other = _OTHER_FORM.fullmatch(name)
    return other[1] if other else without_endings(name)


def each_genome_once(names: list[str]) -> list[str]:
    """A folder's files without a genome's other formats and by-products. FASTA goes first."""
    genomes = [name for name in names if not _BY_PRODUCT.fullmatch(name)]
    forms: dict[str, str] = {}
    for name in sorted(genomes, key=lambda name: (form_of(name) == "2bit", bool(form_of(name)))):
        forms.setdefault(stem_of(name), form_of(name))
    annotated = {stem_of(name) for name in genomes if is_named_like_sequences(name)}

    def is_kept(name: str) -> bool:
        if by_product := _BY_PRODUCT.fullmatch(name):
            return by_product[1] not in annotated
        return forms[stem_of(name)] == form_of(name)

    return list(filter(is_kept, names))


class GenomeChooser:
    """Takes each genome once, in the first format that it meets, and never its genes' products."""

    def __init__(self) -> None:
        self.skipped: list[str] = []
        self._forms: dict[str, str] = {}

    def takes(self, path: str) -> bool:
        file = PurePosixPath(path)
        if any(part.strip(".") and part.startswith((".", "__MACOSX")) for part in file.parts):
            return False
        if self._is_genome(file):
            return True
        self.skipped.append(file.name)
        return False

    def would_miss(self, file: PurePosixPath) -> bool:
        """Whether the file would be read if it were there. Ask after all that are there."""
        is_fasta = not form_of(file.name) and not _GENE_PRODUCTS.fullmatch(file.name)
        return is_named_like_sequences(file.name) and (is_fasta or self._is_genome(file))

    def nothing_found(self) -> str:
        return "it holds no genomes" + (f", only {some(self.skipped)}" if self.skipped else "")

    def _is_genome(self, file: PurePosixPath) -> bool:
        is_extra = is_listing(file.name) or not may_hold_sequences(file.name)
        return not (is_extra or _GENE_PRODUCTS.fullmatch(file.name) or self._is_repeat(file))

    def _is_repeat(self, file: PurePosixPath) -> bool:
        if not is_named_like_sequences(file.name):
            return False
        stem = "" if accession_of(str(file)) else stem_of(file.name)
        form = form_of(file.name)
        return self._forms.setdefault(f"{file.parent}/{stem}", form) != form


def some(names: list[str]) -> str:
    distinct = list(dict.fromkeys(names))
    shown = distinct[:5]
    rest = sum(name not in shown for name in names)
    return ", ".join(shown) + (f" and {rest:,} more" if rest else "")
