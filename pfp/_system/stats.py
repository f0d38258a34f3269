"""What a command reports of its own run."""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

from pfp._system.compression import compressing
from pfp._system.memory import peak_memory
from pfp._system.pool import overlap
from pfp._version import __version__

SCHEMA_VERSION = 1


class Stats:
    def __init__(self, command: list[str] | None = None) -> None:
        self.facts: dict[str, Any] = {"command": command} if command else {}
        self._seconds: dict[str, float] = {}
        self._started, self._overlap_before = time.perf_counter(), overlap.seconds

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        started = time.perf_counter()
        yield
        self.add_time(name, time.perf_counter() - started)

    def add_time(self, name: str, seconds: float) -> None:
        self._seconds[name] = self._seconds.get(name, 0.0) + seconds

    def report(self) -> dict[str, Any]:
        seconds = {**self._seconds, "total": time.perf_counter() - self._started}
        return {
            "schema_version": SCHEMA_VERSION,
            "version": __version__,
            **self.facts,
            "seconds": {name: round(value, 6) for name, value in seconds.items()},
            "serial_seconds": round(seconds["total"] - overlap.seconds + self._overlap_before, 6),
            "peak_memory_bytes": peak_memory(),
        }

    def write(self, stream: BinaryIO | None) -> None:
        if stream is not None:
            with compressing(stream) as text:
                text.write(json.dumps(self.report(), indent=2).encode() + b"\n")
