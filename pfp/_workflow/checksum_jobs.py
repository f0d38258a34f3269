"""The jobs that find the SHA-256 of files. Those of inputs are noted in the manifest."""

import os
import shutil
from collections.abc import Iterable, Sequence
from pathlib import Path

from pfp._base.cells import write_tsv
from pfp._fetch.checksums import HashedFile
from pfp._fetch.genomes import fetch_genomes, fetch_url
from pfp._fetch.sheets import Genome
from pfp._inputs.paths import path_list_line
from pfp._net.locations import redacted
from pfp._system.output import open_output, open_outputs
from pfp._workflow.files import shown
from pfp._workflow.layout import RESULTS, portable
from pfp._workflow.manifest import Manifest

_DOWNLOADS_AT_ONCE = 4


def download(url: str, checksum: str | None, cache: Path, output: Path) -> None:
    """Copy the file from the cache to `output`, and write OUTPUT.sha256."""
    manifest = Manifest(RESULTS)
    manifest.look(url)
    with open_outputs([output, f"{output}.sha256"]) as (copy, record):
        file = fetch_url(cache, url, checksum, show_progress=False)
        with file.path.open("rb") as cached:
            shutil.copyfileobj(cached, copy)
        record.write(_sha256sum_line(file.sha256, output.name))
        manifest.note(url, file)


def list_genomes(genomes: Sequence[Genome], cache: Path, ncbi_url: str, output: Path) -> None:
    """Write the files of `pfp fetch genomes`, with paths that hold when the project moves."""
    manifest = Manifest(RESULTS)
    for genome in genomes:
        manifest.look(genome.source)
    files = fetch_genomes(genomes, cache, ncbi_url, _DOWNLOADS_AT_ONCE)
    with open_outputs([output, f"{output}.tsv"]) as (paths, record):
        rows = []
        for genome, file in zip(genomes, files, strict=True):
            manifest.note(genome.source, file)
            paths.write(path_list_line(portable(file.path), genome.given_name))
            size = str(file.path.stat().st_size)
            rows.append((genome.name, shown(genome.source), file.sha256, size))
        write_tsv(record, ("name", "source", "sha256", "bytes"), rows)


def write_checksums(sources: Iterable[str], paths: Iterable[Path], output: Path) -> None:
    """The two columns that the record of a list of genomes has too."""
    manifest = Manifest(RESULTS)
    rows = []
    for source, path in zip(sources, paths, strict=True):
        name = str(path.absolute())
        known = manifest.look(name).sha256
        file = HashedFile(path, known) if known else HashedFile.read(path)
        manifest.note(name, file)
        rows.append((redacted(source), file.sha256))
    with open_output(output) as stream:
        write_tsv(stream, ("source", "sha256"), rows)


def write_mark(results: Iterable[Path], output: Path) -> None:
    """Say which bytes were verified, in the form that `sha256sum --check` reads."""
    files = [
        file
        for path in results
        for file in (sorted(path.glob("[!.]*")) if path.is_dir() else [path])
    ]
    with open_output(output) as stream:
        for file in files:
            name = os.path.relpath(file, output.parent)
            stream.write(_sha256sum_line(HashedFile.read(file).sha256, name))


def _sha256sum_line(sha256: str, name: str) -> bytes:
    return os.fsencode(f"{sha256}  {name}\n")
