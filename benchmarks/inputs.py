"""Make the benchmarks' inputs: python benchmarks/inputs.py FOLDER (5 GB; needs Debian's apt)."""

import gzip
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pysam
from race import DIGESTS, digest_of, require

import pfp
from pfp._variants.simulate import write_simulation

RESOURCES = Path(__file__).parents[1] / "resources"
PACKAGES = ["vt-examples", "ragout-examples", "kleborate-examples"]


def make_inputs(data: Path) -> None:
    reference, vcf = data / "region.fa", data / "panel.vcf.gz"
    reference.write_bytes(gzip.decompress((RESOURCES / "region.fa.gz").read_bytes()))
    vcf.write_bytes((RESOURCES / "panel.vcf.gz").read_bytes())
    pysam.tabix_index(str(vcf), preset="vcf", force=True)  # for bcftools
    for count in (60, 100, 600):
        pfp.write_text(pfp.Haplotypes(reference, vcf, haplotypes=count), data / f"hap{count}.txt")
    pfp.write_consensus(reference, vcf, data / "hap600.fa")

    with TemporaryDirectory() as folder:
        subprocess.run(["apt-get", "download", "-qq", *PACKAGES], cwd=folder, check=True)
        for package in Path(folder).glob("*.deb"):
            subprocess.run(["dpkg", "-x", package, folder], check=True)
        examples = Path(folder, "usr/share/doc")
        chr20 = gzip.decompress((examples / "vt/examples/ref/20.fa.gz").read_bytes())
        (data / "chr20.fa").write_bytes(chr20)
        bacteria = [
            *sorted(examples.glob("ragout/examples/*/references/*.fasta.gz")),
            *sorted(examples.glob("kleborate/examples/data/*.fna.xz")),
        ]
        pfp.write_text(bacteria, data / "bact.txt")
    pfp.write_text(data / "chr20.fa", data / "chr20.txt")
    write_simulation(data / "chr20.fa", data / "sim1000.vcf.gz", haplotypes=1000, seed=1)

    for name in (name for name in DIGESTS if name.endswith(".txt")):
        require(digest_of(data / name) == DIGESTS[name], f"{name}'s digest")


if __name__ == "__main__":
    (folder := Path(sys.argv[1])).mkdir(parents=True, exist_ok=True)
    make_inputs(folder)
