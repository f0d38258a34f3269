"""The `pfp` command. Exit status: 0 done, 1 input or I/O, 2 usage, 130 interrupted."""

import gc
import logging
import os
import signal
import sys
import threading
import traceback
from collections.abc import Sequence
from types import FrameType

from pfp._base.errors import PfpError, UsageError
from pfp._system import progress
from pfp._system.allocator import tune_allocator
from pfp._system.output import discard_unfinished

_CLOSED_PIPE = 128 + signal.SIGPIPE


class _Messages(logging.Formatter):
    """The workflow finds warnings and errors in its logs by how these lines start."""

    def format(self, record: logging.LogRecord) -> str:
        kind = f"{record.levelname.lower()}: " if record.levelno >= logging.WARNING else ""
        return f"pfp: {kind}{record.getMessage().removeprefix(kind)}"


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command in this process and return its exit status."""
    from pfp._cli.app import build_app  # loads NumPy, which must wait for `run`

    arguments = list(sys.argv[1:] if argv is None else argv)
    log = logging.getLogger("pfp")
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_Messages())
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    progress.enabled = sys.stderr.isatty()
    try:
        try:
            build_app(arguments)(arguments, prog_name="pfp", obj=["pfp", *arguments])
        finally:
            sys.stdout.flush()
    except SystemExit as stop:
        if isinstance(stop.__context__, BrokenPipeError):  # as Typer passes it on
            return _CLOSED_PIPE
        return stop.code if isinstance(stop.code, int) else 1
    except BrokenPipeError:
        return _CLOSED_PIPE
    except PfpError as error:
        log.error("%s", error)
        return 2 if isinstance(error, UsageError) else 1
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        log.error("%s%s", place, error.strerror or error)
        return 1
    except MemoryError:
        log.error("out of memory; --max-memory makes a build say early what it needs")
        return 1
    finally:
        log.removeHandler(handler)
        progress.enabled = False
    return 0


def run() -> None:
    """The console script. The work runs on a thread, so that a kernel cannot delay a signal."""
    # NumPy's linear algebra would start a thread a core, and nothing here uses it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(500_000)  # importing makes many objects and no garbage
    sys.setswitchinterval(2e-4)  # so that a thread between two kernels does not wait for a reader
    tune_allocator()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _stop)
    worker = threading.Thread(target=_work_and_exit, daemon=True)
    worker.start()
    while True:
        worker.join(0.1)


def _work_and_exit() -> None:
    status = 1
    try:
        status = main()
    except BaseException:
        traceback.print_exc()
    finally:
        # Unloading the libraries would take as long as a small build.
        os._exit(status)


def _stop(number: int, _frame: FrameType | None) -> None:
    try:
        discard_unfinished()
        show_cursor = "\x1b[?25h\n" if sys.stderr.isatty() else ""
        os.write(2, f"{show_cursor}pfp: interrupted\n".encode())
    finally:
        os._exit(128 + number)
