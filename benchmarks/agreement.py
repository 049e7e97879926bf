"""Where two runs' tables differ. Arguments: the earlier `results` folder, then the later one."""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

TOLERANCE = 1e-3


def _differences(earlier: pd.DataFrame, later: pd.DataFrame) -> Iterator[str]:
    if len(later) != len(earlier):
        yield f"has {len(later)} rows, and had {len(earlier)}"
        return
    for name, old in earlier.items():
        if name not in later:
            yield f"has lost the column {name}"
        elif is_numeric_dtype(old) and is_numeric_dtype(later[name]):
            blank_in_one = later[name].isna() != old.isna()
            close = np.isclose(later[name], old, rtol=TOLERANCE, atol=0, equal_nan=True)
            moved = ~(close | blank_in_one)
            if blank_in_one.any():
                yield f"{blank_in_one.sum()} cells in {name} are blank in one run alone"
            if moved.any():
                most = (later[name] - old)[moved].abs().max()
                yield f"{moved.sum()} numbers in {name} moved, by at most {most:.2g}"
        elif changed := sum(str(a) != str(b) for a, b in zip(old, later[name], strict=True)):
            yield f"{changed} texts in {name} changed"


def compare(earlier: Path, later: Path) -> None:
    """Print what `later` lacks of the CSV files in `earlier`, or gives otherwise."""
    names = sorted(path.relative_to(earlier) for path in earlier.rglob("*.csv"))
    agreeing = 0
    for name in names:
        found = ["is missing"]
        if (later / name).exists():
            found = list(_differences(pd.read_csv(earlier / name), pd.read_csv(later / name)))
        agreeing += not found
        for difference in found:
            print(f"{name}: {difference}")
    print(f"{agreeing} of {len(names)} tables agree in every cell, to {TOLERANCE:.1%}")


if __name__ == "__main__":
    compare(*map(Path, sys.argv[1:]))
