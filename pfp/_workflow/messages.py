"""Finding the warnings and the cause of a failure in what a job printed."""

import re
from collections.abc import Iterable

_WARNING = re.compile(r"^pfp: warning: (.*)", re.M)
_ERROR = re.compile(r"^pfp: error: (.*(?:\n +.*)*)", re.M)
_COUNT = re.compile(r"(?<!\S)\d[\d,]*(?!\S)")


def warnings_in(log: str) -> list[str]:
    return _WARNING.findall(log)


def distinct(warnings: Iterable[str]) -> list[str]:
    """Of warnings that differ only in their counts, the one that counts most."""

    def counts(warning: str) -> list[int]:
        return [int(count.replace(",", "")) for count in _COUNT.findall(warning)]

    kinds: dict[str, list[str]] = {}
    for warning in warnings:
        kinds.setdefault(_COUNT.sub("", warning), []).append(warning)
    return [max(alike, key=counts) for alike in kinds.values()]


def cause_in(log: str) -> str | None:
    """The first error, as later ones only pass it on. Failing that, a traceback's last line."""
    if error := _ERROR.search(log):
        return error[1]
    if "pfp: interrupted" in log:
        return "it was interrupted, by hand or at a cluster's time limit"
    others = [line for line in log.splitlines() if line.strip() and not line.startswith("pfp: ")]
    return others[-1].strip() if others else None
