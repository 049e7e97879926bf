"""How far one orbit's service reaches (Table 8), and what Figures 2 and 5 draw."""

import math

import numpy as np

from moonfix.constants import POSITION
from moonfix.errors import InputError
from moonfix.estimate.samples import DopplerSamples
from moonfix.estimate.three_step.algebraic import algebraic_step
from moonfix.moon.sites import site_position_km
from moonfix.numeric.runs import runs
from moonfix.orbit.trajectory import Trajectory
from moonfix.signal.doppler import range_and_rate
from moonfix.signal.horizon import Horizon
from moonfix.signal.passes import find_passes
from moonfix.signal.settings import Tracking
from moonfix.simulation.settings import Region
from moonfix.study.records import ExamplePass


def coverage_edge_deg(orbit: Trajectory, pole: float, mask_deg: float) -> float:
    """How far from the region's pole every longitude sees as many passes as the pole does.

    `orbit` is Moon-fixed. The result is a latitude, or NaN if the pole sees no pass.
    """
    # Only whole passes count, so the orbit is cut where it is over the far hemisphere.
    far = np.flatnonzero(pole * orbit.position_km[:, 2] < 0)
    track_km = orbit.position_km[far[0] : far[-1] + 1].T if len(far) else orbit.position_km.T

    def passes(latitude_deg: float, longitude_deg: float) -> int:
        site_km = site_position_km(pole * latitude_deg, longitude_deg)
        return len(runs(Horizon.flat(site_km, mask_deg).shows(track_km)))

    wanted, edge_deg = passes(90.0, 0.0), math.nan
    for latitude_deg in np.arange(90.0, -0.1, -0.25).tolist():
        if not wanted or min(passes(latitude_deg, east) for east in range(0, 360, 10)) < wanted:
            break
        edge_deg = pole * latitude_deg
    return edge_deg


def example_pass(
    orbit: Trajectory, region: Region, tracking: Tracking, node_deg: float, window_s: float
) -> ExamplePass:
    """The first pass over a site at the region's middle latitude, off the track if it can be."""
    for aside_deg in (50, 20, 5, *range(10, 360, 10)):
        site_km = site_position_km(sum(region.latitude_deg) / 2, node_deg + aside_deg)
        heard_s, bounds = find_passes(orbit, Horizon.flat(site_km, tracking.mask_deg), tracking, 1)
        if len(heard_s):
            break
    else:
        raise InputError("region.latitude_deg: the orbit never rises over the middle of the region")
    rate_km_s = range_and_rate(orbit, site_km, heard_s)[1]
    data = DopplerSamples(heard_s, rate_km_s, np.ones(len(heard_s)), orbit.at(heard_s), bounds)

    middle_s, length_s = heard_s.mean(), np.ptp(heard_s)
    t_s = np.linspace(max(middle_s - length_s, 0), min(middle_s + length_s, orbit.t_s[-1]), 1601)
    return ExamplePass(
        site_km,
        t_s - middle_s,
        orbit.at(t_s)[POSITION],
        (t_s >= heard_s[0]) & (t_s <= heard_s[-1]),
        range_and_rate(orbit, site_km, t_s)[1],
        np.reshape(algebraic_step(data, window_s), (-1, 3)),
    )
