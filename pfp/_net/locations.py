"""Where a genome is: at a local path, at a URL, or at NCBI under an assembly accession."""

import os
import re
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urlsplit

from pfp._base.errors import PfpError

_SCHEME = re.compile(r"([a-z][a-z0-9+.-]+)://", re.I)
_ACCESSION = re.compile(r"GC[AF]_[0-9]{9}(\.[0-9]+)?", re.I)
_URL = re.compile(r"(?:https?|ftp)://\S+|(?<=url: )/\S+", re.I)  # the second is urllib3's wording
_LOGIN = re.compile(r"(://(?:[^/:@]*:)?)[^/]*(?=@)")
# Servers call their secrets anything, so a query keeps only what is known to name a file.
_QUERY_VALUE = re.compile(
    r"([?&#](?!(?:id|db|rettype|retmode|format|v)=)(?:[^=&#]*=)?)[^&#]*", re.I
)


def is_url(source: str | os.PathLike[str]) -> bool:
    return os.fspath(source).lower().startswith(("http://", "https://", "ftp://"))


def is_accession(source: str) -> bool:
    return _ACCESSION.fullmatch(source) is not None


def check_url(url: str) -> None:
    try:
        parts = urlsplit(url)
        well_formed = is_url(url) and parts.hostname and parts.port != 0 and url.isprintable()
    except ValueError:
        well_formed = False
    if not well_formed:
        raise PfpError(f"{redacted(url)}: this is not a valid http, https or ftp URL")


def resolve(source: str, folder: Path) -> str:
    """A checked URL, an accession in upper case, or an absolute path, taken from `folder`."""
    if is_accession(source):
        return source.upper()
    if source.startswith("file:///"):
        source = unquote(source.removeprefix("file://"))
    elif _SCHEME.match(source):
        check_url(source)
        return source
    path = Path(source).expanduser() if source.startswith("~/") else folder.absolute() / source
    if "\n" in str(path) or "\r" in str(path):
        raise PfpError(f"{source!r}: a path with a line break cannot go in a list of paths")
    return str(path)


def file_name(source: str) -> str:
    return PurePosixPath(unquote(urlsplit(source).path) if is_url(source) else source).name


def redacted(text: str) -> str:
    """`text` without the passwords, keys and signatures of its URLs, fit for a log or a record."""
    return _hidden(text) if is_url(text) else _URL.sub(lambda url: _hidden(url[0]), text)


def _hidden(url: str) -> str:
    return _QUERY_VALUE.sub(r"\1***", _LOGIN.sub(r"\1***", url))
