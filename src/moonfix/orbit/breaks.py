"""Where an ephemeris leaves the force model, found by propagating from each node to the next.

A *miss* is a node's state less its prediction from the node before. A break is a miss that neither
our force model's error nor the source's can explain.
"""

import math

import numpy as np
import scipy
from numpy.polynomial.legendre import leggauss

from moonfix.constants import GM_MOON_KM3_S2, MOON_RADIUS_KM, POSITION, VELOCITY, Array
from moonfix.errors import MoonfixError
from moonfix.numeric.quantiles import running_quantile
from moonfix.numeric.runs import runs
from moonfix.orbit.ephemeris import holes
from moonfix.orbit.propagator import Propagator
from moonfix.orbit.settings import BreakLimits
from moonfix.orbit.trajectory import Trajectory

CHECK_SPACING_S = 300.0
# Kaula's rule: a normalised coefficient of degree n has an rms of this over n². GRGM1200A follows
# it to a factor of 1.6 from degree 10 to 400.
_KAULA = 3.4e-4
_STANDARD_DEVIATIONS = 4.0
# The source's force model is not ours, so a break must also stand out from the misses around it.
_NEIGHBOURS, _TIMES_USUAL = 6, 8.0
_QUADRATURE_POINTS = 12
# Degrees that height damps this much move a rough miss less than the quadrature's own error.
_ROUGHLY_PRUNED_BELOW = 3e-3
# A long step is a gap, unless the force model bridges it to about a receiver's noise.
_BRIDGED_KM_S = 3e-6
# In intervals of `CHECK_SPACING_S`.
_LOW_ORBIT, _QUARTER_DAY, _DAY = 25, 72, 289


def miss(propagate: Propagator, arc: Trajectory, first: int, last: int) -> Array:
    """Node `last` less its prediction from node `first`. Infinite if there is no prediction."""
    try:
        duration_s = arc.t_s[last] - arc.t_s[first]
        leg = propagate(arc.epoch_et_s + arc.t_s[first], arc.states[first], duration_s)
    except MoonfixError:
        return np.full(6, math.inf)
    return arc.states[last] - leg.states[-1]


def rough_misses(propagate: Propagator, nodes: Trajectory) -> Array:
    """Each interval's miss to first order, by integrating the forces along the given path.

    It takes a tenth of the force evaluations of a propagation.
    """
    abscissae, weights = leggauss(_QUADRATURE_POINTS)
    duration_s = np.diff(nodes.t_s)[:, None]
    elapsed_s, weights_s = duration_s * (1 + abscissae) / 2, duration_s * weights / 2
    t_s = (nodes.t_s[:-1, None] + elapsed_s).ravel()
    forces = propagate.pruned(_ROUGHLY_PRUNED_BELOW).forces_along(nodes, t_s)
    forces = forces.reshape(3, *elapsed_s.shape)
    moved_km = np.einsum("cnk,nk->nc", forces, weights_s * (duration_s - elapsed_s))
    moved_km += duration_s * nodes.velocity_km_s[:-1]
    gained_km_s = np.einsum("cnk,nk->nc", forces, weights_s)
    return np.diff(nodes.states, axis=0) - np.hstack([moved_km, gained_km_s])


def _lowest_radii_km(nodes: Trajectory) -> Array:
    """Of each interval. One that passes perilune reaches that of the osculating orbit."""
    position, velocity = nodes.position_km, nodes.velocity_km_s
    radius_km, climb = np.linalg.norm(position, axis=1), np.sum(position * velocity, axis=1)
    momentum = np.cross(position, velocity)
    eccentricity = np.cross(velocity, momentum) / GM_MOON_KM3_S2 - position / radius_km[:, None]
    latus_km = np.sum(momentum**2, axis=1) / GM_MOON_KM3_S2
    perilune_km = latus_km / (1 + np.linalg.norm(eccentricity, axis=1))
    passes_perilune = (climb[:-1] < 0) & (climb[1:] > 0)
    return np.where(passes_perilune, perilune_km[:-1], np.minimum(radius_km[:-1], radius_km[1:]))


def truncation_error_km_s(degree: int, nodes: Trajectory) -> Array:
    """The rms velocity miss of each interval that comes from the field above `degree`.

    Kaula's rule gives the acceleration that is left out. That changes within the time in which
    the satellite crosses its wavelength, so the velocity makes a random walk.
    """
    radius_km = np.maximum(_lowest_radii_km(nodes), MOON_RADIUS_KM)[:, None]
    n = max(degree, 1) + np.arange(1.0, 200.0)
    power = (n + 1) * (2 * n + 1) ** 2 * (_KAULA / n**2) ** 2
    damped = np.sum(power * (MOON_RADIUS_KM / radius_km) ** (2 * n), axis=1, keepdims=True)
    acceleration_km_s2 = GM_MOON_KM3_S2 / radius_km**2 * np.sqrt(damped)
    correlation_s = np.sqrt(radius_km**3 / GM_MOON_KM3_S2) / n[0]
    duration_s = np.diff(nodes.t_s)[:, None]
    return np.ravel(
        acceleration_km_s2 * np.sqrt(np.minimum(correlation_s, duration_s) * duration_s)
    )


def excess(misses: Array, nodes: Trajectory, degree: int, limits: BreakLimits) -> Array:
    """Each miss (n, 6) as a multiple of what is allowed: the limit, and our own error there."""
    duration_s = np.diff(nodes.t_s)
    length = np.maximum(duration_s / CHECK_SPACING_S, 1.0)
    ours_km_s = _STANDARD_DEVIATIONS * truncation_error_km_s(degree, nodes)
    allowed_km = 1e-3 * limits.position_m * length**2 + ours_km_s * duration_s / math.sqrt(3)
    allowed_km_s = 1e-6 * limits.velocity_mm_s * length + ours_km_s
    position_km, velocity_km_s = np.linalg.norm(misses.reshape(-1, 2, 3), axis=2).T
    return np.maximum(position_km / allowed_km, velocity_km_s / allowed_km_s)


def screened_misses(propagate: Propagator, nodes: Trajectory, limits: BreakLimits) -> Array:
    """Rough misses where those are plainly small, and exact ones elsewhere."""
    misses = rough_misses(propagate, nodes)
    small = excess(misses, nodes, propagate.model.degree, limits) < 0.5
    for k in np.flatnonzero(~small | (np.diff(nodes.t_s) >= 1.5 * CHECK_SPACING_S)).tolist():
        misses[k] = miss(propagate, nodes, k, k + 1)
    return misses


def sudden_breaks(misses: Array, excesses: Array, nodes: Trajectory) -> Array:
    """Which intervals stand out from the hour around them, or are gaps."""
    padded = np.pad(excesses, _NEIGHBOURS, "reflect")
    usual = np.median(np.lib.stride_tricks.sliding_window_view(padded, 2 * _NEIGHBOURS + 1), axis=1)
    position_km, velocity_km_s = np.linalg.norm(misses.reshape(-1, 2, 3), axis=2).T
    bridged = position_km / np.diff(nodes.t_s) + velocity_km_s < _BRIDGED_KM_S
    stands_out = np.isinf(excesses) | (excesses > np.maximum(1.0, _TIMES_USUAL * usual))
    return np.asarray(stands_out | (holes(nodes.t_s) & ~bridged))


def gradual_breaks(excesses: Array) -> Array:
    """Which intervals stand out from the day around them, as where two solutions are blended.

    An error of the source's gravity field returns on every orbit. So the usual miss is the median,
    over the day, of each orbit's largest.
    """
    largest = scipy.ndimage.maximum_filter1d(excesses, _LOW_ORBIT)
    usual = running_quantile(largest, 0.5, _DAY)
    raised = excesses > np.maximum(0.5, 2 * usual)
    clear = excesses > np.maximum(1.0, _TIMES_USUAL * usual)
    broken = scipy.ndimage.binary_propagation(clear, mask=raised)
    # The miss of a blend passes through zero twice an orbit, and that does not end it.
    return np.asarray(broken | scipy.ndimage.binary_closing(broken, np.ones(_NEIGHBOURS + 1)))


def along_track_gain_km_s(misses: Array, nodes: Trajectory) -> Array:
    """The along-track burn that would change the orbit's energy as each miss does."""
    position, velocity = nodes.position_km[1:], nodes.velocity_km_s[1:]
    gravity = GM_MOON_KM3_S2 * position / np.linalg.norm(position, axis=1, keepdims=True) ** 3
    energy = np.sum(velocity * misses[:, VELOCITY] + gravity * misses[:, POSITION], axis=1)
    return np.asarray(energy / np.linalg.norm(velocity, axis=1))


def gradual_burns(gains_km_s: Array, limits: BreakLimits) -> Array:
    """Which intervals change the orbit's energy for good, however gently.

    An error of gravity, or a seam, gives back the energy that it takes. So the summed gains have
    the same median in the six hours before any time as in the six hours after, unless there is a
    burn between. One in the first or last three hours is missed.
    """
    burning, gained = np.zeros(len(gains_km_s), bool), np.r_[0.0, np.cumsum(gains_km_s)]
    padded = np.pad(gained, _QUARTER_DAY, "reflect")
    medians = np.median(np.lib.stride_tricks.sliding_window_view(padded, _QUARTER_DAY + 1), axis=1)
    before, after = medians[: len(gained)], medians[_QUARTER_DAY:]
    steps = np.abs(after - before)
    # The lower quartile is the source's noise, even in a file so short that a burn fills half.
    noise = running_quantile(steps, 0.25, 3 * _DAY)
    allowed = np.maximum(1e-6 * limits.velocity_mm_s, 3 * _TIMES_USUAL * noise)
    for first, stop in runs(steps > allowed):
        peak = first + np.argmax(steps[first:stop])
        begin, end = max(first - _QUARTER_DAY // 2, 0), stop + _QUARTER_DAY // 2
        progress = (gained[begin:end] - before[peak]) / (after[peak] - before[peak])
        # From the last time at the old energy, to the first at the new, near the half-way point.
        halfway = np.argmin(np.cumsum(np.sign(progress - 0.5))) + 1
        start = max(np.flatnonzero(progress[:halfway] < 0.02), default=0)
        finish = halfway + min(np.flatnonzero(progress[halfway:] > 0.98), default=0)
        burning[begin + start : begin + finish] = True
    return burning
