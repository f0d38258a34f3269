"""One file of a dataset, local or to be downloaded."""

from pathlib import Path
from typing import NamedTuple

from pfp._fetch.checksums import parse_checksum
from pfp._net.locations import check_url, file_name, is_url
from pfp._workflow.config import Config
from pfp._workflow.files import local_file
from pfp._workflow.layout import RESULTS, short_hash, slug
from pfp._workflow.manifest import Manifest


class Source(NamedTuple):
    """One file: `location` as the config gives it, and the `path` at which rules find it."""

    location: str
    checksum: str | None
    path: str

    @classmethod
    def of(cls, entry: str | Config) -> "Source":
        if isinstance(entry, str) and not is_url(entry):
            return cls(entry, None, local_file(entry))
        entry = {"url": entry} if isinstance(entry, str) else entry
        url, checksum = entry["url"], entry.get("checksum") and parse_checksum(entry["checksum"])
        check_url(url)
        name = slug(file_name(url))
        return cls(url, checksum, f"{RESULTS}/downloads/{short_hash((url, checksum))}/{name}")

    def fingerprint(self, manifest: Manifest) -> str:
        """A checksum fixes the bytes, whatever becomes of the download cache."""
        source = self.location if is_url(self.location) else str(Path(self.path).absolute())
        return self.checksum or manifest.look(source).fingerprint
