"""Our own designs: other inclinations, a second satellite, and a map of the planned error."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from moonfix.constants import Array, Row
from moonfix.moon.gravity import GravityField
from moonfix.moon.sites import site_position_km
from moonfix.signal.horizon import Horizon
from moonfix.simulation.orbits import draw_epoch_et_s
from moonfix.study.extensions.designs import Design
from moonfix.study.extensions.sweep import Evaluator, planners_for, site_figures
from moonfix.study.replication.gdop import grid_sites
from moonfix.study.settings import Grid, OrbitChoice


def _centres_deg(limits_deg: tuple[float, float], cells: int) -> Array:
    return np.linspace(*limits_deg, 2 * cells + 1)[1::2]


def orbit_choice_rows(base: Design, study: OrbitChoice, evaluator: Evaluator) -> Iterator[Row]:
    """The config's own inclination comes first. The Moon's turning fills in between meridians."""
    interval_s = max(study.interval_s, base.tracking.interval_s)
    base = base.under(
        {
            "design.starts": study.starts,
            "tracking.interval_s": interval_s,
            "design.named_orbit": None,
        }
    )
    grid_deg = product(
        _centres_deg(base.region.latitude_deg, study.sites),
        _centres_deg(base.region.longitude_deg, study.meridians),
    )
    sites = [Horizon.flat(site_position_km(*x), base.tracking.mask_deg) for x in grid_deg]
    for satellites in (1, 2):
        for inclination_deg in dict.fromkeys([base.orbit.inclination_deg, *study.inclinations_deg]):
            values = {"orbit.inclination_deg": inclination_deg, "design.satellites": satellites}
            keys = {"orbit": "configured", "ephemeris": base.design.ephemeris_error}
            row = evaluator.row(base.under(values), sites)
            yield keys | {"inclination_deg": inclination_deg} | row | {"years": evaluator.years}


def error_map_rows(base: Design, grid: Grid, hours: float, gravity: GravityField) -> Iterator[Row]:
    """The planned rms error under the first trial's orbit, on a quarter of the sites of `grid`."""
    design, start_et_s = (
        base.under({"design.hours": hours, "design.starts": 1}),
        draw_epoch_et_s(base.seed, 0, base.epochs),
    )
    planner = next(planners_for(design, [design.orbit], start_et_s, gravity))
    coarser = grid.but(**{name: 2 * step_deg for name, step_deg in grid})
    for site, site_km in grid_sites(design.region, coarser):
        error_m = site_figures(planner, Horizon.flat(site_km, design.tracking.mask_deg)).error_m
        yield site | {"error_m": error_m if math.isfinite(error_m) else math.nan}
