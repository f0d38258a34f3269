"""The jobs that find the SHA-256 of files. Those of inputs are noted in the manifest."""

import os
from collections.abc import Iterable
from pathlib import Path

from pfp._base.cells import write_tsv
from pfp._fetch.checksums import HashedFile
from pfp._net.locations import redacted
from pfp._system.output import open_output
from pfp._workflow.layout import RESULTS
from pfp._workflow.manifest import Manifest


def write_checksums(sources: Iterable[str], paths: Iterable[Path], output: Path) -> None:
    """The two columns that the record of a list of genomes has too."""
    rows = zip(map(redacted, sources), note_files(paths), strict=True)
    with open_output(output) as stream:
        write_tsv(stream, ("source", "sha256"), rows)


def note_files(paths: Iterable[Path]) -> list[str]:
    """Put the SHA-256 of local files in the manifest, and return them."""
    manifest = Manifest(RESULTS)
    digests = []
    for path in paths:
        name = str(path.absolute())
        known = manifest.look(name).sha256
        file = HashedFile(path, known) if known else HashedFile.read(path)
        manifest.note(name, file)
        digests.append(file.sha256)
    return digests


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
            stream.write(sha256sum_line(HashedFile.read(file).sha256, name))


def sha256sum_line(sha256: str, name: str) -> bytes:
    return os.fsencode(f"{sha256}  {name}\n")
