"""A rover's own account of its drive."""

import math
from dataclasses import KW_ONLY, astuple, dataclass
from typing import Literal

import numpy as np

from moonfix.constants import Array, Files
from moonfix.errors import InputError
from moonfix.moon.given_times import as_et_s


@dataclass(frozen=True)
class OdometryErrors:
    """One standard deviation of each error of odometry.

    Attributes:
        scale_percent: of the distance driven.
        heading_deg: of the direction, about the vertical.
        pitch_deg: of the slope.
        correlation_m: the distance over which each error is forgotten.
    """

    scale_percent: float = 1.0
    heading_deg: float = 0.5
    pitch_deg: float = 0.2
    correlation_m: float = 200.0

    def __post_init__(self) -> None:
        *sigmas, correlation_m = astuple(self)
        if not (all(0 <= sigma <= 30 for sigma in sigmas) and 0 < correlation_m < math.inf):
            raise InputError(
                "odometry errors must be a scale of 0 to 30%, a heading and a pitch of 0 to 30"
                f" degrees, and a distance above 0 m, not {astuple(self)}"
            )


@dataclass(frozen=True, eq=False)
class Odometry:
    """A rover's displacement over time.

    Attributes:
        et_s: increasing times, TDB seconds past J2000, by the clock that tags the Doppler.
        displacement_m: shape (n, 3). Only its changes matter.
        axes: "mean-earth" for x, y and z; "local" for east, north and up at the first row.
        name: what messages call it.
        simulated: whether its file says that it is simulated.
        files: the path and the SHA-256 of its file.
    """

    et_s: Array
    displacement_m: Array
    axes: Literal["mean-earth", "local"] = "mean-earth"
    _: KW_ONLY
    name: str = "the odometry"
    simulated: bool = False
    files: Files = ()

    def __post_init__(self) -> None:
        et_s, displacement_m = as_et_s(self.et_s, self.name), np.array(self.displacement_m, float)
        if et_s.ndim != 1 or len(et_s) < 2 or displacement_m.shape != (len(et_s), 3):
            raise InputError(
                f"{self.name}: needs two times or more, and three coordinates for each"
            )
        if not (
            np.isfinite(displacement_m).all()
            and np.isfinite(et_s).all()
            and np.all(np.diff(et_s) > 0)
        ):
            raise InputError(f"{self.name}: the values must be finite, and the times must increase")
        if self.axes not in ("mean-earth", "local"):
            raise InputError(
                f"{self.name}: axes must be 'mean-earth' or 'local', not {self.axes!r}"
            )
        object.__setattr__(self, "et_s", et_s)
        object.__setattr__(self, "displacement_m", displacement_m)
