"""Finding wild samples, jumps and dropouts, and measuring the noise."""

from itertools import compress

import numpy as np

from moonfix.constants import Array
from moonfix.estimate.samples import DopplerSamples
from moonfix.numeric.jit import inline, kernel
from moonfix.signal.doppler import column_dot
from moonfix.signal.passes import pass_slices

_FEWEST_IN_A_HALF = 50
MAD_TO_SIGMA = 1.4826
_BLOCK = 24
_FEWEST_FOR_A_LINE = 6
_LOCAL_SIGMAS = 5.0
_GROSS_SIGMAS = 10.0
# No orbit or position error up to this size makes a sample count as part of a burst.
_GROSS_KM = 0.5
_WINDOW = 9
_JUMP_SIGMAS = 6.0


@inline
def _median(values: Array, count: int) -> float:
    """Of the first few values. Counting ranks has no branches, which beats sorting so few."""
    low, high = -np.inf, np.inf
    for i in range(count):
        below = above = 0
        for j in range(count):
            below += values[j] < values[i]
            above += values[j] > values[i]
        if below <= (count - 1) // 2:
            low = max(low, values[i])
        if above <= (count - 1) // 2:
            high = min(high, values[i])
    return 0.5 * (low + high)


@inline
def _extremes(values: Array) -> tuple[float, float]:
    low, high = np.inf, -np.inf
    for value in values:
        low, high = min(low, value), max(high, value)
    return low, high


@inline
def _screen_block(t_s: Array, residual: Array, sigma: Array, keep: Array, work: Array) -> None:
    """Keep the samples that lie near a robust line through them all."""
    count, lag = len(t_s), len(t_s) // 2
    for j in range(count - lag):
        work[j] = (residual[j + lag] - residual[j]) / (t_s[j + lag] - t_s[j])
    slope = _median(work, count - lag)
    for j in range(count):
        work[j] = residual[j] - slope * (t_s[j] - t_s[0])

    # The line's level lies between the extremes. Most blocks are near enough wherever it is.
    (low, high), doubtful = _extremes(work[:count]), 0
    for j in range(count):
        doubtful += not max(work[j] - low, high - work[j]) <= _LOCAL_SIGMAS * sigma[j]
    if not doubtful:
        return

    level = _median(work, count)
    for j in range(count):
        work[j] = abs(work[j] - level)
    scatter = MAD_TO_SIGMA * _median(work, count)
    for j in range(count):
        keep[j] = work[j] <= _LOCAL_SIGMAS * max(scatter, sigma[j])


@kernel
def _screen_locally(
    t_s: Array, residual: Array, sigma: Array, allowed: Array, bounds: Array
) -> tuple[Array, Array]:
    """Which samples are near their neighbours, and which passes spread more than is `allowed`."""
    keep, work = np.ones(len(t_s), np.bool_), np.empty(2 * _BLOCK)
    could_have_burst = np.ones(len(bounds) - 1, np.bool_)
    for number in range(len(bounds) - 1):
        first, end = bounds[number], bounds[number + 1]
        blocks = max((end - first) // _BLOCK, 1)
        for block in range(blocks):
            start = first + block * (end - first) // blocks
            stop = first + (block + 1) * (end - first) // blocks
            if stop - start >= _FEWEST_FOR_A_LINE:
                part = slice(start, stop)
                _screen_block(t_s[part], residual[part], sigma[part], keep[part], work)
        low, high = _extremes(residual[first:end])
        could_have_burst[number] = not high - low <= _extremes(allowed[first:end])[0]
    return keep, could_have_burst


def _middle(values: Array) -> float:
    return float(np.partition(values, len(values) // 2)[len(values) // 2])


def screen(
    t_s: Array, residual_km_s: Array, sigma_km_s: Array, gradient: Array, bounds: Array
) -> Array:
    """Which samples to keep, given residuals and their `gradient` (3, n) near the answer.

    Position and orbit errors are smooth, so a wild sample stands off a robust line through its
    neighbours. A burst has no good neighbours, but stands off its pass as a whole.
    """
    allowed_km_s = _GROSS_KM * np.sqrt(column_dot(gradient, gradient))
    keep, could_have_burst = _screen_locally(t_s, residual_km_s, sigma_km_s, allowed_km_s, bounds)
    for part in compress(pass_slices(bounds), could_have_burst.tolist()):
        off = np.abs(residual_km_s[part] - _middle(residual_km_s[part]))
        keep[part] &= off <= _GROSS_SIGMAS * MAD_TO_SIGMA * _middle(off) + allowed_km_s[part]
    return keep


def held_values(doppler_hz: Array) -> Array:
    """Which samples only repeat the one before, while the Doppler has moved on.

    Coarse values also repeat, but they then change by one step at a time.
    """
    changes_hz = np.abs(np.diff(doppler_hz, prepend=np.inf))
    if changes_hz.all():
        return np.zeros(len(doppler_hz), bool)
    step_hz = np.diff(np.unique(doppler_hz)).min(initial=np.inf)
    ends_hz = np.r_[changes_hz[changes_hz > 0], np.inf][np.cumsum(changes_hz > 0)]
    return np.asarray((changes_hz == 0) & (ends_hz > 1.5 * step_hz))


def typical_samples(measurements: DopplerSamples) -> DopplerSamples:
    """The median sample of each few in a row. It needs no position, and is seldom wild."""
    chosen = []
    for part in pass_slices(measurements.bounds):
        count = part.stop - part.start
        size = max(1, min(_WINDOW, count // 20)) // 2 * 2 + 1
        windows = np.arange(part.start, part.stop - count % size).reshape(-1, size)
        middle = np.argsort(measurements.rate_km_s[windows], axis=1)[:, size // 2]
        chosen.append(windows[:, 0] + middle)
    return measurements.select(np.concatenate(chosen))


def white_noise_sigma(residual: Array) -> float:
    """From third differences, which smooth errors hardly reach, and robust to wild samples."""
    return MAD_TO_SIGMA * float(np.median(np.abs(np.diff(residual, 3)))) / 20**0.5


def noise_by_range(residual: Array, range_km: Array, bounds: Array) -> Array:
    """Each sample's noise over that at its pass's median range, but never less than 1.

    A tracking loop's variance grows as the square of the range, and a clock's does not. Their
    shares are measured by comparing the log's nearer half with its further half.
    """
    parts, squared_km2 = pass_slices(bounds), range_km**2
    scatter = np.concatenate([np.abs(np.diff(residual[part], 3)) for part in parts])
    at_km2 = np.concatenate([squared_km2[part][1:-2] for part in parts])
    is_far = at_km2 > np.median(at_km2)
    if is_far.sum() < _FEWEST_IN_A_HALF:
        return np.ones(len(residual))
    near, far = (np.median(scatter[half]) ** 2 for half in (~is_far, is_far))
    near_km2, far_km2 = (np.median(at_km2[half]) for half in (~is_far, is_far))
    if not far > near > 0:
        return np.ones(len(residual))
    per_km2 = (far - near) / (far_km2 - near_km2)
    variance = max(near - per_km2 * near_km2, 0.0) + per_km2 * squared_km2
    typical = np.repeat([np.median(variance[part]) for part in parts], np.diff(bounds))
    return np.asarray(np.sqrt(np.maximum(variance / typical, 1.0)))


def count_dropouts(t_s: Array, bounds: Array) -> int:
    """Samples missing inside passes, at each one's usual spacing. A burst of rows counts as one."""
    steps = [np.diff(t_s[part]) for part in pass_slices(bounds)]
    steps = [s[s > s.mean() / 50] for s in steps if len(s)]
    return sum(int(np.maximum(np.round(s / _middle(s)) - 1, 0).sum()) for s in steps)


def _running_median(values: Array, count: int) -> Array:
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(values, count // 2, "edge"), count)
    return np.sort(windows)[:, count // 2]


def frequency_jumps_s(t_s: Array, residual_km_s: Array, sigma_km_s: Array) -> Array:
    """When one pass's residuals step to a new level.

    A running median keeps a step, but passes over wild samples. The residuals' smooth trend is
    taken out first.
    """
    dt_s = np.diff(t_s)
    slope = np.diff(residual_km_s) / dt_s
    level_km_s = np.cumsum(np.r_[0.0, (slope - _running_median(slope, _WINDOW)) * dt_s])
    steps_km_s = np.abs(np.diff(_running_median(level_km_s, _WINDOW)))
    # Across a dropout, the error of the slope adds up.
    limit_km_s = _JUMP_SIGMAS * sigma_km_s[1:] * np.maximum(dt_s / _middle(dt_s), 1.0)
    return (t_s[:-1] + dt_s / 2)[steps_km_s > limit_km_s]
