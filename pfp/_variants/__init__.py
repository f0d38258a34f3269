"""Haplotypes from a reference and a VCF, and simulated VCFs to try them on."""

from pfp._variants.cohort import VcfPaths, listed_paths
from pfp._variants.consensus import write_consensus
from pfp._variants.haplotypes import Haplotypes, open_haplotypes

__all__ = [
    "Haplotypes",
    "VcfPaths",
    "listed_paths",
    "open_haplotypes",
    "write_consensus",
]
