"""Writing a file whole or not at all."""

import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from moonfix.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a hidden name beside `path`, and move it into place if the block ends well.

    Each writer gets a name of its own, so of two at once the later one's file stays, whole. A link
    is followed, and a pipe or a device is written to.
    """
    try:
        is_stream = path.exists() and not path.is_file() and not path.is_dir()
        target = (
            Path(tempfile.gettempdir(), path.name) if is_stream else Path(os.path.realpath(path))
        )
        partial = target.parent / f".partial-{secrets.token_hex(8)}{path.suffix[:8]}"
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield partial
            if is_stream:
                path.write_bytes(partial.read_bytes())
            else:
                partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from error


def write_text(path: Path, text: str) -> None:
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="\n")
