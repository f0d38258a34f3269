"""NCBI's data packages: what their folders mean, and whether all their genomes have arrived."""

import json
import logging
from collections.abc import Callable
from contextlib import suppress
from pathlib import PurePosixPath

from pfp._base.errors import PfpError
from pfp._model.genomes import without_endings
from pfp._net.locations import is_accession

log = logging.getLogger(__name__)

PACKAGE = "ncbi_dataset"
DOWNLOAD_LIST = "fetch.txt"  # of all that `datasets rehydrate` is to download
CATALOG = "dataset_catalog.json"


def accession_of(path: str) -> str | None:
    """The assembly whose folder the file is in."""
    folder = PurePosixPath(path).parent.name
    return folder if is_accession(folder) else None


def is_virus_file(path: str) -> bool:
    """Whether it is the one file in which the virus package keeps all its genomes."""
    file = PurePosixPath(path)
    return file.parent.parts[-2:] == (PACKAGE, "data") and without_endings(file.name) == "genomic"


def is_listing(path: str) -> bool:
    return PurePosixPath(path).name in (DOWNLOAD_LIST, CATALOG)


def require_listed_genomes(
    label: str, listings: dict[PurePosixPath, bytes], is_lacking: Callable[[PurePosixPath], bool]
) -> None:
    """Refuse a package that is not fully downloaded.

    What only the catalog lists gets a warning, since the user may have removed it on purpose.
    """
    for listing in sorted(listings, key=lambda listing: listing.name != DOWNLOAD_LIST):
        listed = (listing.parent / path for path in _listed_files(listing.name, listings[listing]))
        if not (lacking := list(filter(is_lacking, listed))):
            continue
        files = "/".join(lacking[0].parts[-2:])
        files += f" and {len(lacking) - 1:,} more" if len(lacking) > 1 else ""
        if listing.name == DOWNLOAD_LIST:
            raise PfpError(
                f"{label}: the package lacks {files}, which {DOWNLOAD_LIST} lists; "
                "run `datasets rehydrate` on the unpacked package"
            )
        log.warning(
            "warning: %s: the package lacks %s, which %s lists; if that was not meant, download it "
            "again or run `datasets rehydrate`", label, files, CATALOG,
        )  # fmt: skip


def _listed_files(name: str, content: bytes) -> list[str]:
    if name == DOWNLOAD_LIST:
        lines = content.decode(errors="replace").splitlines()
        return [line.strip().rpartition("\t")[2] for line in lines if "\t" in line]
    with suppress(ValueError, LookupError, TypeError):  # the virus package has no assemblies
        assemblies = json.loads(content)["assemblies"]
        return [str(file["filePath"]) for assembly in assemblies for file in assembly["files"]]
    return []
