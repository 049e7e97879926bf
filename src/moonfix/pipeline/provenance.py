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
from moonfix.pipeline.config import flatten, load_config
from moonfix.study.replication.estimates import PAPER_TRIALS

# The keys that define the paper's experiment. The others choose seeds, sizes and our own studies.
_SETUP = re.compile(
    r"(orbit|region|tracking|link|clocks|method1|method2|sources|solver)\..*"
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


def changed_keys(config: dict[str, Any], usual: dict[str, Any] | None = None) -> list[str]:
    """The dotted keys whose values are not those of another config, or else the defaults."""
    values, usual_values = (
        dict(flatten(one)) for one in (config, usual or load_config().model_dump(mode="json"))
    )
    return [key for key in values | usual_values if values.get(key) != usual_values.get(key)]


def departures_from_the_paper(config: dict[str, Any]) -> list[str]:
    """The changed keys that make this another experiment. A reading of the paper is not one."""
    values = dict(flatten(config))
    readings = default("specifications.readings") | {"solver.constrained_step": ["printed"]}
    return [
        key
        for key in changed_keys(config)
        if _SETUP.fullmatch(key) and values[key] not in readings.get(key, ())
    ]


def provenance(
    config: dict[str, Any], software: dict[str, str], data: list[str], lro: dict[str, Any]
) -> dict[str, Any]:
    return {
        "format_version": 1,
        "config": config,
        "changed_keys": changed_keys(config),
        "departures": departures_from_the_paper(config),
        "software": software,
        "data_sha256": {Path(path).name: file_hash(Path(path)) for path in data},
        "lro": lro,
        "paper_trials": PAPER_TRIALS,
    }
