"""Make the benchmarks' inputs: python benchmarks/inputs.py FOLDER (7 GB; needs Debian's apt)."""

import gzip
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pysam
from race import DIGESTS, digest_of, require

import pfp
from pfp._variants.simulate import write_simulation

RESOURCES = Path(__file__).parents[1] / "resources"
PACKAGES = ["vt-examples", "ragout-examples", "kleborate-examples", "wtdbg2-examples"]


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
        with tarfile.open(examples / "wtdbg2-examples/selfSampleData.tar.gz") as archive:
            archive.extract(reads := "selfSampleData/pacbio_filtered.fastq", folder, filter="data")
        pfp.write_text(Path(folder, reads), data / "pacbio.txt")
    pfp.write_text(data / "chr20.fa", data / "chr20.txt")
    write_simulation(data / "chr20.fa", data / "sim1000.vcf.gz", haplotypes=1000, seed=1)

    for name in ("hap100", "bact"):
        records = enumerate((data / f"{name}.txt").read_text().split())
        (data / f"{name}.fa").write_text("".join(f">{name}_{at}\n{text}\n" for at, text in records))
    _write_strains(data / "strains", 200)
    pfp.write_text(data / "strains", data / "strains.txt")

    for name in (name for name in DIGESTS if name.endswith(".txt")):
        require(digest_of(data / name) == DIGESTS[name], f"{name}'s digest")


def _write_strains(folder: Path, count: int) -> None:
    folder.mkdir(exist_ok=True)
    for number, bases in enumerate(grow_strains(count)):
        lines = [
            b">strain%d" % number,
            *(bases[at : at + 80] for at in range(0, len(bases), 80)),
            b"",
        ]
        (folder / f"{number:05}.fa.gz").write_bytes(gzip.compress(b"\n".join(lines), 3, mtime=0))


def grow_strains(count: int) -> Iterator[bytes]:
    """Grow a species from one genome: each strain mutates an earlier one and takes 20 stretches."""
    _, *lines = gzip.decompress((RESOURCES / "COL.fasta.gz").read_bytes()).splitlines()
    to_codes = bytes.maketrans(b"ACGT", bytes(range(4)))
    species = [np.frombuffer(b"".join(lines).translate(to_codes), np.uint8)]
    rng, size = np.random.default_rng(5), len(species[0])
    for _ in range(count):
        strain = species[rng.integers(len(species))].copy()
        mutated = rng.integers(0, size, rng.binomial(size, 0.0007))
        strain[mutated] = (strain[mutated] + rng.integers(1, 4, len(mutated))) % 4
        for _ in range(20):
            taken = slice(start := rng.integers(size), start + 20_000)
            strain[taken] = species[rng.integers(len(species))][taken]
        species.append(strain)
        yield np.frombuffer(b"ACGT", np.uint8)[strain].tobytes()


if __name__ == "__main__":
    (folder := Path(sys.argv[1])).mkdir(parents=True, exist_ok=True)
    make_inputs(folder)
