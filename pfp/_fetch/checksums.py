"""Checksums, written "sha256:HEX" or "md5:HEX"."""

import hashlib
import re
from pathlib import Path
from typing import NamedTuple

from pfp._base.errors import UsageError

_ALGORITHM_BY_DIGITS = {64: "sha256", 32: "md5"}
_CHECKSUM = re.compile(r"(?:(sha256|md5) ?[:=] ?)?([0-9a-f]+)")


class HashedFile(NamedTuple):
    path: Path
    sha256: str

    @classmethod
    def read(cls, path: Path) -> "HashedFile":
        return cls(path, _digest(path, "sha256"))

    def mismatch(self, checksum: str | None) -> str | None:
        """How the file differs from `checksum`, if it does."""
        if checksum is None:
            return None
        algorithm, expected = checksum.split(":")
        found = self.sha256 if algorithm == "sha256" else _digest(self.path, algorithm)
        return None if found == expected else f"its checksum is {algorithm}:{found}, not {checksum}"


def parse_checksum(text: str) -> str:
    """The usual form of a checksum. Bare digits tell the algorithm by their number."""
    if match := _CHECKSUM.fullmatch(text.strip().lower().replace("sha-256", "sha256")):
        named, digits = match.groups()
        algorithm = _ALGORITHM_BY_DIGITS.get(len(digits))
        if algorithm and named in (None, algorithm):
            return f"{algorithm}:{digits}"
    raise UsageError(f"the checksum {text!r} is neither sha256: and 64 hex digits nor md5: and 32")


def _digest(path: Path, algorithm: str) -> str:
    with path.open("rb") as stream:
        digest = hashlib.new(algorithm, usedforsecurity=False)
        return hashlib.file_digest(stream, lambda: digest).hexdigest()
