"""The paper's headline: an index of 1,000 chromosomes, here simulated haplotypes of chr20."""

import json
from collections import Counter
from itertools import islice
from pathlib import Path

from race import PFP, Entry, race, require
from scanning import draw_patterns, haplotypes_of, scan

import pfp
from pfp._pipeline.convert import describe_file


def headline(data: Path, rounds: int) -> None:
    """63 G symbols straight from the VCF, checked against a scan of the streamed haplotypes."""
    panel = data / "chr20.fa", data / "sim1000.vcf.gz"
    patterns = draw_patterns(islice(haplotypes_of(*panel), 0, None, 111))
    totals, hits = scan(haplotypes_of(*panel), patterns)
    counts = Counter(pattern for pattern, _, _ in hits)
    partial = sum(0 < counts[number] < 1000 for number in range(len(patterns)))
    print(f"{len(patterns):,} patterns, {partial:,} in only some haplotypes; {len(hits):,} hits")

    def check(folder: Path) -> None:
        facts, index = describe_file(folder / "out", digest=False), pfp.Index.load(folder / "out")
        require(facts["symbols"] == totals, "the symbol totals")
        found = index.count(patterns).tolist()
        require(found == [counts[number] for number in range(len(patterns))], "the counts")
        if facts["samples"]:
            located = index.locate(patterns)
            require(
                list(zip(*(part.tolist() for part in located[:3]), strict=True)) == hits, "hits"
            )
            beyond = (index.lengths.cumsum() - index.lengths)[located.record] > 2**32
            print(f"{beyond.sum():,} of the hits are beyond position 2^32")
        print(
            f"{facts['bytes'] / 1e6:.1f} MB:",
            json.dumps(json.loads((folder / "stats").read_text())),
        )

    command = f"{PFP} index --reference chr20.fa --vcf sim1000.vcf.gz -t 2 --stats stats -o out"
    race(
        [Entry("count", command, check), Entry("locate", f"{command} --locate", check)],
        data,
        rounds,
    )
