"""What a run was made from."""

import hashlib
import platform
import re
from importlib import metadata
from pathlib import Path

from moonfix.errors import InputError
from moonfix.fingerprint import module_path, source_hash

# Notes, labels and checksums that lie beside orbit files.
_NOT_ORBITS = re.compile(
    r"[._~].*|tmp\w{8}|(aa)?readme.*|sha256sums|thumbs\.db|desktop\.ini|.*\.(md|lbl|xml|md5|pdf)",
    re.I,
)


def file_hash(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error


def lro_file_hashes(folder: Path) -> dict[str, str]:
    """The orbit files in a folder and below it, in order of name."""
    if folder.is_file():
        raise InputError(f"lro.folder: {folder} is a file; name the folder that holds it")
    names = sorted(path.relative_to(folder) for path in folder.rglob("*") if not path.is_dir())
    return {
        name.as_posix(): file_hash(folder / name)
        for name in names
        if not any(_NOT_ORBITS.fullmatch(part) for part in name.parts)
    }


def installed() -> dict[str, str]:
    """The versions of Python, of moonfix and of what it requires, and a hash of its source."""
    required = [
        re.split(r"[^\w-]", line)[0]
        for line in metadata.requires("moonfix") or []
        if "extra ==" not in line
    ]
    versions = {name: metadata.version(name) for name in ["moonfix", *required]}
    source = source_hash(*module_path("moonfix.cli").parent.rglob("*.py"))
    return {"python": platform.python_version(), "moonfix source": source} | versions
