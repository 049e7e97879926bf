"""What a run was made from."""

import platform
import re
from importlib import metadata
from pathlib import Path
from typing import Any

from moonfix import __version__
from moonfix.bundle import PACKAGE
from moonfix.defaults import default
from moonfix.fingerprint import source_hash
from moonfix.formats.text import file_hash
from moonfix.pipeline.changes import changed_values, in_words
from moonfix.pipeline.config import flatten
from moonfix.study.replication.estimates import PAPER_TRIALS

# The keys that define the paper's experiment. The others choose seeds, sizes and our own studies.
_SETUP = re.compile(
    r"(orbit|region|tracking|link|method1|method2|sources|solver)\..*|clocks\.(?!receiver$).*"
    r"|forces\.(?!step_s).*|epochs\.(start|stop)_utc|ground\.terrain|lro\.prediction\.duration_h"
)


def installed() -> dict[str, str]:
    """The versions of Python, of moonfix and of what it requires, and a hash of its source."""
    required = [
        re.split(r"[^\w-]", line)[0]
        for line in metadata.requires("moonfix") or []
        if "extra ==" not in line
    ]
    # An editable install keeps the metadata of the version that was first installed.
    versions = {"moonfix": __version__} | {name: metadata.version(name) for name in required}
    sources = (path for path in PACKAGE.rglob("*.py") if PACKAGE / "bundle" not in path.parents)
    return {"python": platform.python_version(), "moonfix source": source_hash(*sources)} | versions


def departures_from_the_paper(config: dict[str, Any]) -> list[str]:
    """The changed keys that make this another experiment. A reading of the paper is not one."""
    values = dict(flatten(config))
    readings = default("specifications.readings") | {"solver.constrained_step": ["printed"]}
    return [
        key
        for key in changed_values(config)
        if _SETUP.fullmatch(key) and values[key] not in readings.get(key, ())
    ]


def provenance(
    config: dict[str, Any], software: dict[str, str], data: list[str], lro: dict[str, Any]
) -> dict[str, Any]:
    changes = changed_values(config)
    return {
        "format_version": 1,
        "config": config,
        "changed_keys": [*changes],
        "changed": in_words(changes),
        "departures": departures_from_the_paper(config),
        "software": software,
        "data_sha256": {Path(path).name: file_hash(Path(path)) for path in data},
        "lro": lro,
        "paper_trials": PAPER_TRIALS,
    }
