"""Results that figures are drawn from. They stand apart so that a plot need not load a solver."""

from dataclasses import dataclass

import numpy as np

from moonfix.constants import Array
from moonfix.orbit.sparse import FILLS, FROM_START, GROWING

# Frequencies (Hz), and amplitudes that peak at 1.
Spectrum = tuple[Array, Array]

# The variant of the solver on which the paper's iteration counts are tested.
AS_PRINTED = "step 2 as printed"

# An orbit whose states are close together needs no fill.
NO_FILL = ""
FILL_NAMES = {GROWING: "miss growing", FROM_START: "miss from the start", NO_FILL: ""}


@dataclass(frozen=True)
class ExamplePass:
    """One error-free pass, in the Moon-fixed frame.

    Attributes:
        track_km: the satellite from before the pass to after it, shape (3, n).
        t_s: the times of `track_km`, from the middle of the pass.
        visible: which of them lie in the pass.
        rate_km_s: the range rate at each.
        candidates_km: step 1's answers, shape (2, 3), or (0, 3) if its assumptions fail.
    """

    site_km: Array
    t_s: Array
    track_km: Array
    visible: Array
    rate_km_s: Array
    candidates_km: Array


@dataclass(frozen=True)
class Curves:
    """The prediction study's errors over time. They are NaN past the end of a prediction.

    Attributes:
        fills: as `Origin.fills`.
        labels: what each force model is.
        sizes: position (m) and velocity (m/s) error, shape (fill, model, prediction, 2, time).
        along_m: the first model's along-track error, shape (fill, prediction, time).
        miss_s: how long after its start each prediction is compared with a given state.
        miss_sizes: the position and velocity error there, shape (model, prediction, 2).
        origin: what the orbit is, as `Origin.label`.
        summary: how many predictions there are, and when.
        caveat: why the study cannot test the paper, if it cannot.
        shortfall: how the data fall short of the configured study, if they do.
        left_out: how many predictions were drawn again, because they would cross a break.
    """

    t_s: Array
    fills: Array
    labels: Array
    sizes: Array
    along_m: Array
    miss_s: Array
    miss_sizes: Array
    origin: str
    summary: str
    caveat: str
    shortfall: str
    left_out: int


@dataclass(frozen=True)
class ExampleDrive:
    """One simulated rover. Positions are mean-Earth, shape (n, 3), at `t_s` from the start.

    Attributes:
        covariance_km2: of `estimated_km`, shape (n, 3, 3).
        heard_s: when it took its Doppler samples.
    """

    t_s: Array
    true_km: Array
    estimated_km: Array
    covariance_km2: Array
    heard_s: Array

    @classmethod
    def empty(cls) -> "ExampleDrive":
        return cls(
            np.empty(0), np.empty((0, 3)), np.empty((0, 3)), np.empty((0, 3, 3)), np.empty(0)
        )


@dataclass(frozen=True)
class TerrainMap:
    """Square grids about the north (`pole` 1) or the south pole (−1), by y and then by x.

    Attributes:
        axis_km: the centres of the GDOP grids' cells.
        gdop_m, flat_gdop_m: under real horizons, and under the flat mask.
        relief_km: heights on a finer grid, out to `reach_km`.
        cell_km: the resolution of the terrain.
    """

    pole: float
    reach_km: float
    axis_km: Array
    gdop_m: Array
    flat_gdop_m: Array
    relief_km: Array
    cell_km: float


@dataclass(frozen=True)
class Origin:
    """What the ingested orbit is. Its `label` can follow "the", as in "real orbit of LRO"."""

    label: str
    simulated: bool
    sparse: bool

    @property
    def fills(self) -> tuple[str, ...]:
        return FILLS if self.sparse else (NO_FILL,)

    def under(self, fill: str) -> str:
        """The label, for results that rest on a fill."""
        return f"{self.label}, filled with the {FILL_NAMES[fill]}" if fill else self.label
