import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from pfp._benchmark.measure import time_command


class Outcome(NamedTuple):
    status: int
    peak_mb: float
    printed: str


@pytest.fixture
def measured(tmp_path, monkeypatch):
    """Run `pfp` in a process of its own, in which nothing is compiled."""
    monkeypatch.chdir(tmp_path)

    def run(line, before=()):
        command = [*before, sys.executable, "-m", "pfp", *line.split()]
        with Path("printed").open("wb") as printed:
            status, timing = time_command(command, 1, stderr=printed)
        text = Path("printed").read_text()
        assert "Traceback" not in text
        if "compiling kernels" in text:
            return run(line, before)
        return Outcome(status, timing.peak_bytes / 1e6, text)

    return run
