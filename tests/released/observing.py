"""What a command prints and writes, in a form that JSON holds and that is the same on every run."""

import json
from contextlib import suppress
from pathlib import Path

# Of these only the name or the type is promised.
VERSIONED_FILES = {".rle", ".pfi", ".pfp", ".pfs", ".runs", ".gz"}
VARYING_FACTS = {"version", "peak_memory_bytes", "format_version", "bytes", "sorted_parse"}
VARYING_FACTS |= {"serial_seconds", "threads"}  # by default, the cores of the machine


def observe(run, line):
    """Standard output as "-", and each file that is new in the current folder."""
    before = set(Path().iterdir())
    printed = _text(run(*line.split()))
    seen = {"-": _printed(line, printed)} if printed else {}
    for path in sorted(set(Path().iterdir()) - before):
        if path.suffix == ".json":
            seen[path.name] = _steady(json.loads(path.read_text()))
        else:
            seen[path.name] = None if path.suffix in VERSIONED_FILES else _text(path.read_bytes())
    return seen


def _text(content):
    return content.replace(bytes(Path.cwd()), b"$PWD").decode("latin-1")


def _printed(line, text):
    if line.startswith("locate"):  # the order of hits is open
        return sorted(text.splitlines())
    if not line.startswith("info"):
        return text
    if "--json" in line:
        return _steady(json.loads(text))
    facts = dict(row.split("\t") for row in text.splitlines())
    for key in facts.keys() - {"sorted_parse", "bwt_sha256"}:
        with suppress(ValueError):
            facts[key] = json.loads(facts[key])
    return _steady(facts)


def _steady(facts):
    for key in VARYING_FACTS & facts.keys():
        facts[key] = type(facts[key]).__name__
    if "seconds" in facts:
        facts["seconds"] = {phase: type(time).__name__ for phase, time in facts["seconds"].items()}
    return facts
