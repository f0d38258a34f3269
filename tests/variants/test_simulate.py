"""Simulated VCFs, read back by htslib and held against what population genetics expects."""

import random

import numpy as np
import pysam
import pytest

from pfp._variants import genealogy
from pfp._variants.simulate import write_simulation

LENGTH = 1_000_000


def random_bases(length):
    return "".join(random.Random(length).choices("ACGT", k=length))


@pytest.fixture(scope="module")
def simulate(tmp_path_factory):
    """Simulate on a megabase; return positions, allele pairs and the matrix of carriers."""
    folder = tmp_path_factory.mktemp("simulated")
    (folder / "ref.fa").write_text(f">c1\n{random_bases(LENGTH)}\n")

    def run(haplotypes):
        write_simulation(folder / "ref.fa", folder / "out.vcf", haplotypes=haplotypes)
        lines = (folder / "out.vcf").read_bytes().splitlines()
        rows = [line.split(b"\t", 9) for line in lines if not line.startswith(b"#")]
        carriers = np.array([np.frombuffer(row[9], np.uint8)[::2] == ord("1") for row in rows])
        return np.array([int(row[1]) for row in rows]), [row[3:5] for row in rows], carriers

    return run


def test_density_and_frequencies_are_those_of_1000_genomes(simulate):
    _, alleles, carriers = simulate(5008)
    frequency = carriers.mean(axis=1)
    assert 0.027 < len(alleles) / LENGTH < 0.034
    assert 0.0008 < (2 * frequency * (1 - frequency)).sum() / LENGTH < 0.0012
    assert 0.0007 < frequency.sum() / LENGTH < 0.0013
    assert 0.7 < (frequency < 0.005).mean() < 0.9
    assert 0.03 < np.mean([len(ref) != len(alt) for ref, alt in alleles]) < 0.08
    snps = [ref + alt for ref, alt in alleles if len(ref) == len(alt)]
    assert 0.65 < np.mean([snp in (b"AG", b"GA", b"CT", b"TC") for snp in snps]) < 0.71


def test_linkage_fades_with_distance(simulate):
    positions, _, carriers = simulate(200)
    common = abs(carriers.mean(axis=1) - 0.5) < 0.45
    linkage = np.corrcoef(carriers[common]) ** 2
    distance = positions[common] - positions[common, None]
    near, middle, far = (
        linkage[(low < distance) & (distance < high)].mean()
        for low, high in ((0, 1000), (10_000, 25_000), (200_000, LENGTH))
    )
    assert near > 0.25 > middle > 0.05
    assert far < 0.02


def test_the_tree_keeps_the_coalescents_distribution():
    """After many recombinations, k lineages must still last 2 / (k (k - 1)) on average."""
    tree = genealogy.draw_genealogy(5, np.random.default_rng(1))
    sites, genotypes = np.empty((10_000, 2), np.int64), np.empty((10_000, 10), np.uint8)
    durations = []
    for _ in range(4000):
        genealogy.evolve(tree, 0.0, 50_000, sites, genotypes)
        durations.append(-np.diff(tree.heights[tree.ancestors]))
    lineages = np.arange(2, 7)
    assert np.mean(durations, axis=0) == pytest.approx(2 / (lineages * (lineages - 1)), rel=0.07)


@pytest.mark.parametrize("haplotypes", [1, 7, 40])
def test_htslib_reads_and_indexes_it(pfp_cli, tmp_path, haplotypes):
    contigs = {
        "one": "N" * 5000 + random_bases(20_000).lower() + "NRN" * 2000 + random_bases(9000),
        "tiny": "A",
        "part": "N" * 100 + random_bases(30_000),
    }
    reference, vcf = tmp_path / "ref.fa", tmp_path / "out.vcf.gz"
    reference.write_text(
        f">one\n{contigs['one']}\n>tiny\nA\n>empty\n>part:101-30100\n{contigs['part'][100:]}\n"
    )
    pfp_cli("simulate", "-f", reference, "-n", haplotypes, "-o", vcf)
    pysam.tabix_index(str(vcf), preset="vcf")
    with pysam.VariantFile(str(vcf)) as variants:
        assert "##simulated=" in str(variants.header)
        records = [*variants.fetch("one"), *variants.fetch("part")]
    assert {record.chrom for record in records} == {"one", "part"}
    for record in records:
        assert contigs[record.chrom][record.start : record.stop].upper() == record.ref
        assert set(record.ref + record.alts[0]) <= set("ACGT")
        assert record.ref != record.alts[0]
        calls = [allele for sample in record.samples.values() for allele in sample["GT"]]
        assert len(calls) == haplotypes
        assert record.info["AC"] == (sum(calls),) != (0,)
    log = pfp_cli("consensus", "-f", reference, vcf, "-o", "-").err
    assert f"pfp: {haplotypes} haplotype" in log
    assert "unphased" not in log


def test_only_the_seed_decides(pfp_cli, tmp_path):
    reference = tmp_path / "ref.fa"
    reference.write_text(f">c1\n{random_bases(50_000)}\n")

    def lines(*options):
        out = pfp_cli("simulate", "-f", reference, "-n", 20, "-o", "-", *options).out
        return out[out.index(b"#CHROM") :]

    assert lines("--seed", 5) == lines("--seed", 5, "-t", 2) != lines("--seed", 6)


def test_repeated_contigs_are_refused(pfp_cli, tmp_path):
    reference = tmp_path / "ref.fa"
    reference.write_text(">c1\nACGT\n>c1\nACGT\n")
    outcome = pfp_cli("simulate", "-f", reference, "-n", 2, "-o", "-", status=1)
    assert "several records are named c1" in outcome.err
