"""Typesetting a document from the Typst source of its name."""

import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path

import typst

from moonfix.atomic import replacing
from moonfix.errors import InputError


def typeset(inputs: Iterable[str], output: Path) -> None:
    """Typst reads the results as data, from one folder, so no value passes through its markup."""
    with tempfile.TemporaryDirectory() as folder:
        for path in inputs:
            shutil.copy(path, folder)
        try:
            pdf = typst.compile(str(Path(folder, f"{output.stem}.typ")), ignore_system_fonts=True)
        except typst.TypstError as error:
            detail = error.diagnostic.replace(folder, "")
            cause = f"{output} cannot be typeset; if an input is damaged, delete it and run again"
            raise InputError(f"{cause}:\n{detail}") from error
    with replacing(output) as partial:
        partial.write_bytes(pdf)
