"""One finished run beside another, or beside the published one."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import pandas as pd

from moonfix.constants import Row
from moonfix.errors import InputError
from moonfix.pipeline.changes import default_values, from_words, in_words
from moonfix.pipeline.runs import PUBLISHED, Run
from moonfix.pipeline.sheets import write_csv
from moonfix.plots.comparison import draw_comparison
from moonfix.plots.style import save
from moonfix.study.differences import ACCURACY, SAME, STUDIES, change_row, study_rows
from moonfix.study.replication.wording import amount

# These tables list no trials. Each has the columns that name a result, and the one that holds it.
_TABLES = {
    "tables/table_06_scaled_requirement.csv": (["quantity"], "reproduced"),
    "tables/table_07_link_budget.csv": (["quantity"], "value"),
    "tables/table_08_orbit_performance.csv": (["quantity"], "reproduced"),
    "tables/table_09_step_errors.csv": (["ephemeris", "step"], "reproduced"),
    "tables/table_11_time_to_10_m.csv": (["statistic"], "reproduced"),
}
_GDOP = "gdop.csv"
_COLUMNS = ["study", "result", "unit", "value", "other", "change", "low", "high", "verdict"]

# Each dotted key's value in two runs, as text.
Keys = dict[str, tuple[str, str]]


@dataclass(frozen=True, eq=False)
class Comparison:
    """What differs between two runs. `print` shows it.

    Attributes:
        labels: what to call the run, and the other one.
        keys: each dotted config key that differs, with its value in both runs as text.
        results: a row for each main result that both runs have. `low` to `high` is the 95%
            interval of `change`, which is `value` less `other`. Its `keys` are those that differ
            for that result.
        paths: the table and the figure that were written.
    """

    labels: tuple[str, str]
    keys: Keys
    results: pd.DataFrame
    paths: tuple[Path, Path]

    def __str__(self) -> str:
        lines = ["{} beside {}".format(*self.labels)]
        lines += [f"  {key}: {ours}, against {theirs}" for key, (ours, theirs) in self.keys.items()]
        lines += ["  No key differs."] * (not self.keys)
        for study, rows in self.results.groupby("study", sort=False):
            moved = rows[rows["verdict"] != SAME].to_dict("records")
            lines.append(f"{study[0].upper()}{study[1:]}{_basis(rows)}:")
            if (own := rows["keys"].iloc[0]) != _keys_in_words(self.keys):
                lines.append(f"  Keys that differ for this study: {own or 'none'}")
            lines += map(_line, moved)
            if same := len(rows) - len(moved):
                lines.append(f"  The same: {same} of {len(rows)} results")
        lines += ["The runs have no result in common."] * self.results.empty
        return "\n".join([*lines, "Table: {}   Figure: {}".format(*self.paths)])


def _basis(rows: pd.DataFrame) -> str:
    if "trials" not in rows or rows["trials"].isna().all():
        return ""
    ours, theirs = (
        " to ".join(f"{count:,.0f}" for count in sorted({rows[name].min(), rows[name].max()}))
        for name in ("used", "other_used")
    )
    if (rows["paired"] == "yes").all():
        return f", on {ours} paired simulated trials"
    return f", on {ours} and {theirs} simulated trials that are not paired"


def _line(row: Row) -> str:
    ours, theirs = (amount(row[name], row["unit"]) for name in ("value", "other"))
    text = f"  {row['result']} " + f"{ours}, against {theirs}".replace("nan", "none")
    if not math.isnan(row["low"]):
        change, low, high = (amount(row[name]) for name in ("change", "low", "high"))
        text += f". Change {change} ({low} to {high}), {row['verdict']}"
    if row.get("no_position", 0) + row.get("other_no_position", 0) > 0:
        count, other = int(row["no_position"]), int(row["other_no_position"])
        text += f". No position in {count} trial{'s' * (count != 1)}, against {other}"
    return text


def _differing_keys(changes: dict[str, str], other_changes: dict[str, str]) -> Keys:
    keys: Keys = {}
    for key in changes | other_changes:
        usual = from_words(in_words({key: default_values().get(key)})).get(key, "")
        usual = "rubidium" if key == "clocks.receiver" else usual
        ours, theirs = changes.get(key, usual), other_changes.get(key, usual)
        keys |= {key: (ours, theirs)} if ours != theirs else {}
    return keys


def _keys_in_words(keys: Keys) -> str:
    return "; ".join(f"{key} = {ours}, against {theirs}" for key, (ours, theirs) in keys.items())


def _table_rows(name: str, ours: pd.DataFrame, theirs: pd.DataFrame) -> Iterator[Row]:
    if name == _GDOP:
        medians_m = change_row(ours["gdop_m"].median(), theirs["gdop_m"].median())
        yield {"study": "GDOP", "result": "median over the grid", "unit": "m"} | medians_m
        return
    labels, value = _TABLES[name]
    for row in ours.merge(theirs, on=[*labels, "unit"]).to_dict("records"):
        result = ", step ".join(str(row[label]) for label in labels)
        keys = {"study": f"table {int(name.split('_')[1])}", "result": result, "unit": row["unit"]}
        yield keys | change_row(row[f"{value}_x"], row[f"{value}_y"])


def _result_rows(run: Run, other: Run) -> Iterator[Row]:
    """Each table is judged by the config that made it."""
    studies = {study.file: study for study in STUDIES}
    values = {x.file: x.value for x in STUDIES} | {name: x for name, (_, x) in _TABLES.items()}
    for name, value in (values | {_GDOP: "gdop_m"}).items():
        ours, theirs = run.table(name, value), other.table(name, value)
        if ours is None or theirs is None:
            continue
        keys = _differing_keys(run.changes_behind(name), other.changes_behind(name))
        if name in studies:
            rows = study_rows(studies[name], ours, theirs, same_seed="seed" not in keys)
        else:
            rows = _table_rows(name, ours, theirs)
        yield from (row | {"keys": _keys_in_words(keys)} for row in rows)


def compare(name: str, other: str | None = None, folder: str | PathLike[str] = ".") -> Comparison:
    """Compare two finished runs of the workflow, and write `comparison.csv` and `comparison.png`.

    Args:
        name: the `run_name` of one run, or "." if it has none. The files go beside its others.
        other: that of the run to compare it with. By default this is the published run.
        folder: where the workflow ran. It holds `results`.
    """
    if Path(name) == Path(PUBLISHED):
        raise InputError("nothing is written beside the published run; name your own run first")
    runs = (
        Run.find(Path(folder), name),
        Run.find(Path(folder), PUBLISHED if other is None else other),
    )
    labels, keys = (runs[0].label, runs[1].label), _differing_keys(*(x.changes for x in runs))
    rows = list(_result_rows(*runs))
    results = pd.DataFrame(rows, columns=None if rows else [*_COLUMNS, "keys"])

    paths = runs[0].results / "comparison.csv", runs[0].figures / "comparison.png"
    of_keys = [
        {"study": "config", "result": k, "value": a, "other": b} for k, (a, b) in keys.items()
    ]
    lines = [dict.fromkeys(_COLUMNS) | row for row in [*of_keys, *rows] or [{}]]
    write_csv(paths[0], lines, run=labels[0], other_run=labels[1], data="simulated")
    trials = [one.table(ACCURACY.file, ACCURACY.value) for one in runs]
    changed = _keys_in_words(keys)
    if changed and (results["keys"] != changed).any():
        changed += ". Not all of these hold for every study: see comparison.csv"
    save(draw_comparison(results, trials, labels), paths[1:], changed)
    return Comparison(labels, keys, results, paths)
