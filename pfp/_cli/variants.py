"""Commands that make haplotypes: from real variants, and by simulating variants."""

from typing import Annotated

import typer

from pfp._cli.options import DEFAULT_THREADS, Threads, sample_names, samples_file_option
from pfp._variants import write_consensus
from pfp._variants.simulate import write_simulation

Reference = Annotated[
    str,
    typer.Option(
        "--reference",
        "-f",
        metavar="FASTA",
        help="The reference. A header such as >20:1000001-4000000 places a part of a contig.",
    ),
]
Output = Annotated[
    str,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Where to write: - is standard output, and a name ending in .gz gives BGZF.",
    ),
]
Regions = Annotated[
    list[str] | None,
    typer.Option(
        "--region", "-r", metavar="REGION", help="Only CONTIG or CONTIG:START-END, counted from 1."
    ),
]


def consensus(
    vcfs: Annotated[
        list[str],
        typer.Argument(metavar="VCF", help="Sorted VCF or BCF files. They need no index."),
    ],
    reference: Reference,
    output: Output,
    samples: Annotated[
        list[str] | None,
        typer.Option("--samples", "-s", metavar="A,B", help="Only these samples, in VCF order."),
    ] = None,
    sample_files: Annotated[list[str] | None, samples_file_option()] = None,
    haplotypes: Annotated[
        int | None,
        typer.Option("--haplotypes", "-n", min=1, help="Only the first so many haplotypes."),
    ] = None,
    regions: Regions = None,
    threads: Threads = DEFAULT_THREADS,
) -> None:
    """Write the haplotypes of VCFs as FASTA, in records named SAMPLE#COPY#CONTIG."""

    names = sample_names(samples, sample_files, [output])
    write_consensus(
        reference,
        vcfs,
        output,
        samples=names,
        haplotypes=haplotypes,
        region=regions,
        threads=threads,
    )


def simulate(
    reference: Reference,
    output: Output,
    haplotypes: Annotated[
        int, typer.Option("--haplotypes", "-n", min=1, help="How many: two for each sample.")
    ],
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same variants.")] = 1,
    threads: Threads = DEFAULT_THREADS,
) -> None:
    """Write a simulated, phased VCF with the variant density and linkage of human genomes."""

    write_simulation(reference, output, haplotypes=haplotypes, seed=seed, threads=threads)
