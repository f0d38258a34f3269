"""Haplotypes from a reference and a VCF, and simulated VCFs to try them on."""

from pfp._variants.cohort import VcfPaths, listed_paths
from pfp._variants.consensus import write_consensus
from pfp._variants.haplotypes import ChosenHaplotypes, open_haplotypes

__all__ = [
    "ChosenHaplotypes",
    "VcfPaths",
    "listed_paths",
    "open_haplotypes",
    "write_consensus",
]
