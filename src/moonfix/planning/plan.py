"""What `plan` gives back."""

import math
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

import numpy as np

from moonfix.constants import DAY_S, Array
from moonfix.moon.given_times import as_frame
from moonfix.moon.sites import site_coordinates
from moonfix.moon.time import format_utc
from moonfix.orbit.quality import PREDICTED, Quality
from moonfix.positioning.solve import MAX_SIGMA_KM
from moonfix.signal.horizon import Horizon
from moonfix.signal.sky import SkyTrack


@dataclass(frozen=True, eq=False)
class PlannedPass:
    """One pass, and what would be known once it has ended.

    Attributes:
        satellite: its number, counted from 1.
        rise_et_s, set_et_s: TDB seconds past J2000. They are cut at the ends of the plan.
        sigma_enu_m: the standard deviations east, north and up. They are infinite if there are too
            few samples for a fix.
        mirror_settled: whether the fix would have one candidate.
    """

    satellite: int
    rise_et_s: float
    set_et_s: float
    max_elevation_deg: float
    sigma_enu_m: Array
    mirror_settled: bool
    track: SkyTrack = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """Plain values, ready for JSON."""
        return {
            "satellite": self.satellite,
            "rise_utc": format_utc(self.rise_et_s, 1),
            "set_utc": format_utc(self.set_et_s, 1),
            "max_elevation_deg": self.max_elevation_deg,
            "sigma_enu_m": [x if math.isfinite(x) else None for x in self.sigma_enu_m.tolist()],
            "mirror_settled": self.mirror_settled,
        }


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """The passes over a site, and how the uncertainty of its fix would fall.

    Attributes:
        passes: in the order in which they end.
        et_s: the end of each pass, and each hour within a long one. With ranges, also some
            early times.
        sigma_enu_m, mirror_settled: as a pass has them, at each of those times.
        notes: what the user should know.
        ephemeris_error: the quality that the orbits were taken to have. Of several, the worst.
    """

    start_et_s: float
    hours: float
    horizon: Horizon = field(repr=False)
    passes: tuple[PlannedPass, ...]
    et_s: Array
    sigma_enu_m: Array
    mirror_settled: Array
    notes: tuple[str, ...] = ()
    ephemeris_error: Quality = PREDICTED

    @property
    def rms_error_m(self) -> Array:
        """The expected rms distance of the fix from the truth, at each of `et_s`."""
        return np.asarray(np.linalg.norm(self.sigma_enu_m, axis=1))

    def hours_to(self, error_m: float) -> float:
        """From the start until there is one candidate with at most this rms error, or infinity.

        Args:
            error_m: the goal.
        """
        reached_et_s = self.et_s[(self.rms_error_m <= error_m) & self.mirror_settled]
        return float(reached_et_s.min(initial=math.inf) - self.start_et_s) / 3600

    def to_frame(self) -> Any:
        """The uncertainty over time, as a pandas DataFrame."""
        sigmas = {
            f"sigma_{x}_m": self.sigma_enu_m[:, k] for k, x in enumerate(("east", "north", "up"))
        }
        return as_frame(
            self.et_s, **sigmas, rms_error_m=self.rms_error_m, mirror_settled=self.mirror_settled
        )

    def plot(self) -> Any:
        """A Matplotlib figure of the sky and of the uncertainty over time."""
        # By name, so that nothing that plans depends on the plots.
        return import_module("moonfix.plots.plan").draw_plan(self)

    def __repr__(self) -> str:
        passes, error_m = len(self.passes), self.rms_error_m[-1]
        return f"<Plan: {passes} passes in {self.hours:g} h, {error_m:.3g} m rms>"

    def _silences_s(self) -> Array:
        """The lengths of the spans in which no satellite is heard, with those at both ends."""
        spans_s = np.vstack([one.track.spans_s for one in self.passes])
        rises_s, sets_s = spans_s[spans_s[:, 0].argsort()].T
        heard_until_s = np.maximum.accumulate(np.r_[0.0, sets_s])
        return np.maximum(np.r_[rises_s, 3600 * self.hours] - heard_until_s, 0.0)

    @property
    def longest_gap_min(self) -> float:
        """The longest time for which no satellite is heard."""
        return float(self._silences_s().max()) / 60

    @property
    def heard_min_per_day(self) -> float:
        """For how long at least one satellite is heard."""
        return DAY_S / 60 * (1 - float(self._silences_s().sum()) / (3600 * self.hours))

    def _site(self) -> dict[str, float]:
        latitude_deg, longitude_deg, height_km = map(float, site_coordinates(self.horizon.site_km))
        return {
            "latitude_deg": round(latitude_deg, 9),
            "longitude_deg": round(longitude_deg, 9),
            "height_m": round(1e3 * height_km, 3) + 0.0,
        }

    def to_dict(self) -> dict[str, Any]:
        """The object that `moonfix plan --json` prints."""
        return {
            "format_version": 1,
            **self._site(),
            "start_utc": format_utc(self.start_et_s, 1),
            "hours": self.hours,
            "passes": [one.to_dict() for one in self.passes],
            "heard_min_per_day": self.heard_min_per_day,
            "longest_gap_min": self.longest_gap_min,
            "ephemeris_error": self.ephemeris_error.to_dict(),
            "notes": list(self.notes),
        }

    def __str__(self) -> str:
        lines = [
            "Plan for latitude {:g}, longitude {:g} and height {:.0f} m.".format(
                *self._site().values()
            )
            + " It is a prediction, and rests on no data.",
            "Satellite  Rise (UTC)           Set (UTC)            Peak"
            "   One sigma east, north, up (m)  Mirror",
        ]
        for one in self.passes:
            rise, end = (format_utc(et_s, 0) for et_s in (one.rise_et_s, one.set_et_s))
            sigmas = "".join(f"{x:10.1f}" for x in one.sigma_enu_m)
            if not one.sigma_enu_m.max() < 1e3 * MAX_SIGMA_KM:
                sigmas = f"{'no fix':>30}"
            lines.append(
                f"{one.satellite:9d}  {rise}  {end}  {one.max_elevation_deg:3.0f}°  {sigmas}"
                f"  {'settled' if one.mirror_settled else 'open'}"
            )
        lines.append(
            f"Heard for {self.heard_min_per_day:.0f} minutes a day; the longest gap is"
            f" {self.longest_gap_min:.0f} minutes"
        )
        lines.append(f"Orbit's error: {self.ephemeris_error}")
        return "\n".join([*lines, *(f"Note: {note}" for note in self.notes)])
