"""Who transmits, who listens, and what is heard. Plans and simulations both rest on it."""

import math
from dataclasses import dataclass, field

import numpy as np

from moonfix.constants import POSITION, Array
from moonfix.moon.sites import elevation_deg
from moonfix.numeric.runs import runs
from moonfix.signal.budget import code_sigma_km, holds_lock
from moonfix.signal.horizon import Horizon
from moonfix.signal.passes import PASS_GAP_S
from moonfix.signal.settings import Link, Tracking
from moonfix.signal.sky import SatellitePath

# They find each rise and set to a hundredth of a second.
_BISECTIONS, _PRECISION_S = 10, 0.02


@dataclass(frozen=True)
class Signals:
    """What is measured on every link.

    Attributes:
        range_noise_m: of each sample. By default it comes from the link budget.
        range_bias_m: the standard deviation of each link's constant error, if not the usual one.
        clock_sync_m: how well the satellites keep one time scale. None if they run free.
    """

    doppler: bool = True
    ranges: bool = False
    two_way: bool = False
    range_noise_m: float | None = None
    range_bias_m: float | None = None
    clock_sync_m: float | None = None

    def range_sigma_km(self, link: Link, range_km: Array) -> Array:
        """Half a round trip is the mean of two legs, which are taken to be equally strong."""
        if self.range_noise_m is not None:
            return np.full(len(range_km), 1e-3 * self.range_noise_m)
        return code_sigma_km(link, range_km) / math.sqrt(1 + self.two_way)


@dataclass(frozen=True, eq=False)
class Scenario:
    """Some satellites over one receiver's site. Their paths count time from the same start."""

    satellites: tuple[SatellitePath, ...]
    horizon: Horizon
    link: Link
    tracking: Tracking
    signals: Signals = field(default_factory=Signals)

    def hears(self, satellite_km: Array) -> Array:
        """Which Moon-fixed positions (3, n) are above the horizon, and near enough for a lock."""
        range_km = np.linalg.norm(satellite_km - self.horizon.site_km[:, None], axis=0)
        return np.asarray(self.horizon.shows(satellite_km) & holds_lock(self.link, range_km))

    def passes_s(self, path: SatellitePath) -> list[Array]:
        """For each pass, when the signal appears and when it is lost, shape (spans, 2).

        Spans with a short silence between them are one pass, as they are in a log.
        """
        first, stop = runs(self.hears(path.search_km)).T
        heard_s = path.search_s[np.c_[first, stop - 1].ravel()]
        silent_s = path.search_s[np.clip(np.c_[first - 1, stop].ravel(), 0, len(path.search_s) - 1)]
        for _ in range(_BISECTIONS):
            middle_s = (heard_s + silent_s) / 2
            is_heard = self.hears(path.at(middle_s)[POSITION])
            heard_s, silent_s = np.where(is_heard, [middle_s, silent_s], [heard_s, middle_s])
        spans_s = heard_s.reshape(-1, 2)
        passes = np.split(
            spans_s, 1 + np.flatnonzero(spans_s[1:, 0] - spans_s[:-1, 1] > PASS_GAP_S)
        )
        return [one for one in passes if np.diff(one).sum() >= self.tracking.shortest_pass_s]

    def sample_times_s(self, path: SatellitePath, spans_s: Array) -> Array:
        """Those of one pass."""
        first_s, last_s = spans_s[0, 0] - _PRECISION_S, spans_s[-1, 1] + _PRECISION_S
        step_s = self.tracking.interval_s
        t_s = step_s * np.arange(math.ceil(first_s / step_s), math.floor(last_s / step_s) + 1.0)
        return np.asarray(t_s[self.hears(path.at(t_s)[POSITION])])

    def why_unheard(self, path: SatellitePath) -> str:
        """For a satellite that has no pass."""
        if self.hears(path.search_km).any():
            return f"no pass lasts {self.tracking.shortest_pass_s:g} s"
        if self.horizon.shows(path.search_km).any():
            power = f"{self.link.eirp_dbw:g} dBW"
            return f"at {power} its signal is too weak for the tracking loop to lock"
        highest_deg = np.nanmax(elevation_deg(self.horizon.site_km, path.search_km))
        if highest_deg > (lowest_deg := self.horizon.elevations_deg.min()):
            return f"it rises to {highest_deg:.1f}°, but the terrain hides it"
        return f"its highest elevation is {highest_deg:.1f}°, and it must clear {lowest_deg:.1f}°"
