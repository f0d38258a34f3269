"""The examples of docs/search.md run as written."""

import gzip
from pathlib import Path

from manual import examples, shell


def test_the_search_guide(project):
    printed = shell(*examples("docs/search.md", "sh")).splitlines()
    for line in ("pattern\tCOL\tN315", "mecA\t1\t1", "near\t0\t50\t2", "near\t100\t99"):
        assert line in printed
    assert printed[-1] == "ATGTCGGAAAAAGAAATTTGGGAAAAAGTG"
    reads = Path("reads.fa").read_bytes().splitlines(keepends=True)
    assert Path("aureus.fa").read_bytes() == b"".join(reads[:2])
    assert gzip.decompress(Path("rest.fa.gz").read_bytes()) == b"".join(reads[2:])
