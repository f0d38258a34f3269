"""A collection's description: how to read it, and how large it is. Every run starts from one."""

from pathlib import Path
from typing import Any

from pfp._benchmark.measure import scratch_folder
from pfp._workflow.json_files import read_json, write_json
from pfp._workflow.kernels import compile_kernels
from pfp._workflow.launching import job_cores, run_pfp, run_pfp_for_warnings


def describe(recipe: dict[str, Any], output: Path) -> None:
    """Write the haplotypes if the recipe has them written, and parse once to learn the sizes."""
    compile_kernels()
    warnings = _write_haplotypes(recipe) if "fasta" in recipe else []
    found = survey(recipe["arguments"])
    write_json(output, recipe | found | {"warnings": warnings + found["warnings"]})


def input_arguments(collection: Path) -> list[str]:
    """The arguments with which `pfp` reads the collection.

    Haplotypes are scratch files that any job restores. Were they Snakemake's temporary files,
    making them again for one new setting would rerun every measurement of the collection.
    """
    description = read_json(collection)
    if "fasta" in description and not Path(description["fasta"]).exists():
        _write_haplotypes(description)
    return description["arguments"]


def survey(arguments: list[Any]) -> dict[str, Any]:
    """The sizes of a text, its dictionary and its parse, and the warnings of reading it."""
    with scratch_folder() as scratch:
        warnings = run_pfp_for_warnings("study", "survey", *arguments, "-o", scratch / "sizes.json")
        return read_json(scratch / "sizes.json") | {"warnings": warnings}


def write_text(collection: Path, output: Path) -> None:
    run_pfp("text", *input_arguments(collection), "-t", job_cores(), "-o", output)


def _write_haplotypes(recipe: dict[str, Any]) -> list[str]:
    Path(recipe["fasta"]).parent.mkdir(parents=True, exist_ok=True)
    return run_pfp_for_warnings(
        "consensus", *recipe["consensus"], "-t", job_cores(), "-o", recipe["fasta"]
    )
