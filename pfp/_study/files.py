"""Finding the local files that a config names."""

import os
import re
from collections import Counter
from collections.abc import Iterable
from glob import glob
from itertools import takewhile
from pathlib import Path

from pfp._base.errors import PfpError
from pfp._net.locations import is_accession, is_url, redacted
from pfp._sources.decoding import decode_name
from pfp._sources.streams import open_bytes
from pfp._study.layout import portable

# What a pattern such as chr* finds beside the files that it is meant for.
_COMPANIONS = (".fai", ".gzi", ".tbi", ".csi", ".md5", ".sha256")
_FIXED_VCF_COLUMNS = 9


def is_local(source: str) -> bool:
    return not is_url(source) and not is_accession(source)


def shown(source: str) -> str:
    """A source as a table or a message gives it: without secrets or the project's folder."""
    return redacted(portable(source).removeprefix("./"))


def local_file(given: str) -> str:
    path = Path(given).expanduser()
    if path.is_dir():
        raise PfpError(f"{given} is a folder; list a folder under `genomes`")
    if not path.is_file():
        raise PfpError(f"there is no file {redacted(given)} (paths start at {Path.cwd()})")
    if re.search(r"\{.*\}", str(path)):
        raise PfpError(f"{given}: Snakemake takes braces in a path for a wildcard; rename it")
    # A leading dash would read as an option.
    return f"./{path}" if str(path).startswith("-") else str(path)


def matches(given: str) -> list[str]:
    """The paths that a pattern stands for, in the order of their bytes. Anything else as it is."""
    pattern = os.path.expanduser(given)  # noqa: PTH111 (Path would mangle a URL)
    if not is_local(given) or os.path.lexists(pattern) or not set(given) & set("*?["):
        return [given]
    found = [path for path in glob(pattern, recursive=True) if not path.endswith(_COMPANIONS)]  # noqa: PTH207
    if not found:
        raise PfpError(f"no file matches {given} (paths start at {Path.cwd()})")
    return sorted(found, key=os.fsencode)


def refuse_repeats(key: str, sources: Iterable[str]) -> None:
    counts = Counter(os.path.abspath(s) if is_local(s) else s for s in sources)  # noqa: PTH100
    for source, times in counts.items():
        if times > 1:
            raise PfpError(f"`{key}` lists {shown(source)} {times} times; list it once")


def vcf_samples(vcf: str) -> list[str]:
    """The names in the header, or none if it is hard to read. BCF holds the same header as text."""
    Path(vcf).stat()  # Snakemake takes this error to mean "ask again later"
    try:
        with open_bytes(vcf) as stream:
            header = takewhile(lambda line: b"#" in line, stream)
            titles = next((line for line in header if line.startswith(b"#CHROM")), b"")
    except PfpError:  # the job will say what is wrong with it
        return []
    names = titles.partition(b"\r")[0].split(b"\t")[_FIXED_VCF_COLUMNS:]
    return [decode_name(name.strip()) for name in names]
