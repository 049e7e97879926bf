"""SPICE's kernel pool, and the sampling of it into arrays.

The pool is global and not safe across threads, so nothing here runs inside a trial.
"""

import numpy as np
import spiceypy as spice

from moonfix.constants import DAY_S, Array
from moonfix.errors import InputError
from moonfix.moon import files

MOON_ID = 301


def load_kernels() -> None:
    """Load leap seconds, DE440 and the lunar frames, unless the pool holds them already."""
    for path in files.KERNELS:
        with spice.no_found_check():
            loaded = spice.kinfo(str(path))[-1]
        if not loaded:
            spice.furnsh(str(path))


def require_coverage(start_et_s: float, stop_et_s: float) -> None:
    """Raise unless DE440s covers the span, with two days to spare for interpolation."""
    # The orientation kernel spans 1550 to 2650, so the planetary one is the limit.
    first, last = spice.wnfetd(spice.spkcov(str(files.PLANETS), MOON_ID), 0)
    first, last = first + 2 * DAY_S, last - 2 * DAY_S
    if not first <= start_et_s <= stop_et_s <= last:
        asked, valid = (
            " to ".join(spice.etcal(et)[:-13] for et in span)
            for span in ((start_et_s, stop_et_s), (first, last))
        )
        raise InputError(f"{asked} is outside the kernels, which cover {valid}")


def sample(et_s: Array) -> tuple[Array, Array]:
    """A row for each time, and the fixed rotation from principal to mean-Earth axes.

    A row holds the J2000-to-principal-axes matrix (9), then Earth (3) and Sun (3) from the Moon
    in J2000, km.
    """
    load_kernels()
    rows = np.empty((len(et_s), 15))
    for row, et in zip(rows, et_s.tolist(), strict=True):
        row[:9] = spice.pxform("J2000", "MOON_PA", et).ravel()
        row[9:12] = spice.spkgps(399, et, "J2000", MOON_ID)[0]
        row[12:] = spice.spkgps(10, et, "J2000", MOON_ID)[0]
    return rows, np.array(spice.pxform("MOON_PA", "MOON_ME", 0.0))
