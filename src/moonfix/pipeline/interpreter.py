"""Making Snakemake's jobs find Python and moonfix, wherever those are."""

import os
import shlex
import sys
from pathlib import Path

from moonfix.bundle import PACKAGE

# A relative path, so it holds no part of the folder's own name.
_LINKS = Path(".snakemake", "moonfix")
# For the PYTHONPATH of a conda environment. It holds this package and no other.
FOLDER_WITH_MOONFIX = _LINKS / "path"


def _link(link: Path, target: Path) -> None:
    link.parent.mkdir(parents=True, exist_ok=True)
    if link.resolve() != target.resolve():
        fresh = link.with_name(f"{link.name}.{os.getpid()}")
        fresh.symlink_to(target.resolve())
        fresh.replace(link)


def prepare_jobs(with_conda: bool) -> None:
    """Give Snakemake a path to Python that needs no quotes, since it adds none."""
    python = Path(sys.executable)
    if shlex.quote(str(python)) != str(python):
        # The link is to the environment: through one to the interpreter, Python would not find it.
        _link(environment := _LINKS / "environment", python.parents[1])
        sys.executable = str(environment.joinpath(*python.parts[-2:]))
    if with_conda:
        _link(FOLDER_WITH_MOONFIX / "moonfix", PACKAGE)
