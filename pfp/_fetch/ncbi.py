"""Assemblies by accession, from the NCBI Datasets API, within NCBI's rate limit."""

import os
import re
import shutil
import zipfile
import zlib
from functools import partial
from pathlib import Path
from time import sleep
from urllib.parse import urlsplit

from filelock import FileLock

from pfp._base.errors import PfpError
from pfp._fetch.cache import Damaged, fetch_cached
from pfp._fetch.checksums import HashedFile
from pfp._net.transfers import Request

# NCBI allows 3 requests a second, and 10 with a key.
_SECONDS_A_REQUEST = 0.35
_SECONDS_A_REQUEST_WITH_KEY = 0.11


def fetch_assembly(cache: Path, api_url: str, accession: str, checksum: str | None) -> HashedFile:
    """The FASTA file of an assembly."""
    key = _api_key()
    gap = _SECONDS_A_REQUEST_WITH_KEY if key else _SECONDS_A_REQUEST
    route = f"genome/accession/{accession}/download?include_annotation_type=GENOME_FASTA"
    request = Request(f"{api_url.rstrip('/')}/{route}", key, partial(_wait_turn, cache, gap))
    return fetch_cached(cache, request, f"{accession}.fna", checksum, partial(_unzip, accession))


def paced_request(cache: Path, url: str) -> Request:
    """A request without the key, which takes its turn if it goes to one of NCBI's servers."""
    host = f".{urlsplit(url).hostname}"
    if not host.endswith((".ncbi.nlm.nih.gov", ".ncbi.nih.gov")):
        return Request(url)
    # The file server publishes no limit, so it gets the API's higher one.
    gap = _SECONDS_A_REQUEST_WITH_KEY if host.startswith(".ftp.") else _SECONDS_A_REQUEST
    return Request(url, wait_turn=partial(_wait_turn, cache, gap))


def _api_key() -> str | None:
    key = os.environ.get("NCBI_API_KEY", "").strip()
    if not re.fullmatch(r"[!-~]*", key):
        raise PfpError("NCBI_API_KEY holds a space or a character that no API key has")
    return key or None


def _wait_turn(cache: Path, seconds: float) -> None:
    # Sleeping under the lock spaces the requests of all jobs, whatever their nodes' clocks say.
    with FileLock(cache / "ncbi.lock").acquire(poll_interval=0.01):
        sleep(seconds)


def _unzip(accession: str, package: Path) -> Path:
    """Take the genome out of a data package. Reading it checks its CRC."""
    versioned = re.escape(accession) + r"(\.\d+)?"
    genome = re.compile(rf"ncbi_dataset/data/{versioned}/(?!cds_from|rna)[^/]*\.fna")
    fasta = package.with_suffix(".fna")
    try:
        with zipfile.ZipFile(package) as archive, fasta.open("wb") as target:
            members = sorted(filter(genome.fullmatch, archive.namelist()))
            if not members:
                raise Damaged("NCBI sent no sequence; is the accession mistyped or suppressed?")
            for member in members:
                with archive.open(member) as source:
                    shutil.copyfileobj(source, target)
    except (zipfile.BadZipFile, zlib.error, EOFError):
        raise Damaged(
            "NCBI sent a broken zip file, as it does when busy and for an unknown accession"
        ) from None
    return fasta
