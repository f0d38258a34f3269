"""The jobs that download inputs or list local ones, and note them in the manifest."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from pfp._base.cells import write_tsv
from pfp._fetch.cache import cache_folder
from pfp._fetch.checksums import HashedFile
from pfp._fetch.genomes import fetch_genomes, fetch_url
from pfp._fetch.sheets import Genome
from pfp._inputs.paths import path_list_line
from pfp._system.output import open_outputs
from pfp._workflow.checksum_jobs import sha256sum_line
from pfp._workflow.files import shown
from pfp._workflow.layout import RESULTS, portable
from pfp._workflow.manifest import Manifest

_DOWNLOADS_AT_ONCE = 4


def copy_download(url: str, checksum: str | None, cache: Path | None, output: Path) -> None:
    """Copy the file from the cache to `output`, and write OUTPUT.sha256."""
    manifest = Manifest(RESULTS)
    manifest.look(url)
    with open_outputs([output, f"{output}.sha256"]) as (copy, record):
        file = fetch_url(cache_folder(cache), url, checksum, show_progress=False)
        with file.path.open("rb") as cached:
            shutil.copyfileobj(cached, copy)
        record.write(sha256sum_line(file.sha256, output.name))
        manifest.note(url, file)


def list_genomes(
    genomes: Sequence[Genome], cache: Path | None, ncbi_url: str, output: Path
) -> None:
    """Write the files of `pfp fetch genomes`, with paths that hold when the project moves."""
    manifest = Manifest(RESULTS)
    known = {genome: manifest.look(genome.source).sha256 for genome in genomes}
    # A local file that is as it was when last read need not be read again.
    unread = [genome for genome in genomes if genome.checksum or not known[genome]]
    fetched = fetch_genomes(unread, cache_folder(cache), ncbi_url, _DOWNLOADS_AT_ONCE)
    read = dict(zip(unread, fetched, strict=True))
    files = [read.get(each) or HashedFile(Path(each.source), str(known[each])) for each in genomes]
    with open_outputs([output, f"{output}.tsv"]) as (paths, record):
        rows = []
        for genome, file in zip(genomes, files, strict=True):
            manifest.note(genome.source, file)
            paths.write(path_list_line(portable(file.path), genome.given_name))
            size = str(file.path.stat().st_size)
            rows.append((genome.name, shown(genome.source), file.sha256, size))
        write_tsv(record, ("name", "source", "sha256", "bytes"), rows)
