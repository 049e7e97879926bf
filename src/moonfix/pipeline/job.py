"""A script's log. This module is light, so that a script can load it before anything can fail."""

import logging
import os
import sys
import traceback
from types import TracebackType

from moonfix.errors import MoonfixError


def log_to(path: str) -> None:
    """Send standard error to a file. What ends the script is also named on the terminal."""
    terminal = os.fdopen(os.dup(sys.stderr.fileno()), "w", errors="replace")
    with open(path, "w") as file:  # noqa: PTH123
        os.dup2(file.fileno(), sys.stderr.fileno())
    logging.basicConfig(format="%(message)s")
    logging.getLogger("moonfix").setLevel(logging.INFO)

    def report(
        kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        traceback.print_exception(kind, error, trace)
        message = str(error)
        if not isinstance(error, MoonfixError):
            message = f"{kind.__name__}: {error}. The traceback is in {path}"
        print(
            *(f"moonfix: {line}" for line in message.splitlines()),
            sep="\n",
            file=terminal,
            flush=True,
        )

    sys.excepthook = report
