"""The last lines of a run."""

from collections import Counter
from pathlib import Path

from moonfix.pipeline.verification import (
    agreement,
    other_config,
    read_table,
    reference_folder,
    verify,
)

_MOST_LINES = 8


def _about_lro_files(results: Path) -> list[str]:
    rows = [
        row
        for row in read_table(results / "lro" / "files.csv")
        if row["file"] not in ("", "README.md")
    ]
    lines = [
        f"LRO file used: {row['file']}"
        if row["used"] == "yes"
        else f"LRO file passed over: {row['file']} ({row['reason']})"
        for row in rows
    ]
    if len(lines) > _MOST_LINES:
        used = sum(row["used"] == "yes" for row in rows)
        return [
            f"LRO files: {used} used, {len(rows) - used} passed over. See {results}/lro/files.csv"
        ]
    return lines


def _about_verdicts(results: Path) -> list[str]:
    claims = Counter(row["verdict"] for row in read_table(results / "claims.csv"))
    tallies = {(row["group"], row["topic"]): row for row in read_table(results / "tally.csv")}
    counts = (
        "{reproduced} reproduced, {differs} differs, {not_tested} not tested, {borderline}"
        " borderline"
    ).format(**tallies["result", "all"])
    return [
        f"Claims: {claims['holds']} hold, {claims['does not hold']} do not,"
        f" {claims['undecided']} undecided, {claims['not tested']} not tested."
        f" See {results}/claims.csv",
        f"Verdicts: {counts}. See {results}/replication.csv",
    ]


def _about_the_reference(results: Path, run_name: str) -> list[str]:
    """Nothing for a run of another config."""
    reference = reference_folder(Path())
    if not (reference / "provenance.json").is_file() or other_config(results, reference):
        return []
    if not (differences := verify(run_name=run_name)):
        return agreement(Path(), run_name)
    summary = (
        f"Differences from the reference results: {len(differences)}. `verify` lists them all."
    )
    return [*differences[:_MOST_LINES], summary]


def sweep_lines(run_name: str, keys: list[str]) -> list[str]:
    """The best designs, with their values of the `keys` that were varied."""
    table, figure = Path("results", run_name, "sweep.csv"), Path("figures", run_name, "sweep.png")
    designs = read_table(table)
    best = sorted(
        (x for x in designs if x["best"] == "yes"), key=lambda x: float(x["worst_error_m"])
    )
    lines = [
        f"Design {row['design']}: {float(row['worst_error_m']):.1f} m at the worst site,"
        f" gaps of up to {float(row['longest_gap_min']):.0f} min"
        + "".join(f"; {x} = {row[x]}" for x in keys)
        for row in best[:_MOST_LINES]
    ]
    summary = f"Simulated designs: {len(designs)}. Marked as the best: {len(best)}."
    return [summary, *lines, f"Table: {table}   Figure: {figure}"]


def closing_lines(run_name: str, has_verdicts: bool, has_extensions: bool) -> list[str]:
    results, figures = Path("results", run_name), Path("figures", run_name)
    lines = _about_lro_files(results) + (_about_verdicts(results) if has_verdicts else [])
    lines.append(f"Report: {results}/report.pdf   Tables: {results}/tables   Figures: {figures}")
    if has_extensions:
        lines.append(f"Our own studies: {results}/extensions.pdf")
    return lines + _about_the_reference(results, run_name)
