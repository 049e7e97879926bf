"""`snakemake --logger moonfix`: progress and errors alone. The full log is in .snakemake/log.

Snakemake finds a logger plugin by the name of its package, so this one lies beside moonfix. Every
workflow in the environment loads it, so it imports nothing of moonfix.
"""

import logging
import re
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

_CLEAR_LINE = "\x1b[K"
# What Slurm writes in a job's log when it ends the job.
_ENDED_BY_SLURM = re.compile(r"^.*(?:DUE TO TIME LIMIT|DUE TO NODE FAILURE|oom[-_]kill).*$", re.M)
_KILLED = re.compile(r"SIGKILL|exit status 137")
_FULL_DISK_BYTES = 1_000_000
_NO_REASON = (
    "It wrote no log, and Snakemake drops the cluster's reason for a group. The target"
    " `environment` is in no group, so it will show why jobs are rejected."
)


class _Failure(NamedTuple):
    """Of a rule, or of a group of rules. `reason` is the executor's."""

    what: str
    reason: str
    logs: dict[str, str]


def _written(paths: list[str]) -> dict[str, str]:
    """The text of each of these logs that has any."""
    texts = {x: Path(x).read_text(errors="replace") for x in paths if Path(x).is_file()}
    return {path: text for path, text in texts.items() if text.strip()}


def _reason(message: str | None) -> str:
    """Without the whole command that the Slurm plugin quotes, or its pointer to the logs."""
    return re.split(r"\s+sbatch call:|For further error details", message or "")[0].strip()


class LogHandler(LogHandlerBase):
    writes_to_stream = True
    writes_to_file = has_filter = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        self._rule_of_job: dict[int, str] = {}
        self._latest_rule, self._percent = "", -1
        self._running = self._interrupted = False
        self._failed: list[_Failure] = []
        self._errors: list[str] = []

    def _say(self, text: str, end: str = "\n") -> None:
        print(_CLEAR_LINE * sys.stderr.isatty() + text, end=end, file=sys.stderr, flush=True)

    def _show_progress(self, done: int, total: int) -> None:
        percent = 100 * done // total
        text = f"{percent:3}% {done:{len(str(total))}} of {total} jobs: {self._latest_rule}"
        if sys.stderr.isatty() and done < total:
            self._say(text, end="\r")
        elif percent > self._percent:
            self._say(text)
        self._percent = percent

    def emit(self, record: logging.LogRecord) -> None:
        fields = vars(record)
        match fields.get("event"):
            case LogEvent.RUN_INFO:
                self._running = True
                self._say("Running Snakemake; add --full-log to see all that it says.")
            case LogEvent.JOB_INFO:
                self._rule_of_job[fields["jobid"]] = fields["rule_name"]
            case LogEvent.JOB_FINISHED:
                self._latest_rule = self._rule_of_job.get(fields["job_id"], "")
            case LogEvent.PROGRESS:
                self._show_progress(fields["done"], fields["total"])
            case LogEvent.JOB_ERROR:
                what, reason = f"The rule {fields['rule_name']}", _reason(fields.get("rule_msg"))
                self._failed.append(_Failure(what, reason, _written(fields["log"])))
            case LogEvent.GROUP_ERROR:
                jobs = fields["job_error_info"]
                what = f"The group of {', '.join(sorted({job['rule_name'] for job in jobs}))}"
                logs = _written([*(log for job in jobs for log in job["log"]), *fields["aux_logs"]])
                self._failed.append(_Failure(what, "" if logs else _NO_REASON, logs))
            case _ if record.levelno >= logging.ERROR:
                self._errors.append(record.getMessage())
            case None if record.levelno == logging.WARNING and (
                not self._running or record.getMessage().startswith("moonfix: ")
            ):
                self._say(record.getMessage())
            case None if record.getMessage().startswith("Terminating processes"):
                self._interrupted = True
            case None if record.getMessage().startswith("Nothing to be done"):
                self._say(record.getMessage())
                self._say("If you have just changed a key, these targets do not depend on it.")

    def _closing_lines(self) -> Iterator[str]:
        written = "\n".join(text for one in self._failed for text in one.logs.values())
        # A job can die of Ctrl-C before Snakemake itself has noticed it.
        if self._interrupted or "\nKeyboardInterrupt" in written:
            yield "Interrupted. The same command will go on from here."
            return
        # Snakemake's account of a failure is shown only if nothing has given a better one.
        if "\nmoonfix: " not in written and not any(one.reason for one in self._failed):
            yield from self._errors
        for what, reason, logs in self._failed:
            yield f"{what} failed." + "".join(f" Its log is {log}" for log in [*logs][:1])
            yield from filter(None, [reason, *_ENDED_BY_SLURM.findall("\n".join(logs.values()))])
        if _KILLED.search("\n".join(self._errors)):
            yield "A job was killed from outside, as happens when memory runs out."
        if (self._failed or self._errors) and shutil.disk_usage(".").free < _FULL_DISK_BYTES:
            yield f"The disk that holds {Path.cwd()} is full."

    def close(self) -> None:
        for line in dict.fromkeys(self._closing_lines()):
            self._say(line)
        # Python closes every handler once more as it exits.
        self._interrupted, self._errors, self._failed = False, [], []
        super().close()
