"""The priors of an ephemeris's error, from its stated quality.

Qualities are along-track, cross-track and radial values in metres.
"""

import math
from dataclasses import dataclass, field

from moonfix.constants import DAY_S
from moonfix.estimate.errors.gauss_markov import FirstOrderGaussMarkov
from moonfix.estimate.errors.kepler import KeplerError, ModePrior, NominalOrbit
from moonfix.estimate.errors.source import Columns, Partials
from moonfix.orbit.elements import mean_motion_rad_s
from moonfix.orbit.quality import ByAxis

OrbitErrors = tuple[KeplerError, FirstOrderGaussMarkov]


def _relative_variances(orbit: NominalOrbit, rms_m: ByAxis) -> list[float]:
    return [(1e-3 * value / orbit.size_km) ** 2 for value in rms_m]


@dataclass(frozen=True)
class _Remainder(FirstOrderGaussMarkov):
    """Its error of position grows from nothing when a prediction begins."""

    orbit: NominalOrbit = field(kw_only=True)

    def jacobian(self, partials: Partials) -> Columns:
        by_position = partials.by_position * self.orbit.displaced(partials.t_s)
        return super().jacobian(partials._replace(by_position=by_position))


def remainder(orbit: NominalOrbit, sigma_km: float) -> FirstOrderGaussMarkov:
    """An error of this size on each axis, which changes at the orbit's own pace."""
    n = mean_motion_rad_s(orbit.size_km)
    return _Remainder(sigma_km, sigma_km * n, 1 / n, orbit=orbit)


def predicted(orbit: NominalOrbit, start_rms_m: ByAxis, day_rms_m: ByAxis) -> OrbitErrors:
    """A prediction from a state that is off by `start_rms_m`, to which a day adds `day_rms_m`.

    Each axis's variance is split equally between the ways in which it can grow. The exception is a
    wrong period, which shows first and can be the only cause: it gets the whole along-track error.

    That error is −1.5 n a ∫ε dt, for the relative error ε in the size a. Over a day T, the mean
    square of the integral is σ²T²/3 for a constant ε, σ²T⁴/20 for a steady rate, and qT³/12 for a
    random walk. For the tilt and the shape, a steady rate gives σ²T²/3 and a walk qT/2.
    """
    n, day = mean_motion_rad_s(orbit.size_km), DAY_S
    along0, cross0, radial0 = _relative_variances(orbit, start_rms_m)
    along, cross, radial = _relative_variances(orbit, day_rms_m)
    whole = along / (1.5 * n) ** 2
    third = whole / 3
    # A force error f drifts the satellite by 2ft/n, and also displaces it by f/n² each orbit.
    # Starting from rest, that displacement sets off each free mode, twice as far along the track.
    forced = 3 * along / (2 * n * day) ** 2
    # On an ellipse, an error along the track is not only a shift in time.
    shape0 = radial0 + orbit.eccentricity**2 * along0

    def mode(start: float, later: float, rate: float = 0.0, walk: float = 0.0) -> ModePrior:
        return ModePrior(start + later, rate, walk, start / (start + later) if later else 1.0)

    kepler = KeplerError(
        orbit,
        shift=mode(along0 / n**2, 4 * forced / n**2),
        size=mode(0.0, 3 * whole / day**2, 20 * third / day**4, 12 * third / day**3),
        tilt=mode(cross0, forced, 1.5 * cross / day**2, cross / day),
        shape=mode(shape0, forced, 1.5 * radial / day**2, radial / day),
    )
    return kepler, remainder(orbit, orbit.size_km * math.sqrt(forced))


def reconstructed(orbit: NominalOrbit, rms_m: ByAxis, std_m: ByAxis) -> OrbitErrors:
    """An orbit fitted to tracking data: off by `rms_m`, and changing by `std_m` within a day."""
    n = mean_motion_rad_s(orbit.size_km)
    along, cross, radial = _relative_variances(orbit, rms_m)
    along_day, cross_day, radial_day = _relative_variances(orbit, std_m)
    kepler = KeplerError(
        orbit,
        shift=ModePrior(along / n**2, walk=along_day / n**2 / DAY_S),
        size=ModePrior(0.0),
        tilt=ModePrior(cross, walk=cross_day / DAY_S),
        shape=ModePrior(radial, walk=radial_day / DAY_S),
    )
    return kepler, remainder(orbit, 1e-3 * math.hypot(*std_m) / math.sqrt(3))
