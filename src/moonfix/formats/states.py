"""States as a file holds them, and their way to Moon-centred J2000."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from moonfix.constants import DAY_S, POSITION, Array
from moonfix.errors import InputError
from moonfix.formats import frames, precision
from moonfix.formats.frames import Axes
from moonfix.moon import bodies, orientation
from moonfix.moon.time import JULIAN_TO_MODIFIED, count_to_et_s
from moonfix.orbit.ephemeris import SAME_EPOCH_S, Imprecision, as_arc, split_at_gaps
from moonfix.orbit.segments import clipped
from moonfix.orbit.settings import REACH_KM
from moonfix.orbit.trajectory import Trajectory

_FRAME_BIAS_RAD = math.radians(0.0231 / 3600)
# The name that settles each doubt about the frame bias.
_WITHOUT_BIAS = {frames.EME2000: frames.ICRF, frames.ECLIPTIC_OF_EME2000: "ECLIPJ2000"}
# How far the axes may be from the principal axes of DE440 (arcseconds), and why.
_OPEN_PRINCIPAL_AXES = {
    frames.ANY_PRINCIPAL_AXES: (0.15, "MOON_PA may mean the principal axes of DE421 or of DE440"),
    frames.GMAT_FIXED: (
        4.0,
        "GMAT's Fixed is taken as principal axes, of an ephemeris that it does not name (if that"
        " was DE421, give --ephemeris-frame MOON_PA_DE421)",
    ),
}
# Where the name that `moon.orientation` knows is another.
_ORIENTATION_NAMES = {
    "MOON_PA_DE440": "MOON_PA",
    frames.GMAT_FIXED: "MOON_PA",
    frames.ECLIPTIC_OF_EME2000: "ECLIPJ2000",
}
_LARGEST_BIAS_KM = 0.1
_LARGEST_VALUE = 1e12


def julian_to_et_s(julian: Array, scale: str = "TDB") -> tuple[Array, float]:
    """Times from Julian dates, and the step (s) to which they were rounded.

    Dates that all lie on whole seconds or milliseconds, within their rounding, are those exactly.
    """
    days, fractions = np.divmod(julian - JULIAN_TO_MODIFIED, 1.0)
    seconds, step_s = DAY_S * fractions, DAY_S * precision.rounding_step(fractions, 1e-4, 1e-7)
    if not step_s and np.all(np.abs(np.round(fractions, 8) - fractions) < 3e-10):
        step_s = DAY_S * 1e-8
    for decimals, within_s in ((0, min(max(step_s, 1e-4), 0.1)), (3, 1e-4)):
        if np.all(np.abs(np.round(seconds, decimals) - seconds) < within_s):
            seconds, step_s = np.round(seconds, decimals), 0.0
            break
    pairs = zip(days.tolist(), seconds.tolist(), strict=True)
    return np.array([count_to_et_s(day, second, scale) for day, second in pairs]), step_s


@dataclass(frozen=True)
class States:
    """One segment of a file, in time order.

    Attributes:
        where: names it for messages.
        values: shape (n, 6), which `units` turn into km and km/s.
        scale: that of the epochs, if they were written as calendar dates.
        epoch_step_s: to what they were rounded, if they were written as day counts.
        useable_et_s: the span in which it holds. Nodes outside serve only to interpolate.
        is_table: whether it cannot mark its segments, so that a long step means a gap.
        names: its satellite's, with the most telling first.
    """

    where: str
    et_s: Array
    values: Array
    axes: Axes
    units: Array = field(default_factory=lambda: np.ones(6))
    scale: str | None = None
    epoch_step_s: float = 0.0
    useable_et_s: tuple[float, float] = (-math.inf, math.inf)
    is_table: bool = False
    names: tuple[str, ...] = ()

    def _doubts(self, frame: str, arc: Trajectory) -> Iterator[Imprecision]:
        yield from precision.imprecisions(
            self.et_s, self.values, self.units, self.scale, self.epoch_step_s
        )
        positions_km = (self.values * self.units)[:, POSITION]
        radius_km = float(np.median(np.linalg.norm(positions_km, axis=1)))
        from_moon_km = float(np.median(np.linalg.norm(arc.position_km, axis=1)))
        # About the Moon, the frame bias is 0.2 m, and within the floor of every fix.
        if frame in _WITHOUT_BIAS and radius_km > 2 * from_moon_km:
            error_km = _FRAME_BIAS_RAD * radius_km / math.sqrt(3)
            remedy = f"if it does, give --ephemeris-frame {_WITHOUT_BIAS[frame]}"
            if error_km > _LARGEST_BIAS_KM:
                raise InputError(
                    f"{self.where}: {self.axes.frame} may or may not mean the ICRF, which from this"
                    f" centre is {error_km:.2g} km; {remedy}"
                )
            cause = f"{frame} may or may not mean the ICRF ({remedy})"
            yield Imprecision(cause, error_km, precision.STEADY_S)
        if frame in _OPEN_PRINCIPAL_AXES:
            arcseconds, cause = _OPEN_PRINCIPAL_AXES[frame]
            error_km = math.radians(arcseconds / 3600) * radius_km / math.sqrt(3)
            yield Imprecision(cause, error_km, precision.STEADY_S)

    def convert(self, user: Axes) -> tuple[list[Trajectory], list[Imprecision]]:
        """Moon-centred J2000 arcs within the useable span, and the errors that the file adds."""
        frame, centre_id = self.axes.resolve(self.where, user)
        try:
            bodies.require_coverage(self.et_s[0], self.et_s[-1])
        except InputError as error:
            raise InputError(f"{self.where}: {error}") from error
        if not np.abs(self.values).max() < _LARGEST_VALUE:
            raise InputError(f"{self.where}: holds a value of {np.abs(self.values).max():g}")

        states = self.values * self.units
        in_spice = _ORIENTATION_NAMES.get(frame, frame)
        if frame in frames.ROTATING:
            states = np.einsum("nij,nj->ni", orientation.to_j2000(in_spice, self.et_s), states)
        elif frame not in (frames.ICRF, frames.EME2000):
            states = states @ orientation.to_j2000(in_spice, self.et_s[:1])[0].T
        if centre_id != bodies.MOON_ID:
            states = states + bodies.states_from_moon([centre_id], self.et_s)[0]

        arc = as_arc(self.et_s, states)
        start_et_s, stop_et_s = self.useable_et_s
        if start_et_s > arc.stop_et_s + SAME_EPOCH_S or stop_et_s < arc.start_et_s - SAME_EPOCH_S:
            raise InputError(f"{self.where}: has no state within its useable times")
        arcs = split_at_gaps(arc) if self.is_table else [clipped(arc, start_et_s, stop_et_s)]
        return arcs, list(self._doubts(frame, arc))


def require_near_moon(where: str, arcs: list[Trajectory], centres: set[str]) -> None:
    """Catch a wrong body, centre or unit."""
    nearest_km = min(np.linalg.norm(arc.position_km, axis=1).min() for arc in arcs)
    if nearest_km > REACH_KM:
        raise InputError(
            f"{where}: taken from the centre {' and '.join(sorted(centres))}, the states come no"
            f" nearer to the Moon than {nearest_km:,.0f} km; check the body, centre and units"
        )
