"""What verifying costs beside building: by hand, and in the workflow."""

import sys
from pathlib import Path

from race import DIGESTS, PFP, Entry, has_digest, race, require

import pfp
from pfp._pipeline.convert import describe_file

_PANEL = "reference: {data}/region.fa, vcf: {data}/panel.vcf.gz"
_DATASETS = {  # the config, the same as arguments, and the name of the BWT's digest
    "hap600": (_PANEL, "--reference region.fa --vcf panel.vcf.gz", "hap600.txt.bwt"),
    "strains": (
        "genomes: {data}/strains, reverse_complements: true",
        "{data}/strains --reverse-complements",
        "strains.both-strands.bwt",
    ),
}


def verifying(data: Path, rounds: int) -> None:
    """`pfp verify` of a plain BWT beside its build, and `pfp unbwt`, on two threads."""
    for name in ("hap600", "strains", "bact", "chr20"):
        text, bwt = f"{name}.txt", data / f"{name}.kept.bwt"
        is_right = has_digest("out", DIGESTS[f"{text}.bwt"])
        build = Entry(f"pfp bwt {text}", f"{PFP} bwt {text} -t 2 -o out", is_right)
        if not bwt.exists():
            pfp.write_bwt(data / text, bwt, threads=2)
        # Its exit status is its answer.
        check = Entry("pfp verify", f"{PFP} verify {text} --against {bwt.name} -t 2", bool)
        restore = Entry(
            "pfp unbwt", f"{PFP} unbwt {bwt.name} -t 2 -o out", has_digest("out", DIGESTS[text])
        )
        race([build, check, *[restore] * (name == "strains")], data, rounds)
        bwt.unlink()


def workflow(data: Path, rounds: int) -> None:
    """A new project's `snakemake --cores 8`, with its check and its page, beside `pfp index`."""
    for name, (dataset, arguments, digest) in _DATASETS.items():

        def check(folder: Path, digest: str = digest) -> None:
            found = describe_file(folder / "results/build/d.pfi", digest=True)["bwt_sha256"]
            require(found == DIGESTS[digest], "the index's BWT")

        config = f"datasets: {{d: {{{dataset}}}}}\nbuild: {{datasets: [d], locate: true}}"
        run = f"""
            {PFP} init .
            echo '{config.replace("{data}", str(data))}' > config/config.yaml
            {sys.executable} -m snakemake --cores 8
            test -e results/build/d.pfi.verified
        """
        bare = f"{PFP} index {arguments.format(data=data)} --locate -t 2 -o results/build/d.pfi"
        entries = [
            Entry(f"{name}: pfp index", f"mkdir -p results/build; {bare}", check),
            Entry(f"{name}: snakemake", run, check),
        ]
        race(entries, data, rounds)
