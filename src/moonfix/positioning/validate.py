"""The checks that a solution must pass to become a fix. None of them fits anything."""

import math

import numpy as np

from moonfix.constants import MOON_RADIUS_KM, POSITION
from moonfix.errors import TOO_LITTLE_DATA, NoFixError
from moonfix.estimate.candidate import Candidate
from moonfix.estimate.measurements.height import Ground
from moonfix.moon.sites import MAX_HEIGHT_KM, elevation_deg
from moonfix.moon.time import format_utc
from moonfix.positioning.faults import NamedMistakeError, refusal_of
from moonfix.positioning.ground import check_height
from moonfix.positioning.options import Options
from moonfix.positioning.prepare import Prepared
from moonfix.positioning.samples import Samples
from moonfix.positioning.solve import MAX_SIGMA_KM, Solution
from moonfix.signal.passes import pass_starts

_MAX_NOISE_KM_S, _MAX_NOISE_KM = 3e-3, 0.3
# In two dimensions, a distance exceeds this once in a million.
_NEAR_SIGMAS = 5.3
_MAX_SET_ASIDE = 0.4
_LOWEST_ELEVATION_DEG = -10.0


def implausible(place: Candidate, prepared: Prepared) -> str:
    """Why no receiver could be at a place. Empty if one could."""
    up_km = 1e-3 * place.sigma_enu_m[-1]
    if abs(1e-3 * place.height_m) > MAX_HEIGHT_KM + 3 * up_km:
        return f"the best fit is at a height of {1e-3 * place.height_m:.0f} km, off the surface"
    satellite_km = np.hstack([log.samples.satellite[POSITION] for log in prepared.logs.values()])
    if np.median(elevation_deg(place.position_km, satellite_km)) < _LOWEST_ELEVATION_DEG:
        return "at the best fit the satellite is below the horizon"
    return ""


def _likeliest(places: list[Candidate], prepared: Prepared) -> Candidate:
    return next((place for place in places if not implausible(place, prepared)), places[0])


def check_places(places: list[Candidate], prepared: Prepared) -> None:
    likeliest = _likeliest(places, prepared)
    if not (widest_km := 1e-3 * likeliest.sigma_enu_m.max()) < MAX_SIGMA_KM:
        raise NoFixError(f"the data leave the position uncertain by {widest_km:.3g} km")
    if cause := implausible(likeliest, prepared):
        raise NoFixError(cause)


def too_large_residuals(samples: Samples) -> NoFixError:
    firsts, has_doppler = pass_starts(samples.et_s), not samples.is_range.all()
    residuals, unit = (samples.residual_hz, "Hz") if has_doppler else (samples.residual_m, "m")
    used = samples.kept & (samples.is_range != has_doppler)
    squares = np.add.reduceat(np.where(used, residuals, 0) ** 2, firsts)
    worst = firsts[np.argmax(squares / np.diff(firsts, append=len(used)))]
    rms = math.sqrt(squares.sum() / max(used.sum(), 1))
    return NoFixError(
        f"the residuals of {rms:.3g} {unit} rms are too large, worst in the pass at"
        f" {format_utc(samples.et_s[worst], 0)}"
    )


def check_outliers(samples: Samples) -> None:
    if np.mean(~samples.kept) > _MAX_SET_ASIDE:
        raise NoFixError(f"{np.mean(~samples.kept):.0%} of the samples do not fit")


def check_near(options: Options, places: list[Candidate]) -> None:
    near_km, sigma_km = options.near_km
    nearest = min(places, key=lambda place: math.dist(place.position_km, near_km))
    away_km = math.dist(
        nearest.position_km * MOON_RADIUS_KM / math.hypot(*nearest.position_km), near_km
    )
    if away_km > _NEAR_SIGMAS * math.hypot(sigma_km, 1e-3 * nearest.sigma_enu_m.max()):
        raise NamedMistakeError(
            f"the data reject --near: they put the receiver {away_km:,.1f} km from there, at"
            f" {nearest.latitude_deg:.4f} {nearest.longitude_deg:.4f}",
            "near",
        )


def validate(prepared: Prepared, solution: Solution, ground: Ground | None) -> None:
    """Raise a `NoFixError` with the first reason why the solution is no fix."""
    best = solution.account.modes[0]
    if best.degrees_of_freedom < 1:
        raise NamedMistakeError("the log is too short", TOO_LITTLE_DATA)
    noise = [
        x.sigma / (_MAX_NOISE_KM if x.kind.is_range else _MAX_NOISE_KM_S) for x in prepared.passes
    ]
    if not best.is_acceptable or np.median(np.concatenate(noise)) > 1:
        raise too_large_residuals(solution.samples)
    if refusal := refusal_of(solution.budget, solution.account):
        raise refusal
    check_outliers(solution.samples)

    # Data that fit as stated, but say too little, have no mistake to look for.
    widest_km = 1e-3 * _likeliest(solution.by_doppler, prepared).sigma_enu_m.max()
    if not solution.account.sizes and widest_km >= MAX_SIGMA_KM:
        raise NamedMistakeError(
            f"the data fit, but leave the position uncertain by {widest_km:.3g} km. It takes more"
            " passes, a steadier oscillator or a lower orbit",
            TOO_LITTLE_DATA,
        )
    check_places(solution.by_doppler, prepared)
    if ground:
        check_height(ground, solution.by_doppler, solution.places)
    if prepared.options.near is not None:
        check_near(prepared.options, solution.by_doppler)
    check_places(solution.places, prepared)
