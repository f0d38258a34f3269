"""Both strands of simulated genomes of human size: an index, checked against a scan.

Run `pfp compile` first, since these take the kernels for large inputs. With LOCATE=1 the index
can locate, and is verified too.
"""

import json
import os
import re
import subprocess
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

import numpy as np
from race import PFP, Entry, race, require
from scanning import LENGTH, draw_patterns, haplotypes_of, scan

import pfp
from pfp._inputs.members import read_sequences
from pfp._model.edits import apply_edits
from pfp._model.text import EditedRecord, Edits
from pfp._pipeline.convert import describe_file
from pfp._variants.simulate import write_simulation

_BASES, _CONTIGS, _HAPLOTYPES = 3_100_000_000, 24, 32
_COMPLEMENT = bytes.maketrans(b"ACGT", b"TGCA")
_LATE = b"TTTTTT"  # rows that start with this are the last
_NONE = np.empty(0, np.int64)
_NO_EDITS = Edits(_NONE, _NONE, np.zeros(1, np.int64), np.empty(0, np.uint8))


def one_genome(data: Path, rounds: int) -> None:
    """3.1 G random bases in 24 contigs, whose two strands have more than 2^32 runs."""
    reference = _reference(data, _BASES)

    def records() -> Iterator[EditedRecord]:
        for name, bases in read_sequences(reference):
            yield EditedRecord(name, np.frombuffer(bytearray(bases), np.uint8), _NO_EDITS)

    _build_and_check(data, rounds, reference.name, records, every=1)


def genomes(data: Path, rounds: int) -> None:
    """32 haplotypes of such a genome, or of the share of it that $GENOME_SHARE gives."""
    reference = _reference(data, round(_BASES * float(os.environ.get("GENOME_SHARE", "1"))))
    if not (vcf := reference.with_suffix(".vcf.gz")).exists():
        write_simulation(reference, vcf, haplotypes=_HAPLOTYPES, seed=1, threads=2)
    source = f"--reference {reference.name} --vcf {vcf.name}"
    _build_and_check(data, rounds, source, lambda: haplotypes_of(reference, vcf), every=37)


def _reference(data: Path, size: int) -> Path:
    """The contigs shrink to a fifth of the first, as human chromosomes do."""
    if not (path := data / f"random{size}.fa").exists():
        rng, weights = np.random.default_rng(1), np.linspace(5, 1, _CONTIGS)
        letters = b"ACGT" * 64
        with path.open("wb") as stream:
            for number, length in enumerate((size * weights / weights.sum()).astype(int), 1):
                stream.writelines([b">%d\n" % number, rng.bytes(length).translate(letters), b"\n"])
    return path


def _late_patterns(records: Iterator[EditedRecord]) -> Iterator[bytes]:
    for record in records:
        found = re.finditer(_LATE + b".{%d}" % (LENGTH - len(_LATE)), apply_edits(record).tobytes())
        yield from (match[0] for match in islice(found, 10))


def _build_and_check(
    data: Path, rounds: int, source: str, records: Callable[[], Iterator[EditedRecord]], every: int
) -> None:
    patterns = draw_patterns(islice(records(), 0, None, every))
    patterns += _late_patterns(islice(records(), 0, None, every))
    mirrored = [pattern.translate(_COMPLEMENT)[::-1] for pattern in patterns]
    forward, hits = scan(records(), patterns + mirrored)
    found = Counter(pattern % len(patterns) for pattern, _, _ in hits)
    counts = [found[number] for number in range(len(patterns))]
    totals = forward + Counter({letter.translate(_COMPLEMENT): n for letter, n in forward.items()})

    def check(folder: Path) -> None:
        facts, index = describe_file(folder / "out", digest=False), pfp.Index.load(folder / "out")
        require(facts["symbols"] == totals, "the symbol totals")
        require(index.count(patterns).tolist() == counts, "the counts")
        # No more runs than rows can follow the first of the late rows.
        is_beyond = facts["runs"] - index.count(_LATE) > 2**32
        late = sum(
            item.startswith(_LATE) and n > 0 for item, n in zip(patterns, counts, strict=True)
        )
        print(f"{len(patterns):,} patterns, {late * is_beyond} of them beyond 2^32 runs")

        reads = b"".join(pattern + b"\n" for pattern in patterns)
        command = f"{PFP} mem -l {LENGTH // 2} out -"
        matches = subprocess.check_output(command, shell=True, cwd=folder, input=reads, text=False)
        expected = (f"seq{at}\t0\t{LENGTH}\t{n}" for at, n in enumerate(counts, 1) if n)
        require(matches.decode().splitlines() == list(expected), "the maximal matches")
        stats = json.loads((folder / "stats").read_text())
        print(f"{facts['bytes'] / 1e6:.1f} MB:", json.dumps(stats))

        if os.environ.get("LOCATE"):
            verify = f"{PFP} verify {source} --reverse-complements -t 2 --against {folder}/out"
            race([Entry("pfp verify", verify, bool)], data, 1)  # its exit status is its answer

    locate = "--locate" if os.environ.get("LOCATE") else ""
    command = f"{PFP} index {source} --reverse-complements {locate} -t 2 --stats stats -o out"
    race([Entry("pfp index", command, check)], data, rounds)
