"""What a rule's script is given: its slice of the config, and its files by name."""

import argparse
import json
import resource
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from moonfix.errors import MoonfixError
from moonfix.pipeline import artifacts


def _named(paths: list[Path], name: str) -> list[Path]:
    """A file's own name comes first, because a run's folder may be called anything."""
    own = [path for path in paths if name in (path.stem, path.name)]
    return own or [path for path in paths if path.parent.name == name]


@dataclass(frozen=True)
class Job:
    """A file is known by its name, or by its folder's if it is one of many chunks."""

    settings: dict[str, Any]
    inputs: list[Path]
    outputs: list[Path]

    def __getitem__(self, key: str) -> Any:
        """A config value that the rule declared."""
        return self.settings[key]

    def sections(self, model: Any) -> Any:
        """A model whose fields are sections of the config."""
        return model(**{name: self[name] for name in model.model_fields})

    def all_inputs(self, name: str) -> list[Path]:
        return _named(self.inputs, name)

    def input(self, name: str) -> Path:
        return self.all_inputs(name)[0]

    def output(self, name: str) -> Path:
        return _named(self.outputs, name)[0]

    def load(self, name: str) -> dict[str, Any]:
        return artifacts.load(self.input(name))

    def records(self, name: str, kind: type[artifacts.Record]) -> Iterator[artifacts.Record]:
        return artifacts.load_records(self.input(name), kind)

    def record(self, name: str, kind: type[artifacts.Record]) -> artifacts.Record:
        return next(self.records(name, kind))

    @property
    def trials(self) -> range:
        """The trials of the chunk that this job writes."""
        first, last = map(int, self.outputs[0].stem.split("-"))
        return range(first, last + 1)


@contextmanager
def running() -> Iterator[Job]:
    """Read the command line that the rule built. Log the job's cost, or its error."""
    parser = argparse.ArgumentParser()
    parser.add_argument("--settings", type=json.loads, required=True)
    parser.add_argument("--log", type=Path, required=True)
    for flag in ("--input", "--output"):
        parser.add_argument(flag, type=Path, nargs="*", default=[])
    given = parser.parse_args()
    try:
        yield Job(given.settings, given.input, given.output)
    except MoonfixError as error:
        given.log.write_text(f"error: {error}\n", encoding="utf-8")
        sys.exit(f"\nmoonfix: {error}\n")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak_mb = peak / (1e6 if sys.platform == "darwin" else 1e3)
    given.log.write_text(f"cpu_s: {time.process_time():.2f}\npeak_mb: {peak_mb:.0f}\n")
