"""A script's start. This module is light, so that a script can load it before anything can fail."""

import logging
import os
import sys
import traceback
from contextlib import suppress
from types import TracebackType

from moonfix.collector import collect_garbage_seldom
from moonfix.errors import MoonfixError


def as_message(text: str) -> str:
    return "\n".join(f"moonfix: {line}" for line in text.splitlines())


def start_job(log: str) -> None:
    """Send standard error to a log. What ends the script is also named on the terminal."""
    collect_garbage_seldom()
    terminal = os.fdopen(os.dup(sys.stderr.fileno()), "w", errors="replace")
    with open(log, "w") as file:  # noqa: PTH123
        os.dup2(file.fileno(), sys.stderr.fileno())
    logging.basicConfig(format="%(message)s")
    logging.getLogger("moonfix").setLevel(logging.INFO)

    def report(
        kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        with suppress(OSError):  # the log's disk may be the cause
            traceback.print_exception(kind, error, trace)
        if isinstance(error, KeyboardInterrupt):
            return
        message = str(error)
        if not isinstance(error, MoonfixError):
            message = f"{kind.__name__}: {error}. The traceback is in {log}"
        for stream in (terminal, sys.stderr):
            with suppress(OSError):
                print(as_message(message), file=stream, flush=True)

    sys.excepthook = report
