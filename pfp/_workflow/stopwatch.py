"""A script that runs a command and prints its exit status, wall time, CPU time and peak memory.

With `--record FILE` first, the figures go to that file as JSON and the command runs as it would
alone: with its own standard output, and its exit status passed on.

A process inherits the high-water mark of the one that forks it. So this parent is a bare
interpreter that imports next to nothing.
"""

import os
import sys
import time


def run(command: list[str], *, output: int) -> tuple[int, float, float, int]:
    start = time.perf_counter()
    child = os.fork()
    if child == 0:
        os.dup2(output, 1)
        os.execvp(command[0], command)
    while True:
        try:
            _, status, usage = os.wait4(child, 0)
            break
        except KeyboardInterrupt:  # which the command gets too, and answers
            continue
    seconds = time.perf_counter() - start
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return os.waitstatus_to_exitcode(status), seconds, usage.ru_utime + usage.ru_stime, peak_bytes


def record(file: str, command: list[str]) -> int:
    status, seconds, cpu_seconds, peak_bytes = run(command, output=1)
    if status:
        return status if status > 0 else 128 - status
    import json
    from pathlib import Path

    threads = int(os.environ.get("OMP_NUM_THREADS", 1))  # Snakemake sets it to the job's
    figures = {"seconds": seconds, "cpu_seconds": cpu_seconds, "peak_bytes": peak_bytes}
    Path(file).parent.mkdir(parents=True, exist_ok=True)
    Path(file).write_text(json.dumps(figures | {"threads": threads}))
    return 0


if __name__ == "__main__":
    if sys.argv[1] == "--record":
        sys.exit(record(sys.argv[2], sys.argv[3:]))
    print(*run(sys.argv[1:], output=2))
