"""A finished run, of any targets: its tables, and what it changed of the defaults."""

import json
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd
from PIL import Image

from moonfix.errors import InputError
from moonfix.pipeline.changes import from_words, in_words
from moonfix.pipeline.config import flatten
from moonfix.pipeline.verification import ALL_TRIALS, reference_folder

PUBLISHED = "reference"


def _what_it_says(output: Path) -> str:
    """The changes that an output names. A damaged one is reported if its numbers are needed."""
    with suppress(OSError, ValueError, KeyError):
        if output.suffix == ".csv":
            return str(pd.read_csv(output, nrows=1, keep_default_na=False)["changed"][0])
        with Image.open(output) as picture:
            return str(picture.info.get("Description", ""))
    return ""


@dataclass(frozen=True)
class Run:
    label: str
    results: Path
    figures: Path

    @classmethod
    def find(cls, folder: Path, name: str) -> "Run":
        name = Path(name).as_posix()  # a shell completes a folder with a slash
        if name == PUBLISHED:
            return cls("the published run", reference_folder(folder), folder / "figures" / name)
        run = cls(
            name.strip(".") or "the unnamed run",
            folder / "results" / name,
            folder / "figures" / name,
        )
        if Path(name).name not in (name, "") or name == ".." or not run.outputs:
            runs = sorted(path.parent.name for path in folder.glob("results/*/logs"))
            named = f"The named runs are: {', '.join(runs) or 'none'}"
            raise InputError(f"{run.results}: holds no finished run. {named}")
        return run

    @cached_property
    def outputs(self) -> list[Path]:
        patterns = "*.csv", "tables/*.csv", "lro/*.csv"
        tables = (path for pattern in patterns for path in self.results.glob(pattern))
        return sorted(x for x in [*tables, *self.figures.glob("*.png")] if x.stem != "comparison")

    @cached_property
    def _what_outputs_say(self) -> dict[Path, str]:
        return {path: text for path in self.outputs if (text := _what_it_says(path))}

    def _what_its_record_says(self) -> str:
        """A run of an earlier version has no more than this. Its config lacks the newer keys."""
        if (path := self.results / "provenance.json").is_file():
            try:
                record = json.loads(path.read_text(encoding="utf-8"))
                values = dict(flatten(record["config"]))
                return in_words({key: values.get(key) for key in record["changed_keys"]})
            except (ValueError, KeyError, TypeError, AttributeError) as error:
                raise InputError(f"{path}: is damaged; delete it and run again") from error
        return ""

    @cached_property
    def changes(self) -> dict[str, str]:
        """From the defaults. Outputs that were made with different values give each of them."""
        values: dict[str, dict[str, None]] = {}
        for text in (*self._what_outputs_say.values(), self._what_its_record_says()):
            for key, value in from_words(text).items():
                values.setdefault(key, {})[value] = None
        return {key: " or ".join(found) for key, found in values.items()}

    def changes_behind(self, table: str) -> dict[str, str]:
        """Those with which one table was made. Runs that share a name may differ in them."""
        if not self._what_outputs_say:
            return self.changes
        return from_words(self._what_outputs_say.get(self.results / table, ""))

    def table(self, name: str, value: str) -> pd.DataFrame | None:
        """None if the run has not made it. `value` is the column of its numbers."""
        for path in (self.results / name, self.results / ALL_TRIALS / name):
            if path.is_file():
                try:
                    table = pd.read_csv(path)
                    table[value] = table[value].astype(float)
                    return table
                except (ValueError, KeyError) as error:
                    raise InputError(f"{path}: is damaged; delete it and run again") from error
        return None
