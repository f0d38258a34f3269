"""Snakemake's `--logger pfp`: a line for each job, and Snakemake's own warnings and errors.

The log file under .snakemake/ still gets everything. So does the console with -p, --verbose or -n.
"""

import logging
import sys

from snakemake.logging import ColorizingTextHandler
from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

# Errors that only repeat that a job failed. The workflow's ending gives the cause.
_ECHOES = ("CalledProcessError", "a job execution failed", "job did not complete successfully")
_CHATTER = ("Assuming unrestricted", "Config file ")
# Why no job starts, or why the run stands still.
_NEWS = ("Nothing to be", "Terminating", "Will exit", "Waiting at most", "Creating conda")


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
                job = facts["jobid"]
                place = self._places.setdefault(job, len(self._places) + 1)
                wildcards = (f"{key}={value}" for key, value in facts["wildcards"].items())
                self._names[job] = " ".join([facts["rule_name"], *wildcards])
                return f"[{place:{len(str(self._total))}}/{self._total}] {self._names[job]}"
            case LogEvent.JOB_ERROR if facts["log"]:
                name = self._names.get(facts["jobid"], facts["rule_name"])
                return " ".join(filter(None, [f"Failed: {name}", facts["rule_msg"]]))
            case _ if record.levelno >= logging.WARNING:
                return None if any(echo in message for echo in _ECHOES) else self.format(record)
            case _ if message.startswith(_NEWS) or not self._is_running:
                return None if message.startswith(_CHATTER) else self.format(record)
        return None
