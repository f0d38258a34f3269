"""Finding the local files that a config names."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from glob import glob
from pathlib import Path

from pfp._base.errors import PfpError
from pfp._net.locations import is_accession, is_url, redacted
from pfp._variants.vcf import Vcf
from pfp._workflow.layout import portable

_BESIDE_VCFS = (".tbi", ".csi", ".idx", ".md5", ".sha256")


def is_local(source: str) -> bool:
    return not is_url(source) and not is_accession(source)


def shown(source: str) -> str:
    """A source as a table or a message gives it: without secrets or the project's folder."""
    return redacted(portable(source).removeprefix("./"))


def local_file(given: str) -> str:
    path = Path(_at_home(given))
    if path.is_dir():
        raise PfpError(f"{given} is a folder; list a folder under `genomes`")
    if not path.is_file():
        raise PfpError(f"there is no file {redacted(given)} (paths start at {Path.cwd()})")
    if re.search(r"\{.*\}", str(path)):
        raise PfpError(f"{given}: Snakemake takes braces in a path for a wildcard; rename it")
    # A leading dash would read as an option.
    return f"./{path}" if str(path).startswith("-") else str(path)


def project_file(path: str) -> str:
    """`local_file` of an absolute path, named so that it holds when the project moves."""
    return local_file(portable(path).removeprefix("./"))


def may_be_vcf(name: str) -> bool:
    return not name.endswith(_BESIDE_VCFS)


def matches(given: str, is_wanted: Callable[[str], bool]) -> list[str]:
    """The paths that a pattern stands for, in byte order. Anything else stands for itself.

    Names that are not wanted, such as those of indexes, are left out unless it finds no others.
    """
    pattern = _at_home(given)
    if not is_local(given) or os.path.lexists(pattern) or not set(given) & set("*?["):
        return [given]
    found = sorted(glob(pattern, recursive=True), key=os.fsencode)  # noqa: PTH207
    if "**" in pattern:  # which also finds the files of each folder that it finds
        found = [path for path in found if not Path(path).is_dir()]
    if not found:
        raise PfpError(f"no file matches {given} (paths start at {Path.cwd()})")
    return [path for path in found if is_wanted(Path(path).name)] or found


def refuse_repeats(key: str, sources: Iterable[str]) -> None:
    counts = Counter(os.path.abspath(s) if is_local(s) else s for s in sources)  # noqa: PTH100
    for source, times in counts.items():
        if times > 1:
            raise PfpError(f"`{key}` lists {shown(source)} {times} times; list it once")


def vcf_samples(vcf: str) -> list[str]:
    """The names in the header, or none if it cannot be read, which is for the job to say."""
    Path(vcf).stat()  # Snakemake takes this error to mean "ask again later"
    with suppress(PfpError), closing(Vcf(vcf)) as file:
        file.open()
        return file.samples
    return []


def _at_home(given: str) -> str:
    return os.path.expanduser(given)  # noqa: PTH111 (Path would refuse a file called ~a.fa)
