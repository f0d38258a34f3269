"""Run benchmarks on the folder that inputs.py made. Peers are taken from PATH."""

import argparse
from pathlib import Path

from builds import diverse, haplotypes, repeats, settings, species, unrelated
from checks import verifying, workflow
from cores import cores
from exports import exports
from genes import gene_sensitivity, genes, plasmids
from genomes import genomes, one_genome
from headline import headline
from primers import more_genomes, primers
from queries import index, queries
from reads import filtering, reads

from pfp._workflow.kernels import compile_kernels

BENCHMARKS = {
    run.__name__: run
    for run in (
        *(haplotypes, diverse, unrelated, repeats, settings, species, exports),
        *(queries, index, reads, filtering, headline, one_genome, genomes),
        *(verifying, workflow, cores, primers, more_genomes, genes, gene_sensitivity, plasmids),
    )
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("benchmarks", nargs="+", choices=BENCHMARKS)
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    compile_kernels()
    for name in arguments.benchmarks:
        print(f"## {name}\n\n{BENCHMARKS[name].__doc__}\n", flush=True)
        BENCHMARKS[name](arguments.data.resolve(), arguments.rounds)
