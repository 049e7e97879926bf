"""A satellite's path, and where it stands in the sky of a site."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from moonfix.constants import POSITION, Array
from moonfix.moon.environment import Environment
from moonfix.moon.sites import azimuth_deg, elevation_deg
from moonfix.orbit.ephemeris import Ephemeris, window
from moonfix.orbit.trajectory import Trajectory

# A pass or a blockage that is shorter than this step may be missed.
_SEARCH_STEP_S = 10.0


@dataclass(frozen=True, eq=False)
class SatellitePath:
    """One satellite's Moon-fixed arcs, counted from `start_et_s`. Later ones hold over earlier."""

    start_et_s: float
    duration_s: float
    arcs: list[Trajectory]

    @classmethod
    def of(
        cls, uploads: Sequence[Ephemeris], start_et_s: float, duration_s: float
    ) -> "SatellitePath":
        stop_et_s, arcs = start_et_s + duration_s, []
        for arc in (x for one in sorted(uploads, key=lambda x: x.start_et_s) for x in one.arcs):
            if arc.start_et_s < stop_et_s and arc.stop_et_s > start_et_s and len(arc.t_s) > 1:
                near = window(arc, start_et_s, stop_et_s, spare=2)
                environment = Environment.from_spice(near.start_et_s, near.stop_et_s)
                arcs.append(near.moon_fixed(environment).counted_from(start_et_s))
        return cls(start_et_s, duration_s, arcs)

    @classmethod
    def along(cls, orbit: Trajectory) -> "SatellitePath":
        """One Moon-fixed arc, with times counted from its epoch."""
        return cls(orbit.epoch_et_s, float(orbit.t_s[-1]), [orbit])

    def at(self, t_s: Array) -> Array:
        """States, shape (9, n), at increasing times. NaN where no arc covers one."""
        states = np.full((9, len(t_s)), np.nan)
        for arc in self.arcs:
            part = slice(t_s.searchsorted(arc.t_s[0]), t_s.searchsorted(arc.t_s[-1], "right"))
            if part.stop > part.start:
                states[:, part] = arc.at(t_s[part])
        return states

    @cached_property
    def search_s(self) -> Array:
        return np.r_[np.arange(0.0, self.duration_s, _SEARCH_STEP_S), self.duration_s]

    @cached_property
    def search_km(self) -> Array:
        """The positions at `search_s`."""
        return self.at(self.search_s)[POSITION]


class SkyTrack(NamedTuple):
    """One pass. `spans_s` (n, 2) are its parts between blockages. The angles follow its path."""

    spans_s: Array
    azimuth_deg: Array
    elevation_deg: Array


def sky_track(path: SatellitePath, spans_s: Array, site_km: Array) -> SkyTrack:
    satellite_km = path.at(np.linspace(spans_s[0, 0], spans_s[-1, 1], 601))[POSITION]
    return SkyTrack(
        spans_s, azimuth_deg(site_km, satellite_km), elevation_deg(site_km, satellite_km)
    )
