"""Telling whether an input is still the file that the results were made from.

Dates cannot tell: `mv`, `cp -p` and `tar` bring other files with older ones. So each input has a
fingerprint, a word that changes when its bytes do, and the rules carry it as a parameter. Jobs note
each file's SHA-256 and stamp here, and planning reads a file only if it has kept its size but not
its stamp, as after a copy or a `touch`, and then only once.
"""

import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from pfp._base.errors import PfpError
from pfp._fetch.checksums import HashedFile
from pfp._workflow.files import is_local
from pfp._workflow.json_files import read_json, write_json
from pfp._workflow.layout import portable, short_hash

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


class Entry(NamedTuple):
    """What a source was found to be: a file's stamp and SHA-256, or a download's cached copies."""

    fingerprint: str
    stamp: Stamp | None = None
    sha256: str | None = None
    copies: tuple[str, ...] = ()


class Manifest:
    """One small file a source, so that jobs need no lock."""

    def __init__(self, results: Path) -> None:
        self._folder = results / "inputs" / ".ledger"  # the name that existing projects have
        self._seen: dict[str, Entry] = {}

    def look(self, source: str) -> Entry:
        """The source as it is at the first look, so that one run has one fingerprint of it."""
        if source not in self._seen:
            look = self._look_at_file if is_local(source) else self._look_at_download
            self._seen[source] = look(source)
        return self._seen[source]

    def note(self, source: str, file: HashedFile) -> None:
        """Record what the source held. `look` must precede the reading, or miss a change."""
        seen = self._seen[source]
        if is_local(source):
            self._write(source, seen._replace(sha256=file.sha256))
        else:  # older lists may point into another cache
            self._write(source, seen._replace(copies=tuple({*seen.copies, portable(file.path)})))

    def _look_at_file(self, source: str) -> Entry:
        last, stamp = self._read(source), Stamp.of(source)
        if last and last.stamp == stamp:
            return last
        has_its_size = last and last.stamp and last.stamp.size == stamp.size
        if not (last and has_its_size and os.access(source, os.R_OK)):
            # Without the inode, which the nodes of a cluster may see differently.
            return Entry(short_hash(stamp._replace(inode=0)), stamp)
        sha256 = HashedFile.read(Path(source)).sha256
        now = Entry(last.fingerprint if sha256 == last.sha256 else sha256, stamp, sha256)
        with suppress(OSError, PfpError):  # a read-only project can still be planned
            self._write(source, now)
        return now

    def _look_at_download(self, source: str) -> Entry:
        """The cache never rewrites a copy, so only the loss of one makes a new fingerprint."""
        last = self._read(source) or Entry(FIRST_DOWNLOAD)
        is_whole = all(Path(copy).exists() for copy in last.copies)
        return last if is_whole else Entry(short_hash(last.fingerprint))

    def _read(self, source: str) -> Entry | None:
        with suppress(FileNotFoundError, PfpError, TypeError):  # none, or a damaged one
            fingerprint, stamp, sha256, copies = read_json(self._path(source))
            return Entry(fingerprint, stamp and Stamp(*stamp), sha256, tuple(copies))
        return None

    def _write(self, source: str, entry: Entry) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        write_json(self._path(source), entry)

    def _path(self, source: str) -> Path:
        name = portable(Path(source).absolute()) if is_local(source) else source
        return self._folder / f"{short_hash(name)}.json"
