"""Snakemake's `--logger pfp`: a line for each job, and Snakemake's own warnings and errors.

The log file under .snakemake/ still gets everything. So does the console with -p, --verbose or -n.
"""

import logging
import sys
import time
from contextlib import suppress
from pathlib import Path

from snakemake.logging import ColorizingTextHandler
from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from pfp._workflow.snakemake_messages import CHATTER, ECHOES, NEWS, SUBMITTED, cluster_error


class LogHandler(LogHandlerBase):
    writes_to_stream = True
    writes_to_file = has_filter = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        settings = self.common_settings
        stream = sys.stdout if settings.stdout else sys.stderr
        self._console = ColorizingTextHandler(settings.nocolor, stream)
        self._is_full = settings.dryrun or settings.printshellcmds or settings.verbose
        self._is_running = False
        self._total = 0
        self._places: dict[int, int] = {}  # by job; a retry keeps its place
        self._names: dict[int, str] = {}

    def emit(self, record: logging.LogRecord) -> None:
        text = self.format(record) if self._is_full else self._brief(record)
        if text:
            # The event would put a blank line before each job.
            event = {} if self._is_full else {"event": None}
            self._console.emit(logging.makeLogRecord(vars(record) | {"msg": text, **event}))

    def _brief(self, record: logging.LogRecord) -> str | None:
        facts, message = vars(record), str(record.msg)
        match facts.get("event"):
            case LogEvent.WORKFLOW_STARTED:
                self._is_running = True
            case LogEvent.RUN_INFO:
                self._total = facts.get("stats", {}).get("total", self._total)
            case LogEvent.JOB_INFO:
                return self._start(record)
            case LogEvent.JOB_ERROR if facts["log"]:
                name = self._names.get(facts["jobid"], facts["rule_name"])
                said = cluster_error(facts["rule_msg"])
                return f"Failed: {name}" + (f": {said}" if said else "")
            case _ if record.levelno >= logging.WARNING:
                return None if any(echo in message for echo in ECHOES) else self.format(record)
            case _ if submitted := SUBMITTED.match(message):
                job, number, log = submitted.groups()
                with suppress(ValueError):
                    log = str(Path(log).relative_to(Path.cwd()))
                return f"{self._place(int(job))} is Slurm's job {number}, with the log {log}"
            case _ if message.startswith(NEWS) or not self._is_running:
                return None if message.startswith(CHATTER) else self.format(record)
        return None

    def _start(self, record: logging.LogRecord) -> str:
        facts = vars(record)
        wildcards = (f"{key}={value}" for key, value in facts["wildcards"].items() if value)
        name = self._names[facts["jobid"]] = " ".join([facts["rule_name"], *wildcards])
        clock = time.strftime("%H:%M:%S", time.localtime(record.created))
        return " ".join(filter(None, [self._place(facts["jobid"]), clock, name, facts["rule_msg"]]))

    def _place(self, job: int) -> str:
        place = self._places.setdefault(job, len(self._places) + 1)
        return f"[{place:{len(str(self._total))}}/{self._total}]"
