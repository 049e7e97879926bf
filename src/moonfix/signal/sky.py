"""When a satellite rises and sets at a site, and where it stands in the sky."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from moonfix.constants import POSITION, Array
from moonfix.moon.environment import Environment
from moonfix.moon.sites import azimuth_deg, elevation_deg
from moonfix.numeric.runs import runs
from moonfix.orbit.ephemeris import Ephemeris, window
from moonfix.orbit.trajectory import Trajectory
from moonfix.signal.budget import holds_lock
from moonfix.signal.horizon import Horizon
from moonfix.signal.passes import PASS_GAP_S
from moonfix.signal.settings import Link

# A pass or a blockage that is shorter than this step may be missed.
_SEARCH_STEP_S = 10.0
_BISECTIONS = 10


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


def _is_heard(satellite_km: Array, horizon: Horizon, link: Link) -> Array:
    range_km = np.linalg.norm(satellite_km - horizon.site_km[:, None], axis=0)
    return np.asarray(horizon.shows(satellite_km) & holds_lock(link, range_km))


def heard_spans_s(path: SatellitePath, horizon: Horizon, link: Link) -> Array:
    """When the signal appears and when it is lost, shape (spans, 2), to a hundredth of a second."""
    first, stop = runs(_is_heard(path.search_km, horizon, link)).T
    heard_s = path.search_s[np.c_[first, stop - 1].ravel()]
    silent_s = path.search_s[np.clip(np.c_[first - 1, stop].ravel(), 0, len(path.search_s) - 1)]
    for _ in range(_BISECTIONS):
        middle_s = (heard_s + silent_s) / 2
        is_heard = _is_heard(path.at(middle_s)[POSITION], horizon, link)
        heard_s, silent_s = np.where(is_heard, [middle_s, silent_s], [heard_s, middle_s])
    return heard_s.reshape(-1, 2)


class SkyTrack(NamedTuple):
    """One pass. `spans_s` (n, 2) are its parts between blockages. The angles follow its path."""

    spans_s: Array
    azimuth_deg: Array
    elevation_deg: Array


def sky_tracks(path: SatellitePath, spans_s: Array, site_km: Array) -> list[SkyTrack]:
    """Spans with a short silence between them are one pass, as they are in a log."""
    firsts = 1 + np.flatnonzero(spans_s[1:, 0] - spans_s[:-1, 1] > PASS_GAP_S)
    tracks = []
    for its_spans_s in np.split(spans_s, firsts) if len(spans_s) else ():
        satellite_km = path.at(np.linspace(its_spans_s[0, 0], its_spans_s[-1, 1], 601))[POSITION]
        angles_deg = azimuth_deg(site_km, satellite_km), elevation_deg(site_km, satellite_km)
        tracks.append(SkyTrack(its_spans_s, *angles_deg))
    return tracks


def why_unheard(path: SatellitePath, horizon: Horizon, link: Link) -> str:
    """For a satellite that is never heard."""
    if horizon.shows(path.search_km).any():
        return f"at {link.eirp_dbw:g} dBW its signal is too weak for the tracking loop to lock"
    highest_deg = np.nanmax(elevation_deg(horizon.site_km, path.search_km))
    if highest_deg > horizon.elevations_deg.min():
        return f"it rises to {highest_deg:.1f}°, but the terrain hides it"
    lowest_deg = horizon.elevations_deg.min()
    return f"its highest elevation is {highest_deg:.1f}°, and it must clear {lowest_deg:.1f}°"
