"""What is measured of a prediction: by how much it misses the given state at its end."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from moonfix.constants import Array, Row
from moonfix.study.replication.confidence import bootstrapped
from moonfix.study.replication.prediction import AXES
from moonfix.study.summary import by_trial


def _rms(values: Array) -> Array:
    return np.asarray(np.sqrt(np.mean(values**2, axis=-1)))


def miss_summary(misses: pd.DataFrame) -> Iterator[Row]:
    """A row for each force model. Its change from the HALO-like one is paired by prediction."""
    halo_like_m = by_trial(misses, "total_m", model="halo_like")
    for (model, label), rows in misses.groupby(["model", "label"], sort=False):
        total_m = rows["total_m"].to_numpy()
        pairs_m = np.array([total_m, halo_like_m])
        change = bootstrapped(pairs_m, lambda pairs: _rms(pairs[0]) - _rms(pairs[1]))
        yield {
            "model": model,
            "label": label,
            "predictions": len(rows),
            "median_m": np.median(total_m),
            "rms_m": float(_rms(total_m)),
            **{f"{axis}_rms_m": float(_rms(rows[f"{axis}_m"].to_numpy())) for axis in AXES},
            "largest_m": total_m.max(),
            "rms_change_m": change.value,
            "rms_change_low_m": change.low,
            "rms_change_high_m": change.high,
            "rms_from_full_model_m": rows["rms_from_full_model_m"].mean(),
        }
