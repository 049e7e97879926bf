"""Comparing a run's tables with the reference results that come with the project."""

import csv
import json
import math
import re
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from moonfix.bundle import ROOT
from moonfix.errors import InputError
from moonfix.pipeline.changes import HARMLESS_KEYS, changed_values

# The reference holds the first trials of each table of trials, in this folder.
FIRST_TRIALS = "first_trials"
# It holds every trial's error alone in this one, which serves `compare`.
ALL_TRIALS = "all_trials"

Table = list[dict[str, str]]


class Tolerance(NamedTuple):
    """A number may move by the larger of `relative` and `absolute`.

    It holds for the cells whose file, column and row match these patterns.
    """

    file: str
    column: str
    row: str
    relative: float
    absolute: float = 0.0

    def holds_for(self, file: str, column: str, row: dict[str, str]) -> bool:
        pairs = (self.file, file), (self.column, column), (self.row, ",".join(row.values()))
        return all(re.search(pattern, text) for pattern, text in pairs)


# A fit that oscillates or diverges ends wherever the processor's rounding takes it. The first
# tolerance that matches holds. They were set by comparing a run that used AVX-512 with one that
# used no vector extensions.
_WEAKENED_SOLVER, _HALF_A_PASS = "no Armijo|no step 2|no soft|plain Gauss", "180°"
TOLERANCES = (
    Tolerance("trials", "_iterations$", "", 0, math.inf),
    Tolerance("convergence", "_percent$", _WEAKENED_SOLVER, 0, 4),
    Tolerance("convergence", "iterations", _WEAKENED_SOLVER, 0.15),
    Tolerance("convergence", "_percent$", "", 0, 1.5),
    Tolerance("convergence", "iterations", "", 0.025),
    Tolerance("replication|claims", "", r"\.iterations,|\.limit\.", 0.025, 1),
    Tolerance("claims", "", r",solver\.", 0.15, 4),
    Tolerance("readings", "_m$", f"{_HALF_A_PASS},method.,1,", 0.25),
    Tolerance("readings", "ambiguous|side$|failed|percent$", ",method.,1,", 0, 5),
    Tolerance("specification", "one_pass_mean_m$", _HALF_A_PASS, 0.25),
    Tolerance("specification", "reproduced$", "", 0, 2),
    Tolerance("", "", "", 0.005),
)
# A number within a sentence has only three digits.
_IN_TEXT = 0.015
_NUMBER = re.compile(r"(?<![\w:.-])(-?\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?)(?![\w:-])")


def read_table(path: Path) -> Table:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file, restval=""))
    except (OSError, ValueError, csv.Error) as error:
        raise InputError(f"{path}: cannot be read as a table: {error}") from error


def _agree(ours: str, theirs: str, tolerance: Tolerance) -> bool:
    """The words must be the same, and the numbers among them close."""
    our_parts, their_parts = _NUMBER.split(ours), _NUMBER.split(theirs)
    words = our_parts[::2]
    if words != their_parts[::2]:
        return False
    relative = max(tolerance.relative, _IN_TEXT) if any(words) else tolerance.relative
    pairs = zip(our_parts[1::2], their_parts[1::2], strict=True)
    return all(
        math.isclose(
            *(float(x.replace(",", "")) for x in pair), rel_tol=relative, abs_tol=tolerance.absolute
        )
        for pair in pairs
    )


def table_differences(name: str, ours: Table, reference: Table) -> Iterator[str]:
    """A line for each cell that differs."""
    if len(ours) != len(reference):
        yield f"{name}: has {len(ours)} rows, and the reference has {len(reference)}"
        return
    if lacking := [
        column for column in (ours[0] if ours else ()) if column not in [*reference[0], "changed"]
    ]:
        yield f"{name}: the reference lacks the columns {', '.join(map(str, lacking))}"
    for column in reference[0] if reference else ():
        if column not in ours[0]:
            yield f"{name}: lacks the column {column}"
            continue
        for line, (our_row, row) in enumerate(zip(ours, reference, strict=True), 2):
            tolerance = next(one for one in TOLERANCES if one.holds_for(name, column, row))
            if not _agree(our_row[column], row[column], tolerance):
                label = ", ".join(list(row.values())[:2])[:60]
                yield (
                    f"{name}, line {line} ({label}): {column} is {our_row[column] or 'blank'},"
                    f" and the reference has {row[column] or 'a blank'}"
                )


def _provenance(results: Path) -> dict[str, Any]:
    path = results / "provenance.json"
    if not path.is_file():
        raise InputError(f"{path}: is missing, so there is no whole run to verify; make one first")
    try:
        record = json.loads(path.read_text(encoding="utf-8"))
        return {
            "config": dict(record["config"]),
            "orbit_files": list(record["lro"]["sha256"]),
            "tables": {name: list(x) for name, x in dict(record.get("tables", {})).items()},
        }
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path}: is damaged; delete it and run again") from error


def reference_folder(folder: Path) -> Path:
    """The folder's own, or else the one that was installed."""
    own = folder / "results" / "reference"
    return own if own.is_dir() else ROOT / "results" / "reference"


def other_config(results: Path, reference: Path) -> str:
    """How the run's config differs from the reference's. Empty if they can be compared."""
    ours, theirs = _provenance(results), _provenance(reference)
    keys = changed_values(ours["config"], theirs["config"])
    causes = [key for key in keys if not (HARMLESS_KEYS.fullmatch(key) or key.startswith("sweep."))]
    causes += ["the files in lro.folder"] if ours["orbit_files"] != theirs["orbit_files"] else []
    text = "This run has another config than the reference, so their numbers cannot be compared."
    return f"{text} They differ in: {', '.join(causes)}" if causes else ""


def _reference_tables(reference: Path) -> dict[str, Path]:
    """By their names in a run."""
    paths = sorted(x for x in reference.rglob("*.csv") if x.parent.name != ALL_TRIALS)
    return {x.relative_to(reference).as_posix().removeprefix(f"{FIRST_TRIALS}/"): x for x in paths}


def _wanted_tables(results: Path, reference: Path) -> set[str]:
    """The replication's, those of any other document that was made, and any others that exist."""
    wanted = {name for name in _reference_tables(reference) if (results / name).is_file()}
    for record in (_provenance(results), _provenance(reference)):
        for document, names in record["tables"].items():
            if document == "report.pdf" or (results / document).is_file():
                wanted.update(names)
    if not wanted:
        raise InputError(f"{reference}: holds none of the run's tables, so nothing can be compared")
    return wanted


def agreement(folder: Path, run_name: str) -> list[str]:
    """What to say of a run in which `verify` finds no difference."""
    results, reference = folder / "results" / run_name, reference_folder(folder)
    wanted = _wanted_tables(results, reference)
    lines = [
        "Every number agrees with the reference results.",
        f"That compares {len(wanted)} tables with our own published run, and not with the paper.",
    ]
    if others := sorted(_reference_tables(reference).keys() - wanted):
        lines.append(f"Not compared, since this run did not make them: {', '.join(others)}")
    return lines


def verify(folder: str | PathLike[str] = ".", run_name: str = "") -> list[str]:
    """Compare a finished run of the workflow with our own published run, and not with the paper.

    Args:
        folder: where the workflow ran. It holds `results`.
        run_name: that of the run's config, if it has one.

    Returns:
        A line for each number that differs, or one that says that the config is another one.
        The list is empty if the run agrees with the reference.
    """
    results, reference = Path(folder, "results", run_name), reference_folder(Path(folder))
    if results.resolve() == reference.resolve():
        raise InputError(f"{results}: is the reference itself")
    if cause := other_config(results, reference):
        return [cause]
    differences, published = [], _reference_tables(reference)
    for name in sorted(_wanted_tables(results, reference)):
        path = published.get(name)
        if not (path and (results / name).is_file()):
            differences.append(f"{name}: is missing" + " from the reference" * (not path))
            continue
        ours, theirs = read_table(results / name), read_table(path)
        if path.parent.name == FIRST_TRIALS:
            trials = {row["trial"] for row in theirs}
            ours = [row for row in ours if row.get("trial") in trials]
        differences += table_differences(name, ours, theirs)
    return differences
