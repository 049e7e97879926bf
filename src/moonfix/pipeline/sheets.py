"""Results as CSV, for people and their spreadsheets."""

import csv
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from moonfix.atomic import replacing
from moonfix.constants import Row


def _cell(value: Any, digits: int) -> str:
    if isinstance(value, float):
        # Rounded to `digits`, then written without an exponent where one is not needed.
        return "" if math.isnan(value) else f"{float(f'{value:.{digits}g}'):.15g}"
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return "'" + value  # or a spreadsheet would run it as a formula
    return "" if value is None else str(value)


def _write(path: str | Path, names: list[str], lines: Iterable[Iterable[Any]], digits: int) -> None:
    with replacing(Path(path)) as partial, partial.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(names)
        writer.writerows([_cell(value, digits) for value in line] for line in lines)


def _columns(same: dict[str, str]) -> dict[str, str]:
    """Only a changed run has the column that says what was changed."""
    return {name: value for name, value in same.items() if value or name != "changed"}


def write_csv(path: str | Path, rows: Iterable[Row], digits: int = 6, **same: str) -> None:
    """`same` holds columns with one value throughout, such as where the data come from."""
    same = _columns(same)
    rows = [row | same for row in rows]
    names = [*dict.fromkeys(name for row in rows for name in row if name not in same), *same]
    _write(path, names, (map(row.get, names) for row in rows), digits)


def write_frame(path: str | Path, frame: Any, **same: str) -> None:
    """The same for a pandas data frame, which may be long."""
    frame = frame.assign(**_columns(same))
    _write(path, list(frame), frame.itertuples(index=False), digits=6)
