"""The article's designs: other inclinations, a second satellite, a constellation, and a map."""

import math
from collections.abc import Iterator

from moonfix.constants import Row
from moonfix.moon.gravity import GravityField
from moonfix.moon.time import parse_time
from moonfix.orbit.settings import Elements
from moonfix.signal.horizon import Horizon
from moonfix.simulation.orbits import draw_epoch_et_s
from moonfix.study.extensions.designs import Design
from moonfix.study.extensions.sweep import Evaluator, planner_for, service_row, site_figures
from moonfix.study.replication.gdop import grid_sites
from moonfix.study.settings import Constellation, Grid, OrbitChoice


def _mean_anomaly_deg(true_anomaly_deg: float, eccentricity: float) -> float:
    half = math.radians(true_anomaly_deg) / 2
    eccentric = 2 * math.atan2(
        math.sqrt(1 - eccentricity) * math.sin(half), math.sqrt(1 + eccentricity) * math.cos(half)
    )
    return math.degrees(eccentric - eccentricity * math.sin(eccentric))


def constellation_orbits(constellation: Constellation) -> list[Elements]:
    return [
        Elements(
            semi_major_axis_km=size_km,
            eccentricity=eccentricity,
            inclination_deg=inclination_deg,
            ascending_node_deg=node_deg,
            argument_of_perilune_deg=perilune_deg,
            mean_anomaly_deg=_mean_anomaly_deg(anomaly_deg, eccentricity),
            frame="principal_axes",
        )
        for size_km, eccentricity, inclination_deg, node_deg, perilune_deg, anomaly_deg in (
            constellation.orbits
        )
    ]


def _constellation_rows(base: Design, given: Constellation, gravity: GravityField) -> Iterator[Row]:
    """In the region, or in its mirror image if the apolunes are over the other pole."""
    orbits, region = constellation_orbits(given), base.region
    if region.pole * math.sin(math.radians(orbits[0].argument_of_perilune_deg)) > 0:
        region = region.but(latitude_deg=sorted(-x for x in region.latitude_deg))
    for quality in ("predicted", "reconstructed"):
        values = {
            "link.eirp_dbw": given.eirp_dbw,
            "design.ephemeris_error": quality,
            "design.sites": given.sites,
        }
        design = base.under(values).but(region=region, ground=base.ground.but(map=""))
        planner = planner_for(design, orbits, parse_time(given.epoch), gravity)
        yield {"orbit": given.name, "ephemeris": quality} | service_row(design, planner)


def orbit_choice_rows(base: Design, study: OrbitChoice, evaluator: Evaluator) -> Iterator[Row]:
    """The config's own inclination comes first."""
    interval_s = max(study.interval_s, base.tracking.interval_s)
    base = base.under({"design.sites": study.sites, "tracking.interval_s": interval_s})
    for satellites in (1, 2):
        for inclination_deg in dict.fromkeys([base.orbit.inclination_deg, *study.inclinations_deg]):
            values = {"orbit.inclination_deg": inclination_deg, "design.satellites": satellites}
            keys = {"orbit": "configured", "ephemeris": base.design.ephemeris_error}
            yield keys | {"inclination_deg": inclination_deg} | evaluator.row(base.under(values))
    yield from _constellation_rows(base, study.constellation, evaluator.gravity)


def error_map_rows(base: Design, grid: Grid, hours: float, gravity: GravityField) -> Iterator[Row]:
    """The planned rms error under the first trial's orbit, on a quarter of the sites of `grid`."""
    design, start_et_s = (
        base.under({"design.hours": hours}),
        draw_epoch_et_s(base.seed, 0, base.epochs),
    )
    planner = planner_for(design, [design.orbit], start_et_s, gravity)
    coarser = grid.but(**{name: 2 * step_deg for name, step_deg in grid})
    for site, site_km in grid_sites(design.region, coarser):
        error_m = site_figures(planner, Horizon.flat(site_km, design.tracking.mask_deg)).error_m
        yield site | {"error_m": error_m if math.isfinite(error_m) else math.nan}
