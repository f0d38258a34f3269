"""Inputs that each strain another part of a build. Each function returns its arguments."""

from pathlib import Path

import numpy as np
import oracles

from pfp._variants.simulate import write_simulation


def unrelated(size):
    oracles.write_fasta(Path("in.fa"), [oracles.random_bases(size)])
    return "in.fa"


def strains(size):
    rng, genome = (
        np.random.default_rng(1),
        np.frombuffer(oracles.random_bases(size // 10), np.uint8),
    )
    copies = [genome.copy() for _ in range(30)]
    for copy in copies:
        copy[rng.integers(len(genome), size=len(genome) // 200)] = ord("A")
    oracles.write_fasta(Path("in.fa"), map(bytes, copies))
    return "in.fa"


def short_records(size):
    bases = oracles.random_bases(size)
    oracles.write_fasta(Path("in.fa"), (bases[at : at + 20] for at in range(0, size, 20)))
    return "in.fa"


def gaps(size):
    """A hundred scaffolds, whose gaps of about a twentieth of `size` all differ in length."""
    flanks = (oracles.random_bases(2000, seed) for seed in range(100))
    scaffolds = (
        own[:1000] + b"N" * (size // 20 + 37 * at) + own[1000:] for at, own in enumerate(flanks)
    )
    oracles.write_fasta(Path("in.fa"), scaffolds)
    return "in.fa"


def tandem_repeat(size):
    oracles.write_fasta(Path("in.fa"), [b"AC" * (size // 2)])
    return "in.fa"


def haplotypes(size):
    unrelated(size)
    write_simulation("in.fa", "in.vcf.gz", haplotypes=32, seed=1)
    return "--reference in.fa --vcf in.vcf.gz"


ALL = [unrelated, strains, short_records, gaps, tandem_repeat, haplotypes]
