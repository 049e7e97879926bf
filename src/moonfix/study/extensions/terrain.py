"""What real horizons cost, and what a map gains."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from moonfix.constants import DAY_S, MOON_RADIUS_KM, Array, Row
from moonfix.errors import InputError
from moonfix.moon.sites import site_position_km
from moonfix.orbit.ephemeris import Ephemeris
from moonfix.orbit.trajectory import Trajectory
from moonfix.positioning.api import find_fix, locate
from moonfix.positioning.fix import Fix
from moonfix.positioning.ground import MappedGround
from moonfix.positioning.inputs import Inputs, Link
from moonfix.positioning.options import Options
from moonfix.signal.horizon import Horizon
from moonfix.signal.oscillators import OSCILLATORS
from moonfix.simulation.mission import Mission
from moonfix.simulation.noise import ErrorModel
from moonfix.simulation.settings import Ground
from moonfix.simulation.sites import Sites, skyline, terrain_of
from moonfix.study.extensions.campaign import Campaign
from moonfix.study.extensions.receivers import score_fix
from moonfix.study.records import TerrainMap
from moonfix.study.replication.gdop import site_gdop
from moonfix.study.scoring import TOO_FEW_PASSES
from moonfix.study.settings import NamedSite, TerrainStudy

MIRROR_OSCILLATORS = ("rubidium", "csac")
_RELIEF_CELLS = 400
# The map's sites are heard in steps this long, which is enough for a GDOP.
_MAP_INTERVAL_S = 5.0


def _coordinates_deg(pole: float, x_km: Array, y_km: Array) -> tuple[Array, Array]:
    """From an azimuthal equidistant map. Longitude 0 runs down in the north, up in the south."""
    latitude_deg = pole * (90 - np.degrees(np.hypot(x_km, y_km) / MOON_RADIUS_KM))
    return latitude_deg, np.degrees(np.arctan2(x_km, -pole * y_km))


def _relief_km(ground: Ground, pole: float, reach_km: float) -> Array:
    x_km, y_km = np.meshgrid(*[np.linspace(-reach_km, reach_km, _RELIEF_CELLS)] * 2)
    positions_km = site_position_km(*_coordinates_deg(pole, x_km.ravel(), y_km.ravel()))
    return terrain_of(ground).heights_km(positions_km).reshape(x_km.shape)


def _map_row(orbit: Trajectory, horizon: Horizon, model: ErrorModel, passes: int) -> Row:
    """GDOP falls with the root of the number of samples, so it is scaled to the true interval."""
    interval_s = max(_MAP_INTERVAL_S, model.tracking.interval_s)
    thinned = model.tracking.but(interval_s=interval_s)
    factor, mask_deg = math.sqrt(model.tracking.interval_s / interval_s), model.tracking.mask_deg
    real, flat = (
        site_gdop(orbit, one, model, passes, thinned)
        for one in (horizon.masked(mask_deg), Horizon.flat(horizon.site_km, mask_deg))
    )
    return {
        "highest_horizon_deg": horizon.elevations_deg.max(),
        "passes": real["passes"],
        "gdop_m": factor * real["gdop_m"],
        "flat_gdop_m": factor * flat["gdop_m"],
    }


def terrain_map(
    orbit: Trajectory,
    ground: Ground,
    plan: TerrainStudy,
    pole: float,
    model: ErrorModel,
    passes: int,
) -> tuple[list[Row], TerrainMap]:
    """GDOP on a square grid about a pole, under each site's own horizon and under the flat mask."""
    reach_km = math.radians(plan.reach_deg) * MOON_RADIUS_KM
    count = math.floor(reach_km / plan.step_km)
    axis_km, rows = plan.step_km * np.arange(-count, count + 1), []
    gdop_m, flat_gdop_m = np.full((2, len(axis_km), len(axis_km)), np.nan)
    for (i, y_km), (j, x_km) in product(enumerate(axis_km), repeat=2):
        latitude_deg, longitude_deg = map(float, _coordinates_deg(pole, x_km, y_km))
        if math.hypot(x_km, y_km) <= reach_km and (
            horizon := skyline(ground, latitude_deg, longitude_deg)
        ):
            row = _map_row(orbit, horizon, model, passes)
            rows.append({"latitude_deg": latitude_deg, "longitude_deg": longitude_deg} | row)
            gdop_m[i, j], flat_gdop_m[i, j] = row["gdop_m"], row["flat_gdop_m"]
    if not rows:
        raise InputError(
            f"ground.map: {ground.map} has no height within terrain.reach_deg of the pole"
        )
    relief_km, cell_km = _relief_km(ground, pole, reach_km), terrain_of(ground).cell_km
    return rows, TerrainMap(pole, reach_km, axis_km, gdop_m, flat_gdop_m, relief_km, cell_km)


def _site_rows(
    campaign: Campaign, site: NamedSite, horizon: Horizon, mission: Mission, prediction: Ephemeris
) -> Iterator[Row]:
    mask_deg, log_s = campaign.radio.tracking.mask_deg, campaign.log_s
    real, flat = (
        campaign.scene([mission], one, 0.0, log_s)
        for one in (horizon.masked(mask_deg), Horizon.flat(horizon.site_km, mask_deg))
    )
    minutes_per_sample = campaign.radio.tracking.interval_s / 60 * DAY_S / log_s
    about = {
        "site": site.name,
        "latitude_deg": site.latitude_deg,
        "longitude_deg": site.longitude_deg,
        "lowest_horizon_deg": horizon.elevations_deg.min(),
        "highest_horizon_deg": horizon.elevations_deg.max(),
        "heard_min_per_day": minutes_per_sample * len(real.truth.t_s),
        "flat_min_per_day": minutes_per_sample * len(flat.truth.t_s),
    }
    for passes in sorted({min(2, campaign.passes), campaign.passes}):
        score, scene = TOO_FEW_PASSES, replace(real, passes=passes)
        if scene.truth.passes == passes:
            made = scene.simulate([[prediction]], campaign.radio.clocks.oscillator)
            score = score_fix(partial(locate, made.observations, made.ephemeris), made)
        yield about | {"trial": mission.trial} | score | {"passes": passes}


def named_site_rows(
    campaign: Campaign, ground: Ground, plan: TerrainStudy, pole: float, trials: int
) -> Iterator[Row]:
    """`locate` with a fresh prediction, at each named site of the pole's hemisphere."""
    sites = [site for site in plan.sites if site.latitude_deg * pole >= 0]
    horizons = [skyline(ground, site.latitude_deg, site.longitude_deg) for site in sites]
    for site, horizon in zip(sites, horizons, strict=True):
        if not horizon:
            yield {"site": site.name, "passes": 0, "status": "off_the_map", "error_m": math.nan}
    for trial in range(trials if any(horizons) else 0):
        mission = campaign.mission(trial, campaign.log_s)
        prediction = mission.predicted(0.0, campaign.log_s)
        for site, horizon in zip(sites, horizons, strict=True):
            if horizon:
                yield from _site_rows(campaign, site, horizon, mission, prediction)


def _fix_on(ground: MappedGround | None, inputs: Inputs) -> Fix:
    return find_fix(inputs, ground)[0]


def mirror_rows(campaign: Campaign, sites: Sites, trials: int) -> Iterator[Row]:
    """One pass over a site that stands on the map, located without the map and with it."""
    on_map, ground = (
        sites.but(ground=sites.ground.but(terrain=True)),
        MappedGround(terrain_of(sites.ground)),
    )
    orbit_s = replace(campaign, passes=1).log_s
    for trial in range(trials):
        mission = campaign.mission(trial, orbit_s)
        scene = replace(campaign.scene([mission], on_map.draw(trial), 0, orbit_s), passes=1)
        uploads = [[mission.predicted(0.0, orbit_s)]]
        for oscillator in MIRROR_OSCILLATORS:
            scores = {"no": TOO_FEW_PASSES, "yes": TOO_FEW_PASSES}
            if scene.truth.passes:
                made = scene.simulate(uploads, OSCILLATORS[oscillator])
                links = {1: Link(made.observations, made.uploads)}
                inputs = Inputs(links, Options(oscillator=oscillator))
                scores = {
                    used: score_fix(partial(_fix_on, prior, inputs), made)
                    for used, prior in (("no", None), ("yes", ground))
                }
            for used, score in scores.items():
                yield {"trial": trial, "oscillator": oscillator, "map": used} | score
