"""Telling whether an input is still the file that the results were made from.

Dates cannot tell: `mv`, `cp -p` and `tar` bring other files with older ones. So each input has an
edition, a word that changes when its bytes do, and the rules carry it as a parameter. Jobs note
each file's SHA-256 and stamp here, and planning reads a file only if it has kept its size but not
its stamp, as after a copy or a `touch`, and then only once.
"""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from pfp._base.errors import PfpError
from pfp._fetch.checksums import HashedFile
from pfp._study.files import is_local
from pfp._study.layout import fingerprint, portable
from pfp._study.tables import read_json, write_json

FIRST_DOWNLOAD = ""


class Stamp(NamedTuple):
    """No program can write a file, or put another in its place, and keep all of these."""

    size: int
    modified: int
    changed: int
    inode: int

    @classmethod
    def of(cls, path: str | Path) -> "Stamp":
        facts = Path(path).stat()
        return cls(facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns, facts.st_ino)


class Sighting(NamedTuple):
    """What a source was found to be. The `path` of a download is that of its copy in the cache."""

    edition: str
    path: str
    stamp: Stamp | None = None
    sha256: str | None = None


class Ledger:
    """One small file a source, so that jobs need no lock."""

    def __init__(self, results: Path) -> None:
        self._folder = results / "inputs" / ".ledger"
        self._seen: dict[str, Sighting] = {}

    def look(self, source: str) -> Sighting:
        """The source as it is at the first look, so that one run has one edition of it."""
        if source not in self._seen:
            look = self._look_at_file if is_local(source) else self._look_at_download
            self._seen[source] = look(source)
        return self._seen[source]

    def note(self, source: str, file: HashedFile) -> None:
        """Record what the source held. `look` must precede the reading, or miss a change."""
        self._write(
            source, self._seen[source]._replace(path=portable(file.path), sha256=file.sha256)
        )

    def _look_at_file(self, source: str) -> Sighting:
        last, stamp = self._read(source), Stamp.of(source)
        if not last or not last.stamp or last.stamp.size != stamp.size:
            # Without the inode, which the nodes of a cluster may see differently.
            return Sighting(fingerprint(stamp._replace(inode=0)), source, stamp)
        if last.stamp == stamp:
            return last
        sha256 = HashedFile.read(Path(source)).sha256
        now = Sighting(last.edition if sha256 == last.sha256 else sha256, source, stamp, sha256)
        with suppress(OSError, PfpError):  # a read-only project can still be planned
            self._write(source, now)
        return now

    def _look_at_download(self, source: str) -> Sighting:
        """The cache never rewrites a copy, so only its loss makes a new edition."""
        last = self._read(source) or Sighting(FIRST_DOWNLOAD, ".")
        return last if Path(last.path).exists() else Sighting(fingerprint(last.edition), ".")

    def _read(self, source: str) -> Sighting | None:
        with suppress(FileNotFoundError, PfpError):
            edition, path, stamp, sha256 = read_json(self._entry(source))
            return Sighting(edition, path, stamp and Stamp(*stamp), sha256)
        return None

    def _write(self, source: str, sighting: Sighting) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        write_json(self._entry(source), sighting)

    def _entry(self, source: str) -> Path:
        name = portable(Path(source).absolute()) if is_local(source) else source
        return self._folder / f"{fingerprint(name)}.json"
