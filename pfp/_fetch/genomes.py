"""Making genomes local, one or a batch at a time."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pfp._base.errors import PfpError
from pfp._fetch.cache import fetch_cached
from pfp._fetch.checksums import HashedFile
from pfp._fetch.ncbi import fetch_assembly, paced_request
from pfp._fetch.sheets import Genome
from pfp._net.locations import check_url, file_name, is_accession, is_url
from pfp._system.threads import ordered_map

# One bad row should not waste the job, but a dead network should not be tried a thousand times.
_FAILURES_BEFORE_STOPPING = 10


def fetch_url(cache: Path, url: str, checksum: str | None, *, show_progress: bool) -> HashedFile:
    check_url(url)
    request = replace(paced_request(cache, url), show_progress=show_progress)
    return fetch_cached(cache, request, file_name(url), checksum)


def fetch_genomes(
    genomes: Sequence[Genome], cache: Path, api_url: str, threads: int
) -> list[HashedFile]:
    """A checked local file for each genome, in order. What did arrive stays in the cache."""
    for genome in genomes:
        if not is_url(genome.source) and not is_accession(genome.source):
            _check_local(genome.source)

    def attempt(genome: Genome) -> HashedFile | PfpError:
        try:
            return _fetch_genome(genome, cache, api_url)
        except PfpError as error:
            return error

    files = []
    failures = []
    for genome, outcome in zip(genomes, ordered_map(attempt, genomes, threads), strict=True):
        if isinstance(outcome, HashedFile):
            files.append(outcome)
        else:
            failures.append(f"{genome.name}: {outcome}")
        if len(failures) == _FAILURES_BEFORE_STOPPING:
            break
    if failures:
        tried = len(files) + len(failures)
        stopped = f", and stopped with {len(genomes) - tried} left" if tried < len(genomes) else ""
        heading = f"could not fetch {len(failures)} of {tried} genomes{stopped}:"
        raise PfpError("\n  ".join([heading, *failures]))
    return files


def _fetch_genome(genome: Genome, cache: Path, api_url: str) -> HashedFile:
    source, checksum = genome.source, genome.checksum
    if is_url(source):
        return fetch_url(cache, source, checksum, show_progress=False)
    if is_accession(source):
        return fetch_assembly(cache, api_url, source, checksum)
    file = HashedFile.read(Path(source))
    if mismatch := file.mismatch(checksum):
        raise PfpError(f"{source}: {mismatch}")
    return file


def _check_local(source: str) -> None:
    path = Path(source)
    if not path.exists():
        raise PfpError(
            f"{source}: there is no such file, and {path.name!r} is neither a URL "
            "nor an assembly accession such as GCF_000005845.2"
        )
    if not path.is_file():
        raise PfpError(f"{source}: a genome must be a file, not a folder or a pipe")
    if not os.access(path, os.R_OK):
        raise PfpError(f"{source}: cannot read it: Permission denied")
