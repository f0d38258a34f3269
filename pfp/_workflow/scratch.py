"""The scratch folder, which all the runs of a project share."""

import fcntl
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_LOCK = Path(".snakemake/pfp/scratch.lock")


@contextmanager
def sharing_scratch(folder: Path) -> Iterator[None]:
    """Hold it for a run, and empty it afterwards unless another run still holds it."""
    folder = folder.absolute()
    _LOCK.parent.mkdir(parents=True, exist_ok=True)
    with _LOCK.open("a+") as lock:
        with suppress(OSError):  # a file system without locks
            fcntl.flock(lock, fcntl.LOCK_SH)
        yield
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return
        except OSError:
            pass
        shutil.rmtree(folder, ignore_errors=True)
